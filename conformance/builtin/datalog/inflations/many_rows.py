"""Inflations that add large relations. What each rule derives from them is worked out beside it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from twinrun.builtin.datalog.inflations.building import Output, keys, table, wrapped
from twinrun.builtin.datalog.inflations.fact_files import UNREAD, read_back
from twinrun.languages.datalog.rows import Row
from twinrun.languages.datalog.syntax import Program
from twinrun.model.inflation import Large, Small

_Query = tuple[str, str, Callable[[], Iterable[Row]]]
"""The columns of `Q`, its rules, and its rows. `K` is the type of a node."""


def _queries(links: Sequence[Row], root: Any) -> list[_Query]:
    """On a tree, with a link from each parent to each child, and a small weight."""
    parent = {b: a for a, b, _ in links}
    inner = Counter(parent.values())

    def heaviest() -> Iterable[Row]:
        return dict(sorted([(a, w) for a, _, w in links])).items()

    def first_of_weight() -> Iterable[Row]:
        return dict(sorted([(w, b) for _, b, w in links], reverse=True)).items()

    return [
        (
            "a: K, c: K",
            "Q(a, c) :- link(a, b, _), link(b, c, _).",
            lambda: [(parent[b], c) for b, c, _ in links if b in parent],
        ),
        (
            "a: K, b: K, c: K",
            ".decl far(a: K, c: K) far(a, c) :- link(a, b, _), link(b, c, w), w != 0.\n"
            "Q(a, b, c) :- far(a, c), link(a, b, _), link(b, c, _).",
            lambda: [(parent[b], b, c) for b, c, w in links if b in parent and w != 0],
        ),
        ("b: K", "Q(b) :- OWN, link(_, b, _), !link(b, _, _).", lambda: zip(parent.keys() - inner.keys())),
        ("b: K", "Q(b) :- link(_, b, _), link(b, _, _).", lambda: zip(parent.keys() & inner.keys())),
        ("b: K", "Q(b) :- root(b), OWN. Q(b) :- Q(a), link(a, b, _).", lambda: zip([root, *parent])),
        (
            "w: number, b: K, a: K",
            "Q(w, b, a) :- link(a, b, w), !link(a, b, 1).",
            lambda: [(w, b, a) for a, b, w in links if w != 1],
        ),
        ("a: K, n: number", "Q(a, n) :- link(a, _, _), n = count : { link(a, _, _) }.", inner.items),
        ("a: K, w: number", "Q(a, m) :- link(a, _, _), m = max w : { link(a, _, w) }.", heaviest),
        (
            "n: number, s: number",
            "Q(n, s) :- OWN, n = count : { link(_, _, _) }, s = sum w * 99991 : { link(_, _, w) }.",
            lambda: [(len(links), wrapped(sum([w * 99991 for _, _, w in links])))],
        ),
        (
            "n: number",
            "Q(n) :- OWN, n = count : { link(_, b, _), link(b, _, _) }.",
            lambda: [(len(parent.keys() & inner.keys()),)],
        ),
        (
            "a: K, b: K",
            "Q(a, b) :- link(a, b, w), a < b, w >= 0.",
            lambda: [(a, b) for a, b, w in links if a < b and w >= 0],
        ),
        (
            "w: number, b: K",
            "Q(w, m) :- weight(w), m = min b : { link(_, b, w) }.",
            first_of_weight,
        ),
    ]


def _tree(small: Small[Program], most_queries: int, from_file: bool) -> Large[Program]:
    output, choices = Output(small), small.choices
    fan, order = choices.pick((2, 3, 3, 40, 1 << 20)), choices.shuffled(range(len(_queries([], 0))))
    layout = choices.below(1 << 16)
    kind, nodes = keys(choices, small.size + 1)
    links = [(nodes[i // fan], nodes[i + 1], i % 7 - 2) for i in range(small.size)]
    text = ".decl link(a: K, b: K, w: number) .decl root(a: K) .decl weight(w: number)"
    text += " weight(w) :- link(_, _, w).\n"
    answer: dict[str, Iterable[Row]] = {}
    queries = _queries(links, nodes[0])
    for number in order[:most_queries]:
        columns, rules, rows = queries[number]
        # The rule is tried once for each child, and an engine need not remember an aggregate.
        if fan < 40 or "link(a, _, _), " not in rules:
            text += f".decl Q({columns})\n{rules}\n".replace("Q", f"big{number}")
            answer[f"big{number}"] = rows()
    kinds = (kind, kind, "number")
    tables = [table("root", [kind], [(nodes[0],)])]
    if from_file:
        tables.append(read := read_back("link", kinds, links, layout))
        if read.relation != "link":
            text, answer["unread"] = text + UNREAD, []
    else:
        tables.append(table("link", kinds, links[:: choices.pick((1, -1))] + links[:3]))
    return output.large(text.replace("K", kind), answer, tables)


def tree(small: Small[Program]) -> Large[Program]:
    return _tree(small, 12, from_file=False)


def large_table(small: Small[Program]) -> Large[Program]:
    return _tree(small, 3, from_file=True)


def rounds(small: Small[Program]) -> Large[Program]:
    """One new row in each, by counting or along a chain, in one relation or in two by turns."""
    output, choices, n = Output(small), small.choices, small.size
    other, counts = choices.pick(("big", "odd")), choices.chance(0.5)
    start = choices.pick((0, -5, 2**31 - 1 - n))
    kind, nodes = ("number", list(range(start, start + n + 1))) if counts else keys(choices, n + 1)
    step = f"a < {start + n}, b = a + 1" if counts else "link(a, b)"
    text = f""".decl link(a: {kind}, b: {kind}) .decl big, odd, root(a: {kind})
        big(a) :- root(a), OWN. {other}(b) :- big(a), {step}. big(b) :- odd(a), {step}."""
    tables = [
        table("root", [kind], [(nodes[0],)]),
        table("link", [kind] * 2, [] if counts else [*pairwise(nodes)]),
    ]
    return output.large(text, {"big": zip(nodes[:: 1 if other == "big" else 2])}, tables)


def closure(small: Small[Program]) -> Large[Program]:
    """Of a chain or a ring: all of it, or what a few nodes reach."""
    output, choices, n = Output(small), small.choices, small.size
    steps = ["path(a, b), link(b, c)", "link(a, b), path(b, c)", "path(a, b), path(b, c)"]
    step, is_ring, asked = choices.below(3), choices.chance(0.4), choices.pick((0, 0, 0, 1, 3, 4))
    kind, nodes = keys(choices, n + 1)
    links = [*pairwise(nodes), *[(nodes[-1], nodes[0])] * is_ring]
    text = f""".decl link, path, big(a: {kind}, b: {kind}) .decl asked(a: {kind})
        path(a, b) :- link(a, b), OWN. path(a, c) :- {steps[step if n < 40 else step % 2]}.
        big(a, b) :- asked(a), path(a, b)."""
    sources = nodes[: asked or None]
    rows = [(a, b) for i, a in enumerate(sources) for b in nodes[0 if is_ring else i + 1 :]]
    tables = [table("link", [kind] * 2, links), table("asked", [kind], list(zip(nodes[:asked])))]
    return output.large(text, {"big" if asked else "path": rows}, tables)


def products(small: Small[Program]) -> Large[Program]:
    """About so many rows come from two ranges, each row twice."""
    output, choices = Output(small), small.choices
    width, low = choices.pick((1, 3, 100)), choices.pick((0, -50, 10**9, -(2**31)))
    stride, height = choices.pick((1, 1, 1009)), small.size // width + 1
    text = f""".decl big(a: number, b: number)
        big({low} + a * {stride}, b / 2) :- OWN, a = range(0, {height}), b = range(0, {2 * width})."""
    return output.large(text, {"big": [(low + a * stride, b) for a in range(height) for b in range(width)]})


def classes(small: Small[Program]) -> Large[Program]:
    """A large class of an eqrel, which is merged from pieces, and a small one."""
    output, choices, n = Output(small), small.choices, small.size
    shape, is_recursive = choices.below(3), choices.chance(0.3) and n < 300
    kind, nodes = keys(choices, n + 3)
    links = [(nodes[(i - 1, i // 2, i & i - 1)[shape]], nodes[i]) for i in range(1, n + 1)]
    links = [*links[::2], *links[1::2][::-1], (nodes[-1], nodes[-2])]
    text = f""".decl link(a: {kind}, b: {kind}) .decl same(a: {kind}, b: {kind}) eqrel
        .decl root, big, apart(a: {kind}) .decl members(n: number)
        same(a, b) :- link(a, b), OWN. {"same(a, b) :- same(b, a), root(a)." * is_recursive}
        big(b) :- root(a), same(a, b). apart(b) :- root(a), link(_, b), !same(b, a).
        members(n) :- root(a), n = count : {{ same(_, a) }}."""
    answer: dict[str, Iterable[Row] | int] = {
        "big": zip(nodes[:-2]),
        "apart": [(nodes[-2],)],
        "members": [(n + 1,)],
        "same": (n + 1) ** 2 + 4,
    }
    tables = [table("link", [kind] * 2, links), table("root", [kind], [(nodes[n],)])]
    return output.large(text, answer, tables)


def distances(small: Small[Program]) -> Large[Program]:
    """A shortcut is found first, and is then subsumed by the lighter way."""
    n = small.size
    text = f""".decl big(at: number, cost: number)
        big(0, 0) :- OWN. big(a + 1, c + 1) :- big(a, c), a < {n}.
        big(a + 2, c + 3) :- big(a, c), a < {n - 1}. big(a, c) <= big(a, d) :- d < c."""
    return Output(small).large(text, {"big": [(i, i) for i in range(n + 1)]})


def computed_values(small: Small[Program]) -> Large[Program]:
    """Symbols and records are made, stored, and found again by making equal ones in another way."""
    output, choices, n = Output(small), small.choices, small.size
    stem = choices.pick(("", "é", "a/long/path/" * 4))
    kind, made, back = choices.pick(
        (
            ("symbol", f'cat("{stem}", to_string(i))', f"to_number(substr(v, {len(stem.encode())}, 9))"),
            ("Made", f'[i % 3, "{stem}", i / 3]', ""),
            ("float", "to_float(i) / 4.0", "to_number(v * 4.0)"),
            ("unsigned", "to_unsigned(i) * 2147483649u", "to_number(v band 1073741823u)"),
        )
    )
    text = f""".decl stored(v: {kind}) .decl big(i: number) .decl found(n: number)
        stored({made}) :- OWN, i = range(0, {n}).
        found(n) :- n = count : {{ big(j), i = j + 1, stored({made}) }}.\n"""
    if kind == "Made":
        text += ".type Made = [low: number, name: symbol, high: number] big(a + 3 * b) :- stored([a, _, b])."
    else:
        text += f"big({back}) :- stored(v)."
    return output.large(text, {"big": zip(range(n)), "found": [(n - 1,)]})
