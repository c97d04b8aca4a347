"""One engine against the reference: runs a case on both, and says what went wrong."""

import itertools
import re
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from twinrun.engines.base import ENDED, Engine, crashed
from twinrun.engines.oneshot import UNKNOWN_ERROR
from twinrun.engines.resident import EXHAUSTED
from twinrun.engines.specs import REFERENCE
from twinrun.generators.choices import SeededChoices
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.model.errors import TwinrunError
from twinrun.model.language import Tier
from twinrun.model.law import Law, NotApplicable, Trial
from twinrun.model.verdict import AGREE, Verdict, brief, disagree, incomparable
from twinrun.oracle.inflated import Inflated
from twinrun.oracle.signature import Signature, complaint, difference, same_message
from twinrun.oracle.spelled import Spelled
from twinrun.processes import watchdog

LAW_SEEDS = range(4)
"""A law's choices come from so few seeds that a replay can try them all, and needs only the program."""

STALL = "timed out once, and then answered"

_FINISHED = ("ok", "error", "rejected")
_FAILED = ("crash", "timeout")
_SPARE_FUEL = 30
_REPEATS = 12
"""So that even a program which prints one tossed coin is seldom taken for a finding."""
_MOST_VARIANTS = 1000
_LARGE_CASE_PATIENCE = 3
_STALLED = "twinrun: stalled"


@dataclass(frozen=True)
class Fault:
    """A case on which an engine went wrong, before it is reduced."""

    case: Any
    signature: Signature
    detail: str
    expected: Outcome
    actual: Outcome
    law: Law[Any] | None = None

    @property
    def hangs(self) -> bool:
        return self.signature.kind == "timeout"

    @property
    def laws(self) -> list[Law[Any]]:
        return [self.law] if self.law else []


class _VariantUnfinished(Exception):
    """A law's related case did not finish."""


@dataclass
class _Pace:
    """How long the engine takes when it does answer."""

    calls: int = 0
    seconds: float = 0.0
    repeated: int = 0
    """Differences that the reference stood by. Once it has never wavered in many, it is asked less often."""

    @property
    def usual(self) -> float:
        return self.seconds / self.calls if self.calls else 0.0


