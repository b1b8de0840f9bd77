"""A soft deadline. Once it has passed, searches give up at once and long forms are kept."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from math import inf
from time import monotonic


@dataclass
class Allowance:
    deadline: float = inf
    ran_out: bool = False  # some search was skipped, so the caller must say so


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def until(deadline: float) -> Iterator[Allowance]:
    allowance = Allowance(deadline)
    token = _current.set(allowance)
    try:
        yield allowance
    finally:
        _current.reset(token)


def exhausted() -> bool:
    allowance = _current.get()
    if allowance is None or monotonic() < allowance.deadline:
        return False
    allowance.ran_out = True
    return True
