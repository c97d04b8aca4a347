"""Writes Rego as people do, in v1 and in v0."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from twinrun.generators.spelling import Hand, Spelling
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.values import UNDEFINED, Atom, Bool, Obj, Scientific, Value

_PAIR, _IN, _RELATION, _UNION, _INTERSECTION, _SUM, _PRODUCT, _OPERAND = range(8)
_LEVEL = {"|": _UNION, "&": _INTERSECTION, "+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "%": _PRODUCT}
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_REMARKS = ("", " a note", ' "', " `", " } ] )", " é 😀", " p := 1", "# \\")


def write(case: s.Case, hand: Hand) -> str:
    writer = _Writer(hand)
    settings = [f"# strict: {str(case.strict).lower()}"] * (case.strict or hand.does("default-settings"))
    if not case.modules or case.query != s.package_query(case.modules[0].package):
        settings.append(f"# query: {writer.statements(case.query)}")
    if case.input is not UNDEFINED:
        settings.append(f"# input: {writer.document(case.input)}")
    if case.data or hand.does("default-settings"):
        settings.append(f"# data: {writer.document(case.data)}")
    if case.earlier:
        settings.append(f"# earlier inputs: {writer.document(case.earlier)}")
    writer.on_one_line, writer.is_v0 = False, hand.does("v0")
    lines = [*hand.either("settings-reversed", settings, settings[::-1]), *map(writer.module, case.modules)]
    return "\n".join(lines) + hand.either("no-last-newline", "\n", "", " # the end")


def _level(term: s.Term) -> int:
    if isinstance(term, s.Member):
        return _IN if term.key is None else _PAIR
    return _LEVEL.get(term.op, _RELATION) if isinstance(term, s.Binary) else _OPERAND


def _has_bare_union(term: s.Term) -> bool:
    if isinstance(term, s.Member):
        return any(_has_bare_union(part) for part in (term.key, term.value, term.domain) if part)
    return isinstance(term, s.Binary) and (
        term.op == "|" or _has_bare_union(term.left) or _has_bare_union(term.right)
    )


class _Writer:
    def __init__(self, hand: Hand) -> None:
        self._hand = hand
        self.on_one_line, self.is_v0 = True, False

    def _newline(self) -> str:
        hand = self._hand
        remark = f" #{hand.choices.pick(_REMARKS)}" if hand.does("comments") else ""
        return remark + hand.either("line-ends", "\n", "\r\n", "\n\n", " \n\t")

    def _gap(self, plain: str = " ") -> str:
        """After an operator, a comma or an opening bracket, where a line may end."""
        if not self.on_one_line and self._hand.does("broken-lines"):
            return self._newline()
        return self._hand.either("spacing", plain, "", "  ", "\t")

    def _infix(self, mark: str) -> str:
        return self._hand.either("spacing", " ", "", "\t") + mark + self._gap()

    def _listed(self, brackets: str, items: Iterable[str]) -> str:
        text = f",{self._gap()}".join(items)
        comma = "," * bool(text and self._hand.does("trailing-commas"))
        return f"{brackets[0]}{self._gap('')}{text}{comma}{self._gap('')}{brackets[1]}" if text else brackets

    def module(self, module: s.Module) -> str:
        hand = self._hand
        lines = [f"package {self._names(module.package)}"]
        words = [f"import future.keywords.{word}" for word in ("contains", "if", "every", "in")]
        if self.is_v0:
            lines += hand.either("single-keywords", ["import future.keywords"], words, words[:3])
        else:
            lines += hand.either("needless-imports", [], ["import rego.v1"], words[1:])
        for item in module.imports:
            lines.append(f"import {self._names(item.path)}{f' as {item.alias}' if item.alias else ''}")
        for before, rule in zip((None, *module.rules), module.rules, strict=False):
            is_alike = (
                before and before.body and rule.body and repr(replace(before, body=rule.body)) == repr(rule)
            )
            if (
                is_alike
                and self.is_v0
                and not rule.otherwise
                and lines[-1][-2:] == "\n}"
                and hand.does("chains")
            ):
                lines[-1] += f" {self._block(rule.body)}"
            else:
                lines.append(self._rule(rule))
        return "".join([line + self._newline() for line in lines[:-1]]) + lines[-1]

    def _rule(self, rule: s.Rule) -> str:
        head = "default " * rule.default + rule.name + self._steps(rule.path)
        if rule.params:
            head += self._listed("()", [self._at(param, _IN) for param in rule.params])
        if rule.contains and rule.value:
            if self.is_v0 and rule.body and not rule.path:
                return f"{head}[{self._at(rule.value)}] {self._block(rule.body)}"
            return f"{head} contains {self._at(rule.value)}{self._guard(rule.body, False)}"
        # In v0, `p[x] { ... }` is a set.
        is_like_set = rule.value is None and len(rule.path) == 1
        text = head + self._value(rule.value) + self._guard(rule.body, self.is_v0 and not is_like_set)
        for branch in rule.otherwise:
            text += (
                f"{self._gap() or ' '}else{self._value(branch.value)}{self._guard(branch.body, self.is_v0)}"
            )
        return text

    def _value(self, value: s.Term | None) -> str:
        return self._infix(self._hand.either("equals-sign", ":=", "=")) + self._at(value) if value else ""

    def _guard(self, body: s.Body, is_bare: bool) -> str:
        if not body:
            return ""
        if not is_bare and not body[1:] and self._hand.does("no-braces"):
            line = self._statement(body[0])
            return f" if {{ {line} }}" if line[0] == "{" else f" if {line}"
        return f"{'' if is_bare else ' if'} {self._block(body)}"

    def _block(self, body: s.Body) -> str:
        if self.on_one_line or self._hand.does("semicolons"):
            return f"{{{self._gap()}{self.statements(body)} }}"
        return f"{{{self._newline()}{self.statements(body)}\n}}"

    def statements(self, body: s.Body) -> str:
        text = self._statement(body[0])
        for line in map(self._statement, body[1:]):
            # A line that starts with a minus would continue the one above it.
            is_joined = self.on_one_line or line[0] == "-" or self._hand.does("semicolons")
            text += (f";{self._gap()}" if is_joined else self._newline()) + line
        return text

    def _statement(self, statement: s.Statement) -> str:
        match statement.expression:
            case s.Unify(op, left, right):
                text = self._item(left) + self._infix(op) + self._at(right)
            case s.Some(names):
                text = "some " + f",{self._gap()}".join([name.name for name in names])
            case s.SomeIn(key, value, domain):
                text = f"some {self._membership(key, value, domain, _RELATION)}"
            case s.Every(key, value, domain, body):
                first = f"{key.name},{self._gap()}" if key else ""
                text = f"every {first}{value.name} in {self._at(domain, _RELATION)} {self._block(body)}"
            case term:
                text = self._item(term, _PAIR)
        for modifier in statement.modifiers:
            text += f"{self._gap() or ' '}with {self._term(modifier.target)} as {self._at(modifier.value)}"
        return "not " * statement.negated + text

    def _membership(self, key: s.Term | None, value: s.Term, domain: s.Term, least: int) -> str:
        first = "" if key is None else f"{self._at(key, max(least, _RELATION))},{self._gap()}"
        held = self._at(value, max(least, _RELATION) if key else least)
        return f"{first}{held} in{self._gap() or ' '}{self._at(domain, _RELATION)}"

    def _at(self, term: s.Term, least: int = _PAIR) -> str:
        text = self._term(term)
        return f"({text})" if _level(term) < least or self._hand.does("parentheses") else text

    def _item(self, term: s.Term, least: int = _IN) -> str:
        """Just after an opening bracket, a `|` would start a comprehension."""
        return self._at(term, _OPERAND if _has_bare_union(term) else least)

    def _term(self, term: s.Term) -> str:
        match term:
            case s.Scalar(value):
                return self._atom(value)
            case s.Var(name):
                return name
            case s.Ref(head, path):
                return self._term(head) + self._steps(path)
            case s.Array(items):
                return self._listed("[]", self._items(items))
            case s.Set(items):
                return self._listed("{}", self._items(items)) if items else "set()"
            case s.Object(pairs):
                return self._listed("{}", [f"{self._item(k)}:{self._gap()}{self._item(v)}" for k, v in pairs])
            case s.Comprehension(kind, key, value, body):
                first = f"{self._item(key)}:{self._gap()}" if key else ""
                inside = f"{first}{self._at(value, _OPERAND)}{self._infix('|')}{self.statements(body)}"
                return f"[{inside}]" if kind == "array" else f"{{{inside}}}"
            case s.Call(function, args):
                return ".".join(function) + self._listed("()", [self._at(arg, _IN) for arg in args])
            case s.Binary(op, left, right):
                return self._at(left, _level(term)) + self._infix(op) + self._at(right, _level(term) + 1)
            case s.Member(key, value, domain):
                return self._membership(key, value, domain, _IN)
            case s.Template(parts):
                return self._template(parts)

    def _items(self, items: Sequence[s.Term]) -> list[str]:
        return [self._at(item, _IN) if index else self._item(item) for index, item in enumerate(items)]

    def _template(self, parts: Sequence[str | s.Statement]) -> str:
        is_raw = self._is_raw("".join([part for part in parts if isinstance(part, str)]), "`\\")
        around, self.on_one_line, text = self.on_one_line, True, ""
        for part in parts:
            if isinstance(part, str):
                text += (part if is_raw else self._escaped(part)).replace("{", "\\{")
            else:
                text += f"{{{self._gap('')}{self._statement(part)}{self._gap('')}}}"
        self.on_one_line = around
        return f"$`{text}`" if is_raw else f'$"{text}"'

    def _names(self, names: Sequence[str]) -> str:
        return names[0] + "".join([self._step(name) for name in names[1:]])

    def _steps(self, path: Sequence[s.Term]) -> str:
        return "".join(
            [
                self._step(x.value)
                if isinstance(x, s.Scalar) and isinstance(x.value, str)
                else f"[{self._at(x)}]"
                for x in path
            ]
        )

    def _step(self, key: str) -> str:
        return (
            f".{key}" if _NAME.fullmatch(key) and not self._hand.does("brackets") else f"[{self._atom(key)}]"
        )

    def _is_raw(self, text: str, barred: str) -> bool:
        plain = text if self.on_one_line else text.replace("\n", "").replace("\t", "")
        return plain.isprintable() and set(text).isdisjoint(barred) and self._hand.does("raw-strings")

    def _escaped(self, text: str) -> str:
        if text and self._hand.does("escapes"):
            first = f"\\u{ord(text[0]):04X}" if text[0].isascii() else json.dumps(text[0])[1:-1]
            return first + json.dumps(text[1:])[1:-1].replace("/", "\\/")
        return json.dumps(text, ensure_ascii=False)[1:-1]

    def _atom(self, value: Atom) -> str:
        if isinstance(value, str):
            return f"`{value}`" if self._is_raw(value, "`") else f'"{self._escaped(value)}"'
        if isinstance(value, Scientific):
            return value.spelling
        if isinstance(value, Decimal):
            text = format(value, "f") if int(value.as_tuple().exponent) < 0 else format(value, "e")
            return self._hand.either("bare-points", text, re.sub(r"^(-?)0\.", r"\1.", text))
        return "null" if value is None else value.value if isinstance(value, Bool) else str(value)

    def document(self, value: Value) -> str:
        if isinstance(value, Obj):
            return self._listed("{}", [f"{self.document(k)}: {self.document(v)}" for k, v in value.items()])
        if isinstance(value, frozenset):
            return self._listed("{}", sorted(map(self.document, value))) if value else "set()"
        if isinstance(value, tuple):
            return self._listed("[]", [self.document(item) for item in value])
        return json.dumps(value) if isinstance(value, str) else self._atom(value)


SPELLINGS = (Spelling(write, s.Case),)
