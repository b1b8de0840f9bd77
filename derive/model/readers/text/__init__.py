"""A model from text, as people write it. Nothing in the text is executed."""

from derive.model.readers.text.parsing import parse

__all__ = ["parse"]
