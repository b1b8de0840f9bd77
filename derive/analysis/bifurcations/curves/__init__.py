"""Folds and Hopf surfaces in terms of a coordinate, and the points of codimension two on them."""
