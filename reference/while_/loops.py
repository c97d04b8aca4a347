"""The two definitions of a loop. `again` is "test true ∘ body", and `leave` is "test false"."""

from twinrun.reference.while_.relations import Relation, T, compose, empty, image, union


def union_of_iterations(again: Relation[T], leave: Relation[T]) -> Relation[T]:
    """The union over n of iter(n), where iter(0) = leave and iter(n + 1) = again ∘ iter(n)."""

    def loop(start: T) -> list[T]:
        ends = []
        after_n_passes = [start]
        while after_n_passes:
            ends += image(leave, after_n_passes)
            after_n_passes = image(again, after_n_passes)
        return ends

    return loop


def bounded(n: int, again: Relation[T], leave: Relation[T]) -> Relation[T]:
    """Fewer than n passes: bounded(0) = ∅, and bounded(n + 1) = (again ∘ bounded(n)) ∪ leave."""
    relation: Relation[T] = empty
    for _ in range(n):
        relation = union(compose(again, relation), leave)
    return relation


def least_fixed_point(again: Relation[T], leave: Relation[T]) -> Relation[T]:
    """The union over n of bounded(n).

    Each contains those before it, and a program has at most one end, so any that has an end is the union.
    """

    def loop(start: T) -> list[T]:
        n = 4
        while not (ends := bounded(n, again, leave)(start)):
            n *= 4
        return ends

    return loop
