"""The steady states at the model's own values, as tables with a column for each."""

import re
from itertools import zip_longest

from derive.render import at_values
from derive.render.latex.typesetting.markup import Cell
from derive.render.latex.typesetting.page import Page

MOST_COLUMNS = 3  # a complex eigenvalue takes nearly a third of the line


class AtValues:
    def __init__(self, page: Page) -> None:
        self.page, self.analysis = page, page.analysis
        self.is_shown = at_values.is_worth_showing(page.analysis)

    def given(self) -> list[str]:
        return [
            f"${self.page.box(name, 'variables', flat=True).tex}={_tex(value)}$"
            for name, value in at_values.given(self.analysis).items()
        ]

    def headline(self) -> str:
        return at_values.headline(self.analysis)

    def remarks(self) -> str:
        return " ".join(at_values.remarks(self.analysis))

    def tables(self) -> str:
        page, points, tables = self.page, at_values.shown(self.analysis), []
        for start in range(0, len(points), MOST_COLUMNS):
            batch = points[start : start + MOST_COLUMNS]
            rows = [[page.words("Type"), *(page.words(at_values.verdict(each)) for each in batch)]]
            for x in self.analysis.model.states:
                cells = (_cell(at_values.number(each.state[x.name])) for each in batch)
                rows.append([page.cell(x, style="variables"), *cells])
            for k, values in enumerate(zip_longest(*map(at_values.spectrum, batch), fillvalue="")):
                rows.append([page.words("" if k else "Eigenvalues"), *map(_cell, values)])
            head = ["", *(f"Point {start + k + 1}" for k in range(len(batch)))]
            tables.append(page.table(head, rows, "l" + "c" * len(batch)))
        return "".join(tables)


def _tex(number: str) -> str:
    return re.sub(r"e(-?\d+)", r"\\times10^{\1}", number).replace("±", r"\pm ")


def _cell(number: str) -> Cell:
    return Cell(f"${_tex(number)}$" if number else "", 0.5 * len(number) + 1.5 * number.count("e"))
