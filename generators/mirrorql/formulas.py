"""Generates formulas that bind by construction.

Two lists of variables are tracked. What binds a variable reads only `known` ones, which are bound before it.
A test may read any that is `visible`, even one that a later conjunct binds: those are the postponed tests.
"""

from collections.abc import Sequence

from twinrun.generators.mirrorql.editing import conjunction
from twinrun.generators.mirrorql.expressions import Expressions
from twinrun.languages.mirrorql.syntax import (
    Among,
    Atom,
    Binary,
    Binder,
    Call,
    Compare,
    Constant,
    Exists,
    Expr,
    Forall,
    Formula,
    Let,
    Matches,
    Not,
    Or,
    Predicate,
    Truth,
    Type,
    Variable,
    Wildcard,
    Within,
)

Variables = Sequence[Binder]

_NAMES = ("x", "y", "z", "u", "v", "w", "k", "m", "n")
# A word of Datalog's, and names that a compiler might choose for variables of its own.
_AWKWARD_NAMES = ("count", "min", "t", "t_2", "x_2", "z_2", "X", "true")
_OPERATORS = ("!=", "<=", ">=", "<", ">", "==", "!=", "<=", ">=")


class Formulas(Expressions):
    recursive: Sequence[Predicate] = ()
    """The callable predicates that lead back to the one being written, and so cannot be negated."""

    def variables(self, count: int, visible: Variables, type_: Type | None = None) -> list[Binder]:
        taken = {binder.name for binder in visible}
        fresh = []
        for _ in range(count):
            names = (self.choices.pick(_AWKWARD_NAMES), *_NAMES) if self.choices.chance(0.06) else _NAMES
            name = next((name for name in names if name not in taken), f"v{len(taken)}")
            taken.add(name)
            fresh.append(Binder(name, type_ or self.type()))
        return fresh

    def body(self, targets: Variables, known: Variables, visible: Variables, depth: int) -> Formula:
        """A conjunction that binds the targets."""
        return self.mixed(
            self.binders(targets, known, visible, depth) + self.tests(visible, depth, not targets)
        )

    def mixed(self, parts: list[Formula]) -> Formula:
        return conjunction(self.choices.shuffled(parts) if len(parts) > 1 else parts)

    def tests(self, visible: Variables, depth: int, least: int = 0) -> list[Formula]:
        return self.choices.many(lambda: self.test(visible, depth), least, 2, 0.15 + 0.13 * min(depth, 2))

    def binders(self, targets: Variables, known: Variables, visible: Variables, depth: int) -> list[Formula]:
        parts: list[Formula] = []
        pending, known = list(targets), list(known)
        if len(pending) > 2 and depth > 0 and self.sometimes("disjunction", 0.25):
            parts += self._relay(pending[:3], known, visible)
            known, pending = known + pending[:3], pending[3:]
        while pending:
            part, bound = self._binder(pending, known, visible, depth)
            parts.append(part)
            known += bound
            pending = [target for target in pending if target not in bound]
        return parts

    def _relay(self, targets: Variables, known: Variables, visible: Variables) -> list[Formula]:
        """An `or` that must be applied twice: it binds its last target from one that its first one binds."""
        first, second, third = targets
        branches = [
            self.mixed(
                [*self.binders([first], known, visible, 0), *self.binders([third], [second], visible, 0)]
            )
            for _ in range(2)
        ]
        return [Or(tuple(branches)), *self.binders([second], [first], visible, 0)]

    def _binder(
        self, pending: Variables, known: Variables, visible: Variables, depth: int
    ) -> tuple[Formula, Variables]:
        """One formula that binds the first pending variable, and all those that it binds."""
        target = pending[0]
        type_ = target.type or "int"
        callees = [callee for callee in self.callable if type_ in [column.type for column in callee.columns]]
        forms = (
            (2, "equation"),
            (10 * bool(callees), "call"),
            (self.weight("lists", 3), "list"),
            (self.weight("ranges", 3) * (type_ == "int"), "range"),
            (self.weight("intervals", 3) * (type_ == "int"), "interval"),
            (self.weight("disjunction", 4) * (depth > 0), "or"),
            ((self.weight("exists", 2) + self.weight("let", 1)) * (depth > 0), "exists"),
            (6 * bool(known), "equation"),
        )
        match form := self.choices.weighted(forms):
            case "call":
                return self.binding_call(self.choices.pick(callees), pending, known)
            case "or" | "exists":
                group = pending[: self.choices.between(1, len(pending))]
                if form == "exists":
                    return self._exists(group, known, visible, depth - 1), group
                return self._disjunction(group, known, visible, depth - 1), group
            case "list":
                options = self.choices.many(lambda: self.expr(type_, known, 1), 2, 4, 0.5)
                return Among(self.solvable(target, known), tuple(options)), [target]
            case "range" | "interval":
                return Within(self.solvable(target, known), *self.bounds(known), form == "interval"), [target]
            case _:
                return self._equation(self.solvable(target, known), self.expr(type_, known, 3)), [target]

    def binding_call(
        self, callee: Predicate, pending: Variables, known: Variables
    ) -> tuple[Formula, Variables]:
        """A call that binds the first pending variable, if a column has its type, and as many more as fit."""
        self.called.add(callee.name)
        columns = callee.columns
        free = self.choices.shuffled(range(len(columns)))
        given: dict[int, Expr] = {}
        bound: list[Binder] = []
        for target in pending:
            fitting = [index for index in free if index not in given and columns[index].type == target.type]
            if fitting and not (bound and self.choices.chance(0.3)):
                given[fitting[0]] = self.solvable(target, known)
                bound.append(target)
        cells = [
            given[index] if index in given else self.argument(column, [*known, *bound])
            for index, column in enumerate(columns)
        ]
        if callee.result is None:
            return Atom(callee.name, tuple(cells)), bound
        call = Call(callee.name, tuple(cells[1:]))
        if 0 in given or isinstance(cells[0], Wildcard):
            return self._equation(cells[0], call), bound
        return Compare(self.choices.pick(_OPERATORS), call, cells[0]), bound

    def _disjunction(self, targets: Variables, known: Variables, visible: Variables, depth: int) -> Formula:
        return Or(tuple(self.choices.many(lambda: self.body(targets, known, visible, depth), 2, 3, 0.2)))

    def _equation(self, left: Expr, right: Expr) -> Formula:
        return Compare("==", right, left) if self.choices.chance(0.3) else Compare("==", left, right)

    def _exists(self, targets: Variables, known: Variables, visible: Variables, depth: int) -> Formula:
        as_let = "exists" not in self.features or self.sometimes("let", 0.35)
        own = self.variables(1 if as_let else self.choices.pick((1, 1, 2)), visible)
        inside = [*visible, *own]
        # The new variables either help to bind the targets, or wait for all that is around them.
        waiting = not targets or self.choices.chance(0.2)
        sources = visible if waiting else known
        written, undefined = self._define(own, sources, typed=as_let)
        defined = [binder for binder in own if binder not in undefined]
        if waiting:
            parts = self.binders(targets, known, inside, depth)
            parts += self.binders(undefined, [*visible, *defined], inside, depth)
        else:
            parts = self.binders([*undefined, *targets], [*known, *defined], inside, depth)
        if not targets and self.choices.chance(0.6):
            parts.append(self._correlation(own, visible))
        body = self.mixed(parts + self.tests(inside, depth, not parts))
        return Let(written[0], body) if as_let else Exists(written, body)

    def _correlation(self, own: Variables, outer: Variables) -> Formula:
        """A comparison between the inside of a quantifier and its surroundings."""
        binder = self.choices.pick(own)
        other = self.leaf(binder.type or "int", outer)
        return Compare(self.choices.pick(_OPERATORS), Variable(binder.name), other)

    def _define(
        self, own: Variables, sources: Variables, typed: bool
    ) -> tuple[tuple[Binder, ...], Variables]:
        """The binders as they are written, some with a value, and those that are left to be bound."""
        written, undefined, sources = [], [], list(sources)
        for binder in own:
            if self.choices.chance(0.4):
                value = self.expr(binder.type or "int", sources, 3)
                written.append(
                    Binder(binder.name, binder.type if typed and self.choices.chance(0.3) else None, value)
                )
                sources.append(binder)
            else:
                written.append(binder)
                undefined.append(binder)
        return tuple(written), undefined

    def test(self, visible: Variables, depth: int) -> Formula:
        nested = depth > 0
        forms = (
            (5, "comparison"),
            (3 * bool(self.callable), "call"),
            (self.weight("negation", 6 if nested else 2), "negation"),
            (self.weight("forall", 4) * nested, "forall"),
            (self.weight("disjunction", 3) * nested, "or"),
            ((self.weight("exists", 1) + self.weight("let", 1)) * nested, "exists"),
            (self.weight("matches", 4) * ("strings" in self.features), "matches"),
            (self.weight("lists", 1), "list"),
            (self.weight("ranges", 1), "range"),
            (self.weight("intervals", 1), "interval"),
            (self.weight("truth", 1), "truth"),
        )
        match form := self.choices.weighted(forms):
            case "call":
                return self.binding_call(self.choices.pick(self.callable), (), visible)[0]
            case "negation" | "forall":
                return self.negative(form, visible, depth)
            case "or":
                return self._disjunction((), visible, visible, depth - 1)
            case "exists":
                return self._exists((), visible, visible, depth - 1)
            case "matches":
                return Matches(self.expr("str", visible, 1), self.pattern(visible))
            case "list":
                type_, item = self._subject(visible)
                return Among(item, tuple(self.choices.many(lambda: self.expr(type_, visible, 1), 1, 4)))
            case "range" | "interval":
                return self._membership(visible, form == "interval")
            case "truth":
                return Truth(not self.choices.chance(0.35))
            case _:
                type_, left = self._subject(visible)
                return Compare(self.choices.pick(_OPERATORS), left, self.expr(type_, visible))

    def _subject(self, visible: Variables) -> tuple[Type, Expr]:
        """What a test is about: mostly a variable, and most often the innermost."""
        if not visible or self.choices.chance(0.25):
            type_ = self.type()
            return type_, self.expr(type_, visible, 3)
        binder = self.choices.pick([visible[-1], *visible])
        return binder.type or "int", Variable(binder.name)

    def _membership(self, visible: Variables, closed: bool) -> Formula:
        if self.sometimes("arithmetic", 0.3):
            # No evaluator can solve a product, so none will enumerate this range, however long it is.
            item = Binary("*", self.leaf("int", visible), Constant(1))
            return Within(item, self.leaf("int", visible), self.leaf("int", visible), closed)
        return Within(self.expr("int", visible, 1), *self.bounds(visible), closed)

    def negative(self, form: str, visible: Variables, depth: int) -> Formula:
        """A `not` or a `forall`, which calls nothing that is part of the recursion around it."""
        before = self.callable
        cyclic = [predicate.name for predicate in self.recursive]
        self.callable = [callee for callee in before if callee.name not in cyclic]
        formula = self._forall(visible, depth - 1) if form == "forall" else Not(self._negand(visible, depth))
        self.callable = before
        return formula

    def _negand(self, visible: Variables, depth: int) -> Formula:
        if depth > 0 and ("exists" in self.features or "let" in self.features) and self.choices.chance(0.45):
            return self._exists((), visible, visible, depth - 1)
        if self.callable and self.choices.chance(0.3):
            return self.binding_call(self.choices.pick(self.callable), (), visible)[0]
        return self.body((), visible, visible, max(depth - 1, 0))

    def _forall(self, visible: Variables, depth: int) -> Formula:
        own = self.variables(self.choices.pick((1, 1, 2)), visible)
        inside = [*visible, *own]
        written, undefined = self._define(own, visible, typed=False)
        guard = None
        if undefined or self.choices.chance(0.3):
            known = [binder for binder in inside if binder not in undefined]
            guard = self.body(undefined, known, inside, depth)
        body = self._correlation(own, visible) if self.choices.chance(0.4) else self.test(inside, depth)
        return Forall(written, guard, body)
