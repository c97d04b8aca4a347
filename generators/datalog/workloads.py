"""Families of programs with one size parameter. `source` and `write` give one to any engine."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.rows import Table
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.source import Inputs, Source

Pairs = Sequence[tuple[int, int]]

_CLOSURE = """\
.decl path(x: number, y: number)
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
"""
_SAME_GENERATION = """\
.decl same(x: number, y: number)
same(x, y) :- parent(x, p), parent(y, p), x != y.
same(x, y) :- parent(x, a), same(a, b), parent(y, b).
"""
_POINTS_TO = """\
.decl points(x: number, y: number)
points(y, x) :- address(y, x).
points(y, x) :- copy(y, z), points(z, x).
points(y, w) :- load(y, x), points(x, z), points(z, w).
points(z, w) :- store(y, x), points(y, z), points(x, w).
"""


@dataclass(frozen=True)
class Instance:
    """Rules over tables of pairs of numbers, and the one relation that is their result."""

    rules: str
    tables: Mapping[str, Pairs]
    result: str

    def source(self, directive: str = "printsize") -> str:
        """A program that holds its own facts. The directive may also be `output`."""
        facts = [f"{name}({a}, {b}).\n" for name, pairs in self.tables.items() for a, b in pairs]
        return self._text(directive) + "".join(facts)

    def program(self, directive: str = "printsize") -> Program:
        """The same with the facts as loaded tables, which is much quicker to build."""
        tables = [
            Table(name, [array("i", [pair[column] for pair in pairs]) for column in (0, 1)], len(pairs))
            for name, pairs in self.tables.items()
        ]
        return replace(parse(Source(self._text(directive), "<workload>"), Inputs()), tables=tuple(tables))

    def write(self, folder: Path, directive: str = "printsize") -> Path:
        """Writes a fact file for each table, and the program that reads them, whose path is returned."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, pairs in self.tables.items():
            (folder / f"{name}.facts").write_text("".join([f"{a}\t{b}\n" for a, b in pairs]))
        path = folder / f"{self.result}.dl"
        path.write_text(self._text(directive) + "".join([f".input {name}\n" for name in self.tables]))
        return path

    def _text(self, directive: str) -> str:
        declarations = "".join([f".decl {name}(x: number, y: number)\n" for name in self.tables])
        return f"{declarations}{self.rules}.{directive} {self.result}\n"


def random_closure(n: int) -> Instance:
    """The closure of a random graph of n nodes and 5n edges: nearly n² rows."""
    return Instance(_CLOSURE, {"edge": _random_pairs(Random(1), n, 5 * n)}, "path")


def chain_closure(n: int) -> Instance:
    """The closure of a chain of n nodes: n(n - 1)/2 rows, in n rounds."""
    return Instance(_CLOSURE, {"edge": _chain(n)}, "path")


