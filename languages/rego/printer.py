"""Cases, modules and terms as source text that parses back to them."""

from collections.abc import Iterable

from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.values import UNDEFINED

_WIDTH = 80
_OPERAND = 7
"""Tighter than any operator."""


def show(case: s.Case) -> str:
    """The whole case. What is not policy stands in comments, so that other tools read the text too."""
    header = []
    if not case.modules or case.query != s.package_query(case.modules[0].package):
        header.append(f"# query: {show_body(case.query)}\n")
    if case.earlier:
        header.append(f"# earlier inputs: {show_value(case.earlier)}\n")
    if case.input is not UNDEFINED:
        header.append(f"# input: {show_value(case.input)}\n")
    if case.data:
        header.append(f"# data: {show_value(case.data)}\n")
    if case.strict:
        header.append("# strict: true\n")
    return "".join(header) + "\n".join([show_module(module) for module in case.modules])


def show_module(module: s.Module) -> str:
    imports = [
        f"import {show_term(s.dotted(*item.path))}{f' as {item.alias}' if item.alias else ''}"
        for item in module.imports
    ]
    rules = [_rule(rule) for rule in module.rules]
    sections = [f"package {show_term(s.dotted(*module.package))}", "\n".join(imports), "\n".join(rules)]
    return "\n\n".join(filter(None, sections)) + "\n"


def _rule(rule: s.Rule) -> str:
    text = "default " * rule.default + rule.name + _steps(rule.path)
    if rule.params:
        text += f"({_listed(rule.params)})"
    text += _branch("contains" if rule.contains else ":=", rule.value, rule.body)
    return text + "".join([" else" + _branch(":=", branch.value, branch.body) for branch in rule.otherwise])


def _branch(joint: str, value: s.Term | None, body: s.Body) -> str:
    head = "" if value is None else f" {joint} {show_term(value)}"
    if not body:
        return head
    lines = [show_statement(statement) for statement in body]
    if len(lines) == 1 and lines[0][0] != "{":
        return f"{head} if {lines[0]}"
    if len(head) + sum(map(len, lines)) < _WIDTH - 20:
        return f"{head} if {{ {'; '.join(lines)} }}"
    # A line that starts with a minus would continue the one above it.
    joined = "".join([f"{';' * (n > 0 and line[0] == '-')}\n\t{line}" for n, line in enumerate(lines)])
    return f"{head} if {{{joined}\n}}"


def show_body(body: s.Body) -> str:
    return "; ".join([show_statement(statement) for statement in body])


def show_statement(statement: s.Statement) -> str:
    match statement.expression:
        case s.Unify(op, left, right):
            text = f"{_opening(left)} {op} {show_term(right)}"
        case s.Some(names):
            text = f"some {_listed(names)}"
        case s.SomeIn(key, value, domain):
            text = f"some {_membership(key, value, domain)}"
        case s.Every(key, value, domain, body):
            text = f"every {_membership(key, value, domain)} {{ {show_body(body)} }}"
        case term:
            text = _opening(term)
    modifiers = [f" with {show_term(item.target)} as {show_term(item.value)}" for item in statement.modifiers]
    return "not " * statement.negated + text + "".join(modifiers)


def show_term(term: s.Term, tightness: int = 0) -> str:
    """In parentheses if its operator binds less tightly than asked."""
    match term:
        case s.Scalar(value):
            return show_value(value)
        case s.Var(name):
            return name
        case s.Ref(head, path):
            return show_term(head) + _steps(path)
        case s.Array(items):
            return f"[{', '.join([_item(item) for item in items])}]"
        case s.Set(items):
            return f"{{{', '.join([_item(item) for item in items])}}}" if items else "set()"
        case s.Object(pairs):
            return f"{{{', '.join([f'{_item(key)}: {_item(item)}' for key, item in pairs])}}}"
        case s.Comprehension(kind, key, value, body):
            inner = (
                f"{'' if key is None else f'{_item(key)}: '}{show_term(value, _OPERAND)} | {show_body(body)}"
            )
            return f"[{inner}]" if kind == "array" else f"{{{inner}}}"
        case s.Call(function, args):
            return f"{show_term(s.dotted(*function))}({_listed(args)})"
        case s.Binary(op, left, right):
            level = s.OPERATORS[op][0]
            text = f"{show_term(left, level)} {op} {show_term(right, level + 1)}"
            return f"({text})" if level < tightness else text
        case s.Template(parts):
            return f'$"{"".join([_template_part(part) for part in parts])}"'
        case s.Member(key, value, domain):
            text = _membership(key, value, domain)
            return f"({text})" if tightness > 1 or key is not None else text


def _template_part(part: str | s.Statement) -> str:
    if isinstance(part, str):
        return show_value(part)[1:-1].replace("{", "\\{")
    return f"{{{show_statement(part)}}}"


def _membership(key: s.Term | None, value: s.Term, domain: s.Term) -> str:
    return f"{'' if key is None else f'{show_term(key, 2)}, '}{show_term(value, 2)} in {show_term(domain, 2)}"


def _opening(term: s.Term) -> str:
    """At the start of a body, a bare `|` would make a comprehension of it."""
    first = term
    while isinstance(first, s.Binary | s.Member):
        if isinstance(first, s.Binary) and first.op == "|":
            return f"({show_term(term)})"
        first = first.left if isinstance(first, s.Binary) else first.value
    return show_term(term)


def _item(term: s.Term) -> str:
    """Directly inside brackets, a bare `|` would start a comprehension."""
    return show_term(term, s.OPERATORS["|"][0] + 1)


def _listed(terms: Iterable[s.Term]) -> str:
    return ", ".join([show_term(term) for term in terms])


def _steps(path: Iterable[s.Term]) -> str:
    return "".join([_step(step) for step in path])


def _step(step: s.Term) -> str:
    name = step.value if isinstance(step, s.Scalar) else None
    if isinstance(name, str) and name.isascii() and name.isidentifier() and name not in s.KEYWORDS:
        return f".{name}"
    return f"[{show_term(step)}]"
