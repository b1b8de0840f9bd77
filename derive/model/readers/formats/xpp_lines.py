"""The statements of an XPP file: continuations joined, comments dropped and arrays written out."""

import re
from collections.abc import Iterator
from itertools import takewhile

from derive.model.errors import ModelError
from derive.model.limits import LONGEST_LINE, MOST_STATEMENTS
from derive.model.readers.formats.contents import Contents, unsupported
from derive.model.readers.formats.expansion import Expansion
from derive.model.readers.formats.xpp_formulas import formula_of

RANGE = re.compile(r"\[\s*(-?\d{1,9})\s*\.\.\s*(-?\d{1,9})\s*\]")


def statements(text: str) -> Iterator[tuple[int, str]]:
    """Each with its line. They come one by one, so that nothing after `done` is read."""
    for count, (line, statement) in enumerate(_expanded(_joined(text))):
        if count >= MOST_STATEMENTS:
            raise ModelError(f"line {line}: the file is past the limit of {MOST_STATEMENTS} statements")
        yield line, statement


def _joined(text: str) -> Iterator[tuple[int, str]]:
    start, pending = 0, ""
    for line, physical in enumerate([*text.split("\n"), ""], 1):
        if re.match(r"#include\s+\S+\s*$", physical):
            raise unsupported("an included file (#include)", line)
        code = "" if physical.lstrip().startswith('"') else physical.partition("#")[0]
        code, continued, _ = code.partition("\\")
        start, pending = start if pending else line, pending + code
        if len(pending) > LONGEST_LINE:
            raise ModelError(f"line {start}: the line is past the limit of {LONGEST_LINE} characters")
        if not continued:
            if pending.strip():
                yield start, " ".join(pending.split())
            pending = ""


def _expanded(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for line, text in lines:
        if not (span := RANGE.search(text)):
            yield line, text
            continue
        block = [(line, RANGE.sub("[j]", text))]
        if text.startswith("%"):
            block = list(takewhile(lambda each: not each[1].startswith("%"), lines))
        first, last = sorted(map(int, span.groups()))
        for index in range(first, last + 1 if block else first):
            yield from ((number, _indexed(statement, index, number)) for number, statement in block)


def _indexed(statement: str, index: int, line: int) -> str:
    expansion = Expansion(Contents(rules={"j": index}))

    def subscript(found: re.Match[str]) -> str:
        if not (value := expansion.of(formula_of(found[1], line))).is_real:
            raise ModelError(f"line {line}: the index {found[0]} is not a number")
        return str(int(value))

    return re.sub(r"\[([^][]*)\]", subscript, statement)
