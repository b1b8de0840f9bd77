"""Where equilibria meet or change stability, in which way, and the regimes in between."""
