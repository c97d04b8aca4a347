"""The While language, for checking program transformations of your own. This module is public."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from twinrun.builtin.while_ import LANGUAGE
from twinrun.engines.request import Request, engine
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import LimitReached, ProgramError
from twinrun.languages.source import Inputs, Source
from twinrun.languages.while_ import printer
from twinrun.languages.while_.parser import parse_case, parse_program
from twinrun.languages.while_.syntax import (
    Add,
    And,
    Assign,
    Bool,
    BoolExpr,
    Case,
    Command,
    Const,
    If,
    IntExpr,
    Less,
    Mul,
    Node,
    Not,
    Seq,
    Skip,
    Sub,
    Var,
    While,
    rewrite,
    sequence,
    walk,
)
from twinrun.languages.while_.validation import require_program
from twinrun.model.errors import TwinrunError
from twinrun.reference.while_.denotation import evaluate

__all__ = [
    "Add", "And", "Assign", "Bool", "BoolExpr", "Case", "Command", "Const", "Counterexample", "If", "IntExpr",
    "Less", "Mul", "Node", "Not", "Seq", "Skip", "Sub", "Var", "While",
    "check_transformation", "parse", "rewrite", "sequence", "show", "walk",
]  # fmt: skip

_PASSES = 2000
"""Far more than the original program is allowed, so that a transformation may add some."""


@dataclass(frozen=True)
class Counterexample:
    """A program, and a starting state in which its transformed form does something else."""

    program: Command
    state: Mapping[str, int]
    difference: str
    """How the two differ, or what the transformation raised."""
    transformed: Command | None = None
    """None if the transformation failed to give a program."""

    def __str__(self) -> str:
        after = "" if self.transformed is None else f"\nbecomes\n\n{show(self.transformed)}\n"
        return f"{printer.show_case(Case(self.program, self.state))}{after}\n{self.difference}"


def parse(text: str) -> Command:
    """Raises `twinrun.Rejected`, with the position of the fault."""
    with headroom():
        return parse_program(Source(text))


def show(node: Node) -> str:
    """A command or an expression as source text."""
    with headroom():
        return printer.show(node)


def check_transformation(
    transformation: Callable[[Command], Command],
    *,
    examples: int = 1000,
    seed: int | None = None,
    features: Iterable[str] | None = None,
) -> Counterexample | None:
    """The smallest program and state found on which a transformation changes the meaning, or None.

    Only the original program's variables are compared, so a transformation may add temporaries.
    Raises `twinrun.TwinrunError` if too few cases could be compared for None to mean anything.
    """
    from twinrun.api import check

    @engine(features=features)
    def transformed(request: Request) -> dict[str, int]:
        return _final_state(request.case, require_program(transformation(request.case.program)))

    result = check(LANGUAGE.name, transformed, examples=examples, seed=seed, fail_fast=True)
    if not result.findings:
        if not result.passed:
            raise TwinrunError(str(result))
        return None
    finding = result.findings[0]
    case = parse_case(Source(finding.source), Inputs())
    if finding.kind in ("crash", "timeout"):
        return Counterexample(case.program, case.state, f"{finding.symptom}: {finding.detail}")
    return Counterexample(case.program, case.state, finding.detail, transformation(case.program))


def _final_state(original: Case, transformed: Command) -> dict[str, int]:
    try:
        final = evaluate(Case(transformed, original.state), Context(fuel=_PASSES)).value
    except LimitReached as limit:
        if limit.kind != "fuel":
            raise
        # The original has ended, or this would not be run.
        raise ProgramError("the transformed program does not end", limit.message) from None
    return {
        **original.state,
        **{name: final[name] for name in Case(original.program).variables if name in final},
    }
