"""The benchmark's sweep: cases of the blend example in one command, and in one command each."""
import csv
import json
import random
from pathlib import Path

from harness import Bench, Figure

BLEND = Path(__file__).resolve().parents[1] / "examples/blend/blend.slpm"
RANGES = {
    'rvp_max["Regular"]': (7.8, 13.5),
    'rvp_max["Premium"]': (7.8, 13.5),
    'available["Reformate"]': (45.0, 80.0),
    'price["Premium"]': (102.0, 115.0),
}


def sweep_beside_commands(bench: Bench) -> tuple[Figure, str, Figure]:
    """Each side counts the cases in which it is within 0.01% of the better of the two."""
    draw = random.Random(0)
    count = 10 if bench.small else 200
    cases = [{target: round(draw.uniform(*ends), 2) for target, ends in RANGES.items()} for _ in range(count)]
    with open(bench.scratch / "cases.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, list(RANGES))
        writer.writeheader()
        writer.writerows(cases)

    sweep = bench.run(bench.slpc, "sweep", BLEND, "--cases", "cases.csv", "--json")
    flags = ([f"--set={target}={value}" for target, value in case.items()] for case in cases)
    commands = [bench.run(bench.slpc, "solve", BLEND, "--json", "--quiet", *sets) for sets in flags]
    together = [case["objective"] for case in json.loads(sweep.output)["cases"]]
    apart = [json.loads(run.output)["objective"] for run in commands]

    def figure(seconds: float, objectives: list[float], others: list[float]) -> Figure:
        best = sum(own >= other - 1e-4 * abs(other) for own, other in zip(objectives, others))
        return Figure(seconds, note=f"{best} of {count} best")

    separate = figure(sum(run.figure.seconds for run in commands), apart, together)
    return figure(sweep.figure.seconds, together, apart), f"{count} slpc commands", separate
