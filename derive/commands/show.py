"""`derive show`."""

import io
import sys
from collections.abc import Iterator
from time import monotonic

from rich.console import Console
from rich.text import Text

from derive.commands.outcome import RENDERING, failure, status_of
from derive.commands.request import Request
from derive.commands.status import FAILED
from derive.commands.targets import targets
from derive.commands.watching import advice, watched
from derive.model.declaration import Model
from derive.records import Analysis
from derive.render import terminal
from derive.render.terminal.screen import WIDTH, Part
from derive.runtime.worker import WorkerStoppedError, results_until


def show(request: Request, time_limit: float) -> int:
    models = [each.model for each in targets(request)]
    statuses = list[int]()
    for model in models:
        print(end="\n" * bool(statuses))
        try:
            statuses.append(_shown(model, time_limit))
        except BrokenPipeError:
            raise
        except WorkerStoppedError as reason:
            print(f"derive: {model.name}: {reason} while the report was being made", file=sys.stderr)
            statuses.append(FAILED)
        except Exception as error:
            outcome = failure(model.name, error)
            print(f"derive: {model.name}: {outcome.notes[0]}", file=sys.stderr)
            statuses.append(outcome.status)
    return max(statuses)


def _shown(model: Model, time_limit: float) -> int:
    """The steady states at the model's values are printed as soon as they arrive."""
    deadline = monotonic() + time_limit + RENDERING
    has_numbers = model.values or model.initial or model.decimals  # otherwise the exact results say it all
    part: Part = "all"
    for result in watched(model, time_limit):
        if part == "all" and result.analysis.at_values and has_numbers:
            _print(result.analysis, "first", deadline)
            part = "rest"
    _print(result.analysis, part, deadline)
    for hint in advice(result):
        print(f"derive: {model.name}: {hint}", file=sys.stderr)
    return status_of(result.analysis)


def _print(analysis: Analysis, part: Part, deadline: float) -> None:
    console = Console()
    width = console.width if console.is_terminal else WIDTH
    [lines] = results_until(deadline, _report, analysis, part, width, console.encoding)
    for line in lines:
        console.print(Text.from_ansi(line), soft_wrap=True)


def _report(analysis: Analysis, part: Part, width: int, encoding: str) -> Iterator[list[str]]:
    """The lines with their colours. Laying out a huge formula is slow, so this too is a worker's job."""
    console = Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=width, color_system="standard")
    with console.capture() as captured:
        terminal.show(analysis, console, part)
    yield captured.get().splitlines()
