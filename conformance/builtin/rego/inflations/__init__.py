"""Large Rego cases, whose answer follows from a small one's."""

from collections.abc import Callable
from functools import partial
from typing import Any

from twinrun.builtin.rego.inflations import documents, policies
from twinrun.builtin.rego.inflations.annex import PLACES
from twinrun.languages.rego.syntax import Case
from twinrun.model.inflation import Inflation, Large, Small

_SIZES = (8, 32, 100, 256, 1024, 10_000)
"""Fewer than other languages have, since each large case asks many questions."""
_BITS = (31, 53, 63)


def _inflation(
    inflate: Callable[[Small[Case]], Large[Case]], description: str, largest: int, name: str = "", **more: Any
) -> Inflation[Case]:
    settings: dict[str, Any] = {"repeats": 2, "cheap": 40, "magnitudes": _SIZES, **more}
    return Inflation(name or inflate.__name__.replace("_", "-"), description, inflate, largest, **settings)


INFLATIONS = (
    _inflation(policies.copies, "copies of each definition", 64),
    _inflation(
        policies.dead_rules,
        "rules that are never used",
        256,
        crosses={"the 200 names that a module copies": 200},
    ),
    _inflation(
        policies.statements,
        "more statements in each body",
        128,
        crosses={"the 8 statements of an inlined rule": 8},
    ),
    _inflation(policies.definitions, "definitions of each name", 256, fires=["rule-index"]),
    _inflation(policies.rules, "rules in a package", 256, crosses={"the 200 parts of a type": 200}),
    _inflation(policies.chain, "rules and functions that each need the one before", 128),
    _inflation(policies.else_chain, "branches of `else`", 128),
    _inflation(policies.variables, "variables in a body", 128),
    _inflation(policies.arguments, "arguments", 128),
    _inflation(policies.tests, "fields that a rule tests, and that `with` replaces", 64),
    _inflation(policies.modules, "packages, and modules of one package", 128),
    _inflation(policies.deep_terms, "levels in a term", 64),
    _inflation(policies.deep_scopes, "bodies inside one another", 32),
    _inflation(policies.deep_paths, "steps in a path", 64),
    _inflation(policies.long_names, "more letters in each name", 1024),
    _inflation(policies.decisions, "earlier decisions", 256),
    *[
        _inflation(
            partial(documents.members, place),
            f"members of collections in the {place}",
            {"policy": 256, "data": 512, "input": 1024}[place],
            f"members-in-{place}",
            crosses={"the 8 members that the rule index spreads freely": 8},
        )
        for place in PLACES
    ],
    _inflation(documents.lookups, "items of an array", 100_000),
    _inflation(documents.calls, "distinct arguments of each function", 1024, fires=["rule-cache"]),
    _inflation(documents.groups, "groups of rows", 512, fires=["comprehension-index"]),
    _inflation(documents.operands, "members or letters in the operands of builtins", 512),
    _inflation(
        documents.long_strings, "letters that strings have in common", 65_536, magnitudes=(32, 256, 4096)
    ),
    _inflation(documents.wide_values, "members that collections have in common", 128),
    _inflation(documents.deep_values, "levels above the difference between two values", 64),
    _inflation(
        documents.big_numbers, "bits in numbers that differ by one", 64, magnitudes=_BITS * 2, cheap=70
    ),
    _inflation(documents.prefixed_strings, "more letters in each string", 256, repeats=4, cheap=300),
    _inflation(documents.moved_numbers, "bits in the numbers", 63, magnitudes=_BITS * 2, repeats=4, cheap=70),
    _inflation(documents.padding, "more members in each collection", 64, repeats=4),
)
