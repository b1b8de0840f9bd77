"""What both commands are asked to work on."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    arguments: Sequence[str]  # files, catalogue names and typed equations
    name: str | None = None
    values: Sequence[str] = ()  # each like a=1
    free: Sequence[str] | None = None
    real: Sequence[str] = ()
    assume: Sequence[str] = ()
