"""The benchmark's rows. To add one, put a function of the bench in ROWS."""
import json
import re
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from blocks import blocks_beside_flat
from editing import edit_beside_check
from harness import Bench, Failed, Figure, Word
from marginals import marginals_beside_solve
from sweep import sweep_beside_commands

# The figure for slpc, the peer's name, and the peer's figure.
Comparison = tuple[Figure, str, Figure]
PEERS = Path(__file__).resolve().parent / "peers"


@dataclass(frozen=True)
class Instance:
    """A model with its `n` or its data folder, at full size and for --small."""
    model: str
    full: int | str
    small: int | str

    def size(self, bench: Bench) -> int | Path:
        size = self.small if bench.small else self.full
        return size if isinstance(size, int) else bench.models / self.model / size

    def arguments(self, bench: Bench) -> list[Word]:
        size = self.size(bench)
        data: list[Word] = ["--set", f"n={size}"] if isinstance(size, int) else ["--data", size]
        return [bench.models / f"{self.model}.slpm", *data, "--json"]

    def nl_path(self, bench: Bench) -> Path:
        return bench.scratch / f"{self.model}-{self.full}.nl"

    def twin(self, bench: Bench) -> Figure:
        """Builds the model in Pyomo. The time leaves out starting Python and importing."""
        run = bench.run(sys.executable, bench.tools / "twin", self.model, self.size(bench), self.nl_path(bench))
        return replace(run.figure, seconds=float(run.output))

    def nl(self, bench: Bench) -> Path:
        if not self.nl_path(bench).exists():
            self.twin(bench)
        return self.nl_path(bench)

    def build(self, bench: Bench) -> Figure:
        return bench.best(lambda: bench.run(bench.slpc, "build", *self.arguments(bench)).figure)

    def evaluation(self, bench: Bench, threads: int) -> Figure:
        command = [bench.slpc, "build", *self.arguments(bench), "--timings", "-O", f"threads={threads}"]
        return bench.best(lambda: Figure(json.loads(bench.run(*command).output)["seconds"]["evaluate"]))


BEAM = Instance("beam", 100_000, 1000)
LONG_BEAM = Instance("beam", 1_000_000, 10_000)
ACOPF = Instance("acopf", "case2869_pegase", "case14_ieee")
SMALLER_ACOPF = Instance("acopf", "case1354_pegase", "case14_ieee")
POOLING = Instance("pooling", "randstd51", "rt2")
MEDIAN = Instance("median", 1000, 30)


def printed_seconds(bench: Bench, *command: Word) -> Figure:
    return bench.best(lambda: Figure(float(bench.run(*command).output)))


def build_beside_pyomo(instance: Instance, bench: Bench) -> Comparison:
    return instance.build(bench), "Pyomo", bench.best(lambda: instance.twin(bench))


def build_beside_glpsol(bench: Bench) -> Comparison:
    (bench.scratch / "median.dat").write_text(f"data; param n := {MEDIAN.size(bench)}; end;\n")
    command: list[Word] = ["glpsol", "--check", "--model", PEERS / "median.mod", "--data", "median.dat"]
    return MEDIAN.build(bench), "glpsol --check", bench.best(lambda: bench.run(*command).figure)


def build_ten_times_larger(bench: Bench) -> Comparison:
    return LONG_BEAM.build(bench), "slpc, a tenth of the size", BEAM.build(bench)


def evaluate_beside_asl(instance: Instance, bench: Bench) -> Comparison:
    program = bench.scratch / "asl_time"
    if not program.exists():
        headers = "-I/usr/include/ampl-netlib-solvers"
        bench.run("cc", "-O2", bench.tools / "asl_time.c", headers, "-lamplsolver", "-lm", "-o", program)
    return instance.evaluation(bench, 1), "AMPL Solver Library", printed_seconds(bench, program, instance.nl(bench))


def evaluate_beside_hand_written(bench: Bench) -> Comparison:
    program = bench.scratch / "beam"
    bench.run("rustc", "--edition", "2024", "-C", "opt-level=3", PEERS / "beam.rs", "-o", program)
    return BEAM.evaluation(bench, 1), "hand-written Rust", printed_seconds(bench, program, BEAM.size(bench))


def evaluate_on_two_threads(bench: Bench) -> Comparison:
    return BEAM.evaluation(bench, 2), "slpc, one thread", BEAM.evaluation(bench, 1)


def solve_corpus(name: str, small: str, bench: Bench) -> Comparison:
    """One local solve of each instance: the whole process for slpc, the time in the solver for Ipopt."""

    def score(solver: list[Word], *options: str) -> Figure:
        command = shlex.join(str(word) for word in solver)
        only = small if bench.small else ""
        output = bench.run(sys.executable, bench.tools / "score", name, "--solver", command, "--only", only, *options).output
        fields = dict(re.findall(r"(\w+)=(\S+)", output))
        return Figure(float(fields["time"]), note=f"{fields['best']} of {fields['n']} best")

    ours = score([bench.slpc], "--options", "starts=1 threads=1")
    return ours, "Ipopt", score([sys.executable, bench.tools / "peer", "ipopt"], "--grace", "20")


def solve_beside_ipopt(instance: Instance, bench: Bench) -> Comparison:
    def slpc() -> Figure:
        run = bench.run(bench.slpc, "solve", *instance.arguments(bench), "-O", "starts=1", "-O", "threads=1")
        return replace(run.figure, note=json.loads(run.output)["status"])

    def ipopt() -> Figure:
        bench.run(sys.executable, bench.tools / "peer", "ipopt", instance.nl(bench), "-AMPL")
        answer = instance.nl(bench).with_suffix(".sol").read_text().splitlines()
        if int(answer[-1].split()[-1]) >= 100:
            raise Failed(f"Ipopt did not solve it: {answer[-1]}")
        return Figure(float(answer[0].split()[-1]))

    return bench.best(slpc), "Ipopt", bench.best(ipopt)


ROWS: dict[str, Callable[[Bench], Comparison]] = {
    "build/beam": partial(build_beside_pyomo, BEAM),
    "build/acopf": partial(build_beside_pyomo, ACOPF),
    "build/pooling": partial(build_beside_pyomo, POOLING),
    "build/median": build_beside_glpsol,
    "build/growth": build_ten_times_larger,
    "build/blocks": blocks_beside_flat,
    "evaluate/beam": partial(evaluate_beside_asl, BEAM),
    "evaluate/acopf": partial(evaluate_beside_asl, ACOPF),
    "evaluate/pooling": partial(evaluate_beside_asl, POOLING),
    "evaluate/hand-written": evaluate_beside_hand_written,
    "evaluate/threads": evaluate_on_two_threads,
    "solve/nlp": partial(solve_corpus, "nlp", "^ex2_1_"),
    "solve/pooling": partial(solve_corpus, "pooling", "haverly"),
    "solve/acopf-1354": partial(solve_beside_ipopt, SMALLER_ACOPF),
    "solve/acopf-2869": partial(solve_beside_ipopt, ACOPF),
    "solve/marginals": marginals_beside_solve,
    "sweep/blend": sweep_beside_commands,
    "edit/diagnostics": edit_beside_check,
}
