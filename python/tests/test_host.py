"""The package as a guest in a Python process. Each test has a process of its own, so that a hang is a failure."""

import os
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

PROJECT = Path(__file__).parents[2]
ENVIRONMENT = {**os.environ, "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
KNAPSACK = """
import slpc
model = slpc.Model(text='''set I = 1..40; param room; var x[I] binary;
    maximize z: sum((30 + i * 7 % 23) * x[i] for i in I); constraint c: sum((20 + i * 11 % 17) * x[i] for i in I) <= room;''')
model["room"] = 300.5
"""
# A market split problem: solutions come at once, and a proof takes days.
ENDLESS = """set R = 1..7; set C = 1..60; var x[C] binary; var over[R] >= 0; var under[R] >= 0; minimize z: sum(over) + sum(under);
constraint c[r in R]: sum(floor(50 + 50 * sin(r * r * c + c * c)) * x[c] for c in C) + over[r] - under[r] == 1500;"""


def python(script, folder, **variables):
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, env={**ENVIRONMENT, **variables}, capture_output=True, text=True, timeout=120,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def best_knapsack():
    best = [0] * 301
    for item in range(1, 41):
        weight = 20 + item * 11 % 17
        best = best[:weight] + [max(left, taken + 30 + item * 7 % 23) for left, taken in zip(best[weight:], best)]
    return best[300]


def test_four_threads_solve_after_a_numpy_product_under_a_german_locale(tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"], check=True)
    script = f"""
import locale, os, numpy
from concurrent.futures import ThreadPoolExecutor
locale.setlocale(locale.LC_ALL, "")
assert locale.localeconv()["decimal_point"] == ","
{KNAPSACK}
def work(_):
    numpy.ones((900, 900)) @ numpy.ones((900, 900))
    return model.solve(mipgap=1.5e-7)
work(0)
results = list(ThreadPoolExecutor(4).map(work, range(12)))
assert locale.localeconv()["decimal_point"] == ","
try:
    os.waitpid(-1, os.WNOHANG)
except ChildProcessError:
    print({{(result.status, round(result.objective)) for result in results}})
"""
    shown = python(script, tmp_path, LOCPATH=str(tmp_path), LC_ALL="de_DE.UTF-8", OPENBLAS_NUM_THREADS="4")
    assert shown.strip() == str({("optimal", best_knapsack())})


def test_a_solve_leaves_the_gil_and_the_pipes_alone_and_ends_at_ctrl_c(tmp_path):
    script = f"""
import os, signal, threading, time, slpc
# A shell starts a background job with the signal ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
reader, writer = os.pipe()
os.set_inheritable(writer, True)
def has_child():
    try:
        return os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None
    except ChildProcessError:
        return False
def meddle():
    while not has_child():
        time.sleep(0.01)
    os.close(writer)
    assert os.read(reader, 1) == b""
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=meddle).start()
try:
    slpc.Model(text={ENDLESS!r}).solve()
except KeyboardInterrupt:
    print("stopped")
{KNAPSACK}
print(model.solve().status)
"""
    assert python(script, tmp_path).split() == ["stopped", "optimal"]


def test_without_pandas_results_are_dicts(tmp_path):
    script = """
import sys
sys.modules["pandas"] = sys.modules["numpy"] = None
import slpc
model = slpc.Model(text="set S; var x[S, 1..1] <= 2; maximize z: sum(x); report r[s in S]: x[s, 1];")
model["S"] = ["a"]
result = model.solve()
print(result["x"], result.report("r"))
"""
    assert python(script, tmp_path).strip() == "{('a', 1): 2.0} [{'s': 'a', 'x': 2.0}]"


def test_the_command_keeps_its_incumbent_at_ctrl_c(tmp_path):
    (tmp_path / "m.slpm").write_text(ENDLESS)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(["slpc", "solve", "m.slpm", "-O", "miplog=100"], cwd=tmp_path, env=ENVIRONMENT, **pipes) as run:
        next(line for line in run.stderr if re.match(r"\s*\d{3,}\s", line))
        run.send_signal(signal.SIGINT)
        shown, log = run.communicate(timeout=60)
    assert run.returncode == 0 and "feasible" in shown and "Traceback" not in log


def test_pyomo_finds_the_command(tmp_path):
    script = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
model.z = pyo.Objective(expr=(model.x - 2.4) ** 2)
pyo.SolverFactory("asl:slpc").solve(model)
print(round(model.x.value))
"""
    assert python(script, tmp_path).strip() == "2"


def test_the_manual_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (PROJECT / "docs/python.md").read_text(), re.DOTALL)
    python("\n".join(blocks), tmp_path)
    assert len(blocks) == 3 and (tmp_path / "plan.xlsx").exists()


def test_the_example_runs(tmp_path):
    shown = python(f"import runpy; runpy.run_path({str(PROJECT / 'examples/python/refinery.py')!r})", tmp_path)
    assert "a profit of 60.95" in shown and "dearer: 46.08" in shown
