"""A language of your own: integer arithmetic, with an optimizer that has a bug.

twinrun check py:calc.py:CALC
"""

import ast
from dataclasses import dataclass

import twinrun


@dataclass(frozen=True)
class Number:
    value: int


@dataclass(frozen=True)
class Operation:
    op: str
    left: "Tree"
    right: "Tree"


Tree = Number | Operation

OPERATORS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}


def parse(source: twinrun.Source, inputs: twinrun.Inputs) -> Tree:
    def convert(node: ast.expr) -> Tree:
        match node:
            case ast.Constant(int(value)):
                return Number(value)
            case ast.UnaryOp(ast.USub(), ast.Constant(int(value))):
                return Number(-value)
            case ast.BinOp(left, op, right) if type(op) in OPERATORS:
                return Operation(OPERATORS[type(op)], convert(left), convert(right))
        raise twinrun.Rejected("syntax", "expected a number or + - * /", source.at(node.col_offset))

    try:
        return convert(ast.parse(source.text, mode="eval").body)
    except SyntaxError as error:
        raise twinrun.Rejected("syntax", error.msg, source.at(max(0, (error.offset or 1) - 1))) from None


def show(tree: Tree) -> str:
    if isinstance(tree, Number):
        return str(tree.value)
    return f"({show(tree.left)} {tree.op} {show(tree.right)})"


def generate(choices: twinrun.Choices, features: frozenset[str], scale: int) -> Tree:
    operators = ["+", "-", "*"] + ["/"] * ("division" in features)

    def expression(depth: int) -> Tree:
        if depth == 0 or not choices.chance(0.75):
            return Number(choices.pick([0, 1, 2, 3, 4, 7, 8, -1, -3]))
        return Operation(choices.pick(operators), expression(depth - 1), expression(depth - 1))

    return expression(2 + scale)


def value(tree: Tree) -> int:
    match tree:
        case Number(n):
            return n
        case Operation("+", left, right):
            return value(left) + value(right)
        case Operation("-", left, right):
            return value(left) - value(right)
        case Operation("*", left, right):
            return value(left) * value(right)
        case Operation(_, left, right):
            dividend, divisor = value(left), value(right)
            if divisor == 0:
                raise twinrun.ProgramError("division by zero")
            return int(dividend / divisor)


def fast_value(tree: Tree, context: twinrun.Context) -> int:
    if isinstance(tree, Number):
        return tree.value
    left, right = fast_value(tree.left, context), fast_value(tree.right, context)
    if tree.op != "/":
        return {"+": left + right, "-": left - right, "*": left * right}[tree.op]
    if right == 0:
        raise twinrun.ProgramError("division by zero")
    if right > 1 and right.bit_count() == 1 and context.enabled("shift"):
        context.fire("shift")
        return left >> right.bit_length() - 1  # The bug: this rounds down, not towards zero.
    return int(left / right)


CALC: twinrun.Language[Tree] = twinrun.Language(
    name="calc",
    extension=".calc",
    parse=parse,
    show=show,
    generate=generate,
    reference=lambda tree, context: twinrun.Outcome("ok", value(tree)),
    optimized=lambda tree, context: twinrun.Outcome("ok", fast_value(tree, context)),
    switches={"shift": "divide by a power of two by shifting"},
    features={"division": "the operator /"},
    features_of=lambda tree: frozenset(["division"] if "/" in show(tree) else []),
)
