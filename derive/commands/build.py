"""`derive build`: derive what changed, in parallel, and bring the output folder up to date."""

import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from math import inf

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from derive import catalogue
from derive.commands.cache import Entry, digest, fingerprint, read_cache, write_cache
from derive.commands.making import make
from derive.commands.outcome import Outcome, failure
from derive.commands.request import Request
from derive.commands.status import DONE, FAILED
from derive.commands.targets import Target, targets
from derive.model.declaration import Model
from derive.render.folder import Folder
from derive.render.writing import Change, change, check_distinct
from derive.runtime.worker import side_by_side

Job = tuple[Model, float, bool, float]  # the arguments of `make`


def build(request: Request, directory: str, time_limit: float, figures: bool, check: bool) -> int:
    wanted = targets(replace(request, arguments=request.arguments or catalogue.NAMES))
    names, figures = [each.model.name for each in wanted], figures and not check
    check_distinct(names)
    folder = Folder(directory)
    entries = {name: entry for name, entry in read_cache(folder).items() if name in folder.models}
    dropped = _orphans(folder, entries, wanted, whole_catalogue=not request.arguments)
    if not check:  # so that nobody waits for work that cannot be written
        own = {name: {f"{name}.py": b"", f"latex/{name}.tex": b""} for name in names}
        folder.check_free(change(folder, own, dropped).files)
    prints = {each.model.name: fingerprint(each.model) for each in wanted}
    due = [
        each
        for each in wanted
        if not _is_fresh(folder, entries.get(each.model.name), prints[each.model.name], figures)
    ]
    outcomes = _reported(
        [(each.model, time_limit, figures, _to_match(folder, entries, each.model.name)) for each in due]
    )
    planned = change(folder, {each.name: each.files for each in outcomes if each.files}, dropped)
    status = max((each.status for each in outcomes), default=DONE)
    if check:
        return max(status, _check(folder, planned, all(each.files for each in outcomes)))
    if folder.models or any(each.files for each in outcomes):
        folder.update(planned.files, planned.removed)
        for target, outcome in zip(due, outcomes, strict=True):
            if outcome.files:
                digests = {path: digest(content) for path, content in outcome.files.items()}
                reached = outcome.cut_short_after
                mark = prints[outcome.name] if outcome.status == DONE and reached is None else ""
                entries[outcome.name] = Entry(_source(target), mark, figures, digests, reached)
        write_cache(folder, entries)
    done = sum(each.status == DONE for each in outcomes)
    counts = {
        "derived": done,
        "unchanged": len(wanted) - len(due),
        "failed": len(due) - done,
        "removed": len(dropped),
    }
    print(f"{directory}: " + ", ".join(f"{count} {what}" for what, count in counts.items() if count))
    return status


def _source(target: Target) -> str:
    return digest(os.fsencode(target.source)) if target.source else ""


def _is_fresh(folder: Folder, entry: Entry | None, mark: str, figures: bool) -> bool:
    return (
        entry is not None
        and entry.fingerprint == mark
        and entry.has_figures >= figures
        and entry.is_intact(folder)
    )


def _to_match(folder: Folder, entries: dict[str, Entry], name: str) -> float:
    """The stages that a run cut short must finish to replace the output. Unless known, that is complete."""
    entry = entries.get(name)
    if entry and entry.cut_short_after is not None and entry.is_intact(folder):
        return entry.cut_short_after
    return inf if name in folder.models else 0


def _orphans(
    folder: Folder, entries: dict[str, Entry], wanted: list[Target], whole_catalogue: bool
) -> list[str]:
    """Models that came from what is being built, and are no longer declared there."""
    sources = {_source(each) for each in wanted if each.source or whole_catalogue}
    others = sorted(folder.models - {each.model.name for each in wanted})
    return [name for name in others if (entries[name].source if name in entries else "") in sources]


def _check(folder: Folder, planned: Change, all_derived: bool) -> int:
    """Figures are not compared, since they are built and not kept."""
    faults = [
        (path, "missing" if folder.read(path) is None else "stale") for path in folder.changed(planned.files)
    ]
    faults += [(path, "surplus") for path in planned.removed if not path.startswith("figures/")]
    for path, fault in faults:
        print(f"derive: {folder.root / path} is {fault}", file=sys.stderr)
    if all_derived and not faults:
        print(f"{folder.root} is up to date")
    return FAILED if faults else DONE


def _reported(jobs: list[Job]) -> list[Outcome]:
    """A line for each model as it ends, under a progress bar if there are several and this is a terminal."""
    console, found = Console(stderr=True), {}
    has_bar = len(jobs) > 1 and sys.stderr.isatty() and sys.stdout.isatty()
    columns = "deriving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    # No refreshing thread, since the workers are forked.
    with Progress(*columns, console=console, transient=True, auto_refresh=False, disable=not has_bar) as bar:
        task = bar.add_task("", total=len(jobs))
        for outcome in _outcomes(jobs):
            found[outcome.name] = outcome
            if outcome.status == DONE:
                print(f"{outcome.name}: {outcome.seconds:.1f} s", *outcome.notes, sep="\n    ", flush=True)
            else:
                print(f"derive: {outcome.name}: {' '.join(outcome.notes)}", file=sys.stderr)
            bar.update(task, advance=1, refresh=True)
    return [found[model.name] for model, *_ in jobs]


def _outcomes(jobs: list[Job]) -> Iterator[Outcome]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if min(cores, len(jobs)) < 2:
        yield from (make(*job, alone=len(jobs) == 1) for job in jobs)
        return
    for index, result in side_by_side(make, jobs, cores):
        yield failure(jobs[index][0].name, result) if isinstance(result, Exception) else result
