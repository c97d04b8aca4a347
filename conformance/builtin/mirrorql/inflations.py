"""Large MirrorQL programs, whose answer follows from a small one's."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from twinrun.generators.mirrorql.editing import body_nodes, edited
from twinrun.languages.mirrorql.parser import parse
from twinrun.languages.mirrorql.syntax import (
    And,
    Atom,
    Binder,
    Call,
    Constant,
    Matches,
    Predicate,
    Program,
    Row,
    Table,
    Value,
    Variable,
)
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Source
from twinrun.model.inflation import Inflation, Large, Small, require

_FUEL = 50_000_000


class _Output:
    """One of the case's outputs, on which more predicates are built.

    In their text, `OWN` calls it, `HEAD` declares its columns and `CELLS` names them.
    """

    def __init__(self, small: Small[Program], most_rows: int = 3) -> None:
        self._small, answer = small, small.outcome.value
        fit = [
            p for p in small.case.predicates if p.parameters and 0 < len(answer.get(p.name, ())) <= most_rows
        ]
        require(fit)
        self._own = small.choices.pick(fit)
        self._rows = answer[self._own.name]

    def large(self, text: str, extra: Iterable[Row], tables: Sequence[Table] = ()) -> Large[Program]:
        """The text defines the output `big`: each row of this one, followed by each of `extra`."""
        program, columns = self._small.case, list(enumerate(self._own.parameters))
        text = text.replace("OWN", f"{self._own.name}(CELLS)")
        text = text.replace("HEAD", ", ".join([f"own{i}: {column.type}" for i, column in columns]))
        added = parse(Source(text.replace("CELLS", ", ".join([f"own{i}" for i, _ in columns])))).predicates
        predicates = self._small.choices.pick((program.predicates + added, added[::-1] + program.predicates))
        rows = {(*row, *more) for more in extra for row in self._rows}
        expected = Outcome("ok", {**self._small.outcome.value, "big": rows})
        return Large(
            replace(program, predicates=predicates, tables=(*program.tables, *tables)), expected, _FUEL
        )


def _copies(small: Small[Program]) -> Large[Program]:
    """Every derived predicate gets a column more, and holds its rows once for each key."""
    program, key = small.case, Variable("key")
    require(not any([predicate.marked("eqrel") for predicate in program.predicates]))
    require(0 < sum(map(len, small.outcome.value.values())) <= 4 and len(body_nodes(program)) <= 50)
    small.run(program, 12)
    derived = {predicate.name for predicate in program.predicates if predicate.body}
    keys: Sequence[Value] = small.choices.pick((range(small.size), [f"key {i}" for i in range(small.size)]))
    column = Binder(key.name, "int" if isinstance(keys, range) else "str")

    def keyed(node: Any) -> Any:
        if isinstance(node, Atom | Call) and node.name in derived:
            return replace(node, arguments=(*node.arguments, key))
        if isinstance(node, Predicate) and node.body:
            return replace(
                node, parameters=(*node.parameters, column), body=And((Atom("keys", (key,)), node.body))
            )
        return node

    table = parse(Source(f"[input] fn keys(key: {column.type});")).predicates
    tables = (*program.tables, Table("keys", tuple([(each,) for each in keys])))
    answer = {name: {(*row, k) for row in rows for k in keys} for name, rows in small.outcome.value.items()}
    case = replace(program, predicates=edited(program, keyed).predicates + table, tables=tables)
    return Large(case, Outcome("ok", answer), _FUEL)


def _table(small: Small[Program]) -> Large[Program]:
    """A table is joined with itself, and what does not join is kept too."""
    output, n, last = _Output(small, 1), small.size, small.size - 1
    tests = {
        "not link(_, at)": [0],
        "not link(at + 1, _)": [last],
        "exists(|next: int| link(at, next) and link(next, _))": list(range(last)),
        "at % 2 == 0": list(range(0, n, 2)),
    }
    test = small.choices.pick(list(tests))
    text = f"""[input] fn link(a: int, b: int);
        [output] fn big(HEAD, at: int) {{ OWN and link(at, _) and {test} }}"""
    return output.large(text, zip(tests[test]), [Table("link", tuple([(i, i + 1) for i in range(n)]))])


def _range(small: Small[Program]) -> Large[Program]:
    output, low, n = _Output(small, 1), small.choices.pick((0, 1, -7)), small.size
    bounds = small.choices.pick(
        ("in range(low, low + {})", "in [low + 1 - 1 .. low - 1 + {}]", "== range(0, {}) + low")
    )
    start = small.choices.pick((f"low = {low}", "low = from()"))
    text = f"""fn from() -> int {{ result == {low} }}
        [output] fn big(HEAD, at: int) {{ OWN and exists(|{start}| at {bounds.format(n)}) }}"""
    return output.large(text, zip(range(low, low + n)))


def _rounds(small: Small[Program]) -> Large[Program]:
    output, n = _Output(small), small.size
    going = small.choices.pick((f"at <= {n}", f"not at > {n}", f"not (at > {n} and OWN)"))
    text = f"""fn step(HEAD, at: int) {{ OWN and at == 0 or step(CELLS, at - 1) and {going} }}
        [output] fn big(HEAD, at: int) {{ step(CELLS, at) }}"""
    return output.large(text, zip(range(n + 1)))


def _predicates(small: Small[Program]) -> Large[Program]:
    """Each adds 1 to what the one before gives. They may be one recursion."""
    output, choices, n = _Output(small), small.choices, small.size
    marks, is_ring = choices.pick(([""], ["[inline]"], ["", "[inline]"])), choices.chance(0.3)
    tests = choices.pick(([""], ["", "and (at < 0 or OWN)", "and not (at < 0 and OWN)"]))
    back = f"or hop{n}(CELLS, {n}) and at == -1" * is_ring
    lines = [f"fn hop0(HEAD, at: int) {{ OWN and at == 0 {back} }}"]
    lines += [
        f"{choices.pick(marks)} fn hop{i + 1}(HEAD, at: int) "
        f"{{ hop{i}(CELLS, at - 1) {choices.pick(tests)} }}"
        for i in range(n)
    ]
    lines.append(f"[output] fn big(HEAD, at: int) {{ hop{n}(CELLS, at) }}")
    return output.large("\n".join(lines), [(n,), (n - 1,)][: 1 + is_ring])


def _alternatives(small: Small[Program]) -> Large[Program]:
    """They bind a variable, or test one, or rule its values out."""
    output, choices, n = _Output(small), small.choices, small.size
    evens = range(0, 2 * n, 2)
    forms = (f"at in [{', '.join(map(str, evens))}]", " or ".join([f"at == {even}" for even in evens]))
    one_of, role = f"({choices.pick(forms)})", choices.below(4)
    near = sorted({0, 1, n, n + 1, 2 * n - 2, 2 * n - 1, 2 * n})
    probe = f"at in [{', '.join(map(str, near))}] and "
    body, values = (
        (one_of, evens),
        (f"{probe} {one_of}", [at for at in near if at in evens]),
        (f"{probe} not {one_of}", [at for at in near if at not in evens]),
        (probe + " and ".join([f"at != {even}" for even in evens]), [at for at in near if at not in evens]),
    )[role]
    return output.large(f"[output] fn big(HEAD, at: int) {{ OWN and {body} }}", zip(values))


def _columns(small: Small[Program]) -> Large[Program]:
    """The rows differ only in the last, and pass through a join and a negation on all of them."""
    output, n = _Output(small), small.size
    names = [f"v{i}" for i in range(n)]
    head, cells = ", ".join([f"{name}: int" for name in names]), ", ".join(names)
    links = [f"{after} == {before} + 1" for before, after in pairwise(names)]
    order = small.choices.pick((1, -1))
    chain = " and ".join(["OWN", "v0 == 0", *links, "at in [1, 2, 3]"][::order])
    text = f"""fn wide(HEAD, {head}, at: int) {{ {chain} }}
        [output] fn big(HEAD, {head}, at: int) {{
            wide(CELLS, {cells}, at) and not (wide(CELLS, {cells}, at + 2) or at == 0) }}"""
    return output.large(text, [(*range(n), at) for at in (2, 3)])


def _deep_formulas(small: Small[Program]) -> Large[Program]:
    output, choices, every = _Output(small), small.choices, {0, 1, 2, 3}
    wrappers: list[tuple[str, Callable[[set[int]], set[int]]]] = [
        ("not ({})", lambda held: every - held),
        ("(at == 3 or at != 0 and {})", lambda held: held - {0} | {3}),
        ("exists(|v{level} = at| {} and v{level} >= 0)", lambda held: held),
        ("forall(|v{level} = at| OWN, {})", lambda held: held),
        ("(let v{level} = at + 1; {})", lambda held: held),
    ]
    formula, held, used = "at in [0, 1]", {0, 1}, choices.pick([wrappers, wrappers, *[[w] for w in wrappers]])
    for level in range(small.size):
        text, effect = choices.pick(used)
        formula, held = text.format(formula, level=level), effect(held)
    return output.large(
        f"[output] fn big(HEAD, at: int) {{ OWN and at in [0 .. 3] and {formula} }}", zip(held)
    )


def _deep_terms(small: Small[Program]) -> Large[Program]:
    output, choices = _Output(small), small.choices
    wrappers: list[tuple[str, Callable[[int], int]]] = [
        ("({} + 3)", lambda value: value + 3),
        ("(5 - {})", lambda value: 5 - value),
        ("-({})", lambda value: -value),
        ("({} * 3 % 1009)", lambda value: value * 3 % 1009),
        ("({} / -1)", lambda value: -value),
    ]
    term, values, used = (
        "at",
        {0: 0, 1: 1, 2: 2},
        choices.pick((wrappers, wrappers[:3], wrappers[:1], wrappers[1:2])),
    )
    for _ in range(small.size):
        text, effect = choices.pick(used)
        term, values = text.format(term), {at: effect(value) for at, value in values.items()}
    text = f"[output] fn big(HEAD, at: int, to: int) {{ OWN and at in [0 .. 2] and to == {term} }}"
    return output.large(text, values.items())


def _with_values(small: Small[Program], change: Callable[[Value], Value]) -> Large[Program]:
    """The program keeps its size, so the reference runs it."""
    program = edited(
        small.case, lambda node: Constant(change(node.value)) if isinstance(node, Constant) else node
    )
    tables = [
        Table(table.name, tuple([tuple(map(change, row)) for row in table.rows])) for table in program.tables
    ]
    outcome = small.run(program := replace(program, tables=tuple(tables)))
    require(outcome.value != small.outcome.value and any(outcome.value.values()))
    return Large(program, outcome)


def _long_strings(small: Small[Program]) -> Large[Program]:
    # A pattern can take time in any power of the length.
    require(small.size < 40 or not any([isinstance(node, Matches) for node in body_nodes(small.case)]))
    prefix = "q" * small.size
    return _with_values(small, lambda value: prefix + value if isinstance(value, str) else value)


def _lengths(small: Small[Program]) -> Large[Program]:
    output, letter, n = _Output(small), small.choices.pick("qéé😀😀"), small.size
    words = {letter * n: n, letter * n + "z": n + 1, "z" + letter * (n - 1): n}
    text = """[input] fn words(word: str);
        [output] fn big(HEAD, word: str, n: int) { OWN and words(word) and n == word.len() }"""
    return output.large(text, words.items(), [Table("words", tuple(zip(words)))])


def _big_numbers(small: Small[Program]) -> Large[Program]:
    edge = 1 << min(small.size, 31)

    def moved(value: Value) -> Value:
        if isinstance(value, str):
            return value
        return (value + small.choices.pick((0, 0, edge, edge - 2, -edge)) + 2**31) % 2**32 - 2**31

    return _with_values(small, moved)


def _long_names(small: Small[Program]) -> Large[Program]:
    require(any(small.outcome.value.values()))
    derived, prefix = {p.name for p in small.case.predicates if p.body}, "n" * small.size

    def renamed(node: Any) -> Any:
        is_variable = isinstance(node, Variable | Binder) and node.name != "result"
        is_predicate = isinstance(node, Atom | Call | Predicate) and node.name in derived
        return replace(node, name=f"{prefix}_{node.name}") if is_variable or is_predicate else node

    answer = {f"{prefix}_{name}": rows for name, rows in small.outcome.value.items()}
    return Large(edited(small.case, renamed), Outcome("ok", answer))


INFLATIONS = (
    Inflation("copies", "copies of each row, told apart by a key", _copies, 4096),
    Inflation("table", "rows in a table that is joined with an output", _table, 65_536),
    Inflation("range", "values in a range", _range, 16_384, crosses={"a long range's 10,000 values": 10_000}),
    Inflation("rounds", "rounds of a recursion", _rounds, 4096),
    Inflation(
        "predicates",
        "predicates that each call the one before",
        _predicates,
        256,
        crosses={"the 80 nodes of an inlined body": 80},
    ),
    Inflation("alternatives", "alternatives, or values that are ruled out", _alternatives, 512, repeats=4),
    Inflation("columns", "more columns and variables", _columns, 128),
    Inflation("deep-formulas", "formulas around a test", _deep_formulas, 100, repeats=4),
    Inflation(
        "deep-terms", "operators around a variable", _deep_terms, 128, crosses={"a term's 12 levels": 12}
    ),
    Inflation("long-strings", "more letters in each string", _long_strings, 4096, repeats=8, cheap=5_000),
    Inflation(
        "lengths",
        "characters in strings that are measured",
        _lengths,
        4096,
        repeats=5,
        crosses={"the strides of 16 and 512 characters": 512},
    ),
    Inflation("long-names", "more letters in each name", _long_names, 10_000, cheap=1_100),
    Inflation(
        "big-numbers",
        "bits in the numbers",
        _big_numbers,
        30,
        repeats=25,
        magnitudes=(8, 15, 16, 24, 29) * 4,
        crosses={"the divisors of 2^30 that are safe to double": 30},
    ),
)
