"""An analysis as a Python module that needs numpy alone."""

from derive.render.numpy.module import files, package_files

__all__ = ["files", "package_files"]
