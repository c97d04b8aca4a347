"""Puts terms in the place of variables."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from twinrun.languages.rego import core
from twinrun.optimized.rego.terms import reader

Lookup: TypeAlias = Callable[[core.Var | core.Bind], core.Term]
"""What stands for a variable, where it is read or bound."""


def in_term(term: core.Term, lookup: Lookup) -> core.Term:
    if isinstance(term, core.Const):
        return term
    if not isinstance(term, core.Build):
        return lookup(term)
    built = core.Build(term.kind, in_terms(term.items, lookup))
    return core.Const(reader(built)({})) if all([type(x) is core.Const for x in built.items]) else built


def in_terms(terms: tuple[core.Term, ...], lookup: Lookup) -> tuple[core.Term, ...]:
    return tuple([in_term(term, lookup) for term in terms])


def in_statement(statement: core.Statement, lookup: Lookup, body: core.Body = ()) -> core.Statement:
    """The statement's own terms are changed. If it has a nested body, `body` takes its place."""
    if isinstance(statement, core.Not):
        return core.Not(body)
    if isinstance(statement, core.Every):
        return replace(statement, domain=in_term(statement.domain, lookup), body=body)
    if isinstance(statement, core.With):
        changes = [
            change if isinstance(change.value, str) else replace(change, value=in_term(change.value, lookup))
            for change in statement.changes
        ]
        return core.With(tuple(changes), body)
    result = statement.result and in_term(statement.result, lookup)
    if isinstance(statement, core.Match):
        return core.Match(result, in_term(statement.term, lookup))
    if isinstance(statement, core.Call):
        return core.Call(result, statement.function, in_terms(statement.args, lookup))
    if isinstance(statement, core.Lookup):
        root = statement.root if isinstance(statement.root, str) else in_term(statement.root, lookup)
        return core.Lookup(result, root, in_terms(statement.path, lookup))
    assert result is not None
    return core.Collect(result, statement.kind, in_terms(statement.head, lookup), body)
