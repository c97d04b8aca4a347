"""Writes MirrorQL as people do."""

import json
from collections.abc import Iterable

from twinrun.generators.spelling import Hand, Spelling, both_words, separated
from twinrun.languages.datalog.printer import show as show_datalog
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

_ANY, _OR, _AND, _NOT, _SUM, _PRODUCT, _SIGN, _METHOD = range(8)
_LEVEL: dict[type, int] = {Let: _ANY, Or: _OR, And: _AND, Negate: _SIGN}
_ESCAPES = {'"': r"\"", "\\": r"\\", "\n": r"\n", "\r": r"\r", "\t": r"\t"}


def write(program: Program, hand: Hand) -> str:
    writer = _Writer(hand)
    tokens = [token for predicate in program.predicates for token in writer.predicate(predicate)]
    code, lines = hand.joined(tokens, both_words, ["//{}\n", "/*{}*/", "/*{}\n*/"]), []
    for table in program.tables:
        for rows in list(zip(table.rows)) if table.rows and hand.does("a-row-a-line") else [table.rows]:
            cells = json.dumps(rows, ensure_ascii=hand.does("escapes"))
            lines.append(f"//@ table {json.dumps(table.name)} {cells}")
    if program.external is not None:
        lines += [f"//@ datalog {line}" for line in show_datalog(program.external).split("\n")[:-1]]
    return "\n".join(hand.either("inputs-first", [code, *lines], [*lines, code]))


def _level(node: Expr | Formula) -> int:
    match node:
        case Binary(operator):
            return _SUM if operator in ("+", "-") else _PRODUCT
        case Constant(int(number)) if number < 0:
            return _SIGN
    return _LEVEL.get(type(node), _NOT if isinstance(node, Formula) else _METHOD)


class _Writer:
    def __init__(self, hand: Hand) -> None:
        self._hand = hand

    def predicate(self, predicate: Predicate) -> list[str]:
        marks = separated(map(self._attribute, predicate.attributes))
        return [
            *(["[", *marks, "]"] if marks else []),
            *("fn", predicate.name, "(", *self._binders(predicate.parameters), ")"),
            *(["->", predicate.result] if predicate.result else []),
            *([";"] if predicate.body is None else ["{", *self._at(predicate.body), "}"]),
        ]

    def _attribute(self, attribute: Attribute) -> list[str]:
        return [attribute.name, *([] if attribute.value is None else ["=", self._string(attribute.value)])]

    def _binders(self, binders: Iterable[Binder]) -> list[str]:
        return separated(
            [b.name, *([":", b.type] if b.type else []), *(["=", *self._at(b.value)] if b.value else [])]
            for b in binders
        )

    def _string(self, text: str) -> str:
        escapes = _ESCAPES | {"\t": "\t"} if "\t" in text and self._hand.does("bare-tabs") else _ESCAPES
        return '"' + "".join([escapes.get(character, character) for character in text]) + '"'

    def _at(self, node: Expr | Formula, least: int = _ANY) -> list[str]:
        return self._hand.grouped(self._tokens(node), _level(node) < least)

    def _list(self, *items: Expr | Formula) -> list[str]:
        return separated(map(self._at, items))

    def _tokens(self, node: Expr | Formula) -> list[str]:
        at, listed = self._at, self._list
        match node:
            case Constant(value):
                return [self._string(value) if isinstance(value, str) else str(value)]
            case Variable(name):
                return [name]
            case Wildcard():
                return ["_"]
            case Call(name, arguments) | Atom(name, arguments):
                return [name, "(", *listed(*arguments), ")"]
            case Negate(operand):
                # A minus sign that touches digits is part of the number.
                inside = at(operand, _SIGN)
                return ["- " if inside[0].isdigit() else "-", *inside]
            case Binary(operator, left, right):
                return [*at(left, _level(node)), operator, *at(right, _level(node) + 1)]
            case Length(operand):
                return [*at(operand, _METHOD), ".", "len", "(", ")"]
            case Range(low, high):
                return ["range", "(", *listed(low, high), ")"]
            case Truth(holds):
                return ["any" if holds else "none", "(", ")"]
            case Compare(operator, left, right):
                return [*at(left), operator, *at(right)]
            case Within(item, low, high, closed):
                bounds = ["[", *at(low), "..", *at(high), "]"] if closed else self._tokens(Range(low, high))
                return [*at(item), "in", *bounds]
            case Among(item, options):
                return [*at(item), "in", "[", *listed(*options), "]"]
            case Matches(subject, pattern):
                method = self._hand.either("match", "matches", "match")
                return [*at(subject, _METHOD), ".", method, "(", *at(pattern), ")"]
            case Not(formula):
                return ["not", *at(formula, _NOT)]
            case And(parts) | Or(parts):
                return separated([at(part, _level(node) + 1) for part in parts], type(node).__name__.lower())
            case Exists(binders, body):
                return ["exists", "(", "|", *self._binders(binders), "|", *at(body), ")"]
            case Forall(binders, guard, body):
                inside = listed(body) if guard is None else listed(guard, body)
                return ["forall", "(", "|", *self._binders(binders), "|", *inside, ")"]
            case Let(binder, body):
                return ["let", *self._binders([binder]), ";", *at(body)]


SPELLINGS = (Spelling(write, Program),)
