"""Decides which faults belong to a cause already seen, and which become new findings."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace as changed
from pathlib import Path

from msgspec.structs import replace

from twinrun.findings.blame import blame
from twinrun.findings.causes import add_variants, crowded, explains, nearest, shapes, uses
from twinrun.findings.constructs import uses_of
from twinrun.findings.describe import describe
from twinrun.findings.reducer import Budget, reduce
from twinrun.oracle.oracle import Fault, Oracle
from twinrun.oracle.signature import same_message
from twinrun.oracle.target import Target
from twinrun.reports.model import Finding

_REDUCTION_ATTEMPTS = 20_000
# Once a run is red, a batch spends this many attempts on making sure that cases which look like one of its
# findings are not hiding another, and this many on cases that only fail in the same way.
_AUDIT_ATTEMPTS = 300
_VARIETY_ATTEMPTS = 1500
_COMMON = 5
_ACCEPTING = 10
"""Times as many for findings that will be recorded as known, since every form of each is wanted."""


class Triage:
    """Serves all tiers for one batch, so that what it does depends only on that and its starting causes."""

    def __init__(self, target: Target, causes: Iterable[Finding], announce: Callable[[], None]) -> None:
        self._target = target
        self._announce = announce
        self.causes = [replace(cause) for cause in causes]
        self._counts: defaultdict[str, Counter[int]] = defaultdict(Counter)
        self._unreduced: dict[str, Finding] = {}
        self._last: tuple[Fault, Finding] | None = None
        effort = _ACCEPTING if target.accept else 1
        self._attempts = {"audit": effort * _AUDIT_ATTEMPTS, "variety": effort * _VARIETY_ATTEMPTS}

    def findings(self, oracle: Oracle) -> list[Finding]:
        """Those that an engine showed in this batch, with the one that is being reduced."""
        counts = self._counts[engine := oracle.engine.name]
        met = [replace(cause, occurrences=counts[id(cause)]) for cause in self.causes if id(cause) in counts]
        return [*met, self._unreduced[engine]] if engine in self._unreduced else met

    def has_seen(self, fault: Fault) -> bool:
        return any(shape.symptom == fault.signature.symptom for c in self.causes for shape in shapes(c))

    def count(self, oracle: Oracle, cause: Finding, times: int = 1) -> Finding:
        counts = self._counts[oracle.engine.name]
        is_news = id(cause) not in counts and not cause.known
        counts[id(cause)] += times
        if self._unreduced.pop(oracle.engine.name, None) or is_news:
            self._announce()
        return cause

    def common(self) -> list[Finding]:
        """The causes to steer away from. A rare one hides nothing, and steering would only cost cases."""
        return [
            cause
            for cause in self.causes
            if cause.features
            and max([cause.occurrences, *(counts[id(cause)] for counts in self._counts.values())]) >= _COMMON
        ]

    def hold(self, oracle: Oracle, fault: Fault, origin: str) -> None:
        """Report the first fault of its kind as it is, in case the run does not outlive its reduction."""
        if not self.has_seen(fault) and oracle.engine.name not in self._unreduced:
            self._unreduced[oracle.engine.name] = describe(self._target, oracle, fault, (), origin)
            self._announce()

    def record(self, oracle: Oracle, fault: Fault, origin: str, first: Fault | None = None) -> Finding:
        """Count a fault. `first` is the one that Hypothesis shrank it from."""
        first = first or fault
        if self._last and self._last[0].case is first.case and self._last[0].signature == first.signature:
            return self.count(oracle, self._last[1])  # Another tier of the engine has just shown it.
        self.hold(oracle, first, origin)
        alike = self._alike(oracle, fault)
        used = uses_of(oracle.engine.language, fault.case)
        likely = next(
            (c for c in alike if not c.known and uses(c) <= used and _shares(oracle, c, fault)), None
        )
        red = likely or next((cause for cause in alike if not cause.known), None)
        purse = "audit" if likely else "variety"
        # Only a case that is reduced can be known, so one that might be is never left to a guess.
        may_guess = likely or not any(cause.known for cause in alike)
        if red and may_guess and (fault.hangs or self._attempts[purse] <= 0):
            cause = self.count(oracle, red)
        else:
            budget = self._budget(fault)
            cause = self.count(oracle, self._investigate(oracle, fault, origin, first, budget))
            self._attempts[purse] -= _REDUCTION_ATTEMPTS - budget.attempts if red and not cause.known else 0
            self._look_behind(oracle, cause, first, origin)
        self._last = first, cause
        return cause

    def record_as_it_is(self, oracle: Oracle, fault: Fault, origin: str) -> Finding:
        """Count a fault that is already reduced."""
        return self.count(oracle, self.admit(self.described(oracle, fault, origin)))

    def record_against_suite(self, oracle: Oracle, fault: Fault, origin: str, path: Path) -> Finding:
        """Count a disagreement with a suite's expected outcome, which only the suite's file can replay."""
        culprit = blame(oracle.told(fault.expected), fault)
        finding = describe(self._target, oracle, fault, culprit, origin, replayed_from=path)
        # Unreduced, its constructs say nothing of its cause. This one keeps it apart from all others.
        finding.constructs = [f"example {origin}"]
        self.causes.append(finding)
        return self.count(oracle, finding)

    def described(self, oracle: Oracle, fault: Fault, origin: str) -> Finding:
        return describe(self._target, oracle, fault, blame(_hurried(oracle, fault), fault), origin)

    def _alike(self, oracle: Oracle, fault: Fault) -> list[Finding]:
        signature, text = fault.signature, oracle.engine.language.show(fault.case)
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
        return Budget.of(self._target.settings.seconds_to_reduce(fault.hangs), _REDUCTION_ATTEMPTS)

    def _investigate(
        self, oracle: Oracle, fault: Fault, origin: str, first: Fault, budget: Budget
    ) -> Finding:
        """The fault's cause."""
        language, reduced = oracle.engine.language, None
        if fault.hangs or oracle.reproduce(fault, fault.case):  # A hang has repeated already.
            settled = {shape.source for cause in self.causes for shape in shapes(cause)}
            reduced = reduce(_hurried(oracle, fault), fault, budget, settled)
            cause = self._explanation(self.described(oracle, reduced, origin))
            used = uses_of(language, first.case)
            if cause and not frozenset.intersection(*map(uses, shapes(cause))) <= used:
                # The case lacks something that this cause needs, so reduction has slipped into it.
                reduced = reduce(_hurried(oracle, first), first, budget, within=used)
                cause = self._explanation(self.described(oracle, reduced, origin))
            if cause:
                return cause
            reduced = _confirmed(oracle, reduced) or (None if reduced is first else _confirmed(oracle, first))
        finding = (
            self.described(oracle, reduced, origin)
            if reduced
            else describe(self._target, oracle, first, (), origin)
        )
        finding.flaky = reduced is None
        finding.original_size = max(finding.size, language.size(first.case))
        return self.admit(finding)

    def _look_behind(self, oracle: Oracle, cause: Finding, first: Fault, origin: str) -> None:
        """If the case still fails with its culprit off, it shows a second bug, which reduction passed by."""
        if not cause.culprit or first.hangs:
            return
        spared = oracle.also_without(cause.culprit)
        behind = spared.examine(first.case, first.laws)
        if isinstance(behind, Fault) and not behind.hangs:
            fault = _confirmed(oracle, reduce(spared, behind, self._budget(behind)))
            if fault and (second := self.admit(self.described(oracle, fault, origin))) is not cause:
                self.count(oracle, second)

    def _explanation(self, finding: Finding) -> Finding | None:
        def fits(cause: Finding) -> bool:
            return explains(cause, finding) or (finding.flaky and cause.id == finding.id)

        cause = next(filter(fits, sorted(self.causes, key=lambda cause: not cause.known)), None)
        if cause is None and (crowd := crowded(self.causes, finding)):
            cause = nearest(crowd, finding)
        if cause is not None and not cause.known:
            add_variants(cause, [finding])
        return cause

    def admit(self, finding: Finding) -> Finding:
        if (cause := self._explanation(finding)) is None:
            self.causes.append(cause := finding)
        return cause


def _hurried(oracle: Oracle, fault: Fault) -> Oracle:
    return oracle.impatient() if fault.hangs else changed(oracle, retries=False)


def _confirmed(oracle: Oracle, fault: Fault) -> Fault | None:
    """The fault as a replay shows it, in a fresh process with the full time limit, if it always does."""
    oracle.engine.close()
    repeats = [
        changed(oracle, retries=False).reproduce(fault, fault.case) for _ in range(1 if fault.hangs else 4)
    ]
    return repeats[0] if all(repeats) else None


def _shares(oracle: Oracle, cause: Finding, fault: Fault) -> bool:
    """Whether a fault has the cause's culprit, as far as one run can tell."""
    oracle = _hurried(oracle, fault)
    if cause.flaky:
        return oracle.reproduce(fault, fault.case) is None
    if cause.culprit:
        return oracle.also_without(cause.culprit).is_right_on(fault)
    return (
        not oracle.engine.switches
        or fault.hangs
        or not oracle.also_without(oracle.engine.switches).is_right_on(fault)
    )