@dataclass(frozen=True)
class Oracle:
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
    retries: bool = True
    """A case that times out runs once more, since any machine stalls now and then."""

    def supports(self, features: frozenset[str]) -> bool:
        return features <= self.features

    def refusal(self, features: frozenset[str]) -> Verdict:
        return incomparable(f"unsupported: {', '.join(sorted(features - self.features))}")

    def impatient(self) -> "Oracle":
        """The same, with a time limit just long enough to tell a hang from an answer."""
        return replace(self, timeout=min(self.timeout, max(0.25, 20 * self.pace.usual)), retries=False)

    def also_without(self, switches: Iterable[str]) -> "Oracle":
        return replace(self, without=self.without.union(switches))

    def told(self, answer: Outcome) -> "Oracle":
        return replace(self, answer=answer)

    def expect(self, case: object) -> Outcome:
        if type(case) is Inflated:
            return case.expected
        return self.answer or self.ask_reference(case.tree if type(case) is Spelled else case, None)

    def ask_reference(self, case: object, fuel: int | None) -> Outcome:
        return self.reference.run(case, Context(fuel=fuel or self.fuel), self.timeout)

    def attempt(self, case: object) -> tuple[Outcome, Context]:
        # Raw fuel is time. The engine gets all that there is, so that a hang is a finding.
        context = Context(self.without, fuel=None if self.engine.language.raw else self.fuel)
        if type(case) is Inflated:
            outcome = case.run(self.engine, context, self._time_for_a_large_case())
            if outcome.status == "timeout" and self.retries:
                outcome = case.run(self.engine, context, self._time_for_a_large_case())
            return outcome, context
        if type(case) is Spelled:
            if (read := case.read(self.engine.language)).status != "ok":
                return read, context
            case = read.value
        started = time.monotonic()
        outcome = self.engine.run(case, context, self.timeout)
        if outcome.status == "timeout" and self.retries and self.engine.name != REFERENCE:
            outcome, context = replace(self, retries=False).attempt(case)
            context.fire(_STALLED)
        elif outcome.status in _FINISHED:
            self.pace.calls += 1
            self.pace.seconds += time.monotonic() - started
        return outcome, context

    def _time_for_a_large_case(self) -> float:
        """A foreign engine that is slow on one is excused, so there is no use in waiting long."""
        if self.engine.built_in:
            return _LARGE_CASE_PATIENCE * self.timeout if self.retries else max(self.timeout, 5.0)
        return min(self.timeout, max(1.0, 20 * self.pace.usual))

    def is_worth_attempting(self, expected: Outcome) -> bool:
        """A foreign engine has no fuel: on a program that the reference gave up on, it may run for ever."""
        return expected.status in _FINISHED or (expected.status == "limit" and self.engine.built_in)

    def judge(self, case: object, expected: Outcome, actual: Outcome | None) -> Verdict:
        """`actual` is None only where the case was not worth attempting."""
        verdict = self._judge(case, expected, actual)
        if verdict.result == "disagree" and self.engine.language.raw:
            if expected.kind in EXHAUSTED:
                return incomparable(f"reference: {expected.kind}")
            if expected.status != "crash" and not self._repeats(case, expected):
                return incomparable("the reference differs from itself")
        return verdict

    def _repeats(self, case: object, expected: Outcome) -> bool:
        for _ in range(1 if not self.retries else _REPEATS if self.pace.repeated < _REPEATS else 3):
            again = self.reference.run(case, Context(fuel=self.fuel), self.timeout)
            if again.status not in _FINISHED or self.compare(case, expected, again).result == "disagree":
                self.pace.repeated = -sys.maxsize if self.retries else self.pace.repeated
                return False
        self.pace.repeated += self.retries
        return True

    def _judge(self, case: object, expected: Outcome, actual: Outcome | None) -> Verdict:
        if expected.status == "crash":
            return disagree(f"the reference crashed: {expected.kind}", expected.message)
        if type(case) is Spelled:
            read = case.read(self.engine.language)
            if (verdict := case.verdict(read)) != AGREE and (case.spelling.exact or read.status != "ok"):
                return verdict
            case = case.tree
        if actual is None:
            return incomparable(f"reference: {reason(expected)}")
        if actual.status == "crash":
            return disagree(actual.kind, brief(actual.message, 500))
        if expected.status not in _FINISHED:
            return incomparable(f"reference: {reason(expected)}")
        if actual.status == "timeout" and self.engine.name != REFERENCE:
            return disagree("hang", actual.message)
        if actual.status == "limit" and type(case) is Inflated:
            if self.engine.built_in and case.large and case.large.fuel:
                return disagree("does not end", f"not with ample fuel: {actual.message}")
        elif actual.status == "limit" and self._runs_away(case):
            return disagree(
                "does not end", f"not with {_SPARE_FUEL} times the reference's fuel: {actual.message}"
            )
        if actual.status not in _FINISHED:
            return incomparable(reason(actual))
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
            if expected.kind == actual.kind:
                return incomparable("both failed, and neither said how")
            actual = replace(actual, kind=expected.kind)
        try:
            return self.engine.language.compare(case, expected, actual)
        except TwinrunError:
            raise
        except Exception as error:
            return disagree(
                "unreadable answer", f"comparing the answers raised {crashed(error).kind}: {error}"
            )

    def fault(self, case: object, verdict: Verdict, expected: Outcome, actual: Outcome | None) -> Fault:
        failed = actual or expected
        kind = failed.status if failed.status in _FAILED else "wrong-result"
        signature = Signature(
            kind, verdict.symptom, self._message(expected, failed), self._difference(expected, failed)
        )
        if type(case) is Spelled:  # What the misread program goes on to do is beside the point.
            signature = Signature("wrong-result", verdict.symptom)
        return Fault(case, signature, verdict.detail, expected, actual or _NOT_RUN)

    def _message(self, expected: Outcome, failed: Outcome) -> str:
        if failed.kind == UNKNOWN_ERROR:
            return complaint(failed.stderr, or_last_line=True)
        if failed.status == "crash":
            said = "" if failed.message.startswith(ENDED) else brief(failed.message, 300)
            return complaint(failed.stderr, or_last_line=False) or said
        if expected.status == "rejected" and failed.status != "rejected":
            return _first_line(expected)
        # Our own engines tell their errors apart by kind, and put values in the message.
        if failed.status == "rejected" or (failed.status == "error" and not self.engine.built_in):
            return _first_line(failed)
        return ""

    def _difference(self, expected: Outcome, actual: Outcome) -> str:
        if actual.status == "error":
            return f"the error {actual.kind}"
        if not expected.status == actual.status == "ok" or self.engine.language.symptoms_suffice:
            return ""
        try:
            to_json = self.engine.language.to_json
            return difference(to_json(expected.value), to_json(actual.value))
        except Exception:  # A buggy engine's answer may be anything.
            return ""

    def examine(self, case: object, laws: Iterable[Law[Any]] = ()) -> Fault | Verdict:
        """The fault, if the case shows one or breaks one of the laws with any seed. Otherwise the verdict."""
        if not self.supports(features := self.engine.language.features_of(case)):
            return self.refusal(features)
        expected = self.expect(case)
        actual = self.attempt(case)[0] if self.is_worth_attempting(expected) else None
        verdict = self.judge(case, expected, actual)
        if verdict.result == "disagree":
            return self.fault(case, verdict, expected, actual)
        if verdict.result == "agree" and actual is not None and not isinstance(case, Inflated | Spelled):
            for law in laws:
                for seed in LAW_SEEDS:
                    if isinstance(result := self.try_law(law, seed, case, expected, actual), Fault):
                        return result
        return verdict

    def reproduce(self, fault: Fault, case: object) -> Fault | None:
        """The same fault, on another case or once more on its own."""
        result = self.examine(case, fault.laws)
        return result if isinstance(result, Fault) and self.fail_alike(fault, result) else None

    def fail_alike(self, one: Fault, other: Fault) -> bool:
        first, second = one.signature, other.signature
        if one.actual.status == other.actual.status == "rejected" and first.message:
            # A refusal is the same one whether the program would have given a result or an error.
            second = replace(second, symptom=first.symptom)
        if first == second:
            return True
        show = self.engine.language.show
        return replace(first, message=second.message) == second and same_message(
            first.message, second.message, f"{show(one.case)} {show(other.case)}"
        )

    def is_right_on(self, fault: Fault) -> bool:
        result = self.examine(fault.case, fault.laws)
        return isinstance(result, Verdict) and (result.result == "agree" or fault.expected.status == "limit")

    def try_law(
        self, law: Law[Any], seed: int, case: object, expected: Outcome, actual: Outcome
    ) -> Fault | bool:
        """True if the law holds, False if it does not apply."""
        if actual.status == "rejected" and not law.on_rejected:
            return False
        variants: list[tuple[object, Outcome]] = []
        calls = itertools.count()

        def run(variant: object) -> Outcome:
            # The engines have time limits of their own, so their time is not the law's.
            return watchdog.within(float("inf"), attempt, variant)

        def attempt(variant: object) -> Outcome:
            if next(calls) == _MOST_VARIANTS:
                raise TwinrunError(
                    f"the law {law.name} asked about {_MOST_VARIANTS:,} cases, and did not end"
                )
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
        return self._first_disagreement([] if law.in_sequence else variants) or Fault(
            case, Signature("law", law.name), broken, expected, actual, law
        )

    def _first_disagreement(self, variants: list[tuple[object, Outcome]]) -> Fault | None:
        for variant, actual in variants:
            expected = self.expect(variant)
            if (verdict := self.judge(variant, expected, actual)).result == "disagree":
                return self.fault(variant, verdict, expected, actual)
        return None


def _first_line(outcome: Outcome) -> str:
    """With the next one, if it is only a heading such as "2 errors occurred:"."""
    first, *rest = [re.sub(r"^.*?:\d+:\d+: ", "", line) for line in outcome.message.split("\n", 2)[:2]]
    return brief(" ".join([first, *map(str.strip, rest)]).rstrip() if first.endswith(":") else first, 300)


def stalled(context: Context) -> bool:
    """Whether the attempt timed out at first."""
    return _STALLED in context.fired


def reason(outcome: Outcome) -> str:
    """Why an outcome cannot be compared. What is unsupported goes by its name."""
    if outcome.status not in ("unsupported", "limit"):
        return outcome.status
    vague = outcome.kind in ("", outcome.status)
    what = outcome.message.partition("\n")[0] if vague else outcome.kind
    return f"{outcome.status}: {brief(what, 80)}" if what not in ("", outcome.status) else outcome.status


_NOT_RUN = Outcome("unsupported", kind="not run", message="the reference failed first")
