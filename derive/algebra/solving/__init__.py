"""Triangular decomposition of equations; counts of, and bounds on, their real roots; limits."""
