"""Short ways to write an expression, an inequality or a whole condition, each proved equivalent."""
