"""Exact algebra that knows no dynamics.

ring, fractions, kernels, formulas    sympy expressions as FLINT polynomials and sign conditions
charts, sampling, smt, prover         deciding sign conditions: yes, no or unknown
solving, quadratics, counting         polynomial systems and their real roots
compact, radicals, relations          short ways to write one expression or inequality
covering, shortening                  short equivalents of a whole condition
"""
