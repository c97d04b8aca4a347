"""One engine against the reference: runs a case on both, and says what went wrong."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from twinrun.engines.base import Engine, crashed
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.engines.specs import REFERENCE
from twinrun.generators.choices import SeededChoices
from twinrun.language import Tier
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.laws import Law, NotApplicable, Trial
from twinrun.processes import watchdog
from twinrun.verdict import Verdict, brief, disagree, incomparable

LAW_SEEDS = range(4)
"""A law's choices come from so few seeds that a replay can try them all, and needs only the program."""

_FINISHED = ("ok", "error", "rejected")
_FAILED = ("crash", "timeout")
_SPARE_FUEL = 30


@dataclass(frozen=True)
class Fault:
    """A case on which an engine went wrong, before it is reduced."""

    case: Any
    kind: str
    symptom: str
    detail: str
    expected: Outcome
    actual: Outcome
    law: Law[Any] | None = None

    @property
    def key(self) -> tuple[str, str]:
        """Two faults with different keys have different causes."""
        return self.kind, self.symptom


class _VariantUnfinished(Exception):
    """A law's related case did not finish."""


@dataclass
class _Pace:
    """How long the engine takes when it does answer."""

    calls: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class Duel:
    reference: Engine
    engine: Engine
    features: frozenset[str]
    """Those that both sides support, and the settings allow."""
    without: frozenset[str]
    fuel: int | None
    timeout: float
    tier: Tier | None = None
    """Set where the engine came along with `optimized`, and so sees only a share of generated cases."""
    pace: _Pace = field(default_factory=_Pace)
    answer: Outcome | None = None
    """If set, stands in for the reference."""

    def supports(self, features: frozenset[str]) -> bool:
        return features <= self.features

    def impatient(self) -> "Duel":
        """The same, with a time limit just long enough to tell a hang from an answer."""
        usual = self.pace.seconds / self.pace.calls if self.pace.calls else 0.0
        return replace(self, timeout=min(self.timeout, max(0.25, 20 * usual)))

    def also_without(self, switches: Iterable[str]) -> "Duel":
        return replace(self, without=self.without.union(switches))

    def told(self, answer: Outcome) -> "Duel":
        return replace(self, answer=answer)

    def expect(self, case: object) -> Outcome:
        return self.answer or self.reference.run(case, Context(fuel=self.fuel), self.timeout)

    def attempt(self, case: object) -> tuple[Outcome, Context]:
        context = Context(self.without, fuel=self.fuel)
        started = time.monotonic()
        outcome = self.engine.run(case, context, self.timeout)
        if outcome.status in _FINISHED:
            self.pace.calls += 1
            self.pace.seconds += time.monotonic() - started
        return outcome, context

    def is_worth_attempting(self, expected: Outcome) -> bool:
        """A foreign engine has no fuel: on a program that the reference gave up on, it may run for ever."""
        return expected.status in _FINISHED or (expected.status == "limit" and self.engine.built_in)

    def judge(self, case: object, expected: Outcome, actual: Outcome | None) -> Verdict:
        """`actual` is None only where the case was not worth attempting."""
        if expected.status == "crash" and self.reference.built_in:
            return disagree(f"the reference crashed: {expected.kind}", expected.message)
        if actual is None:
            return incomparable(f"reference: {expected.status}")
        if actual.status == "crash":
            return disagree(actual.kind, brief(actual.message, 500))
        if expected.status not in _FINISHED:
            return incomparable(f"reference: {expected.status}")
        if actual.status == "timeout" and self.engine.name != REFERENCE:
            return disagree("hang", actual.message)
        if actual.status == "limit" and self._runs_away(case):
            return disagree(
                "does not end", f"not with {_SPARE_FUEL} times the reference's fuel: {actual.message}"
            )
        if actual.status not in _FINISHED:
            return incomparable(actual.status)
        return self.compare(case, expected, actual)

    def _runs_away(self, case: object) -> bool:
        """Fuel would turn a wrong optimization's endless loop into a mere `limit`, so give it far more."""
        fuel = self.engine.language.fuel
        if fuel is None or not (self.engine.built_in and self.reference.built_in):
            return False
        if self.reference.run(case, Context(fuel=fuel), self.timeout).status not in _FINISHED:
            return False
        context = Context(self.without, fuel=fuel * _SPARE_FUEL)
        return self.engine.run(case, context, self.timeout).status not in _FINISHED

    def compare(self, case: object, expected: Outcome, actual: Outcome) -> Verdict:
        if expected.status == actual.status and UNKNOWN_ERROR in (expected.kind, actual.kind):
            actual = replace(actual, kind=expected.kind)
        try:
            return watchdog.within(
                max(self.timeout, 10), self.engine.language.compare, case, expected, actual
            )
        except watchdog.Expired:
            return disagree("unreadable answer", "comparing the answers did not end")
        except Exception as error:
            return disagree(
                "unreadable answer", f"comparing the answers raised {crashed(error).kind}: {error}"
            )

    def fault(self, case: object, verdict: Verdict, expected: Outcome, actual: Outcome | None) -> Fault:
        failed = actual or expected
        kind = failed.status if failed.status in _FAILED else "wrong-result"
        return Fault(case, kind, verdict.symptom, verdict.detail, expected, actual or _NOT_RUN)

    def examine(self, case: object, laws: Iterable[Law[Any]] = ()) -> Fault | Verdict:
        """The fault, if the case shows one or breaks one of the laws with any seed. Otherwise the verdict."""
        if not self.supports(self.engine.language.features_of(case)):
            return incomparable("unsupported")
        expected = self.expect(case)
        actual = self.attempt(case)[0] if self.is_worth_attempting(expected) else None
        verdict = self.judge(case, expected, actual)
        if verdict.result == "disagree":
            return self.fault(case, verdict, expected, actual)
        if verdict.result == "agree" and actual is not None:
            for law in laws:
                for seed in LAW_SEEDS:
                    if isinstance(result := self.try_law(law, seed, case, expected, actual), Fault):
                        return result
        return verdict

    def reproduce(self, fault: Fault, case: object) -> Fault | None:
        """The same fault, on another case or once more on its own."""
        result = self.examine(case, [fault.law] if fault.law else ())
        return result if isinstance(result, Fault) and result.key == fault.key else None

    def is_right_on(self, fault: Fault) -> bool:
        result = self.examine(fault.case, [fault.law] if fault.law else ())
        return isinstance(result, Verdict) and (result.result == "agree" or fault.expected.status == "limit")

    def try_law(
        self, law: Law[Any], seed: int, case: object, expected: Outcome, actual: Outcome
    ) -> Fault | bool:
        """True if the law holds, False if it does not apply."""
        if actual.status == "rejected" and not law.on_rejected:
            return False
        variants: list[tuple[object, Outcome]] = []

        def run(variant: object) -> Outcome:
            if not self.supports(self.engine.language.features_of(variant)):
                raise NotApplicable
            # A foreign engine would hang where the reference runs out of fuel.
            if not self.engine.built_in and self.expect(variant).status not in _FINISHED:
                raise NotApplicable
            variants.append((variant, outcome := self.attempt(variant)[0]))
            if outcome.status not in _FINISHED:
                raise _VariantUnfinished
            return outcome

        try:
            broken = law.check(Trial(case, actual, SeededChoices(seed), run, self.compare))
        except NotApplicable:
            return False
        except _VariantUnfinished:
            return self._first_disagreement(variants[-1:]) or False
        if broken is None:
            return True
        # A plain disagreement is easier to read, and is grouped with the others of its cause.
        return self._first_disagreement(variants) or Fault(
            case, "law", law.name, broken, expected, actual, law
        )

    def _first_disagreement(self, variants: list[tuple[object, Outcome]]) -> Fault | None:
        for variant, actual in variants:
            expected = self.expect(variant)
            if (verdict := self.judge(variant, expected, actual)).result == "disagree":
                return self.fault(variant, verdict, expected, actual)
        return None


_NOT_RUN = Outcome("unsupported", kind="not run", message="the reference failed first")
