"""Defines a program's own functions as they are needed, calls them, and defines them again."""

from typing import Protocol

from twinrun.generators.choices import Choices
from twinrun.generators.lisp.numbers import Numbers
from twinrun.generators.lisp.scopes import COUNTERS, FITS, GLOBALS, KIND_OF, PARAMETERS, Function, Scope
from twinrun.generators.lisp.templates import FEATURE_OF_KIND
from twinrun.languages.lisp.syntax import Datum, Form, form, listed

_PARAMETER_KINDS = ("num", "num", "num", "num", "num", "any", "list", "pair", "fn")
_DEPTHS = (2.0, 3.0, 1.0, 3.0, 0.0, 4.0)


class Forms(Protocol):
    """The maker of the forms that go into bodies and arguments."""

    choices: Choices
    features: frozenset[str]
    numbers: Numbers

    def make(self, kind: str, scope: Scope) -> Datum: ...

    def compound(self, kind: str, scope: Scope) -> Datum: ...

    def leaf(self, kind: str, scope: Scope) -> Datum: ...

    def several(self, plural: str, scope: Scope) -> list[Datum]: ...

    def define(self, name: str, definition: Datum = None) -> str: ...


class Functions:
    """A function calls only those that were complete before it, or recurs on a smaller `n`, so all end."""

    def __init__(self, forms: Forms) -> None:
        self._forms, self._choices, self._features = forms, forms.choices, forms.features
        self._named = 0
        self.complete: list[Function] = []

    def kind(self, kinds: tuple[str, ...]) -> str:
        """One of the kinds that the features allow."""
        kind = self._choices.pick(kinds)
        return "num" if kind in FEATURE_OF_KIND and FEATURE_OF_KIND[kind] not in self._features else kind

    def define(self, kind: str, depth: int, allowance: int) -> Function:
        if kind != "fn" and allowance >= 4 and self._may("recursion", 0.4):
            return self._define_recursive(kind, depth, allowance)
        function = self._signature(kind, (), allowance)
        self._add(function, self._body(function, Scope(_names(function), depth, allowance)))
        self.complete.append(function)
        return function

    def call(self, kind: str, scope: Scope) -> Datum:
        if scope.allowance < 2:
            return self._forms.leaf(kind, scope)
        ready = [f for f in self.complete if f.kind in FITS[kind] and f.allowance <= scope.allowance]
        if ready and not self._choices.chance(0.3):
            function = self._choices.pick(ready)
        else:
            wanted = self.kind(("num", "any", "list")) if kind in ("any", "effect") else kind
            function = self.define(wanted, 2, scope.allowance // 2)
        return self.call_of(function, scope.inside(()))

    def call_of(self, function: Function, scope: Scope, oddness: float = 0.12) -> Datum:
        arguments = self.arguments(function, scope)
        if self._may("argument-counts", oddness):
            arguments = self._miscounted(function, arguments, scope)
        if self._may("apply", 0.06):
            return form("apply", function.name, form("list", *arguments))
        if not self._choices.chance(0.08):
            return form(function.name, *arguments)
        if self._choices.chance(0.5):
            return form("let", form("callee", function.name), form("callee", *arguments))
        if {"shadowing", "closures"} <= self._features:
            return form("let", form(function.name, self._another(function)), form(function.name, *arguments))
        return form(form("cond", form("#t", function.name)), *arguments)

    def call_again(self, scope: Scope) -> Datum:
        assert scope.again is not None
        return form(scope.again.name, form("-", "n", 1.0), *self.arguments(scope.again, scope)[1:])

    def arguments(self, function: Function, scope: Scope) -> list[Datum]:
        arguments = [
            self._choices.pick(_DEPTHS) if name in COUNTERS else self._forms.make(KIND_OF[name], scope)
            for name in function.parameters
        ]
        return arguments + self._forms.several("numbers", scope) if function.more else arguments

    def redefinition(self) -> Datum:
        """Mostly of a callee, which its caller's code may have taken for granted."""
        if not self.complete:
            return None
        function = self._choices.pick(self.complete[:-1] * 3 + self.complete)
        if "closures" in self._features and not self._choices.chance(0.3):
            return form("set", function.name, self._another(function))
        # A function defined earlier cannot lead back to this one.
        earlier = [f.name for f in self.complete[: self.complete.index(function)] if f.kind == function.kind]
        others: list[Datum] = [*earlier, *earlier, "list", "+", function.name, 1.0, None]
        if {"macros", "closures"} <= self._features:
            others += [form("macro", None, self._forms.numbers.any())] * 3
        return form("set", function.name, self._choices.pick(others))

    def _another(self, function: Function) -> Datum:
        """A closure that can stand in for the function, and calls nothing."""
        scope = Scope(_names(function), 1, 0, in_closure=True)
        return form("fn", function.written, *self._body(function, scope))

    def _signature(self, kind: str, counter: tuple[str, ...], allowance: int) -> Function:
        choices = self._choices
        drawn = choices.many(lambda: choices.pick(PARAMETERS[self.kind(_PARAMETER_KINDS)]), 0, 4, 0.65)
        if self._may("shadowing", 0.15):
            drawn.append(self._forms.define(GLOBALS["num"][0]))
        parameters = counter + tuple(drawn if choices.chance(0.1) else dict.fromkeys(drawn))
        more = "ys" if "pairs" in self._features and self._may("rest-parameters", 0.15) else None
        return Function(self._name(), kind, parameters, more, allowance, listed(parameters, more))

    def _name(self) -> str:
        self._named += 1
        return f"f{self._named}"

    def _body(self, function: Function, scope: Scope) -> list[Datum]:
        body: list[Datum] = []
        if self._choices.chance(0.15):
            body.append(form("set", "c", self._forms.make("num", scope.inside(()))))
            scope = scope._replace(names=(*scope.names, "c"))
        body += self._forms.several("effects", scope.inside(()))
        return [*body, self._forms.compound(function.kind, scope)]

    def _define_recursive(self, kind: str, depth: int, allowance: int) -> Function:
        group = [self._signature(kind, ("n",), allowance)]
        if self._choices.chance(0.3):
            group.append(self._signature(kind, ("n",), allowance))
        for function, callee in zip(group, reversed(group), strict=True):
            scope = Scope(_names(function), min(depth, 2), allowance // 6, again=callee)
            base = self._forms.make(kind, scope.inside(()))
            step = [
                *self._forms.several("effects", scope.inside(())),
                self._forms.compound(f"recursive-{kind}", scope),
            ]
            if self._choices.chance(0.5):
                clauses = form(form("<", "n", 1.0), base), form("#t", *step)
            else:
                clauses = form(form(">", "n", 0.0), *step), form("#t", base)
            self._add(function, [form("cond", *clauses)])
        self.complete.append(group[0])
        return group[0]

    def _add(self, function: Function, body: list[Datum]) -> None:
        self._forms.define(function.name, form("set", function.name, Form(("fn", function.written, *body))))

    def _miscounted(self, function: Function, arguments: list[Datum], scope: Scope) -> list[Datum]:
        least = int("n" in function.parameters)
        if len(function.parameters) == least or self._choices.chance(0.4):
            return [*arguments, self._forms.make("num" if function.more else "any", scope)]
        count = self._choices.between(least, len(function.parameters) - 1)
        # A parameter without an argument is the global variable of its name, so mostly there is one.
        if self._may("shadowing", 0.9):
            for name in _names(function)[count:]:
                value = self._forms.leaf(KIND_OF[name], Scope((), 0, 0, True))
                self._forms.define(
                    name, form("set", name, form("let", None, value) if name == "k" else value)
                )
        return arguments[:count]

    def _may(self, feature: str, probability: float) -> bool:
        return feature in self._features and self._choices.chance(probability)


def _names(function: Function) -> tuple[str, ...]:
    return (*function.parameters, function.more) if function.more else function.parameters
