"""Whole programs. Most heat some code, change something that it relied on, and run it again."""

from collections.abc import Callable

from twinrun.generators.choices import Choices
from twinrun.generators.lisp.expressions import Expressions
from twinrun.generators.lisp.rewriting import rewritable
from twinrun.generators.lisp.scopes import GLOBALS, Function, Scope
from twinrun.languages.lisp.syntax import Case, Datum, form

_RESULT_KINDS = ("num", "num", "num", "any", "any", "list", "pair")
_FAULT_RATES = (0.0, 0.0, 0.0, 0.0, 0.03, 0.12)
_REWRITING_NEEDS = frozenset(("macros", "quote", "pairs", "mutation", "closures"))
_HOT_PASSES = 70.0
"""For an engine whose thresholds cannot be forced. Most cases heat their code only a few times."""
_HOT_SHARE = 0.02


def generate(choices: Choices, features: frozenset[str], scale: int) -> Case:
    program = _Program(choices, features, scale)
    rewriting = 8 if features >= _REWRITING_NEEDS else 0
    scenarios = [
        (12, program.calls),
        (4, program.loop),
        (3, program.cold),
        (rewriting, program.rewritten_code),
    ]
    choices.weighted(scenarios)()
    return program.finished()


class _Program:
    def __init__(self, choices: Choices, features: frozenset[str], scale: int) -> None:
        self._choices, self._scale = choices, scale
        self._is_hot = choices.chance(_HOT_SHARE)
        self._allowance = 4 if self._is_hot else 18
        self._depth = 3 + scale // 2
        room = (6 if self._is_hot else 12) * scale
        self._forms = Expressions(choices, features, room, choices.pick(_FAULT_RATES))
        self._results: list[str] = []

    def finished(self) -> Case:
        """The last form shows what was computed, for an engine whose variables cannot be looked at."""
        variables = [name for names in GLOBALS.values() for name in names if name in self._forms.defined]
        return Case((*self._forms.program, form("list", *self._results, *variables)))

    def calls(self) -> None:
        """A function is called, and after each upset is called again."""
        functions = self._forms.functions
        function = functions.define(functions.kind(_RESULT_KINDS), self._depth, self._allowance)
        scope = Scope((), 0, 0)
        if self._is_hot or self._choices.chance(0.15):
            self._keep_loop(lambda inside: [functions.call_of(function, inside._replace(depth=0))])
        else:
            for _ in range(self._choices.pick((1, 1, 3, 4))):
                self._keep(functions.call_of(function, scope, oddness=0.02))
        self._choices.many(lambda: self._call_after_upset(function, scope), 1, 2 + self._scale, 0.45)

    def loop(self) -> None:
        """A loop outside any function, which can only be entered in mid-run."""
        forms = self._forms
        self._keep_loop(lambda scope: [forms.compound("effect", scope), forms.compound("any", scope)])

    def cold(self) -> None:
        """Oddities, each run once."""
        forms = self._forms

        def add() -> None:
            forms.room = 3
            self._keep(forms.make(self._choices.pick(("quirk", "quirk", "any", "soup")), Scope((), 2, 4)))

        self._choices.many(add, 2, 4 * self._scale)
        if self._choices.chance(0.6):
            self._keep(forms.make("fault", Scope((), 1, 0)))

    def rewritten_code(self) -> None:
        """A function is made from a list, which is changed between its calls or during one."""
        name, rewrite = rewritable(self._forms, self._allowance)

        def call() -> Datum:
            return form(name, self._forms.numbers.any())

        def rewrite_and_call() -> None:
            self._forms.program.append(rewrite())
            self._keep(call())

        if self._is_hot:
            self._keep_loop(lambda scope: [form(name, "i")])
        else:
            for _ in range(self._choices.pick((1, 3))):
                self._keep(call())
        self._choices.many(rewrite_and_call, 1, 2, 0.3)

    def _call_after_upset(self, function: Function, scope: Scope) -> None:
        choices, forms = self._choices, self._forms
        if choices.chance(0.45):
            forms.program.append(self._upset(scope))
        if function.parameters and choices.chance(0.12):
            arguments = forms.functions.arguments(function, scope)
            arguments[choices.below(len(arguments))] = forms.make("constant", scope)
            self._keep(form(function.name, *arguments))
        else:
            self._keep(forms.functions.call_of(function, scope, oddness=0.25))

    def _upset(self, scope: Scope) -> Datum:
        self._forms.room = max(self._forms.room, 2)
        return self._forms.make("upset", Scope(scope.names, 1, 0))

    def _keep_loop(self, make_body: Callable[[Scope], list[Datum]]) -> None:
        choices = self._choices
        passes = _HOT_PASSES if self._is_hot else float(choices.between(3, 6))
        variables = ("i", "a", "v") if choices.chance(0.5) else ("i",)
        scope = Scope(variables, self._depth, self._allowance // 2)
        *effects, value = make_body(scope)
        if choices.chance(0.5):
            when = form("=", "i", passes - choices.between(1, 2))
            effects.insert(choices.below(len(effects) + 1), form("cond", form(when, self._upset(scope))))
        step = form("set", "i", form("+", "i", 1.0))
        test = form("<", "i", passes)
        if effects and choices.chance(0.2):
            test = form("let", None, effects.pop(), test)
        loop = form("while", test, step, *effects, value)
        if len(variables) > 1:
            bindings = form("i", 0.0, "a", self._forms.numbers.any(), "v", None)
            self._keep(form("let", bindings, form("list", loop, "a", "v")))
        elif "shadowing" in self._forms.features:
            self._forms.program.append(form("set", "i", 0.0))
            self._keep(loop)
        else:
            self._keep(form("let", form("i", 0.0), loop))

    def _keep(self, value: Datum) -> None:
        self._results.append(f"r{len(self._results) + 1}")
        self._forms.program.append(form("set", self._results[-1], value))
