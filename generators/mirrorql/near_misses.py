"""Makes a valid program invalid in one known way. The reason comes from the edit, never from the checker."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from twinrun.generators.choices import Choices
from twinrun.generators.mirrorql.editing import body_nodes, edited, replaced, unused_name
from twinrun.languages.mirrorql.parser import parse
from twinrun.languages.mirrorql.syntax import (
    And,
    Atom,
    Binder,
    Call,
    Compare,
    Constant,
    Exists,
    Expr,
    Forall,
    Formula,
    Not,
    Predicate,
    Program,
    Truth,
    Variable,
    Wildcard,
    descendants,
)
from twinrun.languages.source import Source


@dataclass(frozen=True, slots=True)
class NearMiss:
    program: Program
    reason: str
    """The kind of the rejection."""
    unbound: tuple[str, ...] = ()
    """The variables that the rejection must name, and the only ones that it may."""


_UNBOUND = (
    ("loose", "loose != 7"),
    ("loose", "0 < loose and loose < 5"),
    ("loose", "loose == loose"),
    ("loose", "not loose == 7"),
    ("loose", "not not loose == 7"),
    ("loose", "loose + loose == 8"),
    ("loose", "loose * 2 == 8"),
    ("loose", "4 == loose / 2"),
    ("loose", "loose % 2 == 1"),
    ("loose", "loose == 1 or none()"),
    ("loose", "2 in range(loose, 5)"),
    ("loose", "2 == range(0, loose)"),
    ("loose", "loose in [0 .. loose]"),
    ("loose", "loose in [1, loose]"),
    ("loose", "forall(|each = 1| loose == each)"),
    ("loose", "held == 2 and held == loose * 3"),
    ("loose", "held == 1 and loose == 1 or held == 2"),
    ("loose", "exists(|inner = loose| inner > 0)"),
    ("loose slack", "loose == slack"),
    ("loose slack", "loose + slack == 3"),
    ("loose slack", "loose == 7 or slack == 7"),
    ("loose slack", "(loose == 7 or slack == 7) and loose == slack"),
    ("text", '"abc".matches(text)'),
    ("text", 'text.matches("a")'),
    ("text", "text.len() == 2"),
    ("text", 'text + "b" == "ab"'),
    ("each", "held == 1 and forall(|each: int| each == held)"),
    ("each", "held == 1 and forall(|each: int| each > 0, each == held)"),
    ("inner", "held == 1 and exists(|inner: int| inner > held)"),
    ("inner", "held == 1 and not exists(|inner: int| inner * 2 == held)"),
    ("inner", "held == 1 and (let inner: int; inner == 1 or held == 1)"),
)
_PARAMETERS = {"loose": "int", "slack": "int", "held": "int", "text": "str"}

_DECLARATIONS = (
    ("type", 'fn miss(a: int) { a == "1" }'),
    ("type", "fn miss(a: int) { a == 1 and a.len() == 1 }"),
    ("type", 'fn miss(a: str) { a == "x" * 2 }'),
    ("type", 'fn miss(a: str) { a in ["a" .. "c"] }'),
    ("type", 'fn miss(a: int) { a in [1, "b"] }'),
    ("usage", "fn miss(a: int) { a == _ }"),
    ("usage", "fn miss(a: int) { miss(_ + a) }"),
    ("usage", "fn miss(a: int) { a == miss(1) }"),
    ("usage", "fn miss(a: int) -> int { miss(a) and result == 1 }"),
    ("undeclared", "fn miss(a: int) { a == 1 and result == 1 }"),
    ("undeclared", "fn miss(a: int) { exists(|b = 1| a == b) and b == 1 }"),
    ("shadowing", "fn miss(a: int) { a == 1 and exists(|a = 2| a == 2) }"),
    ("shadowing", "fn miss(a: int, a: int) { a == 1 }"),
    ("annotation", "[output, inline] fn miss(a: int) { a == 1 }"),
    ("annotation", "[cached] fn miss(a: int) { a == 1 }"),
    ("annotation", "[output] fn miss() -> int { result == 1 }"),
    ("annotation", "[input] fn miss(a: int) { a == 1 }"),
    ("annotation", "[external] fn miss(a: int) { a == 1 }"),
    ("annotation", "[eqrel] fn miss(a: int) { a == 1 }"),
    ("annotation", '[eqrel] fn miss(a: int, b: str) { a == 1 and b == "b" }'),
    ("annotation", "fn miss(a: int);"),
    ("input", '[input, id="absent"] fn miss(a: int);'),
    ("external", "[external] fn miss(a: int);"),
    ("negative-recursion", "fn miss(a: int) { a == 1 and not not miss(a) }"),
    ("negative-recursion", "fn miss(a: int) { a == 1 and forall(|b: int| miss(b), b > 0) }"),
    ("negative-recursion", "fn miss() -> int { result == 1 and not miss() > 1 }"),
)


def near_miss(choices: Choices, program: Program) -> NearMiss:
    edit = choices.weighted(_EDITS)
    return edit(choices, program) or _unbound(choices, program)


def _unbound(choices: Choices, program: Program) -> NearMiss:
    """A formula that fails to bind: as a predicate of its own, or quantified in the middle of another."""
    names, body = choices.pick(_UNBOUND)
    parameters = ", ".join([f"{name}: {type_}" for name, type_ in _PARAMETERS.items() if name in body])
    miss = _declaration(f"fn miss({parameters}) {{ {body} }}")
    sites = [node for node in body_nodes(program) if isinstance(node, Formula)]
    if sites and miss.body and choices.chance(0.4):
        site = choices.pick(sites)
        program = replaced(program, site, And((site, Exists(miss.parameters, miss.body))))
    else:
        program = _with(choices, program, miss)
    return NearMiss(program, "unbound", tuple(names.split()))


def _unbound_column(choices: Choices, program: Program) -> NearMiss | None:
    """A copy of a predicate with one more parameter, or a result, that its body ignores."""
    if not (derived := [predicate for predicate in program.predicates if predicate.body]):
        return None
    copy = replace(choices.pick(derived), name=unused_name(program, "miss"), attributes=())
    if copy.result is None and choices.chance(0.5):
        return NearMiss(_with(choices, program, replace(copy, result="int")), "unbound", ("result",))
    extra = Binder(unused_name(program, "loose"), "int")
    copy = replace(copy, parameters=(*copy.parameters, extra))
    return NearMiss(_with(choices, program, copy), "unbound", (extra.name,))


def _bad_declaration(choices: Choices, program: Program) -> NearMiss:
    reason, text = choices.pick(_DECLARATIONS)
    return NearMiss(_with(choices, program, _declaration(text)), reason)


def _duplicate(choices: Choices, program: Program) -> NearMiss:
    return NearMiss(_with(choices, program, choices.pick(program.predicates)), "duplicate")


def _bad_call(choices: Choices, program: Program) -> NearMiss | None:
    if not (calls := [node for node in body_nodes(program) if isinstance(node, Atom | Call)]):
        return None
    call = choices.pick(calls)
    if choices.chance(0.3):
        return NearMiss(
            replaced(program, call, replace(call, name=unused_name(program, "absent"))), "undeclared"
        )
    arguments = (
        call.arguments[1:] if call.arguments and choices.chance(0.5) else (*call.arguments, Constant(0))
    )
    return NearMiss(replaced(program, call, replace(call, arguments=arguments)), "arity")


def _bad_variable(choices: Choices, program: Program) -> NearMiss | None:
    if not (uses := [node for node in body_nodes(program) if isinstance(node, Variable)]):
        return None
    return NearMiss(
        replaced(program, choices.pick(uses), Variable(unused_name(program, "absent"))), "undeclared"
    )


def _negated_caller(choices: Choices, program: Program) -> NearMiss | None:
    """A callee that negates its caller closes a cycle."""
    derived = {predicate.name: predicate for predicate in program.predicates if predicate.body}
    edges = [
        (caller, derived[node.name])
        for caller in derived.values()
        for node in descendants(caller.body or Truth(True))
        if isinstance(node, Atom | Call) and node.name in derived
    ]
    if not edges:
        return None
    caller, callee = choices.pick(edges)
    anything: tuple[Expr, ...] = tuple([Wildcard() for _ in caller.parameters])
    call = (
        Compare("==", Wildcard(), Call(caller.name, anything))
        if caller.result
        else Atom(caller.name, anything)
    )
    each = Binder(unused_name(program, "each"), None, Constant(0))
    negated = Forall((each,), None, call) if choices.chance(0.4) else Not(call)
    body = And((callee.body or Truth(True), negated))
    return NearMiss(replaced(program, callee, replace(callee, body=body)), "negative-recursion")


def _bad_table(choices: Choices, program: Program) -> NearMiss | None:
    read = [predicate.table for predicate in program.predicates if predicate.marked("input")]
    if not (tables := [table for table in program.tables if table.rows and table.name in read]):
        return None
    table = choices.pick(tables)
    wider = replace(table, rows=(*table.rows, (*table.rows[0], 0)))
    return NearMiss(
        replace(program, tables=tuple([wider if t is table else t for t in program.tables])), "input"
    )


_EDITS: tuple[tuple[int, Callable[[Choices, Program], NearMiss | None]], ...] = (
    (8, _unbound),
    (2, _unbound_column),
    (6, _bad_declaration),
    (3, _negated_caller),
    (2, _bad_call),
    (1, _bad_variable),
    (1, _bad_table),
    (1, _duplicate),
)


@cache
def _declaration(text: str) -> Predicate:
    """Without positions, which would point into a text that the user never sees."""
    return edited(parse(Source(text)), lambda node: replace(node, at=None)).predicates[0]


def _with(choices: Choices, program: Program, predicate: Predicate) -> Program:
    index = choices.below(len(program.predicates) + 1)
    return replace(program, predicates=(*program.predicates[:index], predicate, *program.predicates[index:]))
