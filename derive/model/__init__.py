"""Declarations, their validation, and reading them from text and files."""
