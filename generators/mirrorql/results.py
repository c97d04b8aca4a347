"""Turns a predicate with a result into the plain one that has the result as its first column."""

from dataclasses import replace
from typing import Any

from twinrun.generators.mirrorql.editing import conjunction, edited, unused_name
from twinrun.languages.mirrorql.syntax import (
    RESULT,
    Among,
    And,
    Atom,
    Binder,
    Call,
    Compare,
    Exists,
    Forall,
    Formula,
    Let,
    Matches,
    Or,
    Predicate,
    Program,
    Type,
    Variable,
    Wildcard,
    Within,
    descendants,
)
from twinrun.languages.tree import rewrite


def without_result(program: Program, name: str) -> Program:
    """The same program, in which each call to `name` is an atom with a variable for its value."""
    for predicate in program.predicates:
        if predicate.name == name and predicate.result:
            return edited(program, _Flattening(name, predicate.result, unused_name(program, "value")).change)
    return program


class _Flattening:
    def __init__(self, name: str, type_: Type, stem: str) -> None:
        self._name = name
        self._type = type_
        self._stem = stem
        self._count = 0

    def change(self, node: Any) -> Any:
        match node:
            case Predicate() if node.name == self._name:
                body = rewrite(node.body, lambda n: Variable(self._stem) if n == Variable(RESULT) else n)
                return replace(
                    node,
                    parameters=(Binder(self._stem, self._type), *node.parameters),
                    result=None,
                    body=body,
                )
            case Compare("==", Wildcard() | Variable() as value, Call() as call) | Compare(
                "==", Call() as call, Wildcard() | Variable() as value
            ) if call.name == self._name:
                return self._lifted(Atom(call.name, (value, *call.arguments)))
            case Among(item, options) if self._calls(node):
                # A call without values must falsify only its own option.
                equations = [self._lifted(Compare("==", item, option)) for option in options]
                return Or(tuple(equations)) if len(equations) > 1 else equations[0]
            case Compare() | Atom() | Within() | Matches():
                return self._lifted(node)
            case Let(binder, body) if self._calls(binder):
                binders, equations = self._undefined((binder,))
                return Exists(binders, And((*equations, body)))
            case Exists() | Forall() if any(map(self._calls, node.binders)):
                binders, equations = self._undefined(node.binders)
                if isinstance(node, Exists):
                    return Exists(binders, And((*equations, node.body)))
                return Forall(
                    binders, conjunction([*equations, node.guard] if node.guard else equations), node.body
                )
        return node

    def _calls(self, node: Formula | Binder) -> bool:
        return any([isinstance(part, Call) and part.name == self._name for part in descendants(node)])

    def _lifted(self, formula: Formula) -> Formula:
        """An atomic formula, with its calls quantified around it."""
        binders: list[Binder] = []
        atoms: list[Formula] = []
        formula = rewrite(formula, lambda node: self._lift(node, binders, atoms))
        return Exists(tuple(binders), And((*atoms, formula))) if binders else formula

    def _undefined(self, written: tuple[Binder, ...]) -> tuple[tuple[Binder, ...], list[Formula]]:
        """A quantifier's binders, with a variable before each for every call in its value."""
        binders: list[Binder] = []
        atoms: list[Formula] = []
        for binder in written:
            plain = rewrite(binder, lambda node: self._lift(node, binders, atoms))
            binders.append(plain)
        return tuple(binders), atoms

    def _lift(self, node: Any, binders: list[Binder], atoms: list[Formula]) -> Any:
        if not (isinstance(node, Call) and node.name == self._name):
            return node
        self._count += 1
        value = Variable(f"{self._stem}{self._count}")
        binders.append(Binder(value.name, self._type))
        atoms.append(Atom(self._name, (value, *node.arguments)))
        return value
