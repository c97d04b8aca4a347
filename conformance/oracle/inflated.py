"""A large case, kept as the small one that it is made from, and what an engine's outcome on it means."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from twinrun.engines.base import Engine, evaluate_safely
from twinrun.generators.choices import SeededChoices
from twinrun.languages.collector import collector_paused
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Inputs, Source
from twinrun.model.inflation import Inflation, Large, Small
from twinrun.model.language import Language
from twinrun.model.law import NotApplicable

Reference = Callable[[Any, int | None], Outcome]
"""Runs a case with this fuel, or else the language's."""

_PROBE = 40
_SLOW_TIER = 70
_READABLE_NODES, _READABLE_CHARACTERS = 400, 1_500
_WORTH_HALVING = 5_000
_NOT_APPLICABLE = Outcome("unsupported", kind="the inflation does not apply")


@dataclass(frozen=True)
class Inflated:
    small: Any
    inflation: Inflation[Any] = field(compare=False)
    size: int = field(compare=False)
    variant: int = field(compare=False)
    """Seeds the inflation's choices."""
    reference: Reference = field(compare=False)

    @cached_property
    def large(self) -> Large[Any] | None:
        if (outcome := self.reference(self.small, None)).status != "ok":
            return None
        with suppress(NotApplicable), collector_paused():
            choices = SeededChoices(self.variant)
            return self.inflation.inflate(Small(self.small, outcome, self.size, choices, self.reference))
        return None

    @property
    def whole(self) -> Any:
        return self.large.case if self.large else self.small

    @cached_property
    def probe(self) -> "Inflated":
        """The same at a size that is cheap to look through."""
        return self if self.size <= _PROBE else replace(self, size=_PROBE)

    @property
    def expected(self) -> Outcome:
        return self.large.expected if self.large else _NOT_APPLICABLE

    def suits(self, engine: Engine) -> bool:
        forced = engine.name.partition("@")[2] if engine.built_in else ""
        tier = next((tier for tier in engine.language.tiers if tier.name == forced), None)
        if tier is None or tier.name == self.inflation.tier:
            return True
        return self.size <= min(self.inflation.cheap, _SLOW_TIER if tier.slow else self.size)

    def run(self, engine: Engine, context: Context, timeout: float) -> Outcome:
        if self.large is None or not self.suits(engine):
            return Outcome("unsupported", kind="too large for this tier")
        context.fuel = self.large.fuel or context.fuel
        if not engine.built_in:
            return _excused(self.large.expected, engine.run(self.large.case, context, timeout))
        if self.variant % 2 == 0 or self.size > self.inflation.cheap:
            return engine.run(self.large.case, context, timeout)

        def through_text(case: object, context: Context) -> Outcome:
            language = engine.language
            return engine.run(language.parse(Source(language.show(case)), Inputs()), context, timeout)

        return evaluate_safely(through_text, self.large.case, context)

    def steps(self, language: Language[Any]) -> Iterator[Any]:
        """The size first, since each later attempt costs in proportion to it."""
        if (
            language.size(self.whole) <= _READABLE_NODES
            and len(language.show(self.whole)) <= _READABLE_CHARACTERS
        ):
            yield self.whole
        lower = sorted({1, 2, 3, *[m + 1 for m in self.inflation.magnitudes]})
        yield from [replace(self, size=size) for size in lower if size < self.size]
        for small in language.steps(self.small):
            yield replace(self, small=small)
        cut = self.size // 4 if self.size <= _WORTH_HALVING else 2
        while cut:
            yield replace(self, size=self.size - cut)
            cut //= 2


def _excused(expected: Outcome, actual: Outcome) -> Outcome:
    """A correct engine may have limits, and meet them in any way but with a wrong answer."""
    if actual.status in ("ok", "limit", "unsupported", expected.status):
        return actual
    what = {"timeout": "slow", "crash": "crashed", "rejected": "refused", "error": "failed"}[actual.status]
    return replace(actual, status="limit", kind=f"{what} on a large case")
