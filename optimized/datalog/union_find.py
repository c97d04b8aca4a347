"""An equivalence relation is the pairs within each of its classes, so the classes are all that needs storing.

Each value points straight at its class, and a union moves the smaller class into the larger. No value moves
more than log n times, and a lookup is one step. Without this, the pairs are stored and closed by rules.
"""

from collections.abc import Iterator

from twinrun.languages.datalog.core import Clause, Relation
from twinrun.languages.datalog.rows import Row, Rows, Value
from twinrun.languages.datalog.syntax import Atom, Variable
from twinrun.optimized.datalog.limits import Meter
from twinrun.optimized.datalog.row_sets import Finder
from twinrun.optimized.datalog.rules import Rules

_Block = tuple[list[Value], int, list[Value], int]
"""The pairs from the first so many values of one list to the first so many of another. Lists only grow."""


class _Pairs:
    """Blocks of pairs, which are spelled out only as far as they are read."""

    def __init__(self, blocks: list[_Block]) -> None:
        self._blocks = blocks
        self._length = sum([height * width for _, height, _, width in blocks])

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[Row]:
        for left, height, right, width in self._blocks:
            for i in range(height):
                for j in range(width):
                    yield left[i], right[j]


class Classes:
    def __init__(self, meter: Meter) -> None:
        self.delta: Rows = ()
        self._meter = meter
        self._class_of: dict[Value, list[Value]] = {}
        self._pairs: _Pairs | None = None

    @property
    def rows(self) -> Rows:
        if self._pairs is None:
            classes = [members for value, members in self._class_of.items() if members[0] == value]
            self._pairs = _Pairs([(members, len(members), members, len(members)) for members in classes])
        return self._pairs

    def add(self, rows: set[Row]) -> bool:
        """Whether the closure has grown. What it gained becomes the delta."""
        class_of = self._class_of
        gained: list[_Block] = []
        # In order, so that the count of work does not depend on how symbols hash.
        for a, b in sorted(rows):
            for value in (a, b):
                if value not in class_of:
                    class_of[value] = alone = [value]
                    gained.append((alone, 1, alone, 1))
            large, small = class_of[a], class_of[b]
            if large is not small:
                if len(large) < len(small):
                    large, small = small, large
                gained += [(large, len(large), small, len(small)), (small, len(small), large, len(large))]
                class_of.update(dict.fromkeys(small, large))
                large += small
                self._meter.left -= len(small)
        self.delta = _Pairs(gained)
        if gained:
            self._pairs = None
        return bool(gained)

    def spanning(self) -> Rows:
        return [(value, members[0]) for value, members in self._class_of.items()]

    def renew(self) -> None:
        """Count every pair as new."""
        self.delta = self.rows

    def finder(self, columns: tuple[int, ...]) -> Finder:
        if len(columns) == 2:
            return self._between
        return self._to if columns == (1,) else self._from

    def _from(self, value: Value) -> Rows | None:
        members = self._class_of.get(value)
        return _Pairs([([value], 1, members, len(members))]) if members else None

    def _to(self, value: Value) -> Rows | None:
        members = self._class_of.get(value)
        return _Pairs([(members, len(members), [value], 1)]) if members else None

    def _between(self, pair: Row) -> Rows | None:
        members = self._class_of.get(pair[0])
        return (pair,) if members is not None and members is self._class_of.get(pair[1]) else None


def closed_by_rules(rules: Rules) -> Rules:
    """The program with symmetry and transitivity as rules of each eqrel. Reflexivity follows from them."""
    relations, clauses = dict(rules.relations), dict(rules.clauses)
    x, y, z = Variable("x"), Variable("y"), Variable("z")
    for name, relation in rules.relations.items():
        if relation.eqrel:
            kinds = dict.fromkeys("xyz", relation.kinds[0])
            symmetry = Clause(Atom(name, (y, x)), (Atom(name, (x, y)),), kinds)
            transitivity = Clause(Atom(name, (x, z)), (Atom(name, (x, y)), Atom(name, (y, z))), kinds)
            relations[name] = Relation(name, relation.kinds)
            clauses[name] = [*clauses.get(name, ()), symmetry, transitivity]
    return Rules(relations, clauses, rules.given, rules.wanted)
