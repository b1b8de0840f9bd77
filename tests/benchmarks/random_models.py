"""`python -m tests.benchmarks.random_models START COUNT`: seeded models against independent numerics."""

import argparse
import sys
from collections import Counter
from time import monotonic

import derive
from derive.records.expressions import is_rational
from tests.claims import Claims
from tests.oracle import compare
from tests.random_models import random_equations, random_model
from tests.support import evaluators

VERDICTS = ("ok", "false statement", "left open", "timed out", "error")


def examine(seed, time_limit, tally):
    """The verdict on one model, and its reasons."""
    analysis = derive.analyse(random_model(seed), time_limit=time_limit)
    questions = analysis.open_questions
    if "stability" not in analysis.finished:
        return "timed out", questions
    if len(analysis.parameters) <= 3 and all(map(is_rational, analysis.system.rates)):
        tally["rational, with up to three groups"] += 1
        tally["of these, roots left uncounted"] += any(not each.is_counted for each in analysis.equilibria)
    module, faults = evaluators(analysis), []

    def stability():
        compare(analysis, module, count=2, seed=seed)
        yield from range(2)

    for check in (stability, *Claims(analysis, module, seed).checks()):
        try:
            tally[f"points checked for {check.__name__}"] += sum(1 for _ in check())
        except AssertionError as fault:
            faults.append(f"{check.__name__}: {fault}")
    if faults:
        return "false statement", faults
    if any("internal error" in each for each in questions):
        return "error", questions
    if any("time limit" in each for each in questions):
        return "timed out", questions
    return "left open" if questions else "ok", questions


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("start", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--time-limit", type=float, default=3)
    options = parser.parse_args()
    tally = Counter(dict.fromkeys(VERDICTS, 0))
    for seed in range(options.start, options.start + options.count):
        began, (equations, real) = monotonic(), random_equations(seed)
        try:
            verdict, reasons = examine(seed, options.time_limit, tally)
        except Exception as error:  # one crash must not cost the rest of the run
            verdict, reasons = "error", [repr(error)]
        tally[verdict] += 1
        typed = f'"{"; ".join(equations)}"' + "".join(f" --real {x}" for x in real)
        print(seed, verdict, f"{monotonic() - began:.1f} s", typed, *reasons, sep=" | ", flush=True)
    for name, count in tally.items():
        print(f"{name}: {count}")
    return int(tally["false statement"] + tally["error"] > 0)


if __name__ == "__main__":
    sys.exit(main())
