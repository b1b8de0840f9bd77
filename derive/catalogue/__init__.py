"""The models that ship with derive. Each module named in NAMES declares one, as `model`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from derive.model.errors import ModelError

if TYPE_CHECKING:
    from derive.model.declaration import Model

__all__ = ["NAMES", "load"]

NAMES = (  # in the order of a course
    "saturating_predation",
    "lotka_volterra",
    "logistic_prey",
    "falling_fruit",
    "rosenzweig_macarthur",
    "holling_tanner",
    "may",
    "gause",
    "kolmogorov",
    "competition",
    "mutualism",
    "lotka_volterra_web",
    "lotka_volterra_map",
    "nicholson_bailey",
    "logistic_map",
    "spruce_budworm",
    "toggle_switch",
    "schnakenberg",
    "hutchinson",
)


def load(name: str) -> Model:
    if name not in NAMES:
        raise ModelError(f"the catalogue has no model {name!r}; it has: {', '.join(sorted(NAMES))}")
    model: Model = import_module(f"{__name__}.{name}").model
    return model
