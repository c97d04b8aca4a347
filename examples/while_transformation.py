"""Checks two versions of dead-store removal. Run it to see the smallest program that the hasty one breaks."""

from itertools import pairwise

from twinrun.whilelang import Assign, Seq, Var, check_transformation, rewrite, sequence, walk


def is_overwritten(first, second):
    return isinstance(first, Assign) and isinstance(second, Assign) and first.name == second.name


def is_dead(first, second):
    return is_overwritten(first, second) and Var(first.name) not in walk(second.value)


def remove_stores(program, is_needless):
    def rule(node):
        if not isinstance(node, Seq):
            return node
        kept = [first for first, second in pairwise(node.commands) if not is_needless(first, second)]
        return sequence(*kept, node.commands[-1])

    return rewrite(program, rule)


def hasty(program):
    return remove_stores(program, is_overwritten)


def careful(program):
    return remove_stores(program, is_dead)


if __name__ == "__main__":
    for transformation in (hasty, careful):
        counterexample = check_transformation(transformation, examples=300, seed=1)
        print(f"--- {transformation.__name__}\n{counterexample or 'no difference found'}")
