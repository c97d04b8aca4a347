"""Decides which faults belong to a cause already seen, and which become new findings."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace as changed
from pathlib import Path

from msgspec.structs import replace

from twinrun.duel import Duel, Fault
from twinrun.findings.blame import blame
from twinrun.findings.causes import add_variants, crowded, explains, nearest, shapes, uses
from twinrun.findings.constructs import uses_of
from twinrun.findings.describe import describe
from twinrun.findings.reducer import Budget, reduce
from twinrun.reports.model import Finding
from twinrun.runs.pairing import Pairing
from twinrun.signature import same_message

_REDUCTION_ATTEMPTS = 20_000
# Once a run is red, a batch spends this many attempts on making sure that cases which look like one of its
# findings are not hiding another, and this many on cases that only fail in the same way.
_AUDIT_ATTEMPTS = 300
_VARIETY_ATTEMPTS = 1500
_ACCEPTING = 10
"""Times as many for findings that will be recorded as known, since every form of each is wanted."""


class Triage:
    """Serves all tiers for one batch, so that what it does depends only on that and its starting causes."""

    def __init__(self, pairing: Pairing, causes: Iterable[Finding], announce: Callable[[], None]) -> None:
        self._pairing = pairing
        self._announce = announce
        self.causes = [replace(cause) for cause in causes]
        self._counts: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self._unreduced: dict[str, Finding] = {}
        self._last: tuple[Fault, Finding] | None = None
        effort = _ACCEPTING if pairing.accept else 1
        self._attempts = {"audit": effort * _AUDIT_ATTEMPTS, "variety": effort * _VARIETY_ATTEMPTS}

    def findings(self, engine: str) -> list[Finding]:
        """Those that an engine showed in this batch, with the one that is being reduced."""
        counts = self._counts[engine]
        met = [replace(cause, occurrences=counts[id(cause)]) for cause in self.causes if id(cause) in counts]
        return [*met, self._unreduced[engine]] if engine in self._unreduced else met

    def has_seen(self, fault: Fault) -> bool:
        return any(shape.symptom == fault.signature.symptom for c in self.causes for shape in shapes(c))

    def count(self, duel: Duel, cause: Finding, times: int = 1) -> Finding:
        counts = self._counts[duel.engine.name]
        is_news = id(cause) not in counts and not cause.known
        counts[id(cause)] += times
        if self._unreduced.pop(duel.engine.name, None) or is_news:
            self._announce()
        return cause

    def occurrences(self, cause: Finding) -> int:
        return max(counts[id(cause)] for counts in self._counts.values())

    def hold(self, duel: Duel, fault: Fault, origin: str) -> None:
        """Report the first fault of its kind as it is, in case the run does not outlive its reduction."""
        if not self.has_seen(fault) and duel.engine.name not in self._unreduced:
            self._unreduced[duel.engine.name] = describe(self._pairing, duel, fault, (), origin)
            self._announce()

    def record(self, duel: Duel, fault: Fault, origin: str, first: Fault | None = None) -> Finding:
        """Count a fault. `first` is the one that Hypothesis shrank it from."""
        first = first or fault
        if self._last and self._last[0].case is first.case and self._last[0].signature == first.signature:
            return self.count(duel, self._last[1])  # Another tier of the engine has just shown it.
        self.hold(duel, first, origin)
        alike = self._alike(duel, fault)
        used = uses_of(duel.engine.language, fault.case)
        likely = next((c for c in alike if not c.known and uses(c) <= used and _shares(duel, c, fault)), None)
        red = likely or next((cause for cause in alike if not cause.known), None)
        purse = "audit" if likely else "variety"
        # Only a case that is reduced can be known, so one that might be is never left to a guess.
        may_guess = likely or not any(cause.known for cause in alike)
        if red and may_guess and (fault.hangs or self._attempts[purse] <= 0):
            cause = red
        else:
            budget = self._budget(fault)
            cause = self._investigate(duel, fault, origin, first, budget)
            self._attempts[purse] -= _REDUCTION_ATTEMPTS - budget.attempts if red and not cause.known else 0
            self._look_behind(duel, cause, first, origin)
        self._last = first, cause
        return self.count(duel, cause)

    def record_as_it_is(self, duel: Duel, fault: Fault, origin: str) -> Finding:
        """Count a fault that is already reduced."""
        return self.count(duel, self.admit(self.described(duel, fault, origin)))

    def record_against_suite(self, duel: Duel, fault: Fault, origin: str, path: Path) -> Finding:
        """Count a disagreement with a suite's expected outcome, which only the suite's file can replay."""
        culprit = blame(duel.told(fault.expected), fault)
        finding = describe(self._pairing, duel, fault, culprit, origin, replayed_from=path)
        # Unreduced, its constructs say nothing of its cause. This one keeps it apart from all others.
        finding.constructs = [f"example {origin}"]
        self.causes.append(finding)
        return self.count(duel, finding)

    def described(self, duel: Duel, fault: Fault, origin: str) -> Finding:
        return describe(self._pairing, duel, fault, blame(_hurried(duel, fault), fault), origin)

    def _alike(self, duel: Duel, fault: Fault) -> list[Finding]:
        signature, text = fault.signature, duel.engine.language.show(fault.case)
        return [
            cause
            for cause in self.causes
            if any(
                (shape.kind, shape.symptom) == (signature.kind, signature.symptom)
                and same_message(shape.message, signature.message, f"{shape.source} {text}")
                for shape in shapes(cause)
            )
        ]

    def _budget(self, fault: Fault) -> Budget:
        return Budget.of(self._pairing.settings.seconds_to_reduce(fault.hangs), _REDUCTION_ATTEMPTS)

    def _investigate(self, duel: Duel, fault: Fault, origin: str, first: Fault, budget: Budget) -> Finding:
        """The fault's cause."""
        language, reduced = duel.engine.language, None
        if fault.hangs or duel.reproduce(fault, fault.case):  # A hang has repeated already.
            settled = {shape.source for cause in self.causes for shape in shapes(cause)}
            reduced = reduce(_hurried(duel, fault), fault, budget, settled)
            cause = self._explanation(self.described(duel, reduced, origin))
            used = uses_of(language, first.case)
            if cause and not frozenset.intersection(*map(uses, shapes(cause))) <= used:
                # The case lacks something that this cause needs, so reduction has slipped into it.
                reduced = reduce(_hurried(duel, first), first, budget, within=used)
                cause = self._explanation(self.described(duel, reduced, origin))
            if cause:
                return cause
            reduced = _confirmed(duel, reduced) or (None if reduced is first else _confirmed(duel, first))
        finding = (
            self.described(duel, reduced, origin)
            if reduced
            else describe(self._pairing, duel, first, (), origin)
        )
        finding.flaky = reduced is None
        finding.original_size = max(finding.size, language.size(first.case))
        return self.admit(finding)

    def _look_behind(self, duel: Duel, cause: Finding, first: Fault, origin: str) -> None:
        """If the case still fails with its culprit off, it shows a second bug, which reduction passed by."""
        if not cause.culprit or first.hangs:
            return
        spared = duel.also_without(cause.culprit)
        behind = spared.examine(first.case, [first.law] if first.law else ())
        if isinstance(behind, Fault) and not behind.hangs:
            fault = _confirmed(duel, reduce(spared, behind, self._budget(behind)))
            if fault and (second := self.admit(self.described(duel, fault, origin))) is not cause:
                self.count(duel, second)

    def _explanation(self, finding: Finding) -> Finding | None:
        cause = next(
            (c for c in sorted(self.causes, key=lambda c: not c.known) if explains(c, finding)), None
        )
        if cause is None and (crowd := crowded(self.causes, finding)):
            cause = nearest(crowd, finding)
        if cause is not None and not cause.known:
            add_variants(cause, [finding])
        return cause

    def admit(self, finding: Finding) -> Finding:
        if (cause := self._explanation(finding)) is None:
            self.causes.append(cause := finding)
        return cause


def _hurried(duel: Duel, fault: Fault) -> Duel:
    return duel.impatient() if fault.hangs else changed(duel, retries=False)


def _confirmed(duel: Duel, fault: Fault) -> Fault | None:
    """The fault as a replay shows it, in a fresh process with the full time limit, if it always does."""
    duel.engine.close()
    repeats = [
        changed(duel, retries=False).reproduce(fault, fault.case) for _ in range(1 if fault.hangs else 4)
    ]
    return repeats[0] if all(repeats) else None


def _shares(duel: Duel, cause: Finding, fault: Fault) -> bool:
    """Whether a fault has the cause's culprit, as far as one run can tell."""
    duel = _hurried(duel, fault)
    if cause.flaky:
        return duel.reproduce(fault, fault.case) is None
    if cause.culprit:
        return duel.also_without(cause.culprit).is_right_on(fault)
    return (
        not duel.engine.switches
        or fault.hangs
        or not duel.also_without(duel.engine.switches).is_right_on(fault)
    )
