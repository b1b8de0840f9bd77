"""The one exception for bad input."""


class ModelError(ValueError):
    """A model, a file or an option cannot be used; the message names the cause."""
