"""The constructs that a generator can leave out and an engine can lack, and which of them a program uses."""

from twinrun.generators.datalog.features import size as datalog_size
from twinrun.languages.mirrorql.checks import verdict_on
from twinrun.languages.mirrorql.syntax import (
    Among,
    Binary,
    Binder,
    Call,
    Constant,
    Exists,
    Forall,
    Length,
    Let,
    Matches,
    Negate,
    Not,
    Or,
    Program,
    Range,
    Truth,
    Value,
    Wildcard,
    Within,
    descendants,
)
from twinrun.languages.source import Rejected

FEATURES = {
    "results": "predicates with `-> T`, and calls as expressions",
    "nullary": "predicates without columns",
    "recursion": "predicates that call themselves or each other",
    "negation": "`not`",
    "disjunction": "`or`",
    "exists": "`exists`",
    "forall": "`forall`",
    "let": "`let`",
    "truth": "`any()` and `none()`",
    "wildcards": "`_`",
    "arithmetic": "`+`, `-` and `*` on integers",
    "division": "`/` and `%`",
    "extremes": "integers of 65,536 or more in magnitude",
    "ranges": "`range(a, b)`",
    "intervals": "`in [a .. b]`",
    "lists": "`in [a, b, c]`",
    "strings": "the type `str`",
    "concatenation": "`+` on strings",
    "length": "`len()`",
    "matches": "`matches(p)`",
    "unicode": "text beyond ASCII",
    "input": "`[input]` tables",
    "external": "`[external]` predicates, defined in Datalog",
    "inline": "`[inline]`",
    "eqrel": "`[eqrel]`",
    "invalid": "a program that must be rejected",
}

_BY_CLASS: dict[type, str] = {
    Call: "results",
    Not: "negation",
    Or: "disjunction",
    Exists: "exists",
    Forall: "forall",
    Let: "let",
    Truth: "truth",
    Wildcard: "wildcards",
    Negate: "arithmetic",
    Range: "ranges",
    Among: "lists",
    Length: "length",
    Matches: "matches",
}


def features_of(program: Program) -> frozenset[str]:
    """For an invalid program, whose types mean nothing, `+` is neither arithmetic nor concatenation."""
    found = set()
    values = {value for table in program.tables for row in table.rows for value in row}
    for predicate in program.predicates:
        found.update([attribute.name for attribute in predicate.attributes if attribute.name in FEATURES])
        if predicate.result:
            found.add("results")
        elif not predicate.parameters:
            found.add("nullary")
        if "str" in [column.type for column in predicate.columns]:
            found.add("strings")
        for node in descendants(predicate.body) if predicate.body else ():
            if feature := _BY_CLASS.get(type(node)):
                found.add(feature)
            elif isinstance(node, Constant):
                values.add(node.value)
            elif isinstance(node, Binary) and node.operator != "+":
                found.add("division" if node.operator in "/%" else "arithmetic")
            elif isinstance(node, Within):
                found.add("intervals" if node.closed else "ranges")
            elif isinstance(node, Binder) and node.type == "str":
                found.add("strings")
    for value in values:
        found.update(_value_features(value))
    if isinstance(checked := verdict_on(program), Rejected):
        return frozenset(found | {"invalid"})
    found.update(["arithmetic" if type_ == "int" else "concatenation" for type_ in checked.added])
    if checked.recursive:
        found.add("recursion")
    return frozenset(found)


def _value_features(value: Value) -> tuple[str, ...]:
    if isinstance(value, int):
        return ("extremes",) if abs(value) >= 1 << 16 else ()
    return ("strings",) if value.isascii() else ("strings", "unicode")


def size(program: Program) -> int:
    """Nodes and cells. A result, an annotation and a missing body count extra: the plain form wins."""
    total = sum([1 + sum(map(len, table.rows)) for table in program.tables])
    for predicate in program.predicates:
        total += 2 + len(predicate.attributes) + len(predicate.columns) + bool(predicate.result)
        total += len(descendants(predicate.body)) if predicate.body else 8
    return total + (datalog_size(program.external) if program.external else 0)


def traits(program: Program) -> frozenset[str]:
    """The operators that no feature tells apart from the others."""
    bodies = [predicate.body for predicate in program.predicates if predicate.body]
    return frozenset(
        [
            node.operator
            for body in bodies
            for node in descendants(body)
            if isinstance(node, Binary) and node.operator in "*/%"
        ]
    )
