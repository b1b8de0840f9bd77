"""Equilibria, exactly and at given values: where each exists, and how it moves with the parameters."""
