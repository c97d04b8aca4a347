"""Decides, for one engine's faults, which belong to a cause already seen and which become new findings."""

from collections.abc import Iterable
from pathlib import Path

from msgspec.structs import replace

from twinrun.duel import Duel, Fault
from twinrun.findings.blame import blame
from twinrun.findings.causes import explains, family, family_limit, marks, marks_of_case, nearest
from twinrun.findings.describe import describe
from twinrun.findings.reducer import Budget, reduce, smaller_cases
from twinrun.reports.model import Finding
from twinrun.runs.pairing import Pairing

_REDUCTION_ATTEMPTS = 20_000
_HANG_SECONDS = 6.0
# Attempts a batch may spend on making sure that cases which look like a known cause are not hiding another.
_AUDIT_ATTEMPTS = 100
# Attempts a batch may spend on new shapes of a symptom that has already failed the run.
_VARIETY_ATTEMPTS = 1500


class Triage:
    """Lives for one batch, so that what it does depends on nothing but the batch and its starting causes."""

    def __init__(self, pairing: Pairing, duel: Duel, causes: Iterable[Finding]) -> None:
        self._pairing = pairing
        self._duel = duel
        self.causes = [replace(cause, occurrences=0) for cause in causes]
        self._audit_attempts = _AUDIT_ATTEMPTS
        self._variety_attempts = _VARIETY_ATTEMPTS

    @property
    def findings(self) -> list[Finding]:
        return [cause for cause in self.causes if cause.occurrences]

    def has_seen(self, fault: Fault) -> bool:
        return bool(self._of_symptom(fault))

    def record(self, fault: Fault, origin: str, first: Fault | None = None) -> Finding:
        """Count a fault. `first` is the one that Hypothesis shrank it from."""
        duel = self._duel.impatient() if fault.kind == "timeout" else self._duel
        wanted = marks_of_case(duel.engine.language, fault.case)
        related = self._of_symptom(fault)
        failing = [cause for cause in related if not cause.known]
        likely = next(
            (c for c in related if (c.flaky or marks(c) <= wanted) and _shares(duel, c, fault)), None
        )
        if likely is not None and (likely.flaky or fault.kind == "timeout" or self._audit_attempts <= 0):
            cause = likely
        elif failing and not self._pairing.accept and self._has_enough(duel, fault, failing):
            cause = likely or nearest(failing, wanted)
        else:
            cause, attempts = self._investigate(fault, origin, first or fault)
            if likely is not None:
                self._audit_attempts -= attempts
            elif failing:
                self._variety_attempts -= attempts
        cause.occurrences += 1
        return cause

    def record_as_it_is(self, fault: Fault, origin: str) -> Finding:
        """Count a fault that is already reduced."""
        duel = self._duel.impatient() if fault.kind == "timeout" else self._duel
        cause = self._admit(describe(self._pairing, self._duel, fault, blame(duel, fault), origin))
        cause.occurrences += 1
        return cause

    def record_against_suite(self, fault: Fault, origin: str, path: Path) -> None:
        """Count a disagreement with a suite's expected outcome, which only the suite's file can replay."""
        culprit = blame(self._duel.told(fault.expected), fault)
        finding = describe(self._pairing, self._duel, fault, culprit, origin, replayed_from=path)
        # Unreduced, its marks say nothing of its cause. This one keeps it apart from all others.
        finding.traits.append(f"example {origin}")
        self.causes.append(finding)

    def _of_symptom(self, fault: Fault) -> list[Finding]:
        return [cause for cause in self.causes if (cause.kind, cause.symptom) == fault.key]

    def _has_enough(self, duel: Duel, fault: Fault, failing: list[Finding]) -> bool:
        """Whether one more shape of this symptom would only flood a report that is already red."""
        if self._variety_attempts <= 0 or fault.kind == "timeout":
            return True
        families = {family(cause): cause for cause in failing}.values()
        return any(
            sum(family(other) == family(cause) for other in failing) >= family_limit(cause)
            and _shares(duel, cause, fault)
            for cause in families
        )

    def _investigate(self, fault: Fault, origin: str, first: Fault) -> tuple[Finding, int]:
        """The fault's cause, and the attempts that it took to find."""
        hangs = fault.kind == "timeout"
        duel = self._duel.impatient() if hangs else self._duel
        seconds = self._pairing.settings.reduce_time
        reduced, attempts = None, 0
        if self._duel.reproduce(fault, fault.case):
            budget = Budget.of(min(seconds, _HANG_SECONDS) if hangs else seconds, _REDUCTION_ATTEMPTS)
            reduced = reduce(duel, fault, budget)
            attempts = _REDUCTION_ATTEMPTS - budget.attempts
            finding = describe(self._pairing, self._duel, reduced, blame(duel, reduced), origin)
            if cause := self._explanation(finding) or self._upstream(reduced, finding):
                return cause, attempts
            reduced = self._confirmed(reduced) or (None if reduced is fault else self._confirmed(fault))
        shown = reduced or fault
        finding = describe(self._pairing, self._duel, shown, blame(duel, shown) if reduced else (), origin)
        finding.flaky = reduced is None
        finding.original_size = max(finding.size, duel.engine.language.size(first.case))
        return self._admit(finding), attempts

    def _confirmed(self, fault: Fault) -> Fault | None:
        """The fault as a replay shows it, in a fresh process with the full time limit, if it always does."""
        self._duel.engine.close()
        times = 1 if fault.kind == "timeout" else 4
        repeats = [self._duel.reproduce(fault, fault.case) for _ in range(times)]
        return repeats[0] if all(repeats) else None

    def _explanation(self, finding: Finding) -> Finding | None:
        return next((cause for cause in self.causes if explains(cause, finding)), None)

    def _upstream(self, fault: Fault, finding: Finding) -> Finding | None:
        """A cause that a part of this reduced case shows: its wrong value may lead to a wrong error."""
        suspects = [
            cause
            for cause in self.causes
            if (cause.kind, cause.culprit) == (finding.kind, finding.culprit)
            and marks(cause) <= marks(finding)
        ]
        for part in smaller_cases(self._duel.engine.language, fault.case) if suspects else ():
            if isinstance(shown := self._duel.examine(part), Fault):
                for cause in suspects:
                    if (cause.kind, cause.symptom) == shown.key:
                        return cause
        return None

    def _admit(self, finding: Finding) -> Finding:
        if (cause := self._explanation(finding)) is None:
            self.causes.append(cause := replace(finding, occurrences=0))
        return cause


def _shares(duel: Duel, cause: Finding, fault: Fault) -> bool:
    """Whether a fault has the cause's culprit, as far as one run can tell."""
    if cause.culprit:
        return duel.also_without(cause.culprit).is_right_on(fault)
    if cause.flaky or not duel.engine.switches or fault.kind == "timeout":
        return True
    return not duel.also_without(duel.engine.switches).is_right_on(fault)
