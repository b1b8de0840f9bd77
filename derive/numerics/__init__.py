"""Floating point at given values, for stages and figures alike: rates, steady states, cycles, accuracy."""
