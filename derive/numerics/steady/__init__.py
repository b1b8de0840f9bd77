"""The steady states of a model whose parameters all have values."""
