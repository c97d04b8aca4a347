"""Parses MirrorQL. Formulas and expressions share one grammar, and are told apart as the tree is built."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from twinrun.languages.grammar import Grammar, position
from twinrun.languages.mirrorql.embedded import Line, read_embedded
from twinrun.languages.mirrorql.syntax import (
    INT_MAX,
    INT_MIN,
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
    Type,
    Variable,
    Wildcard,
    Within,
)
from twinrun.languages.source import Rejected, Source

if TYPE_CHECKING:
    from lark import Token

_RESERVED = (
    "fn",
    "let",
    "and",
    "or",
    "not",
    "in",
    "exists",
    "forall",
    "result",
    "range",
    "any",
    "none",
    "int",
    "str",
)
_END_OF_WORD = "(?![A-Za-z0-9_])"
_ESCAPES = {'"': '"', "\\": "\\", "n": "\n", "r": "\r", "t": "\t"}

_RULES = r"""
start: (predicate | embedded)*
embedded: EMBEDDED
predicate: [attributes] _FN NAME "(" parameters ")" ["->" type] body
attributes: "[" attribute ("," attribute)* "]" -> listed
attribute: NAME ["=" (NAME | STRING)]
parameters: (parameter ("," parameter)*)? -> listed
parameter: NAME ":" type
type: INT | STR | NAME
body: "{" formula "}" | ";"

?formula: LET let_binder ";" formula -> let
        | disjunction
?let_binder: binder
           | NAME ":" type "=" sum -> typed_definition
binders: binder ("," binder)* -> listed
?binder: parameter
       | NAME "=" sum -> definition
?disjunction: conjunction (_OR conjunction)*
?conjunction: unit (_AND unit)*
?unit: NOT unit -> negation
     | sum COMPARISON sum -> comparison
     | sum _IN range -> in_range
     | sum _IN "[" sum ".." sum "]" -> in_interval
     | sum _IN "[" sum ("," sum)* "]" -> in_list
     | (ANY | NONE) "(" ")" -> truth
     | EXISTS "(" "|" binders "|" formula ")" -> exists
     | FORALL "(" "|" binders "|" formula ["," formula] ")" -> forall
     | sum
?sum: product | sum (PLUS | MINUS) product -> binary
?product: signed | product TIMES signed -> binary
?signed: postfix | MINUS signed -> minus
?postfix: primary | postfix "." NAME arguments -> method
?primary: NUMBER -> number
        | STRING -> string
        | (NAME | RESULT) -> variable
        | WILDCARD -> wildcard
        | NAME arguments -> call
        | range
        | "(" formula ")"
range: RANGE "(" sum "," sum ")"
arguments: "(" (sum ("," sum)*)? ")" -> listed

