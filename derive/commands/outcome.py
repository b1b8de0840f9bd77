"""How the work on one model ended. One that fails does not stop the others."""

from dataclasses import dataclass, field

from derive.commands.status import BAD_INPUT, DONE, FAILED
from derive.model.errors import ModelError
from derive.records import Analysis


@dataclass(frozen=True)
class Outcome:
    name: str
    status: int
    notes: tuple[str, ...]
    files: dict[str, bytes] = field(default_factory=dict)
    seconds: float = 0


def status_of(analysis: Analysis) -> int:
    """Without its stability conditions a model has failed, though what was found is kept."""
    return DONE if "stability" in analysis.finished else FAILED


def failure(name: str, error: Exception) -> Outcome:
    if isinstance(error, ModelError):
        return Outcome(name, BAD_INPUT, (str(error),))
    return Outcome(name, FAILED, (f"internal error: {type(error).__name__}: {error}",))
