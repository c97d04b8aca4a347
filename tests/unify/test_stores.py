"""Both stores against the reference, over any sequence of operations."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from twinrun.languages.context import Context
from twinrun.languages.unify.resolved import values_of
from twinrun.languages.unify.syntax import Atom, Compound, Equation, Float, Integer, Object, Var
from twinrun.optimized.unify import SWITCHES
from twinrun.optimized.unify.persistent import PersistentStore
from twinrun.optimized.unify.trail import TrailStore
from twinrun.reference.unify.robinson import unify

NAMES = "ABCDEFGH"
VARIABLES = st.sampled_from([Var(name) for name in NAMES])
LEAVES = st.sampled_from([*map(Var, NAMES), Atom("a"), Integer(1), Float(1.0)])
PAIRS = st.tuples(LEAVES, LEAVES)
TERMS = st.one_of(
    LEAVES,
    st.builds(Compound, st.just("f"), PAIRS),
    st.builds(Object, st.sampled_from([("a", "b"), ("b", "a")]), PAIRS),
)


def assert_solves(store, equations):
    assert values_of(NAMES, store.bindings()).is_renaming_of(values_of(NAMES, unify(equations, Context())))


class Stores(RuleBasedStateMachine):
    @initialize(without=st.frozensets(st.sampled_from(list(SWITCHES)), max_size=1))
    def start(self, without):
        self.trail = TrailStore(Context(without))
        self.version = PersistentStore.empty(Context(without))
        self.equations = ()
        self.marks = []
        self.history = []

    @rule(left=TERMS, right=TERMS)
    def add(self, left, right):
        extended = (*self.equations, Equation(left, right))
        solvable = unify(extended, Context()) is not None
        version = self.version.unify(left, right)
        assert self.trail.unify(left, right) == (version is not None) == solvable
        if solvable:
            self.history.append((self.version, self.equations))
            self.version, self.equations = version, extended

    @rule(left=VARIABLES, right=VARIABLES)
    def alias(self, left, right):
        self.add(left, right)

    @rule()
    def mark(self):
        self.marks.append((self.trail.mark(), self.version, self.equations))

    @precondition(lambda self: self.marks)
    @rule(index=st.integers(0, 5))
    def undo(self, index):
        del self.marks[index + 1 :]
        mark, self.version, self.equations = self.marks[-1]
        self.trail.undo(mark)

    @invariant()
    def both_hold_the_most_general_unifier(self):
        assert_solves(self.trail, self.equations)
        assert_solves(self.version, self.equations)

    def teardown(self):
        for version, equations in getattr(self, "history", ()):
            assert_solves(version, equations)


TestStores = Stores.TestCase
TestStores.settings = settings(
    derandomize=True,
    deadline=None,
    max_examples=60,
    stateful_step_count=30,
    suppress_health_check=list(HealthCheck),
)


def test_undo_takes_back_path_compression():
    context = Context()
    store = TrailStore(context)
    a, b, c, d = map(Var, "ABCD")
    assert store.unify(a, b) and store.unify(c, d)
    mark = store.mark()
    assert store.unify(b, d) and store.unify(a, Atom("x"))
    assert "path-compression" in context.fired
    store.undo(mark)
    assert_solves(store, (Equation(a, b), Equation(c, d)))
