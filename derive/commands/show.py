"""`derive show`."""

import sys
from collections.abc import Sequence

from derive.commands.outcome import failure, status_of
from derive.commands.targets import targets
from derive.model.errors import ModelError
from derive.model.readers.text import parse
from derive.pipeline import analyse
from derive.render import terminal


def show(arguments: Sequence[str], time_limit: float, real: Sequence[str], assume: Sequence[str]) -> int:
    equations = [each for each in arguments if "=" in each and not each.endswith(".py")]
    if (real or assume) and not equations:
        raise ModelError("--real and --assume apply to typed equations; a declared model states its own")
    models = [each.model for each in targets([each for each in arguments if each not in equations])]
    if equations:
        names = [name.strip() for each in real for name in each.split(",")]
        models.append(parse(*equations, real=names, assume=assume))
    statuses = []
    for model in models:
        try:
            analysis = analyse(model, time_limit=time_limit)
        except Exception as error:
            outcome = failure(model.name, error)
            print(f"derive: {model.name}: {outcome.notes[0]}", file=sys.stderr)
            statuses.append(outcome.status)
        else:
            print(end="\n" * bool(statuses))
            terminal.show(analysis)
            statuses.append(status_of(analysis))
    return max(statuses)
