"""Greedy reduction of a failing case by its language's steps."""

import re
import time
from collections import Counter
from collections.abc import Container, Iterator, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from twinrun.findings.constructs import uses_of
from twinrun.generators.reduction import structural_steps
from twinrun.generators.text.reduction import reduction
from twinrun.languages.source import Inputs, Source
from twinrun.model.errors import Endless
from twinrun.model.language import Language
from twinrun.model.printed import end_alike
from twinrun.oracle.oracle import Fault, Oracle
from twinrun.oracle.signature import same_message

_TOKEN = re.compile(r"\w+|[^\w\s,;.()\[\]{}]")


@dataclass
class Budget:
    """Limits both time and attempts. Only the latter is exactly repeatable, so it should be met first."""

    deadline: float
    attempts: int

    @classmethod
    def of(cls, seconds: float, attempts: int) -> "Budget":
        return cls(time.monotonic() + seconds, attempts)

    @property
    def spent(self) -> bool:
        return self.attempts <= 0 or time.monotonic() > self.deadline


def reduce(
    oracle: Oracle, fault: Fault, budget: Budget, settled: Container[str] = (), within: Set[str] | None = None
) -> Fault:
    """The smallest case with the same fault that the budget can buy, or the first whose text is `settled`.

    A smaller case that fails in another way may be another bug, so steps must keep the fault's signature.
    But one wrong value can end as a wrong row here and as an error there. So when no such step is left,
    a wrong answer may give way to another in a mere part of the case, to which no step has added anything.
    With `within`, no step may bring in other features or traits than those, unless the answers go on
    differing just as they did, as when `0 - 1` becomes `-1`.
    """
    language = oracle.engine.language
    if not fault.hangs and (language.fuel is None or not oracle.engine.built_in):
        # A step can make a loop endless, and must not cost the whole time limit when it does.
        started = time.monotonic()
        oracle.expect(fault.case)
        oracle.attempt(fault.case)
        oracle = replace(oracle, timeout=min(oracle.timeout, max(0.25, 10 * (time.monotonic() - started))))
    if isinstance(fault.case, str) and language.steps is structural_steps:
        return _reduce_text(oracle, fault, budget, settled, within)
    text = language.show(fault.case)
    best = (language.size(fault.case), len(text), text)
    tried: dict[int, Fault | None] = {}
    resume = 0
    while not budget.spent and best[2] not in settled:
        # After a success, carry on from the same place in the new case's steps: those before it mostly
        # fail again, and trying them first would make reduction quadratic. A last full pass covers them.
        start, resume, part = resume, -1, None
        for position, candidate in enumerate(_steps(language, fault.case)):
            if budget.spent:
                break
            if position < start or (rank := _rank(language, candidate)) is None or rank >= best:
                continue
            if (key := hash(rank[2])) not in tried:
                budget.attempts -= 1
                tried[key] = _fault_as_saved(oracle, fault, candidate, rank[2])
            if (smaller := tried[key]) is None:
                continue
            if within is not None and (brought := uses_of(language, candidate) - within):
                if smaller.detail != fault.detail:
                    continue
                within = brought.union(within)
            if oracle.fail_alike(fault, smaller):
                fault, best, resume = smaller, rank, position
                break
            if part is None and _is_answer(fault) and _is_answer(smaller) and _is_part(rank[2], best[2]):
                part = smaller, rank
        if resume < 0:
            if start == 0 and part is None:
                break
            fault, best = part if start == 0 and part else (fault, best)
            resume = 0
    return fault


def _reduce_text(
    oracle: Oracle, fault: Fault, budget: Budget, settled: Container[str], within: Set[str] | None
) -> Fault:
    language = oracle.engine.language
    attempts = reduction(fault.case, language.cuts)
    with suppress(StopIteration):
        candidate = next(attempts)
        while not budget.spent and language.show(fault.case) not in settled:
            budget.attempts -= 1
            is_allowed = within is None or uses_of(language, candidate) <= within
            smaller = _same_fault(oracle, fault, candidate) if is_allowed else None
            fault = smaller or fault
            candidate = attempts.send(smaller is not None)
    return fault


def _same_fault(oracle: Oracle, like: Fault, text: str) -> Fault | None:
    """Most cuts leave no program, and engines differ most in what they make of those. So the reference must
    take the text as it took the whole, and if it does not, the engine need not run at all."""
    language = oracle.engine.language
    try:
        case = language.parse(Source(language.show(text)), Inputs())
        language.features_of(case)
    except Exception:  # A language that has only met its own programs may raise anything.
        return None
    expected, before = oracle.expect(case), like.expected
    if _differs_in_output(like):
        if expected.status not in ("ok", before.status):
            return None
    elif like.signature.kind != "crash" and not (
        expected.status == before.status
        and same_message(before.message, expected.message, f"{like.case} {text}")
    ):
        return None
    found = oracle.examine(case, [like.law]) if like.law else oracle.told(expected).examine(case)
    if not isinstance(found, Fault):
        return None
    is_same = oracle.fail_alike(like, found) or (_differs_in_output(like) and _differs_in_output(found))
    return found if is_same else None


def _differs_in_output(fault: Fault) -> bool:
    """One wrong value can show as a wrong number in one program, and as a missing line in a part of it."""
    return fault.signature.kind == "wrong-result" and end_alike(fault.expected, fault.actual)


def _is_answer(fault: Fault) -> bool:
    statuses = {fault.expected.status, fault.actual.status}
    return fault.signature.kind == "wrong-result" and statuses <= {"ok", "error"}


def _is_part(text: str, whole: str) -> bool:
    return Counter(_TOKEN.findall(text)) <= Counter(_TOKEN.findall(whole))


def _steps(language: Language[Any], case: object) -> Iterator[Any]:
    """Steps that hang are given up, since a larger finding is better than none."""
    with suppress(Endless):
        yield from language.steps(case)


def _rank(language: Language[Any], case: object) -> tuple[int, int, str] | None:
    try:
        text = language.show(case)
        return language.size(case), len(text), text
    except Exception:  # A step may make a tree that is not of the language at all.
        return None


def _fault_as_saved(oracle: Oracle, like: Fault, case: object, text: str) -> Fault | None:
    """The case's fault of the same kind, as read back from its text: that is what will be replayed."""
    language = oracle.engine.language

    def fault_of(case: object) -> Fault | None:
        found = oracle.examine(case, like.laws)
        return found if isinstance(found, Fault) and found.signature.kind == like.signature.kind else None

    try:
        language.features_of(case)
    except Exception:
        return None
    if fault_of(case) is None:
        return None
    try:
        saved = language.parse(Source(text), Inputs())
    except Exception:
        return None
    return fault_of(saved)
