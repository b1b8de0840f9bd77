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


def staged_infection(size):
    """Susceptibles, and infectious classes that follow one another."""
    stages = range(1, size)
    force = " + ".join(f"b{k}*I{k}" for k in stages)
    inflows = [f"S*({force})", *(f"g{k}*I{k}" for k in stages)]
    rates = (f"I{k}' = {inflows[k - 1]} - (g{k} + m)*I{k}" for k in stages)
    return derive.parse(f"S' = L - S*({force}) - m*S", *rates, name="staged")


def measure(family, size):
    start = monotonic()
    found = derive.analyse(family(size))
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024  # of the worker
    row(
        f"{family.__name__}, {size} states, {len(found.open_questions)} questions open",
        f"{monotonic() - start:.1f} s, {megabytes:.0f} MB",
    )


def growth():
    for family in ("food_chain", "staged_infection"):
        for size in range(2, 13, 2):  # each in a fresh process, so that peaks of memory are apart
            script = f"from tests.benchmarks.derivation import measure, {family}; measure({family}, {size})"
            subprocess.run([sys.executable, "-c", script], check=True)


def first_answer():
    typed = "N' = r N (1 - N/K) - a N P/(1 + a h N); P' = e a N P/(1 + a h N) - m P"

    def wait():
        start = monotonic()
        with subprocess.Popen([sys.executable, "-m", "derive", "show", typed], stdout=subprocess.PIPE) as run:
            next(line for line in run.stdout if b"interior" in line)
            seconds = monotonic() - start
            run.stdout.read()
        return seconds

    times = [wait() for _ in range(3)]
    row("derive show, until the equilibria and their stability", f"{min(times):.2f} s", "under 1 s")


# Equations, and the symbols of either sign.
HARD_ROOTS = {
    "budworm": ("u' = r*u*(1 - u/q) - u^2/(1 + u^2)", ""),
    "toggle switch": ("u' = a/(1 + v^2) - u; v' = b/(1 + u^2) - v", ""),
    "toggle switch, exponent n": ("u' = a/(1 + v^n) - u; v' = a/(1 + u^n) - v", ""),
    "Hill switch": ("x' = x^n/(1 + x^n) - a*x; n > 1", ""),
    "repressilator": ("x' = a/(1 + z^n) - x; y' = a/(1 + x^n) - y; z' = a/(1 + y^n) - z", ""),
    "Solow": ("k' = s*k^a - d*k; a < 1", ""),
    "two Allee patches": ("x' = x*(x-a)*(1-x) + d*(y-x); y' = y*(y-a)*(1-y) + d*(x-y); a < 1/2", ""),
    "switch with feedback": ("x' = 1/(1+y^2) - a*x; y' = y*(y-c)*(1-y) + x", ""),
    "logistic map": ("x[t+1] = r*x*(1 - x)", ""),
    "Hénon map": ("x[t+1] = 1 - a*x^2 + y; y[t+1] = b*x; 0 < b < 1", "x y a"),
    "smallest bistable network": ("X' = 2*k1*Y - k2*X^2 - k3*X*Y - k4*X; Y' = -k1*Y + k2*X^2", ""),
    "pitchfork": ("x' = a*x - x^3", "x a"),
}


def hard_roots():
    for name, (text, real) in HARD_ROOTS.items():
        start = monotonic()
        found = derive.analyse(derive.parse(text, real=real.split()))
        row(
            f"{name}, {len(found.open_questions)} questions open",
            f"{monotonic() - start:.1f} s",
            "under 10 s",
        )
