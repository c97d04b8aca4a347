"""These equations hold for all integers, and an expression has no effect that dropping it could lose."""

from twinrun.languages.while_.syntax import Add, Const, Mul, Node, Sub, Var


def apply_identity(node: Node) -> Node | None:
    """A simpler form of one operation, if it has one."""
    if not isinstance(node, (Add, Sub, Mul)):
        return None
    left = node.left.value if type(node.left) is Const else None
    right = node.right.value if type(node.right) is Const else None
    if left is None and right is None:
        return None
    match node:
        case Add() if left == 0:
            return node.right
        case Add() | Sub() if right == 0:
            return node.left
        case Mul() if left == 0 or right == 0:
            return Const(0)
        case Mul() if right == 2 and isinstance(node.left, Var):  # Any other operand would be computed twice.
            return Add(node.left, node.left)
    return None
