"""Chooses the values that a proof has left open, so that its computations and tests come out right."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from twinrun.builtin.datalog.corpus.unknowns import Shape, Trail, Unknown, followed, unknowns_in, value_of
from twinrun.generators.choices import Choices
from twinrun.generators.patterns import matching
from twinrun.languages.datalog import syntax as s
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.patterns import matches
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.values import MAX_NUMBER, MIN_NUMBER, NIL, Record, Unsigned, Value, single
from twinrun.languages.datalog.walk import Node, descendants
from twinrun.languages.outcome import LimitReached
from twinrun.languages.source import Rejected
from twinrun.reference.datalog.functors import Functors

_TRIES = 150
_CANDIDATES = 14
_LONGEST_RANGE = 300
_COMPARE = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_FUNCTORS = Functors(lambda convention: None)


@dataclass(frozen=True, slots=True, eq=False)
class Condition:
    """The node, applied to the arguments, gives the result: a value, or for a test whether it holds."""

    node: Node
    args: tuple[Any, ...]
    result: Any

    def results(self, args: list[Any]) -> list[Any]:
        match self.node:
            case s.Operation(op):
                return [_FUNCTORS.apply(op, self.node.kind, args)]
            case s.Aggregate(op):
                return [_FUNCTORS.fold(op, self.node.kind, args)]
            case s.Range():
                return list(islice(_FUNCTORS.range(*args), _LONGEST_RANGE))
            case s.Comparison(op):
                return [_COMPARE[op](*args)]
            case s.Match():
                return [matches(args[0], args[1], lambda steps: None)]
        return [args[0] in args[1]]


class Types:
    """A program's declared types, and the constants that it writes in a place of each."""

    def __init__(self, program: s.Program) -> None:
        self.schema = Schema(program)
        self.branches = {declared.name: declared.branches for declared in program.types}
        for each in program.types:
            if each.branches and each.branches[0].name and not self.smallest(each.name):
                message = f"no value can be of the type {each.name}, since every branch holds another"
                raise Rejected("type", message, each.position)
        self.constants: dict[str, list[Value]] = defaultdict(list)
        nodes = descendants([part for rule in program.rules for part in rule.heads + rule.body])
        rows = [(fact.relation, fact.row) for fact in program.facts]
        rows += [
            (n.relation, tuple([getattr(a, "value", None) for a in n.args]))
            for n in nodes
            if type(n) is s.Atom
        ]
        for name, row in rows:
            for cell, type_name in zip(row, self.columns(name), strict=True):
                if cell is not None:
                    self.constants[type_name].append(cell)

    def columns(self, relation: str) -> list[str]:
        return [column.type for column in self.schema.declarations[relation].columns]

    def fields(self, type_name: str, branch: str) -> list[str]:
        branches = self.branches[self.schema.sort(type_name, None)]
        return [field.type for each in branches if each.name == branch for field in each.fields]

    def smallest(self, sort: str, within: tuple[str, ...] = ()) -> s.Branch | None:
        """A branch that can be built without a value of a type that is being built."""
        for branch in self.branches[sort]:
            sorts = [self.schema.sort(field.type, None) for field in branch.fields]
            inner = [each for each in sorts if any([b.name for b in self.branches.get(each, ())])]
            if all([each not in (sort, *within) and self.smallest(each, (sort, *within)) for each in inner]):
                return branch
        return None


