"""The reference evaluator, telling each step that it takes."""

from collections.abc import Callable
from typing import TypeVar

from twinrun.languages.context import Context
from twinrun.languages.outcome import ProgramError
from twinrun.languages.rego import core
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.printer import show_body
from twinrun.languages.rego.recursion import name_of
from twinrun.languages.rego.surface import Lifter
from twinrun.languages.rego.syntax import Case, Term, Var
from twinrun.languages.rego.values import UNDEFINED, MaybeValue, Value
from twinrun.reference.rego.evaluator import Env, Evaluator, Terms, World
from twinrun.reference.rego.names import written

T = TypeVar("T")
_WIDTH = 100


def derivation(case: Case, context: Context) -> str:
    """One line a step. What a step needed is indented between it and its result."""
    narrator = _Narrator(case, context)
    try:
        ending = f"result: {_shown(narrator.answer().result)}"
    except ProgramError as error:
        ending = f"{error.kind}: {error}"
    return "\n".join([*narrator.lines, ending]) + "\n"


def _shown(value: MaybeValue) -> str:
    return "undefined" if value is UNDEFINED else _cut(show_value(value))


def _cut(text: str) -> str:
    return text if len(text) <= _WIDTH else f"{text[: _WIDTH - 3]}..."


class _Spelling(Lifter):
    def pattern(self, term: core.Term) -> Term:
        return Var(written(term.name)) if isinstance(term, core.Var | core.Bind) else super().pattern(term)


class _Narrator(Evaluator):
    def __init__(self, case: Case, context: Context) -> None:
        super().__init__(case, context)
        self.lines: list[str] = []
        self._depth = 0

    def _told(self, title: str, work: Callable[[], T], describe: Callable[[T], str]) -> T:
        indent, first = "  " * self._depth, len(self.lines)
        self.lines.append(indent + title)
        self._depth += 1
        result = work()
        self._depth -= 1
        if len(self.lines) == first + 1:
            self.lines[-1] += f"  =>  {describe(result)}"
        else:
            self.lines.append(f"{indent}=>  {describe(result)}")
        return result

    def step(self, statement: core.Statement, env: Env, world: World) -> list[Env]:
        def describe(envs: list[Env]) -> str:
            news = [
                [f"{written(name)} = {_shown(new[name])}" for name in new if name not in env] for new in envs
            ]
            return " or ".join([", ".join(bindings) or "holds" for bindings in news]) or "fails"

        title = _cut(show_body(_Spelling(self.program).statement(statement)))
        return self._told(title, lambda: Evaluator.step(self, statement, env, world), describe)

    def single(self, node: core.Node, args: list[Value], world: World) -> MaybeValue:
        title = f"rule {name_of(node.path)}" + (f"({', '.join(map(_shown, args))})" if args else "")
        return self._told(title, lambda: Evaluator.single(self, node, args, world), _shown)

    def chain(self, rule: core.Rule, args: list[Value], world: World) -> list[Value]:
        place = rule.places[-1]
        return self._told(
            f"definition at line {place.line}" if place else "definition",
            lambda: Evaluator.chain(self, rule, args, world),
            lambda values: " and ".join(map(_shown, values)) or "no value",
        )

    def partial(self, node: core.Node, path: Terms, env: Env, world: World) -> Value:
        title = f"rule {name_of(node.path)}"
        return self._told(title, lambda: Evaluator.partial(self, node, path, env, world), _shown)
