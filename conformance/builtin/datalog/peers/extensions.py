"""Our Datalog's extensions of Soufflé's. A case that uses one is incomparable, under its name."""

import re
from collections.abc import Iterator

from twinrun.languages.context import Context
from twinrun.languages.datalog.analysis import analyse, is_valid
from twinrun.languages.datalog.cells import needs_quotes
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.core import Aggregation, Clause, Condition
from twinrun.languages.datalog.patterns import PYTHON
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Cast,
    Comparison,
    Component,
    Compound,
    Constant,
    Match,
    Operation,
    Program,
    Range,
    Truth,
    Wildcard,
    with_tables_as_facts,
)
from twinrun.languages.datalog.values import Record, Value
from twinrun.languages.datalog.walk import Node, descendants
from twinrun.languages.outcome import LimitReached, Unsupported
from twinrun.languages.tree import nodes as tree_nodes
from twinrun.reference.datalog import conventions, evaluate

_FUEL = 30_000_000

# Soufflé's message, the extension that it refuses, and what a program must have for that to be the cause.
_REFUSALS = (
    (r"arithmetic exception", "a zero divisor, or a symbol that is no number", "partial"),
    (
        r"not a subtype|Unable to deduce type|Couldn't assign types|no valid overloads|"
        r"must be identical|Ambiguous constant|same type",
        "loose subtypes",
        "subtypes",
    ),
    (
        r"Ambiguous (constant|record|branch)|no valid overloads|Unable to deduce type",
        "types that only defaults decide",
        "overloads",
    ),
    (r"Ungrounded", "unbound variables beside false", "false"),
    (r"Ungrounded (record|ADT)|Underscore in", "records and _ that are matched in any place", "records"),
    (r"Underscore in binary relation", "records and _ that are matched in any place", "compared _"),
    (r"[Ii]nline|Ungrounded", "inline on any relation", "inline"),
    (r"Mutually dependent aggregate|Witness problem", "aggregates that depend on each other", "aggregates"),
    (r"execution plan|execution order|Ignored execution", "plans that do not fit", "hints"),
    (r"Argument in fact is not constant", "computed facts", "computed facts"),
)

_RESERVED = re.compile(
    r"as|autoinc|b(and|or|xor|not|shl|shr|shru)|brie|btree|btree_delete|cat|contains|count|debug_delta|eqrel|"
    r"false|(no_)?(inline|magic)|input|l(and|or|xor|not)|match|max|mean|min|nil|ord|output|overridable|printsize|"
    r"range|recursive_iteration_cnt|stateful|strlen|substr|sum|to_(float|number|string|unsigned)|true"
)


def refuse_extensions(program: Program) -> None:
    """For those that Soufflé would not refuse, or not in words that tell them from a fault of its own."""
    if not is_valid(program):
        return
    flat, nodes = flattened(with_tables_as_facts(program)), _nodes(program)
    if any([len(rule.heads) > 1 and not rule.body for rule in flat.rules]):
        raise _extension("several heads without a body")
    if any([_folds_symbols(c.body, c) for stratum in analyse(program).strata for c in stratum.clauses]):
        raise _extension("min and max over symbols")
    written = [cell for fact in flat.facts for cell in fact.row] + [
        n.value for n in nodes if type(n) is Constant
    ]
    symbols = list(_symbols(written))
    garbled = (
        set(filter(needs_quotes, _nested_symbols(program))) if any(map(needs_quotes, symbols)) else set()
    )
    for symbol in symbols + sorted(garbled):
        if re.search(r"[\t\n\r\0]|\A={15}\Z", symbol) or symbol in garbled:
            raise Unsupported("symbols that Soufflé's output garbles", f"the symbol {symbol[:40]!r} is one")
        if symbol.startswith(PYTHON):
            raise _extension("Python's patterns")
    if any([_may_be_undefined(node) for node in nodes]):
        try:
            relied_on = conventions(program, Context(fuel=_FUEL))
        except LimitReached:
            return
        if relied_on:
            raise _extension(min(relied_on))


def refuse_for(program: Program, errors: list[str]) -> None:
    """Raises `Unsupported` if Soufflé's first complaint is about an extension that the program uses."""
    if is_valid(program):
        if errors[0].startswith("syntax error") and (word := _reserved_name(program)):
            raise Unsupported("extension: reserved words as names", f"Soufflé reserves the word {word}")
        present = _marks(program)
        for pattern, name, mark in _REFUSALS:
            if mark in present and re.search(pattern, errors[0]):
                raise Unsupported(f"extension: {name}", f"Soufflé says: {errors[0]}")


def _extension(name: str) -> Unsupported:
    return Unsupported(f"extension: {name}", "Soufflé refuses this, or leaves its result open")


def _nodes(program: Program) -> list[Node]:
    flat = flattened(program)
    return descendants([part for rule in flat.rules + flat.subsumptions for part in rule.heads + rule.body])


def _reserved_name(program: Program) -> str | None:
    """The first of Soufflé's keywords that names a column, relation, variable, type, branch or component."""
    for node in tree_nodes(program):
        names = [getattr(node, "name", ""), *(node.parameters if isinstance(node, Component) else ())]
        for word in ".".join(names).split("."):
            if _RESERVED.fullmatch(word):
                return word
    return None


def _marks(program: Program) -> set[str]:
    flat, nodes = flattened(program), _nodes(program)
    classes = set(map(type, nodes))
    operators = {node.op for node in nodes if isinstance(node, Operation)}
    kinds = {kind for s in analyse(program).strata for clause in s.clauses for kind in clause.kinds.values()}
    marks = {
        "partial": not operators.isdisjoint(("/", "%", "to_number", "to_unsigned", "to_float")),
        "subtypes": any([declared.bases for declared in flat.types]),
        "overloads": not kinds <= {"number", "symbol"} or Cast in classes,
        "false": Truth in classes,
        "records": Compound in classes,
        "compared _": any(
            [Wildcard in (type(n.left), type(n.right)) for n in nodes if type(n) is Comparison]
        ),
        "inline": any([declared.inline for declared in flat.declarations]),
        "aggregates": Aggregate in classes,
        "hints": any([rule.plan for rule in flat.rules]),
        "computed facts": any([not rule.body for rule in flat.rules]),
    }
    return {mark for mark, is_present in marks.items() if is_present}


def _may_be_undefined(node: Node) -> bool:
    return isinstance(node, Operation | Range | Match | Cast) or (
        isinstance(node, Aggregate) and node.op in ("sum", "mean")
    )


def _folds_symbols(body: tuple[Condition, ...], clause: Clause) -> bool:
    folds = [part for part in body if isinstance(part, Aggregation)]
    return any(
        [clause.kinds[fold.variable] == "symbol" or _folds_symbols(fold.body, clause) for fold in folds]
    )


def _nested_symbols(program: Program) -> set[str]:
    """Those within records of the answer. Most constants of a real program never get there."""
    checked = analyse(program)
    nesting = [name for name in checked.outputs if "record" in checked.relations[name].kinds]
    try:
        answer = evaluate(program, Context(fuel=_FUEL)).value if nesting else {}
    except LimitReached:
        return set()
    return set(
        _symbols([c for name in nesting for row in answer[name] for c in row if isinstance(c, Record)])
    )


def _symbols(values: list[Value]) -> Iterator[str]:
    for value in values:
        if isinstance(value, Record):
            values += value.fields
        elif isinstance(value, str):
            yield value
