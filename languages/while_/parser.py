"""Reads a program, and the state in which it starts."""

from __future__ import annotations

import json
import re
from typing import TYPE_CHECKING

from twinrun.languages.collector import collector_paused
from twinrun.languages.documents import MAX_DIGITS, parse_json
from twinrun.languages.files import read_source
from twinrun.languages.grammar import Grammar, position
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    BoolExpr,
    Case,
    Command,
    Const,
    If,
    IntExpr,
    Less,
    Mul,
    Not,
    Skip,
    Sub,
    Var,
    While,
    sequence,
)

if TYPE_CHECKING:
    from lark import Token

NAME = re.compile(r"(?!(?:skip|if|then|else|while|do|true|false)\b)[A-Za-z_][A-Za-z0-9_]*")
_INPUT_COMMENT = re.compile(r"^[ \t]*//[ \t]*input:[ \t]*(\{.*)", re.MULTILINE)

_RULES = rf"""
    ?start: block
    block: command (";" command)* ";"?
    command: "skip" -> skip
           | NAME "=" sum -> assign
           | IF "(" test ")" "then" "{{" block "}}" "else" "{{" block "}}" -> branch
           | WHILE "(" test ")" "do" "{{" block "}}" -> loop

    ?test: fact | test "&&" fact -> both
    ?fact: "true" -> true | "false" -> false | sum "<" sum -> less | "!" fact -> negate | "(" test ")"

    ?sum: product | sum "+" product -> add | sum "-" product -> subtract
    ?product: factor | product "*" factor -> multiply
    ?factor: NUMBER -> number | "-" NUMBER -> negative | NAME -> variable | "(" sum ")"

    IF: "if"
    WHILE: "while"
    NAME: /{NAME.pattern}/
    NUMBER: /[0-9]+/
    %ignore /\s+|\/\/[^\n]*/
"""


class _Builder:
    block = staticmethod(sequence)
    skip, both, less, negate, add, subtract, multiply = Skip, And, Less, Not, Add, Sub, Mul

    def assign(self, name: Token, value: IntExpr) -> Command:
        return Assign(str(name), value, position=position(name))

    def branch(self, keyword: Token, test: BoolExpr, then: Command, otherwise: Command) -> Command:
        return If(test, then, otherwise, position=position(keyword))

    def loop(self, keyword: Token, test: BoolExpr, body: Command) -> Command:
        return While(test, body, position=position(keyword))

    def true(self) -> Bool:
        return Bool(True)

    def false(self) -> Bool:
        return Bool(False)

    def variable(self, name: Token) -> Var:
        return Var(str(name))

    def number(self, digits: Token) -> Const:
        if len(digits) > MAX_DIGITS:
            raise Rejected("size", f"a number is limited to {MAX_DIGITS} digits", position(digits))
        return Const(int(digits))

    def negative(self, digits: Token) -> Const:
        return Const(-self.number(digits).value)


_GRAMMAR: Grammar[Command] = Grammar(_RULES, _Builder(), {"NAME": "a variable", "NUMBER": "a number"})


def parse_program(source: Source) -> Command:
    with collector_paused():
        return _GRAMMAR.parse(source, limit_nesting=True)


def parse_case(source: Source, inputs: Inputs) -> Case:
    """The state comes from the input file if there is one, and otherwise from an `// input: {...}` line."""
    program = parse_program(source)
    if inputs.input is not None:
        return Case(program, _state(read_source(inputs.input, inputs.encoding)))
    comments = list(_INPUT_COMMENT.finditer(source.text))
    if len(comments) > 1:
        raise Rejected(
            "input", "the input is given twice; keep one such line", source.at(comments[1].start(1))
        )
    try:
        return Case(program, _state(Source(comments[0][1])) if comments else {})
    except Rejected as error:
        offset = comments[0].start(1) + (error.position.offset if error.position else 0)
        raise Rejected(error.kind, error.message, source.at(offset)) from None


def _state(source: Source) -> dict[str, int]:
    document = parse_json(source)
    if not isinstance(document, dict):
        raise Rejected("input", 'the input must be a JSON object, such as {"x": 3}', source.at(0))
    state = {}
    for name, value in document.items():
        if not NAME.fullmatch(name) or isinstance(value, bool) or not isinstance(value, int):
            key = json.dumps(name, ensure_ascii=False)
            fault = "must be given an integer" if NAME.fullmatch(name) else "is not the name of a variable"
            raise Rejected("input", f"{key} {fault}", source.at(max(0, source.text.find(key))))
        state[name] = value
    return state
