"""Which names may become modules, functions and LaTeX labels."""

from keyword import iskeyword
from re import fullmatch
from typing import Any

from derive.model.errors import ModelError

# What every generated module defines or imports. Others, such as R0, give way to a user's name.
MODULE_NAMES = frozenset(
    "CYCLES EQUILIBRIA OPEN_QUESTIONS PARAMETERS REGIMES STATES "
    "first_integral groups jacobian np regime rhs rt scales step".split()
)


def check_name(name: Any, what: str, taken: frozenset[str] = frozenset()) -> None:
    if not isinstance(name, str) or not fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name):
        raise ModelError(
            f"{name!r} cannot be {what}: use up to 100 ASCII letters, digits and underscores, a letter first"
        )
    if iskeyword(name) or name in taken:
        raise ModelError(f"{name!r} cannot be {what}: Python or the generated code uses that name")
