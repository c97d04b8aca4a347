"""From a program to source text in Soufflé's syntax."""

from twinrun.languages.datalog.operators import PRECEDENCE, PREFIXES
from twinrun.languages.datalog.rows import Row, Value
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Column,
    Comparison,
    Component,
    ComponentUse,
    Compound,
    Constant,
    Contains,
    Declaration,
    Group,
    Literal,
    Match,
    Not,
    Operation,
    Program,
    Range,
    Rule,
    Term,
    Truth,
    TypeDeclaration,
    Variable,
    Wildcard,
)
from twinrun.languages.datalog.values import Record, Unsigned, float_literal

KEEP_HINTS = "// twinrun: the hints are part of this case"

_WIDTH = 100
_ESCAPES = str.maketrans({'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def show(program: Program) -> str:
    """Loaded tables are printed as facts, so that the text stands alone."""
    lines = [KEEP_HINTS] * program.shows_hints + _block(program, program.shows_hints)
    return "".join([f"{line}\n" for line in lines])


def _block(program: Program, hints: bool) -> list[str]:
    lines = [f".pragma {show_value(key)} {show_value(value)}" for key, value in program.pragmas if hints]
    lines += [_type(declared) for declared in program.types]
    for component in program.components:
        lines += _component(component, hints)
    lines += [f".init {instance.name} = {_use(instance.component)}" for instance in program.instances]
    lines += [_declaration(declaration, hints) for declaration in program.declarations]
    for directive, names in ((".output", program.outputs), (".printsize", program.sizes)):
        if names:
            lines.append(f"{directive} {', '.join(names)}")
    lines += [f".limitsize {name}(n={size})" for name, size in program.limits]
    facts = [(fact.relation, fact.row) for fact in program.facts]
    lines += _fact_lines(facts + [(table.relation, row) for table in program.tables for row in table])
    lines += [show_rule(rule) + _plan(rule) * hints for rule in program.rules]
    for rule in program.subsumptions:
        heads = " <= ".join(map(_literal, rule.heads))
        lines.append(f"{heads} :- {_conjunction(rule.body) or 'true'}.{_plan(rule) * hints}")
    return lines


def _component(component: Component, hints: bool) -> list[str]:
    bases = f" : {', '.join(map(_use, component.bases))}" if component.bases else ""
    body = [f".override {name}" for name in component.overrides] + _block(component.body, hints)
    head = _use(ComponentUse(component.name, component.parameters))
    return [f".comp {head}{bases} {{", *[f"    {line}" for line in body], "}"]


def _use(use: ComponentUse) -> str:
    return f"{use.name}<{', '.join(use.args)}>" if use.args else use.name


def _plan(rule: Rule) -> str:
    orders = [f"{version}: ({', '.join(map(str, order))})" for version, order in rule.plan]
    return f" .plan {', '.join(orders)}" if orders else ""


def show_value(value: Value) -> str:
    if isinstance(value, str):
        return f'"{value.translate(_ESCAPES)}"'
    if isinstance(value, Record):
        return _compound(value.branch, [show_value(part) for part in value.fields])
    if isinstance(value, float):
        return float_literal(value)
    return f"{value}u" if isinstance(value, Unsigned) else str(value)


def _compound(branch: str, fields: list[str]) -> str:
    if branch == "nil":
        return branch
    return f"{branch}({', '.join(fields)})" if branch else f"[{', '.join(fields)}]"


def show_row(row: Row) -> str:
    return f"({', '.join([show_value(value) for value in row])})"


def show_rule(rule: Rule) -> str:
    heads = _conjunction(rule.heads)
    return f"{heads} :- {_conjunction(rule.body)}." if rule.body else f"{heads}."


def _type(declared: TypeDeclaration) -> str:
    if declared.branches:
        branches = [
            f"{b.name[1:]} {{{_columns(b.fields)}}}" if b.name else f"[{_columns(b.fields)}]"
            for b in declared.branches
        ]
        return f".type {declared.name} = {' | '.join(branches)}"
    return f".type {declared.name} {'<:' if declared.subtype else '='} {' | '.join(declared.bases)}"


def _columns(columns: tuple[Column, ...]) -> str:
    return ", ".join([f"{column.name}: {column.type}" for column in columns])


def _declaration(declared: Declaration, hints: bool) -> str:
    qualifiers = (
        ["eqrel"] * declared.eqrel + ["inline"] * declared.inline + ["overridable"] * declared.overridable
    )
    return " ".join(
        [f".decl {declared.name}({_columns(declared.columns)})", *qualifiers, *declared.hints * hints]
    )


def _fact_lines(facts: list[tuple[str, Row]]) -> list[str]:
    """Neighbouring facts of one relation share a line."""
    lines: list[str] = []
    previous = None
    for relation, row in facts:
        text = f"{relation}{show_row(row)}."
        if relation == previous and len(lines[-1]) + len(text) < _WIDTH:
            lines[-1] += f" {text}"
        else:
            lines.append(text)
        previous = relation
    return lines


def _conjunction(literals: tuple[Literal, ...]) -> str:
    return ", ".join([_literal(literal) for literal in literals])


def _literal(literal: Literal) -> str:
    match literal:
        case Atom(relation, args):
            return _call(relation, args)
        case Comparison(op, left, right):
            return f"{_term(left)} {op} {_term(right)}"
        case Match(pattern, text):
            return _call("match", (pattern, text))
        case Contains(part, text):
            return _call("contains", (part, text))
        case Truth(value):
            return "true" if value else "false"
        case Not(inner):
            return f"!{_literal(inner)}"
        case Group(branches):
            return f"({' ; '.join([_conjunction(branch) for branch in branches])})"


def _call(name: str, args: tuple[Term, ...]) -> str:
    return f"{name}({', '.join([_term(arg) for arg in args])})"


def _term(term: Term, weakest: int = 0) -> str:
    """The term, in parentheses if it binds less tightly than `weakest`."""
    match term:
        case Variable(name):
            return name
        case Wildcard():
            return "_"
        case Constant(value):
            text = show_value(value)
            enclosed = text[0] == "-" and weakest > PRECEDENCE["neg"]
        case Operation("neg", (Constant() as operand,)):
            # Without the parentheses, the sign would become part of the constant.
            text, enclosed = f"-({_term(operand)})", weakest > PRECEDENCE["neg"]
        case Operation("neg", (Operation("neg") as operand,)):
            text, enclosed = f"- {_term(operand)}", weakest > PRECEDENCE["neg"]
        case Operation("neg", (operand,)):
            text, enclosed = f"-{_term(operand, PRECEDENCE['^'])}", weakest > PRECEDENCE["neg"]
        case Operation(op, (operand,)) if op in PREFIXES:
            text, enclosed = f"{op} {_term(operand, PRECEDENCE['neg'])}", weakest > PRECEDENCE["neg"]
        case Compound(branch, args):
            return _compound(branch, [_term(arg) for arg in args])
        case Operation(op, (left, right)) if op in PRECEDENCE:
            own = PRECEDENCE[op]
            text = f"{_term(left, own + (op == '^'))} {op} {_term(right, own + (op != '^'))}"
            enclosed = weakest > own
        case Operation(op, args):
            return _call(op, args)
        case Range(args):
            return _call("range", args)
        case Cast(inner, type_name):
            return f"as({_term(inner)}, {type_name})"
        case Aggregate(op, target, body):
            subject = op if target is None else f"{op} {_term(target, 1)}"
            text, enclosed = f"{subject} : {{ {_conjunction(body)} }}", weakest > 0
    return f"({text})" if enclosed else text
