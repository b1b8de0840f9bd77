"""Exact algebra that knows no dynamics. Each folder imports only those before it here.

`polynomials` holds the objects, `proof` decides signs, `shortening` writes things briefly, and `solving`
finds and counts roots. `cutoffs` has the sizes at which any of them stops trying.
"""
