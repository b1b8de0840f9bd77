"""What a stage yields. Only the pipeline puts findings together, so no stage changes what another sees."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeAlias

from derive.records import Analysis


class Found(dict[str, Any]):
    """Results by name: fields of the `Analysis`, or working objects for later stages."""


class Added(dict[str, Any]):
    """Further items for fields of the `Analysis` that are tuples."""


class Amended(dict[str, Any]):
    """Further fields of the equilibrium with this name."""

    def __init__(self, name: str, /, **fields: Any) -> None:
        super().__init__(fields)
        self.name = name


class Batch(Added):
    """Further equilibria and their loci, to which the stages marked `each` turn at once."""


class Retracted(Found):
    """Every batch so far is void, with all that was derived from it."""


Finding: TypeAlias = Found | Added | Amended
Findings: TypeAlias = Iterator[Finding]


def left_open(*questions: str) -> Added:
    return Added(open_questions=questions)


def skipped(*sentences: str) -> Added:
    return Added(skipped=sentences)


def including(analysis: Analysis, finding: Finding) -> Analysis:
    if isinstance(finding, Amended):
        amended = (replace(e, **finding) if e.name == finding.name else e for e in analysis.equilibria)
        return replace(analysis, equilibria=tuple(amended))
    own = {key: value for key, value in finding.items() if key in vars(analysis)}
    for key in own if isinstance(finding, Added) else ():
        own[key] = tuple(dict.fromkeys((*getattr(analysis, key), *own[key])))
    return replace(analysis, **own) if own else analysis
