import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from time import monotonic

import sympy as sp

import derive
from derive import catalogue
from derive.analysis.worker import WorkerStoppedError, results_until
from tests.benchmarks.timing import best, row

CAP = 30  # seconds a model, for the plain script


def plain_sympy(model):
    """Solve, substitute, and simplify the trace and determinant."""
    plain = {state: sp.Symbol(state.name) for state in model.states}
    states, rates = list(plain.values()), sp.Matrix(list(model.equations.values())).xreplace(plain)
    jacobian = rates.jacobian(states)
    for point in sp.solve(list(rates - sp.Matrix(states) * int(model.discrete)), states, dict=True):
        there = jacobian.subs(point)
        yield str((sp.simplify(there.trace()), sp.simplify(there.det())))


def plain_seconds(model, cap=CAP):
    start = monotonic()
    with suppress(WorkerStoppedError, NotImplementedError):  # it stalled or gave up, in the time it took
        list(results_until(start + cap, plain_sympy, model))
    return monotonic() - start


def analysis():
    ours = theirs = 0
    for name in catalogue.NAMES:
        model = catalogue.load(name)
        seconds, plain = best(lambda: derive.analyse(model), 1), plain_seconds(model)  # noqa: B023
        ours, theirs = ours + seconds, theirs + plain
        stalled = "stalls" if plain >= CAP else f"{plain:.1f} s"
        row(f"{name} (plain sympy: {stalled})", f"{seconds:.1f} s", "under 3 s" * (name == "holling_tanner"))
    row(
        f"the catalogue in {ours:.0f} s, over plain sympy in {theirs:.0f} s",
        f"{ours / theirs:.2f}",
        "at most 0.2",
    )


def build():
    def run(*command):
        return lambda: subprocess.run(command, check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as folder:
        command = run(sys.executable, "-m", "derive", "build", "--no-figures", "-o", folder)
        row("a cold build without figures", f"{best(command, 1):.1f} s", "under 45 s")
        row("the same build again", f"{best(command, 3):.2f} s")
    row("make, with nothing changed", f"{best(run('make'), 3):.2f} s", "under 1 s")
    row("derive --help", f"{best(run(sys.executable, '-m', 'derive', '--help')):.2f} s", "under 0.3 s")


def food_chain(size):
    """A logistic resource, and species that each eat the one before."""
    eaten = [f" - a{k + 1}*x{k + 1}" for k in range(size - 1)] + [""]
    growth = ["r*(1 - x0/K)", *(f"b{k}*x{k - 1} - d{k}" for k in range(1, size))]
    return derive.parse(*(f"x{k}' = x{k}*({growth[k]}{eaten[k]})" for k in range(size)), name="chain")


def food_chains():
    script = (
        "import sys, derive; from tests.benchmarks.derivation import food_chain;"
        "found = derive.analyse(food_chain(int(sys.argv[1])));"
        "print(len(found.finished), 'stages,', len(found.open_questions), 'open')"
    )
    for size in range(2, 9):
        start = monotonic()
        child = subprocess.Popen([sys.executable, "-c", script, str(size)], stdout=subprocess.PIPE, text=True)
        outcome, usage = child.stdout.read().strip(), os.wait4(child.pid, 0)[2]
        row(f"{size} species: {outcome}", f"{monotonic() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB")
