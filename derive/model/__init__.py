"""Declarations and their validation. `readers` makes them from text and files."""