class Values:
    """Those of one case. Most are new, so that proofs do not disturb each other, and some come again."""

    def __init__(self, types: Types, choices: Choices, features: frozenset[str]) -> None:
        self._types, self._choices = types, choices
        self._used: dict[str, list[Value]] = defaultdict(list)
        self._again = choices.pick((0.0, 0.1, 0.3))
        self._extreme = 0.1 * ("overflow" in features and choices.chance(0.3))
        self._serial = self._tries = 0

    def any(self, type_name: str, again: float | None = None, depth: int = 3) -> Value:
        known = self._used[type_name] if self._choices.chance(0.7) else self._types.constants.get(type_name)
        if known and self._choices.chance(self._again if again is None else again):
            return self._choices.pick(known)
        self._used[type_name].append(value := self._new(type_name, depth))
        return value

    def _new(self, type_name: str, depth: int) -> Value:
        choices, sort = self._choices, self._types.schema.sort(type_name, None)
        self._serial += 1
        if branches := self._types.branches.get(sort):
            if not branches[0].name and (depth <= 0 or choices.chance(0.1)):
                return NIL
            branch = (self._types.smallest(sort) if depth <= 0 else None) or choices.pick(branches)
            return Record(branch.name, tuple([self.any(f.type, depth=depth - 1) for f in branch.fields]))
        if sort == "symbol":
            return f"{type_name.rpartition('.')[2].lower()}{self._serial}"
        number = choices.below(4) if choices.chance(0.3) else self._serial
        if choices.chance(self._extreme):
            number = choices.pick((MAX_NUMBER, MIN_NUMBER, -1, 1 << 16))
        return (
            single(number / 2) if sort == "float" else Unsigned(abs(number)) if sort == "unsigned" else number
        )

    def settle(
        self,
        trail: Trail,
        conditions: Sequence[Condition],
        facts: Sequence[tuple[str, Row]],
        is_clear: Callable[[], bool],
    ) -> bool:
        """Whether values were found for all that is unknown in the facts."""
        types: dict[Unknown, str] = {}
        pending = [pair for name, row in facts for pair in zip(row, self._types.columns(name), strict=True)]
        for term, type_name in pending:
            if type(term := followed(term)) is Unknown:
                types.setdefault(term, type_name)
            elif type(term) is Shape:
                pending += zip(term.fields, self._types.fields(type_name, term.branch), strict=False)

        def finish() -> bool:
            mark = trail.mark()
            for again in (None, 0.0):
                for unknown in types:
                    if unknown.value is None:
                        trail.unify([unknown], [self.any(types[unknown], again)])
                if is_clear():
                    return True
                trail.undo(mark)
            return False

        self._tries = _TRIES + len(conditions)
        return self._solve(trail, list(conditions), types, finish)

    def _solve(
        self, trail: Trail, left: list[Condition], types: dict[Unknown, str], finish: Callable[[], bool]
    ) -> bool:
        if not left:
            return finish()
        mark, wanted = trail.mark(), None
        ready = next((c for c in left if next(unknowns_in(c.args), None) is None), None)
        if ready is not None:
            wanted, options = ready.result, []
            with suppress(LimitReached):
                options = [r for r in ready.results(list(map(value_of, ready.args))) if r is not None]
            left, options = [c for c in left if c is not ready], self._choices.shuffled(options)
        else:
            computed = set(unknowns_in([c.result for c in left]))
            unknowns = list(unknowns_in([arg for c in left for arg in c.args]))
            wanted = next((u for u in unknowns if u not in computed), unknowns[0])
            options = self._candidates(wanted, types.get(wanted, "number"), left) if wanted in types else []
            if wanted not in types:
                # It is neither stored nor computed, so the condition is not for the facts to meet.
                return self._solve(
                    trail, [c for c in left if wanted not in unknowns_in(c.args)], types, finish
                )
        for option in options:
            if trail.unify([wanted], [option]):
                self._tries -= 1
                if self._tries > 0 and self._solve(trail, left, types, finish):
                    return True
            trail.undo(mark)
        return False

    def _candidates(self, unknown: Unknown, type_name: str, conditions: list[Condition]) -> list[Value]:
        """Values near those that it meets: directly, or through what is computed from it."""
        reached, near = [unknown], []
        for each in reached:
            for condition in conditions:
                if each in unknowns_in(condition.args) and condition not in near:
                    near.append(condition)
                    reached += unknowns_in([condition.result])
        met = [value_of(term) for condition in near for term in (*condition.args, condition.result)]
        texts = [value for value in met if isinstance(value, str)]
        numbers = [value for value in met if isinstance(value, int | float) and not isinstance(value, bool)]
        patterns = [value_of(c.args[0]) for c in near if isinstance(c.node, s.Match)]
        sort, new = self._types.schema.sort(type_name, None), self.any(type_name)
        found: list[Value] = []
        if isinstance(new, str):
            found += [text for pattern in patterns if pattern for text in matching(pattern)]
            found += islice(_near_texts(texts, numbers, new), 200)
        elif not isinstance(new, Record):
            for number in islice(_near_numbers(numbers), 200):
                with suppress(Rejected, OverflowError, ValueError):
                    found.append(
                        self._types.schema.fitted(number if sort == "float" else int(number), sort, None)
                    )
        found = self._choices.shuffled(list(dict.fromkeys(found)))[:_CANDIDATES]
        found.insert(self._choices.below(2), new)
        return [*found, self.any(type_name, 0.0), self.any(type_name, 1.0)]


def _near_texts(texts: Sequence[str], numbers: Sequence[float], new: str) -> Iterator[str]:
    sizes = [int(number) for number in numbers if 0 <= number < 100]
    for text in texts:
        yield from (text, text + new, new + text)
        yield from [part for other in texts if other and other != text for part in text.split(other, 1)]
        yield from ["x" * size + text for size in sizes]
    for size in sizes:
        yield from (str(size), str(size + 1), *[(new * 101)[: size + more] for more in (0, 1)])


def _near_numbers(numbers: Sequence[float]) -> Iterator[float]:
    for a in numbers:
        yield from (a, a + 1, a - 1)
    yield from (0, 1)
    for a in numbers:
        for b in numbers:
            yield from (a + b, a - b, a - b + 1, a * b, a / b if b else 0)
