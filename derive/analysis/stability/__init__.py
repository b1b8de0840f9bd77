"""The linearisation at each equilibrium, and what it decides: stability and type."""