COMPARISON: /[=!<>]=|[<>]/
PLUS: "+"
MINUS: "-"
TIMES: /[*%]|\/(?![*\/])/
WILDCARD: "_"
NUMBER: /[0-9]\w*/
STRING: /"[^"\\\n]*+(?:\\.[^"\\\n]*+)*+"/
EMBEDDED: /\/\/@ (table|datalog)\b[^\n]*/
%ignore /\/\/(?!@ (table|datalog)\b)[^\n]*/
%ignore /\/\*[\s\S]*?\*\//
%ignore /\s+/
"""
# As whole words: Lark would otherwise read `andy` as `and y` wherever no name can stand.
_KEYWORDS = {"_" * (word in ("fn", "and", "or", "in")) + word.upper(): word for word in _RESERVED}
_WORDS = "".join([f"{terminal}: /{word}{_END_OF_WORD}/\n" for terminal, word in _KEYWORDS.items()])
_NAME = f"NAME: /(?!({'|'.join(_RESERVED)}){_END_OF_WORD})[A-Za-z][A-Za-z0-9_]*/\n"
_TERMINAL_NAMES = (
    {terminal: repr(word) for terminal, word in _KEYWORDS.items()}
    | dict.fromkeys(("NUMBER", "STRING", "WILDCARD", "RESULT", "RANGE"), "a value")
    | dict.fromkeys(("ANY", "NONE", "NOT", "EXISTS", "FORALL", "LET"), "a formula")
    | dict.fromkeys(("COMPARISON", "PLUS", "MINUS", "TIMES"), "an operator")
    | {"NAME": "a name", "EMBEDDED": "'fn'"}
)

_Phrase = Expr | Formula


def parse(source: Source) -> Program:
    """The program, with the tables and the Datalog that its own text holds."""
    items = _GRAMMAR.parse(source, limit_nesting=True)
    tables, external = read_embedded([item for item in items if isinstance(item, Line)])
    return Program(tuple([item for item in items if isinstance(item, Predicate)]), tables, external)


def _expr(phrase: _Phrase) -> Expr:
    if not isinstance(phrase, Expr):
        raise Rejected("syntax", "this is a formula, but a value is needed here", phrase.at)
    if (
        isinstance(phrase, Constant)
        and isinstance(phrase.value, int)
        and not INT_MIN <= phrase.value <= INT_MAX
    ):
        raise Rejected("syntax", f"integers run from {INT_MIN} to {INT_MAX}", phrase.at)
    return phrase


def _formula(phrase: _Phrase) -> Formula:
    if isinstance(phrase, Call):
        return Atom(phrase.name, phrase.arguments, at=phrase.at)
    if not isinstance(phrase, Formula):
        raise Rejected(
            "syntax", "this is a value, but a formula is needed here; compare it with ==", phrase.at
        )
    return phrase


def _text(token: Token) -> str:
    def unescaped(escape: re.Match[str]) -> str:
        if escape[1] not in _ESCAPES:
            at = position(token)
            message = rf"unknown escape {escape[0]}; the escapes are \" \\ \n \r \t"
            raise Rejected("syntax", message, at.source.at(at.offset + 1 + escape.start()))
        return _ESCAPES[escape[1]]

    return re.sub(r"\\(.)", unescaped, token[1:-1])


class _Builder:
    def listed(self, *items: object) -> tuple[object, ...]:
        return items

    start = listed

    def embedded(self, line: Token) -> Line:
        return Line(str(line), position(line))

    def predicate(
        self,
        attributes: tuple[Attribute, ...] | None,
        name: Token,
        parameters: tuple[Binder, ...],
        result: Type | None,
        body: Formula | None,
    ) -> Predicate:
        return Predicate(str(name), parameters, result, body, attributes or (), at=position(name))

    def attribute(self, name: Token, value: Token | None) -> Attribute:
        text = None if value is None else _text(value) if value.type == "STRING" else str(value)
        return Attribute(str(name), text, at=position(name))

    def type(self, name: Token) -> Type:
        if name.type == "NAME":
            raise Rejected(
                "syntax", f"type {name} is not in the predicate core: use int or str", position(name)
            )
        return "int" if name.type == "INT" else "str"

    def body(self, formula: _Phrase | None = None) -> Formula | None:
        return None if formula is None else _formula(formula)

    def parameter(self, name: Token, type_: Type) -> Binder:
        return Binder(str(name), type_, at=position(name))

    def definition(self, name: Token, value: _Phrase) -> Binder:
        return self.typed_definition(name, None, value)

    def typed_definition(self, name: Token, type_: Type | None, value: _Phrase) -> Binder:
        return Binder(str(name), type_, _expr(value), at=position(name))

    def let(self, word: Token, binder: Binder, body: _Phrase) -> Let:
        return Let(binder, _formula(body), at=position(word))

    def disjunction(self, *parts: _Phrase) -> Or:
        return Or(tuple(map(_formula, parts)), at=parts[0].at)

    def conjunction(self, *parts: _Phrase) -> And:
        return And(tuple(map(_formula, parts)), at=parts[0].at)

    def negation(self, word: Token, operand: _Phrase) -> Not:
        return Not(_formula(operand), at=position(word))

    def comparison(self, left: _Phrase, operator: Token, right: _Phrase) -> Compare:
        return Compare(str(operator), _expr(left), _expr(right), at=left.at)

    def in_range(self, item: _Phrase, bounds: Range) -> Within:
        return Within(_expr(item), bounds.low, bounds.high, False, at=item.at)

    def in_interval(self, item: _Phrase, low: _Phrase, high: _Phrase) -> Within:
        return Within(_expr(item), _expr(low), _expr(high), True, at=item.at)

    def in_list(self, item: _Phrase, *options: _Phrase) -> Among:
        return Among(_expr(item), tuple(map(_expr, options)), at=item.at)

    def truth(self, word: Token) -> Truth:
        return Truth(word.type == "ANY", at=position(word))

    def exists(self, word: Token, binders: tuple[Binder, ...], body: _Phrase) -> Exists:
        return Exists(binders, _formula(body), at=position(word))

    def forall(
        self, word: Token, binders: tuple[Binder, ...], first: _Phrase, second: _Phrase | None
    ) -> Forall:
        guard, body = (None, first) if second is None else (_formula(first), second)
        return Forall(binders, guard, _formula(body), at=position(word))

    def binary(self, left: _Phrase, operator: Token, right: _Phrase) -> Binary:
        return Binary(str(operator), _expr(left), _expr(right), at=left.at)

    def minus(self, sign: Token, operand: _Phrase) -> Expr:
        at = position(sign)
        match operand:
            case Constant(int(number)) if at.source.text[at.offset + 1].isdigit():
                return Constant(-number, at=at)
        return Negate(_expr(operand), at=at)

    def method(self, subject: _Phrase, name: Token, arguments: tuple[_Phrase, ...]) -> Length | Matches:
        match str(name), arguments:
            case "len", ():
                return Length(_expr(subject), at=subject.at)
            case "matches" | "match", (pattern,):
                return Matches(_expr(subject), _expr(pattern), at=subject.at)
        raise Rejected("syntax", "the methods are len() and matches(PATTERN)", position(name))

    def number(self, digits: Token) -> Constant:
        if not re.fullmatch("0|[1-9][0-9]*", digits):
            raise Rejected("syntax", "an integer is decimal digits without a leading zero", position(digits))
        # Twelve digits are out of range already, and int() refuses thousands.
        return Constant(int(digits[:12]), at=position(digits))

    def string(self, token: Token) -> Constant:
        return Constant(_text(token), at=position(token))

    def variable(self, name: Token) -> Variable:
        return Variable(str(name), at=position(name))

    def wildcard(self, token: Token) -> Wildcard:
        return Wildcard(at=position(token))

    def call(self, name: Token, arguments: tuple[_Phrase, ...]) -> Call:
        return Call(str(name), tuple(map(_expr, arguments)), at=position(name))

    def range(self, word: Token, low: _Phrase, high: _Phrase) -> Range:
        return Range(_expr(low), _expr(high), at=position(word))


_GRAMMAR: Grammar[tuple[Predicate | Line, ...]] = Grammar(
    _RULES + _WORDS + _NAME, _Builder(), _TERMINAL_NAMES
)
