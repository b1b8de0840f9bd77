"""`write`: every file of some analyses, into a folder."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derive.catalogue import NAMES
from derive.model.errors import ModelError
from derive.records import Analysis
from derive.render import figures as drawing
from derive.render import latex, numpy
from derive.render.folder import Files, Folder, stamped


@dataclass(frozen=True)
class Change:
    files: Files
    removed: Sequence[str]


def write(analyses: Iterable[Analysis], directory: str | os.PathLike[str], figures: bool = True) -> None:
    """Render the analyses into a folder. Other models in it stay, as does any file derive did not write."""
    listed: list[Any] = list(analyses) if isinstance(analyses, Iterable) else [analyses]
    for each in listed:
        if not isinstance(each, Analysis):
            raise ModelError(f"write takes what analyse returns, not {type(each).__name__}")
    check_distinct([each.name for each in listed])
    folder = Folder(directory)
    planned = change(folder, {each.name: rendered(each, figures) for each in listed})
    folder.update(planned.files, planned.removed)


def rendered(analysis: Analysis, figures: bool) -> dict[str, bytes]:
    texts = stamped(numpy.files(analysis) | latex.files(analysis), analysis.name)
    return texts | (drawing.files(analysis) if figures else {})


def change(folder: Folder, models: Mapping[str, Files], dropped: Iterable[str] = ()) -> Change:
    """What makes the folder hold these models' files, and not the dropped models'.

    A figure that is not drawn again stays only if its model is unchanged, since it could mislead.
    """
    names = (folder.models - set(dropped)) | models.keys()
    check_distinct(sorted(names))
    ordered = [name for name in NAMES if name in names] + sorted(names - set(NAMES))
    files = stamped(numpy.package_files(ordered) | latex.package_files(ordered))
    for name, own in models.items():
        if shared := sorted(own.keys() & files.keys()):
            raise ModelError(f"two models would both write {shared[0]}; rename {name}")
        files |= own
    replaced = [name for name, own in models.items() if folder.changed(own)]
    return Change(files, [path for path in folder.files_of([*replaced, *dropped]) if path not in files])


def check_distinct(names: Sequence[str]) -> None:
    """Some file systems do not tell capitals apart."""
    lowered = [name.lower() for name in names]
    if twice := [name for name in names if lowered.count(name.lower()) > 1]:
        raise ModelError(
            f"two models are named {' and '.join(dict.fromkeys(twice))}; each needs its own name"
        )
