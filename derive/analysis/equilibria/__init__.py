"""Solving for equilibria, where each exists, and how it moves with the parameters."""
