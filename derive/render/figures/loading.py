"""A model's generated evaluators, loaded without writing them anywhere."""

import sys
from types import ModuleType

from derive.records import Analysis
from derive.render import numpy

PACKAGE = "_derive_evaluators"


def load(analysis: Analysis) -> ModuleType:
    if PACKAGE not in sys.modules:
        for path, source in numpy.package_files([]).items():
            module = _run(path, source)
            sys.modules[module.__name__] = module
    [(path, source)] = numpy.files(analysis).items()
    return _run(path, source)


def _run(path: str, source: str) -> ModuleType:
    module = ModuleType(f"{PACKAGE}.{path.removesuffix('.py')}".removesuffix(".__init__"))
    vars(module).update(__package__=PACKAGE, __path__=[])
    exec(compile(source, path, "exec"), vars(module))
    return module
