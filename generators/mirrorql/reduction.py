"""Simpler variants of a program. Many are invalid, and the reducer keeps only those that still fail."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from twinrun.generators.datalog.reduction import steps as datalog_steps
from twinrun.generators.mirrorql.editing import (
    annotated,
    body_nodes,
    conjunction,
    edited,
    replaced,
)
from twinrun.generators.mirrorql.results import without_result
from twinrun.generators.reduction import deletions, rewrites
from twinrun.languages.mirrorql.syntax import (
    RESULT,
    Among,
    And,
    Atom,
    Binary,
    Binder,
    Call,
    Compare,
    Constant,
    Exists,
    Expr,
    Forall,
    Formula,
    Let,
    Node,
    Not,
    Or,
    Predicate,
    Program,
    Table,
    Truth,
    Value,
    Variable,
    Wildcard,
    Within,
    descendants,
)
from twinrun.languages.tree import rewrite

_PLAIN_VALUES: tuple[Value, ...] = (0, 1, -1, 2, "", "a")


def steps(program: Program) -> Iterator[Program]:
    yield from _slices(program)
    for predicates in deletions(program.predicates, 1):
        yield _tidied(replace(program, predicates=predicates))
    for predicate in program.predicates:
        yield from _predicate_steps(program, predicate)
    for predicates in rewrites(program.predicates, _simpler):
        yield replace(program, predicates=predicates)
    for tables in rewrites(program.tables, _smaller_table):
        yield replace(program, tables=tables)
    if program.external is not None:
        yield from [replace(program, external=external) for external in datalog_steps(program.external)]
    yield from _merged_constants(program)
    yield _renamed(program)


def _slices(program: Program) -> Iterator[Program]:
    """Each predicate as the only output, with just what it needs."""
    declared = {predicate.name: predicate for predicate in program.predicates}
    for root in program.predicates:
        needed = [root.name]
        for name in needed:
            body = declared[name].body
            called = (
                [node.name for node in descendants(body) if isinstance(node, Atom | Call)] if body else []
            )
            needed += [
                callee for callee in dict.fromkeys(called) if callee in declared and callee not in needed
            ]
        kept = replace(program, predicates=tuple([p for p in program.predicates if p.name in needed]))
        kept = edited(kept, lambda node: annotated(node, None) if _is_output(node) else node)
        yield _tidied(_asking_for(without_result(kept, root.name), root.name))


def _is_output(node: object) -> bool:
    return isinstance(node, Predicate) and node.marked("output")


def _asking_for(program: Program, name: str) -> Program:
    return edited(
        program,
        lambda node: annotated(node, "output") if isinstance(node, Predicate) and node.name == name else node,
    )


def _tidied(program: Program) -> Program:
    """Without the inputs that nothing reads."""
    read = [predicate.table for predicate in program.predicates if predicate.marked("input")]
    external = any([predicate.marked("external") for predicate in program.predicates])
    tables = tuple([table for table in program.tables if table.name in read])
    return Program(program.predicates, tables, program.external if external else None)


def _predicate_steps(program: Program, predicate: Predicate) -> Iterator[Program]:
    if predicate.body is None:
        yield from _as_formula(program, predicate)
    elif predicate.attributes:
        yield replaced(program, predicate, annotated(predicate, None))
    if predicate.result:
        yield without_result(program, predicate.name)
    elif predicate.body:
        yield _expanded(program, predicate, predicate.body)
    for index, parameter in enumerate(predicate.parameters):
        for value in _replacements(parameter, predicate.body, predicate.columns):
            yield _without_parameter(program, predicate, index, value)


def _as_formula(program: Program, predicate: Predicate) -> Iterator[Program]:
    """An input or external predicate as one that holds for a single row: one of its own, or a plain one."""
    columns = predicate.columns
    rows = [row for table in program.tables if table.name == predicate.table for row in table.rows[:8]]
    rows += [fact.row for fact in program.external.facts[:8]] if program.external else []
    rows += [tuple([n if column.type == "int" else "a" * n for column in columns]) for n in (0, 1)]
    for row in rows:
        cells = zip(columns, row, strict=False)
        body = conjunction([Compare("==", Variable(column.name), Constant(cell)) for column, cell in cells])
        yield _tidied(replaced(program, predicate, replace(annotated(predicate, None), body=body)))


def _expanded(program: Program, callee: Predicate, body: Formula) -> Program:
    """The callee gone, and its body in the place of its calls."""

    def expand(node: Any) -> Any:
        if not (isinstance(node, Atom) and node.name == callee.name):
            return node
        pairs = list(zip(callee.parameters, node.arguments, strict=False))
        given = {parameter.name: argument for parameter, argument in pairs if argument != Wildcard()}
        hidden = tuple([parameter for parameter, argument in pairs if argument == Wildcard()])

        def inside(part: Any) -> Any:
            if isinstance(part, Variable) and part.name in given:
                return given[part.name]
            return replace(part, name=f"{part.name}_") if isinstance(part, Variable | Binder) else part

        return rewrite(Exists(hidden, body) if hidden else body, inside)

    others = tuple([predicate for predicate in program.predicates if predicate is not callee])
    return edited(replace(program, predicates=others), expand)


def _replacements(binder: Binder, body: Formula | None, others: tuple[Binder, ...] = ()) -> list[Expr]:
    """What may stand for a variable: its value, a constant near it, or a neighbour."""
    near = [node for node in descendants(body) if isinstance(node, Constant | Variable)] if body else []
    options = [
        binder.value,
        *near[:10],
        *[Variable(other.name) for other in others],
        Constant(0),
        Constant(""),
    ]
    return [option for option in dict.fromkeys(options) if option and option != Variable(binder.name)]


def _substituted(tree: Any, name: str, value: Expr) -> Any:
    """With `value` for the variable, and without the equations that this makes trivial."""

    def change(node: Any) -> Any:
        if isinstance(node, And):
            trivial = Compare("==", value, value)
            return conjunction([part for part in node.parts if part != trivial])
        return value if node == Variable(name) else node

    return rewrite(tree, change)


def _without_parameter(program: Program, predicate: Predicate, index: int, value: Expr) -> Program:
    def shorter(items: tuple[Any, ...]) -> tuple[Any, ...]:
        return items[:index] + items[index + 1 :]

    body = _substituted(predicate.body, predicate.parameters[index].name, value)
    program = replaced(
        program, predicate, replace(predicate, parameters=shorter(predicate.parameters), body=body)
    )
    tables = [
        replace(t, rows=tuple(map(shorter, t.rows))) if t.name == predicate.table else t
        for t in program.tables
    ]
    return edited(
        replace(program, tables=tuple(tables)),
        lambda node: (
            replace(node, arguments=shorter(node.arguments))
            if isinstance(node, Atom | Call) and node.name == predicate.name
            else node
        ),
    )


def _simpler(node: Any) -> Iterator[Node]:
    if isinstance(node, Formula):
        yield from _simpler_formula(node)
    elif isinstance(node, Expr):
        yield from _simpler_expr(node)
    elif isinstance(node, Binder) and node.type and node.value:
        yield replace(node, type=None)


def _simpler_formula(formula: Formula) -> Iterator[Formula]:
    yield from [node for node in descendants(formula)[1:16] if isinstance(node, Formula)]
    match formula:
        case And(parts) | Or(parts):
            yield from [type(formula)(fewer) for fewer in deletions(parts, 2)]
            flat = [
                inner
                for part in parts
                for inner in (part.parts if isinstance(part, type(formula)) else (part,))
            ]
            yield type(formula)(tuple(flat))
            yield type(formula)(tuple(sorted(parts, key=repr)))
        case Let(binder, body):
            yield from _simpler_formula(Exists((binder,), body))
        case Exists(binders, body):
            for binder in binders:
                rest = tuple([other for other in binders if other is not binder])
                for value in _replacements(binder, body):
                    yield _substituted(Exists(rest, body) if rest else body, binder.name, value)
        case Forall(binders, guard, body):
            yield Forall(binders, None, body)
            for inside in (Not(body), guard, guard and And((guard, Not(body)))):
                if inside:
                    yield Exists(binders, inside)
                    yield Not(Exists(binders, inside))
            for binder in binders:
                rest = tuple([other for other in binders if other is not binder])
                for value in _replacements(binder, guard):
                    yield _substituted(
                        Forall(rest, guard, body) if rest else Not(Not(body)), binder.name, value
                    )
        case Among(item, options):
            yield from [Compare("==", item, option) for option in options]
            yield from [Among(item, fewer) for fewer in deletions(options, 2)]
        case Within(item, low, high):
            yield from (Compare("==", item, low), Compare("==", item, high))
        case Compare(operator, left, right):
            yield from [Compare(plain, left, right) for plain in ("==", "<") if plain != operator]
            yield Compare(operator, right, left)
        case Atom(_, arguments):
            yield from [
                Compare("==", argument, Constant(value)) for argument in arguments for value in (0, 1, "")
            ]
    if not isinstance(formula, Truth):
        yield from (Truth(True), Truth(False))


def _simpler_expr(expr: Expr) -> Iterator[Expr]:
    if isinstance(expr, Constant):
        yield from map(Constant, _smaller_values(expr.value))
        return
    yield from [part for part in expr.children() if isinstance(part, Expr)]
    yield from map(Constant, (*_PLAIN_VALUES, -2, 3))
    match expr:
        case Binary("+", Constant(str(first)), Constant(str(second))):
            yield Constant(first + second)
        case Binary("-" | "*", left, right):
            yield Binary("+", left, right)


def _smaller_values(value: Value) -> list[Value]:
    if isinstance(value, int):
        return [n for n in (0, 1, -1, 2, -2, int(value / 2)) if (abs(n), n < 0) < (abs(value), value < 0)]
    plain = "".join(["a" if char.isascii() else "é" for char in value])
    return [text for text in ("", "a", value[1:], value[:-1], plain) if text != value]


def _smaller_table(table: Table) -> Iterator[Table]:
    yield from [replace(table, rows=rows) for rows in deletions(table.rows)]
    for index, row in enumerate(table.rows[:8]):
        for column, cell in enumerate(row):
            for value in _smaller_values(cell):
                changed = (*row[:column], value, *row[column + 1 :])
                yield replace(table, rows=(*table.rows[:index], changed, *table.rows[index + 1 :]))


def _merged_constants(program: Program) -> Iterator[Program]:
    """One constant made smaller everywhere at once, for a failure that needs its occurrences to be equal."""
    for constant in dict.fromkeys([node for node in body_nodes(program) if isinstance(node, Constant)]):
        for value in _smaller_values(constant.value):
            yield _with_constant(program, constant, Constant(value))


def _with_constant(program: Program, old: Constant, new: Constant) -> Program:
    return edited(program, lambda node: new if node == old else node)


def _renamed(program: Program) -> Program:
    """Predicates as p, q, r and variables as a, b, c, in the order in which they appear."""
    fixed = {predicate.name for predicate in program.predicates if predicate.body is None}
    free = (name for name in _names("pqrstuvw") if name not in fixed)
    names = {predicate.name: next(free) for predicate in program.predicates if predicate.name not in fixed}

    def rename(node: Any) -> Any:
        if isinstance(node, Predicate):
            inside = [*node.parameters, *(descendants(node.body) if node.body else ())]
            declared = dict.fromkeys(
                [part.name for part in inside if isinstance(part, Binder) and part.name != RESULT]
            )
            variables = dict(zip(declared, _names("abcdefgh"), strict=False))
            node = rewrite(
                node, lambda part: _named(part, variables) if isinstance(part, Binder | Variable) else part
            )
        return _named(node, names) if isinstance(node, Predicate | Atom | Call) else node

    return edited(program, rename)


def _named(node: Predicate | Atom | Call | Binder | Variable, names: dict[str, str]) -> object:
    return replace(node, name=names.get(node.name, node.name))


def _names(letters: str) -> Iterator[str]:
    return (f"{letter}{lap or ''}" for lap in count() for letter in letters)
