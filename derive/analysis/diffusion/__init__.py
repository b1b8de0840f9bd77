"""Turing instability: the stage is `turing`, with the conditions for `pairs` and `triples` of states."""
