"""A derivation as LaTeX, and as Markdown for a notebook."""

from derive.render.latex import notebook
from derive.render.latex.document import files, package_files

__all__ = ["files", "notebook", "package_files"]
