"""Declarations from typed `text`, other programs' `formats` and Python files. No reader analyses."""
