"""When two findings have one cause.

A reduced case holds little that its bug does not need. So its marks (features and traits) say what the bug
needs, and another case of the same symptom and culprit that has all of them is taken for the same bug.
"""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from twinrun.language import Language
from twinrun.reports.model import Finding


def marks_of_case(language: Language[Any], case: object) -> frozenset[str]:
    return language.features_of(case) | language.traits(case)


def marks(finding: Finding) -> frozenset[str]:
    return frozenset(finding.features + finding.traits)


def family(finding: Finding) -> tuple[object, ...]:
    return finding.kind, finding.symptom, tuple(finding.culprit), finding.flaky


def explains(cause: Finding, other: Finding) -> bool:
    if cause.id == other.id:
        return True
    return family(cause) == family(other) and (cause.flaky or marks(cause) <= marks(other))


def family_limit(finding: Finding) -> int:
    """How many shapes of one symptom and culprit are shown. With a culprit they are mostly one bug."""
    if finding.kind == "timeout":
        return 1
    return 2 if finding.culprit else 8


def nearest(findings: Iterable[Finding], wanted: frozenset[str]) -> Finding:
    return min(findings, key=lambda finding: len(marks(finding) - wanted))


def grouped(findings: Iterable[Finding], every_shape: bool) -> list[Finding]:
    """One finding for each cause, the simplest, with the occurrences of all. Known ones stay apart."""
    kept: list[Finding] = []
    for finding in sorted(findings, key=lambda f: (not f.known, len(marks(f)), f.size, len(f.source), f.id)):
        peers = [other for other in kept if other.known == finding.known]
        cause = next((c for c in peers if c.id == finding.id or (not c.known and explains(c, finding))), None)
        relatives = [other for other in peers if family(other) == family(finding)]
        if cause is None and not (finding.known or every_shape) and len(relatives) >= family_limit(finding):
            cause = nearest(relatives, marks(finding))
        if cause is None:
            kept.append(replace(finding))
        else:
            cause.occurrences += finding.occurrences
    return kept
