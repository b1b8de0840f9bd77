"""`derive show`."""

import io
import sys
from collections.abc import Iterator, Sequence
from time import monotonic

from rich.console import Console
from rich.text import Text

from derive.commands.outcome import RENDERING, failure, status_of
from derive.commands.request import Request
from derive.commands.watching import advice, watched
from derive.commands.status import FAILED
from derive.commands.targets import targets
from derive.model.errors import ModelError
from derive.model.readers.text import parse
from derive.pipeline import analyse
from derive.records import Analysis
from derive.render import terminal
from derive.render.terminal.screen import WIDTH
from derive.runtime.worker import WorkerStoppedError, results_until


def show(request: Request, time_limit: float) -> int:
    models = [each.model for each in targets(request)]
    statuses, console = list[int](), Console()
    width = console.width if console.is_terminal else WIDTH
    for model in models:
        deadline = monotonic() + time_limit + RENDERING
        try:
            analysis = analyse(model, time_limit=time_limit)
            [lines] = results_until(deadline, _report, analysis, width, console.encoding)
        except WorkerStoppedError as reason:
            print(f"derive: {model.name}: {reason} while the report was being made", file=sys.stderr)
            statuses.append(FAILED)
        except Exception as error:
            outcome = failure(model.name, error)
            print(f"derive: {model.name}: {outcome.notes[0]}", file=sys.stderr)
            statuses.append(outcome.status)
        else:
            print(end="\n" * bool(statuses))
            for line in lines:
                console.print(Text.from_ansi(line), soft_wrap=True)
            statuses.append(status_of(analysis))
    return max(statuses)


def _report(analysis: Analysis, width: int, encoding: str) -> Iterator[list[str]]:
    """The lines with their colours. Laying out a huge formula is slow, so this too is a worker's job."""
    console = Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=width, color_system="standard")
    with console.capture() as captured:
        terminal.show(analysis, console)
    yield captured.get().splitlines()
