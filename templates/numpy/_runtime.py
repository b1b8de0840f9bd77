"""What the model modules use, as `rt`."""

from ._arrays import Domain, Field, renamed, spectral_radius
from ._delay import DelayedEquilibrium, unstable_roots
from ._diffusion import DiffusiveEquilibrium
from ._equilibrium import Equilibrium
from ._precise import atan2
from ._roots import joint_root, polynomial_roots, ranked_root, scanned_roots
from ._rounding import LESS, MORE, above, at_least, at_most, below, equal, log, log_rest, minus, surd, unequal
from ._single import located, two_cycle

__all__ = [
    "LESS",
    "MORE",
    "DiffusiveEquilibrium",
    "DelayedEquilibrium",
    "Domain",
    "Equilibrium",
    "Field",
    "above",
    "at_least",
    "at_most",
    "atan2",
    "below",
    "equal",
    "joint_root",
    "located",
    "log",
    "log_rest",
    "minus",
    "polynomial_roots",
    "ranked_root",
    "renamed",
    "scanned_roots",
    "spectral_radius",
    "surd",
    "two_cycle",
    "unequal",
    "unstable_roots",
]
