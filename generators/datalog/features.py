"""The features of a program, and its size."""

from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.core import Aggregation, Checked, Clause, Condition
from twinrun.languages.datalog.declarations import kind_of
from twinrun.languages.datalog.operators import BITWISE, CONVERSIONS
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Compound,
    Constant,
    Contains,
    Group,
    Match,
    Not,
    Operation,
    Program,
    Range,
    Rule,
    Term,
    Truth,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.values import MAX_NUMBER, Record, Value
from twinrun.languages.datalog.walk import Node, children, descendants, variable_names
from twinrun.languages.source import Rejected

FEATURES = {
    "recursion": "relations that depend on themselves",
    "negation": "`!` before an atom, a constraint or a group",
    "wildcards": "`_` as an argument",
    "comparisons": "`=`, `!=`, the order of numbers, `true` and `false`",
    "groups": "`;` and parentheses in a body",
    "multiple-heads": "rules with several heads",
    "atomless-rules": "rules with no positive atom",
    "nullary": "relations with no columns",
    "wide-rows": "relations with four columns or more",
    "symbols": "symbol columns and constants",
    "symbol-order": "`<`, `min` and the like on symbols",
    "strings": "`cat` and `strlen`",
    "match": "regular expressions",
    "arithmetic": "`+`, `-`, `*`, and `min` and `max` of values",
    "division": "`/` and `%`",
    "power": "`^`, whose result may wrap",
    "zero-divisor": "a divisor that may be 0 or -1, or an exponent that may be negative",
    "overflow": "large numbers and products of variables, which may wrap at 32 bits",
    "ranges": "`range`",
    "aggregates": "`count`, `sum`, `min` and `max` over a body, nested ones included",
    "witnesses": "variables that a `min` or `max` aggregate binds for the rest of its rule",
    "eqrel": "equivalence relations",
    "inline": "the qualifier `inline`",
    "types": "`.type` and `as`",
    "printsize": "`.printsize`",
    "invalid": "programs that must be rejected",
    "unsigned": "the type `unsigned`",
    "floats": "the type `float`, and the aggregate `mean`",
    "records": "record types, `[a, b]` and `nil`",
    "algebraic-types": "types with branches, and `$Branch(a, b)`",
    "bitwise": "`band`, `bshl`, `lnot` and the other bitwise and logical operators",
    "functors": "`substr`, `contains`, `+` on symbols, and conversions such as `to_string`",
    "subsumption": "`a <= b :- body.`",
    "limitsize": "`.limitsize`",
    "components": "`.comp`, `.init` and `.override`",
    "hints": "`brie`, `magic`, `.plan` and the like, which change no answer",
}
LATER = frozenset(list(FEATURES)[list(FEATURES).index("invalid") + 1 :])
WIDE = 4
LARGE = 200
"""Written numbers of this size count as `overflow`."""

_BY_CLASS: dict[type, str] = {
    Not: "negation", Wildcard: "wildcards", Comparison: "comparisons", Truth: "comparisons", Group: "groups",
    Match: "match", Range: "ranges", Aggregate: "aggregates", Cast: "types", Contains: "functors",
}  # fmt: skip
_BY_OPERATOR = {
    "/": "division",
    "%": "division",
    "^": "power",
    "cat": "strings",
    "strlen": "strings",
    **dict.fromkeys(BITWISE, "bitwise"),
    **dict.fromkeys(("substr", *CONVERSIONS), "functors"),
}
_BY_KIND = {"symbol": "symbols", "unsigned": "unsigned", "float": "floats"}


