"""Orbits at given parameter values: cycles, their periods, and the confined sets that prove them."""

from derive.analysis.orbits.cycles import cycle, find_cycles

__all__ = ["cycle", "find_cycles"]
