import sys

from tests.benchmarks import derivation, evaluators

PARTS = {
    "evaluators": evaluators.closed_forms,
    "roots": evaluators.roots,
    "analysis": derivation.analysis,
    "hard-roots": derivation.hard_roots,
    "build": derivation.build,
    "first": derivation.first_answer,
    "growth": derivation.growth,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"no benchmark named {min(unknown)}; there are: {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n== {name}", flush=True)
        PARTS[name]()
