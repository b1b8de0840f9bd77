"""Reproduction and invasion numbers, by the next-generation matrix at a boundary equilibrium."""
