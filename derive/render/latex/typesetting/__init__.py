"""How formulas, names, tables and text are set, whatever they say."""
