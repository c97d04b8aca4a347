"""The one rewriter of syntax trees."""

from twinrun.languages.tree import rewrite
from twinrun.languages.while_ import syntax
from twinrun.whilelang import Add, Assign, Const, Seq, Skip, Var, parse


def doubled(node):
    return Const(2 * node.value) if isinstance(node, Const) else node


def test_nodes_are_visited_from_the_leaves_up_and_from_the_left():
    seen = []
    tree = Assign("x", Add(Const(1), Var("y")))
    assert rewrite(tree, lambda node: seen.append(node) or node) is tree
    assert seen == [Const(1), Var("y"), tree.value, tree]


def test_only_what_changes_is_copied_and_it_keeps_its_position():
    before = parse("x = y; z = 1")
    after = rewrite(before, doubled)
    assert after == parse("x = y; z = 2")
    assert after.commands[0] is before.commands[0]
    assert after.commands[1].position == before.commands[1].position is not None


def test_nested_tuples_are_rewritten():
    assert rewrite(((Const(1), "a"), (None, Const(2))), doubled) == ((Const(2), "a"), (None, Const(4)))


def test_while_flattens_sequences_even_those_made_from_lists():
    nested = Seq([Skip(), Seq((Assign("x", Const(1)), Skip()))])
    assert syntax.rewrite(nested, doubled) == Seq((Skip(), Assign("x", Const(2)), Skip()))