def same_generation(n: int) -> Instance:
    """The distinct nodes at equal depth in a binary tree of n: about n²/3 rows, if the tree is full."""
    return Instance(_SAME_GENERATION, {"parent": [(node, node // 2) for node in range(2, n + 1)]}, "same")


def points_to(n: int) -> Instance:
    """Andersen's analysis of n variables and 1.6n random statements: about n²/8 rows."""
    random = Random(1)
    fifths = {"address": 2, "copy": 4, "load": 1, "store": 1}
    tables = {name: _random_pairs(random, n, n * share // 5) for name, share in fifths.items()}
    return Instance(_POINTS_TO, tables, "points")


def scattered_chains(n: int) -> Instance:
    """The closure of n chains of 10 nodes, numbered all over the 32 bits so that no bitmap fits: 45n rows."""
    nodes = Random(1).sample(range(-(1 << 31), 1 << 31), 10 * n)
    return Instance(_CLOSURE, {"edge": [(nodes[a], nodes[b]) for a, b in _chain(10 * n) if b % 10]}, "path")


def computed_chains(n: int) -> Instance:
    """The same with a rule for the edges, so that there is nothing to load."""
    edges = f"edge(x * 40503001, (x + 1) * 40503001) :- x = range(0, {10 * n}), x % 10 != 9.\n"
    return Instance(edges + _CLOSURE, {"edge": []}, "path")


def chain_walk(n: int) -> Instance:
    """The n nodes of a chain, reached from its first: one lookup in `edge`, and one round, for each."""
    rules = ".decl reached(x: number)\nreached(0).\nreached(y) :- reached(x), edge(x, y).\n"
    return Instance(rules, {"edge": _chain(n)}, "reached")


def keyed_lookups(n: int) -> Instance:
    """100 keys, each with one row in a table of n."""
    rules = ".decl found(x: number, y: number)\nfound(x, z) :- key(x, y), table(y, z).\n"
    return Instance(rules, {"key": _chain(101), "table": _chain(n + 1)}, "found")


def bound_query(n: int) -> Instance:
    """The 19 nodes that follow node 0, beside a chain of n that it cannot reach."""
    rules = f"{_CLOSURE}.decl answer(y: number)\nanswer(y) :- path(0, y).\n"
    return Instance(rules, {"edge": [(a, b) for a, b in _chain(20 + n) if b != 20]}, "answer")


def merged_classes(n: int) -> Instance:
    """An eqrel in which n values become one class of n² pairs, and the n of them that go with 0."""
    rules = (
        ".decl equal(x: number, y: number) eqrel\nequal(x, y) :- link(x, y).\n"
        ".decl member(y: number)\nmember(y) :- equal(0, y).\n"
    )
    nodes = Random(1).sample(range(n), n)
    return Instance(rules, {"link": [(nodes[a], nodes[b]) for a, b in _chain(n)]}, "member")


def hub_triangles(n: int) -> Instance:
    """The 3 triangles of a graph in which n nodes are linked to and from one hub: n² paths of two edges."""
    rules = (
        f"edge(0, x), edge(x, 0) :- x = range(1, {n + 1}).\nedge(1, 2).\n"
        ".decl triangle(x: number, y: number, z: number)\n"
        "triangle(x, y, z) :- edge(x, y), edge(y, z), edge(z, x).\n"
    )
    return Instance(rules, {"edge": []}, "triangle")


def repeated_key(n: int) -> Instance:
    """The 2n partners of a key that n rows repeat."""
    rules = ".decl found(x: number)\nfound(z) :- key(x, _), table(x, z).\n"
    tables = {"key": [(0, y) for y in range(n)], "table": [(0, z) for z in range(2 * n)]}
    return Instance(rules, tables, "found")


def computed_classes(n: int) -> Instance:
    """The least value in the class of each of n values, which a rule links into two classes."""
    rules = (
        f".decl equal(x: number, y: number) eqrel\nequal(x, x + 2) :- x = range(0, {n - 2}).\n"
        f".decl least(x: number, y: number)\nleast(x, m) :- x = range(0, {n}), m = min y : equal(x, y).\n"
    )
    return Instance(rules, {}, "least")


def computed_links(n: int) -> Instance:
    """The n members of an eqrel that a rule links in no order."""
    rules = (
        ".decl equal(x: number, y: number) eqrel\n"
        f"equal(x * 40503001, (x + 1) * 40503001) :- x = range(0, {n - 1}).\n"
        ".decl member(y: number)\nmember(y) :- equal(0, y).\n"
    )
    return Instance(rules, {}, "member")


def labels(n: int) -> Instance:
    """n symbols, each put together from a number."""
    head = 'label(cat(substr("a label", 2, 5), "/", to_string(x)))'
    return Instance(f".decl label(x: symbol)\n{head} :- x = range(0, {n}).\n", {}, "label")


def measurements(n: int) -> Instance:
    """n records of an unsigned number and a float."""
    rules = (
        ".type Reading = [id: unsigned, value: float]\n.decl reading(r: Reading)\n"
        f"reading([to_unsigned(x) * 7u, to_float(x) / 3.0]) :- x = range(0, {n}).\n"
    )
    return Instance(rules, {}, "reading")


def shortest_paths(n: int) -> Instance:
    """The distances, by subsumption, to the n nodes of a graph with three edges from each."""
    rules = (
        ".decl distance(x: number, d: number)\ndistance(0, 0).\n"
        f"distance((x * 3 + k) % {n}, d + 1 + (x + k) % 7) :- distance(x, d), k = range(0, 3).\n"
        "distance(x, a) <= distance(x, b) :- b < a.\n"
    )
    return Instance(rules, {}, "distance")


def _chain(n: int) -> Pairs:
    return [(node, node + 1) for node in range(n - 1)]


def _random_pairs(random: Random, values: int, count: int) -> Pairs:
    return [divmod(cell, values) for cell in random.sample(range(values * values), count)]
