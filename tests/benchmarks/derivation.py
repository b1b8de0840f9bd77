import resource
import subprocess
import sys
import tempfile
from contextlib import suppress
from time import monotonic

import sympy as sp

import derive
from derive import catalogue
from derive.runtime.worker import WorkerStoppedError, results_until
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


def measure_chain(size):
    start = monotonic()
    found = derive.analyse(food_chain(size))
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024  # of the worker
    row(
        f"{size} species, {len(found.open_questions)} questions open",
        f"{monotonic() - start:.1f} s, {megabytes:.0f} MB",
    )


def food_chains():
    for size in range(2, 9):  # each in a fresh process, so that peaks of memory are apart
        script = f"from tests.benchmarks.derivation import measure_chain; measure_chain({size})"
        subprocess.run([sys.executable, "-c", script], check=True)
