"""Small models that mostly pass the checker, so that mutations of them reach instantiation."""

import random
import re

PREAMBLE = """set A = {"c", "a"}; set N = 1..3; set P = {(1, 2), (2, 2), (3, 1)};
param i = 2; param p[N] = [1, 2, 4]; var x[N] >= 0; var y; fn f(a) = a * a;
"""
# A letter after `@` stands for one of its forms. Those before `||` end the recursion.
FORMS = {
    # An integer.
    "I": "0 | 1 | 2 | 3 | -1 | i | 9007199254740992 | 4294967296 | -9223372036854775808 | 9223372036854775807"
    " || (@I + @I) | (@I - @I) | (@I * @I) | card(@S) | card(@T) | first(@S) | last(@S) | ord(@I, @S)"
    " | prev(@I, @S) | next(@I, @S) | ord((@I, @I), @T) | floor(@D) | max(@I for j in @S) | sum(j for j in @S)",
    # Any number.
    "D": "0 | 1 | 0.5 | i | 1e308 | 1e-320 | inf | -inf | p[1] || @I | p[@I] | (@D + @D) | (@D * @D) | (@D / @D)"
    " | (@D % @D) | (@D)^(@D) | ln(@D) | f(@D) | (if @B then @D else @D) | prod(@D for k in @S) | min(@D, @D)"
    " | interp(@D, [@D, @D], [@D, @D]) | interp(@D, p, p) | sum(m * n for (m, n) in @T if @B)",
    # A truth.
    "B": "true | false || (@D < @D) | (@I in @S) | ((@I, @I) in @T) | (@S within @S) | (@B and @B) | (not @B)"
    " | (@B or @B) | any(@B for l in @S) | (first(A) < last(A)) | (@I == @I)",
    # A set of integers.
    "S": "N | {} | {1} || (@I..@I) | (1..@I) | {@I, @I} | (@S union @S) | (@S inter @S) | (@S diff @S)"
    " | {u + @I for u in @S if @B} | {w for (@I + 0, w) in @T} | (if @B then @S else @S)",
    # A set of pairs.
    "T": "P || (@S * @S) | {(@I, @I)} | (@T union @T) | (@T inter @T) | (@T diff @T) | {(s, r) for (r, s) in @T}",
    # A formula.
    "F": "y | x[1] | x[i] | 0 | 2 || @D | x[@I] | (@F + @F) | (@F - @F) | (@F * @F) | (@F / @F) | (@F)^(@F) | f(@F)"
    " | (@F % @F) | sqrt(@F) | abs(@F) | tan(@F) | max(@F, @F) | atan2(@F, @F) | sum(@F * x[t] for t in @S)"
    " | prod(@F for q in @S) | min(@F for o in @S) | (if @F > @F then @F else @F) | interp(@F, [@D, @D], [@D, @D])",
}
STATEMENTS = [
    "minimize z: @F;",
    "constraint c[h in @S]: @F <= @F;",
    "constraint c[(g, h) in @T if @B]: @D <= @F <= @D;",
    "constraint c: y == @F, determines y;",
    "var v[@S, @T] >= @D, <= @D, init @D; minimize z: v[@I, @I, @I];",
    "var v[h in @S] integer, fix @D;",
    "let e[h in @S] = @F; maximize z: e[@I] * e[@I];",
    "param d[@S, A] default @D; param e = d[@I, first(A)];",
    "param d[@S] = {1: @D, 2: @D}; param e[@S] = [@D, @D];",
    "param d[h in @S] = if h > 1 then d[h - 1] else @D;",
    "set U[h in @S] within @S = @S; var v[U[@I]];",
    "check [h in @S]: @B;",
    "constraint c[N]: y >= 1; report z[h in @S]: a = @F, b = dual(c[@I]), d = reduced_cost(x[@I]);",
]


def expand(form: str, depth: int, source: random.Random) -> str:
    def choose(found: re.Match[str]) -> str:
        leaves, branches = FORMS[found[1]].split(" || ")
        choices = branches if source.random() < depth / 4 else leaves
        return expand(source.choice(choices.split(" | ")), depth - 1, source)

    return re.sub(r"@(\w)", choose, form)


def random_model(seed: int) -> str:
    source = random.Random(seed)
    return PREAMBLE + expand(source.choice(STATEMENTS), source.randint(2, 4), source) + "\n"
