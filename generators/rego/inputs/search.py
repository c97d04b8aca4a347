"""Finds inputs that send each statement of a rule each way, at best so that the rule's result hangs on it."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from twinrun.generators.choices import Choices, SeededChoices
from twinrun.generators.rego.inputs.inverses import Builtins
from twinrun.generators.rego.inputs.traced import Inputs, defined
from twinrun.generators.rego.inputs.tracing import Tracer, Way
from twinrun.languages.rego import core
from twinrun.languages.rego.notation import as_in_json
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Obj, Value, parts_of

_LARGEST_INPUT = 2_000
_RETRIES = 3
"""How often a way that is not new proposes its edits again, on an input that is."""
_HOLDS, _DECIDES = "the rule holds", "the result has changed"


class Seed(NamedTuple):
    input: Value
    data: Value


class Run(NamedTuple):
    seed: Seed
    ways: dict[Way, Callable[[], Inputs]]
    result: frozenset[tuple[Value, ...]]
    shows: bool
    """Whether the rule holds, and no other definition of its name hides that."""


@dataclass
class Search:
    """For one definition. It takes the same steps on every run, as its budget counts them and not time."""

    program: core.Program
    builtins: Builtins
    node: core.Node
    rule: core.Rule
    steps: int = 0
    kept: dict[Seed, set[tuple[Way, str]]] = field(default_factory=dict)
    """Each input with the ways that it was the first to take, in the manner that it took them."""
    holding: list[Seed] = field(default_factory=list)
    _seen: set[tuple[Way, str]] = field(default_factory=set)
    _tried: set[Seed] = field(default_factory=set)
    _asked: Counter[tuple[Way, bool]] = field(default_factory=Counter)
    _urgent: deque[tuple[Run, Way]] = field(default_factory=deque)
    _later: deque[tuple[Run, Way]] = field(default_factory=deque)

    def run(self, seed: Seed) -> Run:
        tracer = Tracer(self.program, self.builtins, *seed)
        rows = tracer.rows(self.rule)
        ways, shows = dict(tracer.ways), bool(rows)
        if rows and self.node.kind == "complete":
            shows = not any(tracer.rows(other) for other in self.node.rules if other is not self.rule)
        self.steps += tracer.steps + 1
        return Run(seed, ways, frozenset([tuple(map(defined, row)) for row in rows]), shows)

    def explore(self, seeds: Iterable[Seed], budget: int) -> None:
        for seed in seeds:
            if self.steps < budget // 3:
                self._try(seed, None)
        while (self._urgent or self._later) and self.steps < budget:
            run, way = (self._urgent or self._later).popleft()
            for seed in _proposed(run, way):
                self._try(seed, run)
        # Some ways open only after several edits, none of which shows anything new.
        choices = SeededChoices(0)
        while self.kept and not self.holding and self.steps < budget:
            self._try(self.wandered(choices, choices.pick(list(self.kept)), 6), None)
            if self._urgent:
                self.explore((), budget)

    def wandered(self, choices: Choices, seed: Seed, edits: int) -> Seed:
        """After up to so many edits that the policy proposes, each picked at random."""
        for _ in range(choices.between(1, edits)):
            run = self.run(seed)
            if run.ways and (options := _proposed(run, choices.pick(list(run.ways)))):
                seed = choices.pick(options)
        return seed

    def _try(self, seed: Seed, parent: Run | None) -> None:
        if seed in self._tried:
            return
        self._tried.add(seed)
        run = self.run(seed)
        new = self._keep(run, {(way, _HOLDS if run.shows else "") for way in run.ways})
        if parent and parent.shows != run.shows:
            new |= self._keep(run, {(way, _DECIDES) for way in run.ways.keys() - parent.ways.keys()})
            self._keep(parent, {(way, _DECIDES) for way in parent.ways.keys() - run.ways.keys()})
        if not new and self.kept:
            return
        self.kept.setdefault(seed, set())
        if run.result:
            self.holding.append(seed)
        for way in reversed(run.ways):
            self._asked[way, run.shows] += 1
            if way in new and (run.shows or not self.holding):
                self._urgent.append((run, way))
            elif way in new or self._asked[way, run.shows] <= _RETRIES:
                self._later.append((run, way))

    def _keep(self, run: Run, marks: set[tuple[Way, str]]) -> set[Way]:
        if new := marks - self._seen:
            self._seen |= new
            self.kept.setdefault(run.seed, set()).update(new)
        return {way for way, _ in new}


def _proposed(run: Run, way: Way) -> list[Seed]:
    inputs = [Obj() if given is UNDEFINED else as_in_json(given) for given in run.ways[way]()]
    return [Seed(given, run.seed.data) for given in inputs if len(parts_of(given)) <= _LARGEST_INPUT]


def most_telling(searches: Sequence[Search], most: int) -> list[tuple[Search, Seed]]:
    """First an input that makes each rule hold, then those on which a result hangs, then the rest."""
    chosen = {search.holding[0]: search for search in searches if search.holding}
    seen: set[tuple[Way, str]] = set()
    for manner in (_DECIDES, _HOLDS, ""):
        for search in searches:
            for seed, marks in search.kept.items():
                if new := {mark for mark in marks if mark[1] == manner} - seen:
                    seen |= new
                    chosen.setdefault(seed, search)
    return [(search, seed) for seed, search in chosen.items()][:most]


def replacements(program: core.Program, builtins: Builtins, test: core.Rule, data: Value) -> list[Seed]:
    """The inputs, and the data, that a test gives its policy."""
    tracer = Tracer(program, builtins, UNDEFINED, data)
    tracer.rows(test)
    found: list[tuple[MaybeValue, Value]] = tracer.replacements
    return [Seed(as_in_json(given), as_in_json(stored)) for given, stored in found if given is not UNDEFINED]
