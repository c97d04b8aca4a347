"""The algebra of relations, on finite ones that need not be functions."""

from hypothesis import given, settings
from hypothesis import strategies as st

from twinrun.reference.while_.loops import bounded, union_of_iterations
from twinrun.reference.while_.relations import compose, empty, identity, union

POINTS = range(4)
PAIRS = st.frozensets(st.tuples(st.sampled_from(POINTS), st.sampled_from(POINTS)), max_size=8)
seeded = settings(derandomize=True, deadline=None, max_examples=60)


def relation(pairs):
    return lambda point: [end for start, end in pairs if start == point]


def graph(related):
    return {(start, end) for start in POINTS for end in related(start)}


RELATIONS = PAIRS.map(relation)


@seeded
@given(RELATIONS, RELATIONS, RELATIONS)
def test_composition_is_associative_and_has_a_unit(r, s, t):
    assert graph(compose(compose(r, s), t)) == graph(compose(r, compose(s, t))) == graph(compose(r, s, t))
    assert graph(compose(identity, r)) == graph(compose(r, identity)) == graph(r)
    assert graph(compose(empty, r)) == set()


@seeded
@given(RELATIONS, RELATIONS, RELATIONS)
def test_composition_distributes_over_union(r, s, t):
    assert graph(compose(r, union(s, t))) == graph(compose(r, s)) | graph(compose(r, t))
    assert graph(compose(union(s, t), r)) == graph(compose(s, r)) | graph(compose(t, r))


@seeded
@given(PAIRS, PAIRS, RELATIONS)
def test_composition_is_monotone(pairs, more, r):
    small, large = relation(pairs), relation(pairs | more)
    assert graph(compose(small, r)) <= graph(compose(large, r))
    assert graph(compose(r, small)) <= graph(compose(r, large))


@seeded
@given(PAIRS, RELATIONS)
def test_fewer_than_n_passes_is_the_union_of_exactly_k_passes(pairs, leave):
    again = relation({(start, end) for start, end in pairs if start < end})
    ends = set()
    for n in POINTS:
        assert graph(bounded(n, again, leave)) == ends
        ends |= graph(compose(*[again] * n, leave))
    assert graph(union_of_iterations(again, leave)) == ends
