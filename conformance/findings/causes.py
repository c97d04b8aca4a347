"""When two findings have one cause.

A reduced case holds little that its bug does not need, so two cases that fail alike and are made of much the
same constructs are taken for one bug. Grouping only tidies a report that is red anyway. Covering by a known
finding turns a run green, and so asks for more.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from twinrun.findings.constructs import UNUSUAL_LITERALS
from twinrun.oracle.signature import same_message
from twinrun.reports.model import Finding, Run

# Shares of constructs in common. `benchmarks/grouping.py` scores these on planted bugs.
_ALIKE = 0.7
_RELATED = 0.5

_MOST_VARIANTS = 40


def uses(finding: Finding) -> frozenset[str]:
    return frozenset(finding.features + finding.traits)


def shapes(cause: Finding) -> list[Finding]:
    return [cause, *cause.variants]


def same_bug(cause: Finding, other: Finding) -> bool:
    """Whether a report should show them as one."""
    if cause.id == other.id:
        return True
    alike = [shape for shape in shapes(cause) if _fail_alike(shape, other)]
    return any(
        other.flaky
        or _is_pinned(other)
        or _likeness(shape, other) >= _ALIKE
        or _contains(other, shape)
        or (other.culprit and uses(shape) <= uses(other))
        for shape in alike
    )


def covers(known: Finding, other: Finding) -> bool:
    """Whether there is evidence that a reduced case shows this known bug, and not merely one like it."""
    examples = [shape for shape in shapes(known) if _same_manner(shape, other)]
    # The same words from the engine say more than any likeness of two programs.
    if other.message and any(_way(s) == _way(other) and uses(s) <= uses(other) for s in examples):
        return True
    if examples and _is_pinned(other):
        return True
    related = [shape for shape in examples if _likeness(shape, other) >= _RELATED]
    if any(_way(shape) == _way(other) and _contains(other, shape) for shape in related):
        return True
    # The more forms a bug has been seen in, the less it needs of any one. What they all have is its core.
    forms = {frozenset(shape.constructs) for shape in examples}
    ways = {_way(shape) for shape in examples}
    if not related or (len(forms) < 3 and not other.culprit) or (len(ways) < 2 and _way(other) not in ways):
        return False
    lacking = frozenset.intersection(*forms).difference(other.constructs)
    essential = UNUSUAL_LITERALS.union(*map(uses, examples))
    return essential.isdisjoint(lacking) and len(lacking) <= (2 if other.culprit else 1)


def explains(cause: Finding, other: Finding) -> bool:
    return covers(cause, other) if cause.known else same_bug(cause, other)


def crowded(causes: Iterable[Finding], other: Finding) -> list[Finding]:
    """The causes among which a new shape must find a place, since one more would only flood the report."""
    red = [cause for cause in causes if not cause.known]
    alike = [cause for cause in red if _same_manner(cause, other)]
    if other.kind == "timeout" and alike:
        return alike
    # One bug can give a wrong value here and an error there, but it need not be shown doing each.
    near = [cause for cause in alike if any(_likeness(shape, other) >= _ALIKE for shape in shapes(cause))]
    blamed = [cause for cause in red if other.culprit and cause.culprit == other.culprit]
    return next((crowd for crowd, most in ((near, 2), (blamed, 3), (alike, 16)) if len(crowd) >= most), [])


def nearest(causes: Iterable[Finding], other: Finding) -> Finding:
    return max(causes, key=lambda cause: (_same_manner(cause, other), _likeness(cause, other)))


def add_variants(cause: Finding, others: Iterable[Finding]) -> None:
    """Keep those that show the bug in a new form."""
    kept = {_form(shape): shape for shape in shapes(cause)}
    for other in others:
        kept.setdefault(
            _form(other), replace(other, expected={}, actual={}, stderr="", variants=[], occurrences=0)
        )
    cause.variants = list(kept.values())[1 : _MOST_VARIANTS + 1]


def regroup(runs: Sequence[Run]) -> None:
    """Leave one finding for each cause, the simplest, and the same one in every tier that showed it."""
    causes: list[Finding] = []
    cause_of: dict[tuple[str, bool], Finding] = {}
    findings = [finding for run in runs for finding in run.findings]
    for finding in sorted(findings, key=lambda f: (len(f.constructs), f.size, len(f.source), f.id)):
        cause = cause_of.get((finding.id, finding.known))
        if cause is None and not finding.known:
            cause = next((c for c in causes if not c.known and same_bug(c, finding)), None)
            if cause is None and (crowd := crowded(causes, finding)):
                cause = nearest(crowd, finding)
        if cause is None:
            causes.append(cause := replace(finding))
        else:
            add_variants(cause, shapes(finding))
        cause_of[finding.id, finding.known] = cause
    for run in runs:
        counts: Counter[int] = Counter()
        for finding in run.findings:
            counts[id(cause_of[finding.id, finding.known])] += finding.occurrences
        run.findings = [
            replace(cause, occurrences=counts[id(cause)]) for cause in causes if id(cause) in counts
        ]


def _same_manner(one: Finding, other: Finding) -> bool:
    """All but the way in which two answers differ, which one bug can vary."""
    if (one.kind, one.culprit, one.flaky) != (other.kind, other.culprit, other.flaky):
        return False
    if one.kind != "wrong-result" and one.symptom != other.symptom:
        return False
    return same_message(one.message, other.message, f"{one.source} {other.source}")


def _is_pinned(finding: Finding) -> bool:
    """A crash with its own message and a culprit is known by those, whatever program set it off."""
    return finding.kind == "crash" and bool(finding.message and finding.culprit)


def _way(finding: Finding) -> tuple[str, str]:
    return finding.symptom, finding.difference


def _fail_alike(one: Finding, other: Finding) -> bool:
    return _same_manner(one, other) and _way(one) == _way(other)


def _form(finding: Finding) -> tuple[object, ...]:
    return finding.kind, *_way(finding), finding.message, *finding.culprit, frozenset(finding.constructs)


def _contains(whole: Finding, part: Finding) -> bool:
    return set(part.constructs) <= set(whole.constructs)


def _likeness(one: Finding, other: Finding) -> float:
    both = set(one.constructs).union(other.constructs)
    return len(set(one.constructs).intersection(other.constructs)) / len(both) if both else 1.0