def features_of(program: Program) -> frozenset[str]:
    whole, program = program, _flat(program)
    found = _declared_features(program)
    found.update(["components"] * bool(whole.components or whole.instances), ["hints"] * whole.shows_hints)
    values = [value for fact in program.facts for value in fact.row]
    for column in [column for table in program.tables for column in table.columns if column]:
        values += column if isinstance(column[0], Record) else (min(column), max(column))
    nodes = _nodes(program)
    classes = set(map(type, nodes))
    found.update([_BY_CLASS[kind] for kind in classes if kind in _BY_CLASS])
    values += [node.value for node in nodes if type(node) is Constant]
    found.update([_branch_feature(node.branch) for node in nodes if type(node) is Compound])
    found.update(["floats" for node in nodes if type(node) is Aggregate and node.op == "mean"])
    found.update([_BY_KIND[n.type] for n in nodes if type(n) is Cast and n.type in ("unsigned", "float")])
    if Operation in classes:
        found.update([f for node in nodes if type(node) is Operation for f in _operation_features(node)])
    if Aggregate in classes and any(map(_has_witness, program.rules)):
        found.add("witnesses")
    if any([len(rule.heads) > 1 for rule in program.rules]):
        found.add("multiple-heads")
    found |= _value_features(values)
    try:
        found |= _checked_features(analyse(whole), "symbols" in found)
    except Rejected:
        found.add("invalid")
    return frozenset(found)


def _flat(program: Program) -> Program:
    try:
        return flattened(program)
    except Rejected:
        return program


def size(program: Program) -> int:
    """A count of nodes, in which any operator but `+` counts thrice, so that reduction prefers that one."""
    nodes = _nodes(program)
    return (
        sum([3 + size(inner.body) + len(inner.bases) + len(inner.overrides) for inner in program.components])
        + len(program.instances)
        + len(program.limits)
        + len(program.pragmas)
        + len(program.subsumptions)
        + sum([len(part.hints) for part in program.declarations])
        + sum([len(rule.plan) for rule in program.rules])
        + sum([1 + len(branch.fields) for declared in program.types for branch in declared.branches])
        + sum([cell.depth for fact in program.facts for cell in fact.row if type(cell) is Record])
        + len(nodes)
        + 2 * len([node for node in nodes if type(node) is Operation and node.op != "+"])
        + len(program.rules)
        + sum([1 + len(fact.row) for fact in program.facts])
        + sum([1 + len(table) * (1 + len(table.columns)) for table in program.tables])
        + sum(
            [
                1 + len(declared.columns) + declared.eqrel + declared.inline
                for declared in program.declarations
            ]
        )
        + len(program.types)
        + len(program.outputs)
        + 2 * len(program.sizes)
    )


def traits(program: Program) -> frozenset[str]:
    """The functors and aggregates. Comparisons are left out: one fault shows under any of them."""
    nodes = _nodes(_flat(program))
    operators = [node.op for node in nodes if isinstance(node, Operation)]
    return frozenset(operators + [f"{node.op}:" for node in nodes if isinstance(node, Aggregate)])


def _nodes(program: Program) -> list[Node]:
    return descendants(
        [part for rule in program.rules + program.subsumptions for part in rule.heads + rule.body]
    )


def _declared_features(program: Program) -> set[str]:
    arities = [len(declared.columns) for declared in program.declarations]
    branches = [branch for declared in program.types for branch in declared.branches]
    types = {column.type for declared in program.declarations for column in declared.columns}
    types.update(
        [field.type for branch in branches for field in branch.fields], *[t.bases for t in program.types]
    )
    present = {
        "nullary": 0 in arities,
        "wide-rows": max(arities, default=0) >= WIDE,
        **{feature: kind in types for kind, feature in _BY_KIND.items()},
        **{_branch_feature(branch.name): True for branch in branches},
        "subsumption": bool(program.subsumptions),
        "limitsize": bool(program.limits),
        "eqrel": any([declared.eqrel for declared in program.declarations]),
        "inline": any([declared.inline for declared in program.declarations]),
        "types": any([declared.bases for declared in program.types]),
        "printsize": bool(program.sizes),
    }
    return {feature for feature, is_present in present.items() if is_present}


def _branch_feature(branch: str) -> str:
    return "algebraic-types" if branch.startswith("$") else "records"


