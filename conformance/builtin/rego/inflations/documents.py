"""Large values: many members, and values that differ only far from their start."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from twinrun.builtin.rego.inflations.annex import FUEL, Annex
from twinrun.generators.rego.features import size
from twinrun.generators.rego.later_calls import LATER_CALLS
from twinrun.generators.rego.operations import OPERATIONS
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.parser import parse_modules
from twinrun.languages.rego.signatures import FAMILIES
from twinrun.languages.rego.values import UNDEFINED, Obj, Value
from twinrun.languages.source import Source
from twinrun.languages.tree import nodes, rewrite
from twinrun.model.inflation import Large, Small, require

_Small = Small[s.Case]
_Large = Large[s.Case]


def _scattered(n: int) -> list[int]:
    """The numbers below n, out of order, with the largest last."""
    return [*range(n - 2, -1, -2), *range((n - 1) % 2, n, 2)]


def members(place: str, small: _Small) -> _Large:
    """Every kind of loop goes over them, and each member shows in the answer."""
    big, n = Annex(small), small.size
    items, last = _scattered(n), big.put("last", n - 1, "input")
    xs, table = big.put("items", items, place), big.put("table", {f"k{i}": i for i in items}, place)
    big.rule("as_set", f"contains x if some x in {xs}", set(items))
    big.rule("in_order", ":= [x | some x in as_set]", sorted(items))
    big.rule("by_key", f":= [x | some x in {table}]", sorted(items, key=str))
    big.define(f"position[x] := i if {{ some i, x in {xs}; x <= {last} }}")
    big.expect("position", {x: i for i, x in enumerate(items)})
    big.rule("found", f":= k if {{ some k, x in {table}; x == {last} }}", f"k{n - 1}")
    big.rule("exists", f"if {xs}[_] == {last}", True)
    big.rule("bounds", f":= [d | some d in [0, 1]; every x in {xs} {{ x < {last} + d }}]", [1])
    big.rule("absent", f":= [d | some d in [0, 1]; not {last} + d in {xs}]", [1])
    if place == "policy":
        listed = ", ".join(map(str, items))
        big.define(
            *[f"listed contains {k} if {last} in {x}" for k, x in enumerate((f"[{listed}]", f"{{{listed}}}"))]
        )
    else:
        big.define(*[f"listed contains {k} if {last} in {x}" for k, x in enumerate((xs, table))])
    big.expect("listed", {0, 1})
    return big.large()


def lookups(small: _Small) -> _Large:
    """No rule loops over them, so there can be very many."""
    big, n = Annex(small), small.size
    xs, last = (
        big.put("items", tuple(range(n)), small.choices.pick(("data", "input"))),
        big.put("last", n - 1),
    )
    probes = f"{xs}[{last}], count({xs}), {last} in {xs}, {n} in {xs}, array.slice({xs}, {last}, {n})"
    big.rule("ends", f":= [{probes}]", [n - 1, n, True, False, [n - 1]])
    big.rule("past", f"if not {xs}[{last} + 1]", True)
    big.rule("counted", f":= numbers.range({big.zero}, {last}) == {xs}", True)
    return big.large()


def calls(small: _Small) -> _Large:
    """Each argument comes twice, and all are grouped by a comprehension."""
    big, n = Annex(small), small.size
    items = _scattered(n)
    xs = big.put("items", items)
    big.define("tagged(x) := [x]", "ordered(x, y) := x - y", "first(row) := row[0]")
    big.rule(
        "results",
        f":= [[tagged(x), ordered(x, 1), first([x])] | some _ in [1, 2]; some x in {xs}]",
        [[[x], x - 1, x] for x in items] * 2,
    )
    return big.large()


def groups(small: _Small) -> _Large:
    """Many groups of two, and two groups of many."""
    big, n = Annex(small), small.size
    rows = big.put("rows", [{"k": i % n, "side": i // n, "n": i} for i in range(2 * n)])
    keys = sorted({0, n // 2, n - 1, n})
    for field, asked in (("k", keys), ("side", [0, 1])):
        found = [[i for i in range(2 * n) if (i % n if field == "k" else i // n) == key] for key in asked]
        group = f"[row.n | some row in {rows}; row.{field} == key]"
        big.rule(f"by_{field}", f":= [{group} | some key in {big.put(field, asked)}]", found)
    big.define(f"sides[row.side] contains row.k if some row in {rows}")
    big.expect("sides", {0: set(range(n)), 1: set(range(n))})
    big.rule("keyed", f":= {{row.k: (row.n % {n}) | some row in {rows}}}", {i: i for i in range(n)})
    return big.large()


def _told_apart(big: Annex, values: Sequence[Value]) -> None:
    """The values are in ascending order. They pass through all that hashes, compares or remembers one."""
    places, down = list(range(len(values))), list(values[::-1])
    xs, given = big.put("values", down), big.put("given", values[-1], "input")
    for i, value in enumerate(values):
        big.define(
            f"rank(x) := {i} if x == {show_value(value)}",
            f"hit contains {i} if {given} == {show_value(value)}",
        )
    big.expect("hit", {places[-1]})
    big.define("same(x) := [x]", f"place[x] := i if some i, x in {xs}")
    big.expect("place", {x: i for i, x in enumerate(down)})
    big.rule("as_set", f"contains x if some x in {xs}", set(values))
    big.rule(
        "ranks",
        ":= [[rank(x), place[x], same(x)] | some x in as_set]",
        [[i, places[-1] - i, [x]] for i, x in enumerate(values)],
    )
    big.rule("sorted", f":= [sort({xs}), max({xs}), min({xs})]", [list(values), values[-1], values[0]])
    tests = f":= [[x < {given}, x == {given}, x != {given}, x in {{{given}}}] | some x in {xs}]"
    big.rule("tests", tests, [[i > 0, i == 0, i > 0, i == 0] for i in places])
    big.rule("groups", f":= [[i | some i, y in {xs}; y == x] | some x in {xs}]", [[i] for i in places])
    big.rule("others", f":= as_set - {{{given}}}", set(values[:-1]))


def long_strings(small: _Small) -> _Large:
    big, n = Annex(small), small.size
    prefix = small.choices.pick("qqqé😀") * n
    _told_apart(big, [prefix, prefix + "a", prefix + "b"])
    word, table = big.put("word", prefix + "b"), big.put("table", {prefix + "a": 1, prefix + "b": 2})
    probes = f'{table}[{word}], count({word}), indexof({word}, "b"), substring({word}, {n}, 1)'
    big.rule("measured", f":= [{probes}]", [2, n + 1, n, "b"])
    return big.large()


def big_numbers(small: _Small) -> _Large:
    big = Annex(small)
    edge = small.choices.pick((1, 1, -1)) << small.size
    values = [edge - 1, edge, edge + 1]
    _told_apart(big, values)
    # Past 64 bits, OPA's arithmetic rounds.
    if small.size < 64:
        steps = (
            f":= [[x + 1, x - 1, 0 - x, x * 1, x % 10, sum([x, 1])] | some x in {big.put('edges', values)}]"
        )
        rows = [[x + 1, x - 1, -x, x, abs(x) % 10 * (1 if x > 0 else -1), x + 1] for x in values]
        big.rule("steps", steps, rows)
    return big.large()


def wide_values(small: _Small) -> _Large:
    big, start = Annex(small), tuple(range(small.size))
    fields = {f"k{i}": i for i in start}
    _told_apart(big, [(*start, 1), (*start, 2), Obj({**fields, "z": 1}), Obj({**fields, "z": 2})])
    return big.large()


def deep_values(small: _Small) -> _Large:
    big = Annex(small)
    values: list[Value] = [1, 2]
    for _ in range(small.size):
        is_array = small.choices.chance(0.5)
        values = [(value,) if is_array else Obj({"k": value}) for value in values]
    _told_apart(big, values)
    return big.large()


def operands(small: _Small) -> _Large:
    """Each builtin that takes plain collections or text. The reference is quick enough for these."""
    require(not small.case.strict and size(small.case) < 60)
    n, choices = small.size, small.choices
    items = _scattered(n)
    words = [f"w{i}" for i in items]
    text = ",".join(words)[-n:] + choices.pick("Zé")
    kinds: dict[str, tuple[Any, Any]] = {
        "num": (n // 2, n), "str": (text, ","), "nums": ((*items, 0), tuple(range(n // 2, n + 2))),
        "strs": (tuple(words), tuple(words[1:])), "items": ((*words, *items, None), (*items,)),
        "map": (Obj(zip(words, items, strict=True)), Obj({**dict.fromkeys(words[1:], 0), "z": 1})),
    }  # fmt: skip
    terms = {kind: [f"input.{kind}{i}" for i in (0, 1)] for kind in kinds}
    lines = [f"{kind}{i} := {{x | some x in input.{kind}s{i}}}" for kind in ("num", "str") for i in (0, 1)]
    terms |= {"numset": ["num0", "num1"], "strset": ["str0", "str1"], "sets": ["{num0, num1}"]}
    terms |= dict.fromkeys(("text", "part"), terms["str"]) | dict.fromkeys(("any", "array"), terms["items"])
    terms |= dict.fromkeys(("document", "composite", "portion"), terms["map"])
    every = [each for table in (OPERATIONS, LATER_CALLS) for row in table.values() for each in row]
    fit = [x for x in every if x.params and set(x.params) <= terms.keys() and set(x.params) != {"num"}]
    is_later = choices.chance(0.5)
    for number, (name, params) in enumerate(fit):
        if name not in ("to_number", "yaml.marshal") and (is_later or name not in FAMILIES):
            # Long glue between many strings would take quadratic room.
            args = [terms[kind][(i > 0) != (name == "concat")] for i, kind in enumerate(params)]
            lines.append(
                f"r{number} := "
                + (f" {name} ".join(args) if name in s.OPERATORS else f"{name}({', '.join(args)})")
            )
    given = Obj({f"{kind}{i}": value for kind, both in kinds.items() for i, value in enumerate(both)})
    case = s.Case(parse_modules(Source("\n".join(["package big", *lines]))), s.package_query(("big",)), given)
    return Large(case, small.run(case, FUEL), FUEL)


def _with_values(small: _Small, change: Callable[[Value], Value], grow: Callable[[Any], Any]) -> _Large:
    """The policy keeps its shape, so the reference runs it. `change` gets each value, from the leaves up."""

    def changed(value: Value) -> Value:
        if isinstance(value, Obj):
            return change(Obj({change(key): changed(item) for key, item in value.items()}))
        return change(tuple(map(changed, value)) if isinstance(value, tuple) else value)

    def document(whole: Any) -> Any:
        return Obj({change(k): changed(x) for k, x in whole.items()}) if isinstance(whole, Obj) else whole

    case = small.case
    small.run(case, 150)
    case = replace(rewrite(case, grow), input=document(case.input), data=document(case.data), earlier=())
    outcome = small.run(case, 2000 + 40 * small.size)
    require(outcome.value.result not in (UNDEFINED, Obj(), small.outcome.value.result))
    return Large(case, outcome, FUEL)


def _with_atoms(small: _Small, change: Callable[[Any], Any]) -> _Large:
    return _with_values(small, change, lambda x: s.Scalar(change(x.value)) if isinstance(x, s.Scalar) else x)


def prefixed_strings(small: _Small) -> _Large:
    case, prefix = small.case, "q" * small.size
    require(
        not any([isinstance(x, s.Call) and ".".join(x.function) in FAMILIES for x in nodes(case.modules)])
    )
    names = {x.name for module in case.modules for x in module.rules}.union(
        *[x.package for x in case.modules]
    )
    return _with_atoms(small, lambda x: prefix + x if isinstance(x, str) and x not in names else x)


def moved_numbers(small: _Small) -> _Large:
    require(
        not any(
            [isinstance(x, s.Call) and x.function[0] in ("numbers", "net") for x in nodes(small.case.modules)]
        )
    )
    edge = max(1, (1 << small.size) - 2)
    return _with_atoms(small, lambda x: x + edge if type(x) is int and 0 < x < 100 else x)


def padding(small: _Small) -> _Large:
    """Each array of a document starts with copies of its first item, and each set literal grows."""
    spare = tuple([s.Scalar(1000 + i) for i in range(small.size)])
    return _with_values(
        small,
        lambda x: (
            x[:1] * small.size + x if isinstance(x, tuple) and x[2:] and not isinstance(x[0], tuple) else x
        ),
        lambda x: s.Set(spare + x.items) if isinstance(x, s.Set) else x,
    )
