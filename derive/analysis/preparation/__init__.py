"""From a declaration to the system that is analysed: signs, conserved totals and scaling."""
