"""Unification in which every case uses one extension, so that a run's count of cases is that extension's.

twinrun fuzz py:benchmarks/unify_extensions.py:THEORIES --engine maude
"""

from dataclasses import replace

from twinrun.builtin.unify import LANGUAGE
from twinrun.generators.unify import constraints, higher_order, theories


def _only(module, *own):
    def generate(choices, features, scale):
        return module.generate(choices, features | {"compounds", choices.pick(own)}, min(scale, 4))

    return replace(LANGUAGE, generate=generate)


THEORIES = _only(theories, "commutative", "ac")
HIGHER_ORDER = _only(higher_order, "higher-order")
CONSTRAINTS = _only(constraints, "constraints")