def _value_features(values: list[Value]) -> set[str]:
    found = set()
    for value in values:
        if isinstance(value, Record):
            found.add(_branch_feature(value.branch))
            values += value.fields
            continue
        if type(value) is not int:
            found.add(_BY_KIND[kind_of(value)])
        if not isinstance(value, str) and abs(value) >= LARGE:
            found.update(["overflow", *["unsigned"] * (type(value) is int and value > MAX_NUMBER)])
    return found


def _operation_features(operation: Operation) -> list[str]:
    features = [_BY_OPERATOR.get(operation.op, "arithmetic")]
    features += {"to_unsigned": ["unsigned"], "to_float": ["floats"]}.get(operation.op, [])
    last = operation.args[-1].value if isinstance(operation.args[-1], Constant) else None
    if features[0] == "division" and last in (None, 0, -1):
        features.append("zero-divisor")
    if features[0] == "power" and not (isinstance(last, int | float) and last >= 0):
        features.append("zero-divisor")
    if operation.op == "*" and not any([isinstance(arg, Constant) for arg in operation.args]):
        features.append("overflow")
    return features


def _has_witness(rule: Rule) -> bool:
    """Whether a variable is both in and outside an aggregate, with nothing outside that could bind it."""
    if Aggregate not in map(type, descendants(rule.heads + rule.body)):
        return False
    outside: list[Node] = [arg for head in rule.heads for arg in head.args] + list(rule.body)
    aggregates: list[Node] = []
    binding: list[Node] = []
    for node in outside:
        if isinstance(node, Aggregate):
            aggregates.append(node)
        elif isinstance(node, Not) and isinstance(node.literal, Atom):
            outside += node.literal.args
        else:
            outside += children(node)
            if isinstance(node, Atom | Compound) or (isinstance(node, Comparison) and node.op == "="):
                binding += children(node)
    unbound = {node.name for node in outside if isinstance(node, Variable)}
    unbound -= {node.name for node in binding if isinstance(node, Variable)}
    return bool(unbound) and not unbound.isdisjoint(variable_names(aggregates))


def _checked_features(checked: Checked, has_symbols: bool) -> set[str]:
    found = set()
    if has_symbols:
        operations = [node for node in _nodes(checked.written) if type(node) is Operation]
        found.update(["functors" for node in operations if (node.op, node.kind) == ("+", "symbol")])
    for stratum in checked.strata:
        for clause in stratum.clauses:
            used = [condition.relation for condition in clause.body if type(condition) is Atom]
            if not used:
                found.add("atomless-rules")
            elif "$" not in clause.head.relation + used[0] and not set(stratum.relations).isdisjoint(used):
                found.add("recursion")
            if has_symbols and _orders_symbols((clause.head, *clause.body), clause):
                found.add("symbol-order")
    return found


def _orders_symbols(conditions: tuple[Condition, ...], clause: Clause) -> bool:
    ordered: list[Term] = []
    terms: list[Term] = []
    for condition in conditions:
        if isinstance(condition, Atom):
            terms += condition.args
        elif isinstance(condition, Comparison):
            terms += [condition.left, condition.right]
            ordered += [] if condition.op in ("=", "!=") else [condition.left]
        elif isinstance(condition, Aggregation) and (
            clause.kinds[condition.variable] == "symbol" or _orders_symbols(condition.body, clause)
        ):
            return True
    for term in terms:
        if type(term) is Operation:
            terms += term.args
            ordered += term.args[:1] if term.op in ("min", "max") else []
    return any([_is_symbol(term, clause) for term in ordered])


def _is_symbol(term: Term, clause: Clause) -> bool:
    if isinstance(term, Variable):
        return clause.kinds[term.name] == "symbol"
    return (
        isinstance(term.value, str)
        if isinstance(term, Constant)
        else isinstance(term, Operation) and term.op == "cat"
    )
