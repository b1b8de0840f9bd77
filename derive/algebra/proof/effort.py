"""How hard to try: a count of failed searches, and a soft deadline after which long forms are kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import monotonic

PATIENCE = 5  # long searches that may fail before only short ones are tried


@dataclass
class Allowance:
    deadline: float = inf
    ran_out: bool = False  # some search was skipped, so the caller must say so
    failures: int = 0


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def until(deadline: float) -> Iterator[Allowance]:
    allowance = Allowance(deadline)
    token = _current.set(allowance)
    try:
        yield allowance
    finally:
        _current.reset(token)


def note_failure() -> None:
    if allowance := _current.get():
        allowance.failures += 1


def discouraged() -> bool:
    allowance = _current.get()
    return allowance is not None and allowance.failures >= PATIENCE


def exhausted() -> bool:
    allowance = _current.get()
    if allowance is None or monotonic() < allowance.deadline:
        return False
    allowance.ran_out = True
    return True
