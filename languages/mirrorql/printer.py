"""Prints a program as source text that parses back to the same tree."""

from collections.abc import Sequence

from twinrun.languages.mirrorql.embedded import embedded_lines
from twinrun.languages.mirrorql.syntax import (
    Among,
    And,
    Atom,
    Attribute,
    Binary,
    Binder,
    Call,
    Compare,
    Constant,
    Exists,
    Expr,
    Forall,
    Formula,
    Length,
    Let,
    Matches,
    Negate,
    Not,
    Or,
    Predicate,
    Program,
    Range,
    Truth,
    Variable,
    Wildcard,
    Within,
)

_LINE_WIDTH = 100
_LET, _OR, _AND, _UNIT = range(4)
_SUM, _PRODUCT, _SIGNED, _POSTFIX = range(4)
_ESCAPES = str.maketrans({'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def show(program: Program) -> str:
    lines = [show_predicate(predicate) for predicate in program.predicates] + embedded_lines(program)
    return "".join([f"{line}\n" for line in lines])


def show_predicate(predicate: Predicate) -> str:
    head = f"fn {predicate.name}({_binders(predicate.parameters)})"
    if predicate.attributes:
        head = f"[{', '.join([_attribute(attribute) for attribute in predicate.attributes])}] {head}"
    if predicate.result:
        head += f" -> {predicate.result}"
    if (body := predicate.body) is None:
        return f"{head};"
    text = show_formula(body)
    if len(head) + len(text) + 5 <= _LINE_WIDTH:
        return f"{head} {{ {text} }}"
    if len(text) + 4 > _LINE_WIDTH and isinstance(body, And | Or):
        text = _joined(body, "\n    ")
    return f"{head} {{\n    {text}\n}}"


def show_formula(formula: Formula, least: int = _LET) -> str:
    """`least` is the loosest level that needs no parentheses here."""
    match formula:
        case Compare(operator, left, right):
            return f"{show_expr(left)} {operator} {show_expr(right)}"
        case Atom(name, arguments):
            return f"{name}({_listed(arguments)})"
        case And():
            return _grouped(_joined(formula, " "), least > _AND)
        case Or():
            return _grouped(_joined(formula, " "), least > _OR)
        case Not(operand):
            return f"not {show_formula(operand, _UNIT)}"
        case Within(item, low, high, True):
            return f"{show_expr(item)} in [{show_expr(low)} .. {show_expr(high)}]"
        case Within(item, low, high):
            return f"{show_expr(item)} in range({_listed((low, high))})"
        case Among(item, options):
            return f"{show_expr(item)} in [{_listed(options)}]"
        case Matches(subject, pattern):
            return f"{show_expr(subject, _POSTFIX)}.matches({show_expr(pattern)})"
        case Exists(binders, body):
            return f"exists(|{_binders(binders)}| {show_formula(body)})"
        case Forall(binders, guard, body):
            before = "" if guard is None else f"{show_formula(guard)}, "
            return f"forall(|{_binders(binders)}| {before}{show_formula(body)})"
        case Let(binder, body):
            return _grouped(f"let {_binders((binder,))}; {show_formula(body)}", least > _LET)
        case Truth(holds):
            return "any()" if holds else "none()"


def show_expr(expr: Expr, least: int = _SUM) -> str:
    match expr:
        case Variable(name):
            return name
        case Constant(str(text)):
            return _quoted(text)
        case Constant(number):
            return _grouped(str(number), least > _SIGNED and int(number) < 0)
        case Binary(operator, left, right):
            level = _SUM if operator in "+-" else _PRODUCT
            return _grouped(
                f"{show_expr(left, level)} {operator} {show_expr(right, level + 1)}", least > level
            )
        case Call(name, arguments):
            return f"{name}({_listed(arguments)})"
        case Negate(operand):
            # A minus sign directly before digits is part of the number.
            inner = _grouped(show_expr(operand, _SIGNED), isinstance(operand, Constant))
            return _grouped(f"-{inner}", least > _SIGNED)
        case Length(operand):
            return f"{show_expr(operand, _POSTFIX)}.len()"
        case Range(low, high):
            return f"range({_listed((low, high))})"
        case Wildcard():
            return "_"


def _joined(formula: And | Or, gap: str) -> str:
    word, level = ("and", _UNIT) if isinstance(formula, And) else ("or", _AND)
    return f"{gap}{word} ".join([show_formula(part, level) for part in formula.parts])


def _binders(binders: Sequence[Binder]) -> str:
    return ", ".join(
        [
            binder.name
            + ("" if binder.type is None else f": {binder.type}")
            + ("" if binder.value is None else f" = {show_expr(binder.value)}")
            for binder in binders
        ]
    )


def _attribute(attribute: Attribute) -> str:
    return attribute.name if attribute.value is None else f"{attribute.name}={_quoted(attribute.value)}"


def _listed(exprs: Sequence[Expr]) -> str:
    return ", ".join([show_expr(expr) for expr in exprs])


def _grouped(text: str, needed: bool) -> str:
    return f"({text})" if needed else text


def _quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'
