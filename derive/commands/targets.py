"""The models that the arguments name."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from derive import catalogue
from derive.model.declaration import Model
from derive.model.errors import ModelError
from derive.model.readers.python_file import models_in


@dataclass(frozen=True)
class Target:
    model: Model
    file: Path | None  # None for the catalogue


def targets(arguments: Sequence[str]) -> list[Target]:
    found: list[Target] = []
    for each in dict.fromkeys(each if each in catalogue.NAMES else Path(each) for each in arguments):
        if isinstance(each, str):
            found.append(Target(catalogue.load(each), None))
        elif each.suffix.lower() == ".py":
            found += [Target(model, each.resolve()) for model in models_in(each)]
        else:
            names = ", ".join(sorted(catalogue.NAMES))
            raise ModelError(
                f"{str(each)[:80]!r} is neither a .py file nor one of the catalogue's models: {names}"
            )
    return found
