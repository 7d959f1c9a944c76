#!/usr/bin/env python3
"""Times the installed Python package: data in and out, and solving again. Needs pandas. Run it with the command's path."""
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import slpc

BLEND = Path(__file__).parent.parent / "examples/blend/blend.slpm"
SOLVES = 1000


def megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 2**20


def transfer(name: str, index: pd.Index) -> None:
    """The way in is the assignment of sets and values, and a solve that reads them. The way out leaves out its solve."""
    sets = [f"S{level}" for level in range(index.nlevels)]
    head, domain = "".join(f"set {it}; " for it in sets), ", ".join(sets)
    values = pd.Series(np.random.default_rng(1).random(len(index)), index)
    small = slpc.Model(text=f"{head} param p[{domain}]; var x <= sum(p); maximize z: x;")
    large = slpc.Model(text=f"{head} var x[{domain}] >= 1, <= 1; minimize z: sum(x);")
    members = {title: index.unique(level) for level, title in enumerate(sets)}
    began = time.perf_counter()
    for title in sets:
        small[title] = members[title]
    small["p"] = values
    total = small.solve().objective
    inwards = time.perf_counter() - began
    for title in sets:
        large[title] = members[title]
    result = large.solve()
    began = time.perf_counter()
    found = result["x"]
    outwards = time.perf_counter() - began
    assert total is not None and abs(total / values.sum() - 1) < 1e-9 and found.sum() == len(index)
    print(f"{len(index):,} values by {name}: {inwards:.2f} s in, {outwards:.2f} s out")


def again(command: str) -> None:
    prices = [105 + 10 * case / SOLVES for case in range(SOLVES)]
    began = time.perf_counter()
    for price in prices:
        arguments = ["solve", str(BLEND), "--quiet", "--json", "--set", f"price[Premium]={price}"]
        subprocess.run([command, *arguments], check=True, stdout=subprocess.DEVNULL)
    commands, began = time.perf_counter() - began, time.perf_counter()
    model, result, memory = slpc.Model(BLEND), None, []
    for price in prices:
        model["price"] = {"Regular": 99, "Premium": price}
        result = model.solve(start=result)
        assert result.objective is not None
        memory.append(megabytes())
    solves = time.perf_counter() - began
    print(f"{SOLVES} solves: {solves:.2f} s, against {commands:.2f} s for the commands ({commands / solves:.1f} times)")
    print(f"memory after 100 solves and at the end: {memory[99]:.1f} and {memory[-1]:.1f} MB")


again(sys.argv[1])
transfer("two indices", pd.MultiIndex.from_product([[f"site {site}" for site in range(1000)], range(1000)]))
transfer("a name each", pd.Index([f"part {part}" for part in range(1_000_000)]))
