"""From a program to source text in Soufflé's syntax."""

from twinrun.languages.datalog.rows import Row, Value
from twinrun.languages.datalog.rule_parser import PRECEDENCE
from twinrun.languages.datalog.syntax import (
    Aggregate,
    Atom,
    Cast,
    Comparison,
    Constant,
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

_WIDTH = 100
_ESCAPES = str.maketrans({'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def show(program: Program) -> str:
    """Loaded tables are printed as facts, so that the text stands alone."""
    lines = [_type(declared) for declared in program.types]
    lines += [_declaration(declaration) for declaration in program.declarations]
    for directive, names in ((".output", program.outputs), (".printsize", program.sizes)):
        if names:
            lines.append(f"{directive} {', '.join(names)}")
    facts = [(fact.relation, fact.row) for fact in program.facts]
    lines += _fact_lines(facts + [(table.relation, row) for table in program.tables for row in table])
    lines += [show_rule(rule) for rule in program.rules]
    return "".join([f"{line}\n" for line in lines])


def show_value(value: Value) -> str:
    return str(value) if isinstance(value, int) else f'"{value.translate(_ESCAPES)}"'


def show_row(row: Row) -> str:
    return f"({', '.join([show_value(value) for value in row])})"


def show_rule(rule: Rule) -> str:
    heads = _conjunction(rule.heads)
    return f"{heads} :- {_conjunction(rule.body)}." if rule.body else f"{heads}."


def _type(declared: TypeDeclaration) -> str:
    return f".type {declared.name} {'<:' if declared.subtype else '='} {' | '.join(declared.bases)}"


def _declaration(declaration: Declaration) -> str:
    columns = ", ".join([f"{column.name}: {column.type}" for column in declaration.columns])
    return (
        f".decl {declaration.name}({columns}){' eqrel' * declaration.eqrel}{' inline' * declaration.inline}"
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
