"""Greedy reduction of a failing case by its language's steps."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from twinrun.duel import Duel, Fault
from twinrun.language import Language
from twinrun.languages.outcome import Stop
from twinrun.languages.source import Inputs, Source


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


def reduce(duel: Duel, fault: Fault, budget: Budget) -> Fault:
    """The smallest case with the same fault that the budget can buy."""
    language = duel.engine.language
    text = language.show(fault.case)
    best = (language.size(fault.case), len(text), text)
    tried = {hash(text)}
    resume = 0
    while not budget.spent:
        # After a success, carry on from the same place in the new case's steps: those before it mostly
        # fail again, and trying them first would make reduction quadratic. A last full pass covers them.
        start, resume = resume, -1
        for position, candidate in enumerate(language.steps(fault.case)):
            if budget.spent:
                break
            if position < start or (rank := _rank(language, candidate)) is None:
                continue
            if rank >= best or hash(rank[2]) in tried:
                continue
            tried.add(hash(rank[2]))
            budget.attempts -= 1
            if smaller := _reproduced(duel, fault, candidate, rank[2]):
                fault, best, resume = smaller, rank, position
                break
        if resume < 0:
            if start == 0:
                break
            resume = 0
    return fault


def smaller_cases(language: Language[Any], case: object, most: int = 100) -> Iterator[Any]:
    """Cases one step away that have fewer nodes."""
    size = language.size(case)
    for candidate in islice(language.steps(case), most):
        if (rank := _rank(language, candidate)) is not None and rank[0] < size:
            yield candidate


def _rank(language: Language[Any], case: object) -> tuple[int, int, str] | None:
    try:
        text = language.show(case)
        return language.size(case), len(text), text
    except Exception:  # A step may make a tree that is not of the language at all.
        return None


def _reproduced(duel: Duel, fault: Fault, case: object, text: str) -> Fault | None:
    """The fault, if the case has it as read back from its text: that is what will be saved and replayed."""
    language = duel.engine.language
    try:
        language.features_of(case)
    except Exception:
        return None
    if duel.reproduce(fault, case) is None:
        return None
    try:
        reread = language.parse(Source(text), Inputs())
    except (Stop, ValueError, SyntaxError):
        return None
    return duel.reproduce(fault, reread)
