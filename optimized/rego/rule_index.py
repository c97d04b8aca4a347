"""A trie over the equality tests of a name's definitions, which finds those that can hold.

A test is taken only from a statement that the body cannot hold without, and is only a necessary condition:
the definitions that are found still run in full, in their own order.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from twinrun.languages.rego import core
from twinrun.languages.rego.signatures import MEMBER
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Value
from twinrun.optimized.rego.hash_lookup import item, members
from twinrun.optimized.rego.world import World

_Place: TypeAlias = tuple[Value, ...]
"""A path into the input, if it starts with 0, or into the nth argument."""
_Test: TypeAlias = tuple[_Place, Value]

_FEW = 8
"""A larger collection is spread over the trie for just one rule, or the trie could outgrow the policy."""


@dataclass(slots=True)
class _Trie:
    rules: list[int] = field(default_factory=list)
    branches: dict[_Place, dict[MaybeValue, "_Trie"]] = field(default_factory=dict)

    def child(self, place: _Place, value: Value) -> "_Trie":
        children = self.branches.setdefault(place, {})
        if value not in children:
            children[value] = _Trie()
        return children[value]


class RuleIndex:
    def __init__(self, rules: Sequence[core.Rule]) -> None:
        self._root = _Trie()
        self._count = len(rules)
        self._spread: set[int] = set()
        ranks: dict[_Place, int] = {}
        for number, rule in enumerate(rules):
            equalities, memberships = ({}, []) if rule.otherwise else _tests(rule)
            trie = self._root
            for place in sorted(equalities, key=lambda place: ranks.setdefault(place, len(ranks))):
                trie = trie.child(place, equalities[place])
            for leaf in self._leaves(trie, memberships):
                leaf.rules.append(number)

    def _leaves(self, trie: _Trie, memberships: list[_Test]) -> list[_Trie]:
        """Only one `in` is indexed: two would need a leaf for each pair of members."""
        for place, collection in memberships:
            if isinstance(collection, Collection) and id(collection) not in self._spread:
                if len(collection) > _FEW:
                    self._spread.add(id(collection))
                return [trie.child(place, member) for member in members(collection)]
        return [trie]

    def candidates(self, args: tuple[Value, ...], world: World) -> list[int]:
        roots = (world.input, *args)
        found: list[int] = []
        reached = [self._root]
        for trie in reached:
            found += trie.rules
            for place, children in trie.branches.items():
                value: MaybeValue = roots  # type: ignore[assignment]
                for key in place:
                    value = item(value, key)
                world.context.work += len(place)
                if value is not UNDEFINED and value in children:
                    reached.append(children[value])
        if len(found) < self._count:
            world.context.fire("rule-index")
        return sorted(found)


def _tests(rule: core.Rule) -> tuple[dict[_Place, Value], list[_Test]]:
    """The constants that places must equal, and the collections that they must be in."""
    places: dict[str, _Place] = {}
    equalities: dict[_Place, Value] = {}
    memberships: list[_Test] = []
    for position, param in enumerate(rule.params, 1):
        equalities.update(_matched(param, (position,), places))
    for statement in rule.body:
        if isinstance(statement, core.Lookup):
            start = (0,) if statement.root == "input" else _place_of(statement.root, places)
            keys = [step.value for step in statement.path if isinstance(step, core.Const)]
            if start and len(keys) == len(statement.path):
                equalities.update(_matched(statement.result, (*start, *keys), places))
        elif isinstance(statement, core.Match):
            if place := _place_of(statement.term, places):
                equalities.update(_matched(statement.result, place, places))
            elif place := _place_of(statement.result, places):
                equalities.update(_matched(statement.term, place, places))
        elif isinstance(statement, core.Call) and statement.function == MEMBER and statement.result is None:
            subject, collection = statement.args
            if (place := _place_of(subject, places)) and isinstance(collection, core.Const):
                memberships.append((place, collection.value))
    return equalities, memberships


def _place_of(term: core.Term | str | None, places: dict[str, _Place]) -> _Place | None:
    return places.get(term.name) if isinstance(term, core.Var) else None


def _matched(pattern: core.Term | None, place: _Place, places: dict[str, _Place]) -> Iterator[_Test]:
    """The tests in a pattern. Notes the place of each variable that it binds."""
    if isinstance(pattern, core.Const):
        yield place, pattern.value
    elif isinstance(pattern, core.Bind):
        places[pattern.name] = place
    elif isinstance(pattern, core.Build) and pattern.kind == "array":
        for index, part in enumerate(pattern.items):
            yield from _matched(part, (*place, index), places)
