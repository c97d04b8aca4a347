"""The static checks, which both evaluators run first."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from twinrun.languages.graphs import components
from twinrun.languages.mirrorql.annotations import check_annotations
from twinrun.languages.mirrorql.bodies import BodyCheck
from twinrun.languages.mirrorql.inputs import check_inputs
from twinrun.languages.mirrorql.syntax import Predicate, Program, Type
from twinrun.languages.source import Rejected

REASONS = frozenset(
    (
        "duplicate",
        "annotation",
        "undeclared",
        "shadowing",
        "arity",
        "type",
        "usage",
        "unbound",
        "negative-recursion",
        "input",
        "external",
    )
)
"""The kinds of rejection for a program that parses."""


@dataclass(frozen=True, slots=True)
class Checked:
    """What the checks found out about a valid program."""

    declared: Mapping[str, Predicate]
    callees: Mapping[str, Sequence[str]]
    components: Sequence[Sequence[Predicate]]
    """The strongly connected components of the call graph, callees first."""
    recursive: frozenset[str]
    outputs: Sequence[str]
    added: frozenset[Type]
    """The types on which the program uses `+`."""


class _LastVerdict:
    """A case is checked for its features and then by each engine, so the latest one is remembered."""

    program: Program | None = None
    verdict: Checked | Rejected


def check(program: Program) -> Checked:
    if isinstance(verdict := verdict_on(program), Rejected):
        raise verdict.with_traceback(None)
    return verdict


def verdict_on(program: Program) -> Checked | Rejected:
    if _LastVerdict.program is not program:
        try:
            _LastVerdict.verdict = _checked(program)
        except Rejected as rejection:
            _LastVerdict.verdict = rejection
        _LastVerdict.program = program
    return _LastVerdict.verdict


def _checked(program: Program) -> Checked:
    declared: dict[str, Predicate] = {}
    for predicate in program.predicates:
        if predicate.name in declared:
            raise Rejected("duplicate", f"predicate {predicate.name} is declared twice", predicate.at)
        declared[predicate.name] = predicate
        check_annotations(predicate)
    bodies = {name: BodyCheck(predicate, declared) for name, predicate in declared.items()}
    _refuse_unbound(bodies)
    callees = {name: [call.name for call, _ in body.calls] for name, body in bodies.items()}
    order = components(callees)
    _refuse_negative_recursion(bodies, order)
    check_inputs(program)
    return Checked(
        declared,
        callees,
        [[declared[name] for name in component] for component in order],
        frozenset([name for names in order for name in names if len(names) > 1 or name in callees[name]]),
        [name for name, predicate in declared.items() if predicate.marked("output")],
        frozenset(chain.from_iterable([body.added for body in bodies.values()])),
    )


def _refuse_unbound(bodies: Mapping[str, BodyCheck]) -> None:
    faulty = {name: body.unbound for name, body in bodies.items() if body.unbound}
    if not faulty:
        return
    complaints = []
    for name, binders in faulty.items():
        *others, last = dict.fromkeys([binder.name for binder in binders])
        subject = f"variables {', '.join(others)} and {last} are" if others else f"variable {last} is"
        complaints.append(f"in {name}, {subject} not bound")
    advice = "a call, == or `in` must confine each variable, in every branch of an `or` and outside any `not`"
    raise Rejected("unbound", f"{'; '.join(complaints)} ({advice})", next(iter(faulty.values()))[0].at)


def _refuse_negative_recursion(bodies: Mapping[str, BodyCheck], order: Sequence[Sequence[str]]) -> None:
    component_of = {name: index for index, names in enumerate(order) for name in names}
    for name, body in bodies.items():
        for call, negative in body.calls:
            if negative and component_of[call.name] == component_of[name]:
                callee = "itself" if call.name == name else f"{call.name}, which depends on {name},"
                message = f"recursion through negation: {name} calls {callee} inside a `not` or a `forall`"
                raise Rejected("negative-recursion", message, call.at)
