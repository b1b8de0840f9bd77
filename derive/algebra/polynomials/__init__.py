"""FLINT polynomials and fractions, conditions on their signs, their roots, and the passage from sympy."""
