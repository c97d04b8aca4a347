"""An operation on constants has the same value in every state, so that value can stand in its place."""

from twinrun.languages.while_.syntax import Add, And, Bool, Const, Less, Mul, Node, Not, Sub

_MOST_BITS = 512
"""Longer factors are left alone, so that a chain of squarings in code that never runs costs nothing."""


def fold(node: Node) -> Node | None:
    """The constant for one operation, if all of its operands are constants."""
    if isinstance(node, (Add, Sub, Mul, Less)):
        if type(node.left) is Const and type(node.right) is Const:
            return _computed(node, node.left.value, node.right.value)
        return None
    match node:
        case Not(Bool(p)):
            return Bool(not p)
        case And(Bool(p), Bool(q)):
            return Bool(p and q)
    return None


def _computed(operation: Add | Sub | Mul | Less, a: int, b: int) -> Node | None:
    match operation:
        case Add():
            return Const(a + b)
        case Sub():
            return Const(a - b)
        case Mul():
            return Const(a * b) if a.bit_length() + b.bit_length() <= _MOST_BITS else None
        case Less():
            return Bool(a < b)
