"""The analysis as a short report in the terminal."""

from derive.render.terminal.screen import show

__all__ = ["show"]
