"""Chooses between a plain problem and one of the extensions."""

from twinrun.generators.choices import Choices
from twinrun.generators.unify import constraints, higher_order, problems, theories
from twinrun.languages.unify.syntax import Problem

_GENERATORS = (
    ({"commutative", "ac"}, theories.generate),
    ({"higher-order"}, higher_order.generate),
    ({"constraints"}, constraints.generate),
)


def generate(choices: Choices, features: frozenset[str], scale: int) -> Problem:
    extensions = [make for needed, make in _GENERATORS if needed & features]
    if extensions and choices.chance(0.5):
        return choices.pick(extensions)(choices, features | {"compounds"}, min(scale, 4))
    return problems.generate(choices, features, scale)
