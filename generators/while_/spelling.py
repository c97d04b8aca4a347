"""Writes While as people do."""

import json

from twinrun.generators.spelling import Hand, Spelling, both_words, separated
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    Case,
    Const,
    If,
    Less,
    Mul,
    Node,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
)

_LOOSEST_FIRST: tuple[tuple[type, ...], ...] = (
    (And,),
    (Not,),
    (Less,),
    (Add, Sub),
    (Mul,),
    (Const, Var, Bool),
)
_LEVEL = {kind: level for level, kinds in enumerate(_LOOSEST_FIRST) for kind in kinds}
_SIGNS = {And: "&&", Less: "<", Add: "+", Sub: "-", Mul: "*"}


def write(case: Case, hand: Hand) -> str:
    text = hand.joined(_block(case.program, hand), both_words, ["//{}\n"])
    if not case.state and not hand.does("empty-input"):
        return text
    state = json.dumps(dict(case.state), separators=hand.either("spacing", (", ", ": "), (",", ":")))
    line = hand.either("spacing", "// input: ", "//input:", " \t//  input:\t") + state
    return hand.either("input-last", f"{line}\n{text}", f"{text}\n{line}")


def _block(node: Node, hand: Hand) -> list[str]:
    return _tokens(node, hand) + [";"] * hand.does("last-semicolon")


def _operand(node: Node, least: int, hand: Hand) -> list[str]:
    return hand.grouped(_tokens(node, hand), _LEVEL[type(node)] < least)


def _tokens(node: Node, hand: Hand) -> list[str]:
    match node:
        case Const(value):
            return ["-"] * (value < 0) + [hand.either("leading-zeros", "", "0", "00") + str(abs(value))]
        case Var(name):
            return [name]
        case Bool(truth):
            return ["true" if truth else "false"]
        case Not(operand):
            return ["!", *_operand(operand, _LEVEL[Not], hand)]
        case Add() | Sub() | Mul() | Less() | And():
            level, sign = _LEVEL[type(node)], _SIGNS[type(node)]
            return [*_operand(node.left, level, hand), sign, *_operand(node.right, level + 1, hand)]
        case Skip():
            return ["skip"]
        case Assign(name, expression):
            return [name, "=", *_operand(expression, 0, hand)]
        case Seq(commands):
            return separated([_tokens(command, hand) for command in commands], ";")
        case If(test, then, otherwise):
            arms = ["then", "{", *_block(then, hand), "}", "else", "{", *_block(otherwise, hand), "}"]
            return ["if", "(", *_operand(test, 0, hand), ")", *arms]
        case While(test, body):
            return ["while", "(", *_operand(test, 0, hand), ")", "do", "{", *_block(body, hand), "}"]


SPELLINGS = (Spelling(write, Case),)
