"""From plans to rules. Each step is written once, so the Datalog is no longer than the plan.

A rule's body grows step by step. An `or` or a `not` becomes a helper relation over the variables that it
shares with the rule, and its own rules start from a seed: an atom that supplies the values asked about.
"""

from collections.abc import Sequence

from twinrun.languages.context import Context
from twinrun.optimized.mirrorql.counted_negation import counted
from twinrun.optimized.mirrorql.early_projection import pays_to_project
from twinrun.optimized.mirrorql.goals import occurrences
from twinrun.optimized.mirrorql.length import measured
from twinrun.optimized.mirrorql.narrow_seeds import narrow_seed
from twinrun.optimized.mirrorql.refutation import Refutation
from twinrun.optimized.mirrorql.rules import Helpers
from twinrun.optimized.mirrorql.steps import (
    Assign,
    Enumerate,
    Length,
    Literal,
    Missing,
    Needed,
    Scan,
    Steps,
    Union,
    lack,
    last_reads,
    variables_of,
)

Body = list[Literal]


class Emission:
    def __init__(self, helpers: Helpers, context: Context) -> None:
        self._helpers = helpers
        self._rules = helpers.rules
        self._context = context

    def define(self, head: Scan, steps: Steps, seed: Sequence[Literal] = ()) -> None:
        """Add rules that derive `head` for each way to go from the seed through the steps."""
        body = list(seed)
        last_read = last_reads(steps) | dict.fromkeys(head.writes, len(steps))
        for index, step in enumerate(steps):

            def needed(name: str, index: int = index) -> bool:
                return last_read.get(name, -1) >= index

            if isinstance(step, Union):
                if index == len(steps) - 1 and self._context.enabled("branch-rules"):
                    # The last `or` needs no relation of its own: each branch can finish the rule.
                    self._context.fire("branch-rules")
                    start = self._single_atom(body, needed)
                    for branch in step.branches:
                        self.define(head, branch, start)
                    return
                results = [name for name in sorted(step.writes) if last_read.get(name, -1) > index]
                body = self._union(step, results, body, needed)
            elif isinstance(step, Missing):
                body = self._negation(step, body, needed)
            elif isinstance(step, Length):
                body, start = self._seeded(step, body, needed)
                body.append(measured(step, start, self._helpers))
            else:
                if isinstance(step, (Scan, Enumerate)) and step.writes:
                    body = self._projected_early(body, needed)
                body.append(step)
        self._rules.add(head, body)

    def _union(self, step: Union, results: list[str], body: Body, needed: Needed) -> Body:
        body, start = self._seeded(step, self._projected_early(body, needed), needed)
        either = self._helpers.relation("or", [*sorted(step.reads), *results])
        for branch in step.branches:
            self.define(either, branch, start)
        return [*body, either]

    def _negation(self, step: Missing, body: Body, needed: Needed) -> Body:
        if (plain := _negated_atom(step)) is not None:
            return body + plain
        # A helper that is seeded from within the recursion is part of it, and so cannot be negated.
        stratified = not self._rules.is_recursive(self._sources(step, body, needed))
        if not stratified and self._context.enabled("counted-negation") and (tally := counted(step)):
            self._context.fire("counted-negation")
            return [*body, tally]
        body, start = self._seeded(step, body, needed)
        if not stratified:
            self._context.fire("refutation")
            return [*body, Refutation(self._helpers, self.define).refuted(step, start)]
        found = self._helpers.relation("some", sorted(step.reads))
        self.define(found, step.steps, start)
        return [*body, lack(found, step.reads)]

    def _seeded(self, step: Union | Missing | Length, body: Body, needed: Needed) -> tuple[Body, Body]:
        """The body to go on with, and the step's seed."""
        sources = self._sources(step, body, needed)
        if sources is body:
            body = sources = self._single_atom(body, needed)
        return list(body), sources

    def _sources(self, step: Union | Missing | Length, body: Body, needed: Needed) -> Body:
        """Literals that give the step at least the values that the body does: at worst, the body itself."""
        if not step.reads:
            return []
        if self._context.enabled("narrow-seeds") and (source := narrow_seed(step, body, needed, self._rules)):
            self._context.fire("narrow-seeds")
            return [source]
        return body

    def _projected_early(self, body: Body, needed: Needed) -> Body:
        if self._context.enabled("early-projection") and pays_to_project(body, needed):
            self._context.fire("early-projection")
            return self._single_atom(body, needed)
        return body

    def _single_atom(self, body: Body, needed: Needed) -> Body:
        """The body, as one literal at most, that keeps the variables that are still needed."""
        if len(body) < 2:
            return body
        so_far = self._helpers.relation("given", filter(needed, variables_of(body)))
        self._rules.add(so_far, body)
        return [so_far]


def _negated_atom(step: Missing) -> Body | None:
    """The literals for the `not` of one call, whose arguments have one value each or are `_`."""
    *arguments, atom = step.steps or (None,)
    assignments: Body = [argument for argument in arguments if isinstance(argument, Assign)]
    if not isinstance(atom, Scan) or len(assignments) < len(arguments):
        return None
    if len([name for name in occurrences(atom.arguments) if name in atom.writes]) > len(atom.writes):
        return None
    return [*assignments, lack(atom, atom.reads)]
