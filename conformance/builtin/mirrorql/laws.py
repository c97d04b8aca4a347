"""MirrorQL's laws: edits that must leave an answer as it is, and edits that must get a program rejected."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

from twinrun.builtin.mirrorql.validity import broken_rule
from twinrun.generators.mirrorql.editing import (
    annotated,
    body_nodes,
    conjunction,
    edited,
    replaced,
    unused_name,
)
from twinrun.generators.mirrorql.near_misses import near_miss
from twinrun.generators.mirrorql.results import without_result
from twinrun.languages.mirrorql.checks import REASONS, verdict_on
from twinrun.languages.mirrorql.syntax import (
    And,
    Atom,
    Binder,
    Call,
    Exists,
    Forall,
    Formula,
    Let,
    Not,
    Or,
    Program,
    Truth,
    Variable,
)
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Rejected
from twinrun.languages.tree import rewrite
from twinrun.model.law import Law, NotApplicable, Trial

_NAMED_AS_UNBOUND = re.compile(r"variables? (\w+(?:(?:, | and )\w+)*) (?:is|are) not bound")


def _commutes(trial: Trial[Program]) -> str | None:
    def shuffle(node: Any) -> Any:
        return type(node)(tuple(trial.choices.shuffled(node.parts))) if isinstance(node, And | Or) else node

    variant = edited(trial.case, shuffle)
    variant = replace(variant, predicates=tuple(trial.choices.shuffled(variant.predicates)))
    if variant == trial.case:
        raise NotApplicable
    return trial.unchanged(variant, "reordering the declarations and the operands of `and` and `or`")


def _any_is_the_unit_of_and(trial: Trial[Program]) -> str | None:
    return trial.unchanged(_at_some_formula(trial, lambda f: And((f, Truth(True)))), "adding `and any()`")


def _none_is_the_unit_of_or(trial: Trial[Program]) -> str | None:
    # `none()` binds nothing, so neither does `F or none()`: a bare F stays beside it where it has to bind.
    variant = _at_some_formula(trial, lambda f: Or((f, Truth(False))))
    if isinstance(verdict_on(variant), Rejected):
        variant = _at_some_formula(trial, lambda f: And((Or((Truth(False), f)), f)))
    return trial.unchanged(variant, "adding `or none()`")


def _at_some_formula(trial: Trial[Program], change: Callable[[Formula], Formula]) -> Program:
    if not (sites := [node for node in body_nodes(trial.case) if isinstance(node, Formula)]):
        raise NotApplicable
    site = trial.choices.pick(sites)
    return replaced(trial.case, site, change(site))


def _inline_changes_nothing(trial: Trial[Program]) -> str | None:
    called = {node.name for node in body_nodes(trial.case) if isinstance(node, Atom | Call)}
    toggled = [
        annotated(each, None if each.attributes else "inline")
        if each.name in called and (each.marked("inline") or not each.attributes)
        else each
        for each in trial.case.predicates
    ]
    if tuple(toggled) == trial.case.predicates:
        raise NotApplicable
    return trial.unchanged(replace(trial.case, predicates=tuple(toggled)), "adding and removing `inline`")


def _result_is_a_first_column(trial: Trial[Program]) -> str | None:
    if not (names := [predicate.name for predicate in trial.case.predicates if predicate.result]):
        raise NotApplicable
    name = trial.choices.pick(names)
    return trial.unchanged(
        without_result(trial.case, name), f"making the result of {name} its first parameter"
    )


def _forall_expands(trial: Trial[Program]) -> str | None:
    def expand(node: Any) -> Any:
        if not isinstance(node, Forall):
            return node
        guards = [] if node.guard is None else [node.guard]
        return Not(Exists(node.binders, conjunction([*guards, Not(node.body)])))

    if (variant := edited(trial.case, expand)) == trial.case:
        raise NotApplicable
    return trial.unchanged(variant, "writing `forall` as `not exists`")


def _rejected_for_the_right_reason(trial: Trial[Program]) -> str | None:
    """A valid program is damaged in a known way. For an invalid one, the static checks know the reason."""
    verdict = verdict_on(trial.case)
    if isinstance(verdict, Rejected):
        return _wrong_rejection(trial.outcome, verdict.kind, named_as_unbound(verdict.message))
    miss = near_miss(trial.choices, trial.case)
    return _wrong_rejection(trial.run(miss.program), miss.reason, set(miss.unbound))


def _valid_by_the_manual(trial: Trial[Program]) -> str | None:
    """The engines share their checks, so a second reading of the rules has its say."""
    if (broken := broken_rule(trial.case)) is None and trial.outcome.status == "rejected":
        if trial.outcome.message.count("in the external Datalog"):
            raise NotApplicable
        return f"a valid program was rejected: {trial.outcome.message.splitlines()[0]}"
    return f"a program was run, though {broken}" if broken and trial.outcome.status != "rejected" else None


def _de_morgan(trial: Trial[Program]) -> str | None:
    """The dual binds nothing, so the formula stays beside it."""
    if not (sites := [node for node in body_nodes(trial.case) if isinstance(node, And | Or)]):
        raise NotApplicable
    site = trial.choices.pick(sites)
    dual = Not((Or if isinstance(site, And) else And)(tuple(map(Not, site.parts))))
    if broken_rule(variant := replaced(trial.case, site, And((site, dual)))):  # It has negated a recursion.
        raise NotApplicable
    return trial.unchanged(variant, "adding a formula's dual by De Morgan's laws")


def _variables_rename(trial: Trial[Program]) -> str | None:
    """Variables of one name in different scopes are different variables, so each can get its own."""
    numbers = count()

    def renamed(node: Any, old: str, new: str) -> Any:
        return rewrite(
            node, lambda n: replace(n, name=new) if isinstance(n, Variable | Binder) and n.name == old else n
        )

    def apart(node: Any) -> Any:
        binders = (
            node.binders
            if isinstance(node, Exists | Forall)
            else (node.binder,)
            if isinstance(node, Let)
            else ()
        )
        for binder in binders:
            node = renamed(node, binder.name, f"{stem}{next(numbers)}")
        return node

    stem = unused_name(trial.case, "own0")
    if (variant := edited(trial.case, apart)) == trial.case:
        raise NotApplicable
    return trial.unchanged(variant, "giving each quantified variable a name of its own")


def _wrong_rejection(outcome: Outcome, reason: str, unbound: set[str]) -> str | None:
    if outcome.status != "rejected":
        return f"a program that must be rejected ({reason}) was run"
    if outcome.kind not in REASONS:
        return None  # An engine with its own words for errors is held only to rejecting.
    if outcome.kind != reason:
        return f"a program was rejected as {outcome.kind} instead of {reason}"
    if unnamed := unbound - set(re.findall(r"\w+", outcome.message)):
        return f"the rejection does not name the unbound {', '.join(sorted(unnamed))}"
    if innocent := named_as_unbound(outcome.message) - unbound:
        return f"the rejection calls {', '.join(sorted(innocent))} unbound, which is bound"
    return None


def named_as_unbound(message: str) -> set[str]:
    return {name for names in _NAMED_AS_UNBOUND.findall(message) for name in re.split(", | and ", names)}


LAWS = (
    Law("order-is-irrelevant", _commutes, on_rejected=True),
    Law("any-is-the-unit-of-and", _any_is_the_unit_of_and),
    Law("none-is-the-unit-of-or", _none_is_the_unit_of_or),
    Law("inline-changes-nothing", _inline_changes_nothing),
    Law("result-is-a-first-column", _result_is_a_first_column),
    Law("forall-equals-its-expansion", _forall_expands),
    Law("rejected-for-the-right-reason", _rejected_for_the_right_reason, on_rejected=True, always=True),
    Law("valid-by-the-manual", _valid_by_the_manual, on_rejected=True, always=True),
    Law("de-morgan", _de_morgan),
    Law("variables-rename", _variables_rename),
)
