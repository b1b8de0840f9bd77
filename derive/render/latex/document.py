"""The files under latex/: one for each model, the package that reads them, and the booklet."""

from __future__ import annotations

from collections.abc import Iterable

from derive.analysis.records import Analysis
from derive.render.figures import planned
from derive.render.latex.formulas import formulas
from derive.render.latex.markup import TeX
from derive.render.latex.page import Page, listed
from derive.render.latex.steps import steps, title_of
from derive.render.latex.text import tex_text
from derive.render.templating import render


def files(analysis: Analysis) -> dict[str, str]:
    text = render(
        "latex/model.tex.jinja",
        name=analysis.name,
        title=tex_text(title_of(analysis)),
        steps=steps(analysis, TeX()),
        figures=planned(analysis),
        formulas=formulas(analysis),
        page=Page(analysis, TeX()),
        text=tex_text,
        listed=listed,
    )
    return {f"latex/{analysis.name}.tex": text}


def package_files(names: Iterable[str]) -> dict[str, str]:
    return {
        "latex/derive.sty": render("latex/derive.sty.jinja"),
        "latex/booklet/booklet.tex": render("latex/booklet.tex.jinja", names=list(names)),
    }
