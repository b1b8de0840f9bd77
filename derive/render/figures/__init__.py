"""Figures of an analysis. Only drawing one imports matplotlib."""

from __future__ import annotations

from derive.render.figures.plan import Figure, planned

__all__ = ["Figure", "planned"]
