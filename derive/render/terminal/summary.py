"""The summary, as lines of the terminal."""

from collections.abc import Callable, Iterator

import sympy as sp

from derive.records import Analysis
from derive.render.summary import Piece, Points, Summary
from derive.render.terminal.phrases import BRIEF, Phrases, packed
from derive.render.wording import listed


def lines(
    analysis: Analysis, say: Phrases, sentences: bool = True, early: Analysis | None = None
) -> Iterator[str]:
    """Less the R0, the table and the groups of an `early` analysis, which have been printed."""
    summary, printed = Summary(analysis), Summary(early) if early else None

    def text(piece: Piece) -> str:
        if isinstance(piece, Points):
            return listed(piece.names, piece.last)
        if isinstance(piece, sp.Tuple):
            return f"({', '.join(map(say.text, piece))})"
        return piece if isinstance(piece, str) else say.text(piece)

    said = list(printed.reproduction()) if printed else []
    wanted = summary.sentences if sentences else summary.reproduction()  # the table may use R0
    yield from packed(("".join(map(text, each)) for each in wanted if each not in said), " ")
    if not printed and summary.rows:
        yield _table(analysis, summary, text)
    defined = printed.groups if printed else {}
    if groups := {new: old for new, old in summary.groups.items() if new not in defined}:
        yield "  with " + ", ".join(f"{say.text(new)} = {say.text(old)}" for new, old in groups.items())


def _table(analysis: Analysis, summary: Summary, text: Callable[[Piece], str]) -> str:
    """As one piece, so that no definition comes between its rows."""
    states = list(analysis.reduced.labels)
    head = [
        "",
        text(sp.Tuple(*states) if len(states) > 1 else states[0]),
        "exists",
        summary.stable_heading,
    ]
    table = [
        head,
        *([listed(row.names), *map(text, (row.state, row.exists, row.stable))] for row in summary.rows),
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    if sum(widths[:-1]) > 2 * BRIEF // 3:  # the places come again below
        table, widths = (
            [[cells[0], *cells[2:]] for cells in table],
            [widths[0], min(widths[2], BRIEF // 2), 0],
        )
    rows = (
        "   ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)) for cells in table
    )
    return "\n".join(f"  {row}".rstrip() for row in rows)
