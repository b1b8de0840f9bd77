"""Lines of generated Python, and text that must stay text inside them."""

import json
from collections.abc import Iterable
from textwrap import wrap
from typing import Any

WIDTH = 110


def literal(value: Any) -> str:
    """A string, or a tuple of strings."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False) if value.isprintable() else ascii(value)
    items = [literal(each) for each in value]
    return f"({', '.join(items)}{',' * (len(items) == 1)})"


def literals(values: Iterable[Any]) -> list[str]:
    """Symbols stand for their names."""
    return [literal(getattr(each, "name", each)) for each in values]


def comment(text: object, indent: int = 0) -> str:
    """Text for the inside of a docstring, which it can neither end nor break."""
    safe = "".join(c if c.isprintable() else " " for c in str(text)).replace("\\", "\\\\").replace('"', "'")
    return ("\n" + " " * indent).join(wrap(safe, WIDTH - indent - 6, break_long_words=False))


def statement(start: str, value: Any, indent: int = 0, brackets: str = "[]") -> str:
    """`start` and then source text, or a nested list of it, an item to a line if it is long."""
    flat = _flat(value, brackets)
    if indent + len(start) + len(flat) <= WIDTH:
        return start + flat
    inner, outer = "\n" + " " * (indent + 4), "\n" + " " * indent
    if isinstance(value, str):
        lines = wrap(value, WIDTH - indent - 4, break_long_words=False, break_on_hyphens=False)
        return start + (flat if '"' in value or "'" in value else f"({inner}{inner.join(lines)}{outer})")
    items = "".join(f"{inner}{statement('', each, indent + 4)}," for each in value)
    return f"{start}{brackets[0]}{items}{outer}{brackets[1]}"


def _flat(value: Any, brackets: str = "[]") -> str:
    if isinstance(value, str):
        return value
    comma = "," * (brackets == "()" and len(value) == 1)
    return f"{brackets[0]}{', '.join(map(_flat, value))}{comma}{brackets[1]}"
