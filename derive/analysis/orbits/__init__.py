"""Orbits at given parameter values: cycles, their periods, and the confined sets that prove them."""
