"""The goal of meeting every pair of constructs."""

from importlib import import_module
from typing import Any

from twinrun.model.deferred import Lazy
from twinrun.model.language import Coverage


def pair_coverage(module: str) -> Lazy[Coverage[Any]]:
    """For the `PAIRS` of a module, which is imported on first use."""

    def make() -> list[Coverage[Any]]:
        pairs = import_module(module).PAIRS
        return [Coverage("pairs of constructs", pairs.names, pairs.reached, lists_missed=False)]

    return Lazy(make)
