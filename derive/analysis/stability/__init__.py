"""The linearisation at each equilibrium, and what it decides: stability, type and invasion."""
