"""From formulas to goals. Whatever has many values, or none, gets a variable and a goal that binds it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from twinrun.languages.context import Context
from twinrun.languages.datalog.patterns import PYTHON
from twinrun.languages.mirrorql import syntax
from twinrun.languages.mirrorql.syntax import Binder, Expr, Formula, Predicate, Type, type_of
from twinrun.optimized.mirrorql import division
from twinrun.optimized.mirrorql.folding import folded_term, folded_test
from twinrun.optimized.mirrorql.goals import (
    NEVER,
    Absent,
    Choice,
    Const,
    Definition,
    Goal,
    Goals,
    Lookup,
    Measure,
    Op,
    Span,
    Term,
    Var,
    free_in,
    names_in,
    op,
    test,
)
from twinrun.optimized.mirrorql.length import Texts
from twinrun.optimized.mirrorql.naming import Namer
from twinrun.optimized.mirrorql.negation_pushing import pushed

_DEEPEST_TERM = 12
"""A deeper term is cut at variables, so that it stays readable and within any engine's limit."""


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What lowering knows about the whole program."""

    declared: Mapping[str, Predicate]
    relations: Mapping[str, str]
    """Each predicate's name in Datalog."""
    expandable: frozenset[str]
    texts: Texts
    context: Context


class Lowering:
    """Lowers one predicate. `types` then has the type of every variable."""

    def __init__(self, around: Surroundings) -> None:
        self._around = around
        self._context = around.context
        self._folds = around.context.enabled("constant-folding")
        self._namer = Namer()
        self._serials: dict[str, int] = {}
        self._scope: dict[str, Term] = {}
        self._goals: list[Goal] = []
        self._size = 0
        self.types: dict[str, Type] = {}

    def definition(self, predicate: Predicate, body: Formula) -> Definition:
        columns = tuple([self._declare(column).name for column in predicate.columns])
        branches = self._branches(body.parts if isinstance(body, syntax.Or) else (body,))
        return Definition(self._around.relations[predicate.name], columns, branches)

    def _formula(self, formula: Formula) -> None:
        self._size += 1
        match formula:
            case syntax.And():
                for part in formula.parts:
                    self._formula(part)
            case syntax.Compare():
                self._comparison(formula.operator, formula.left, formula.right)
            case syntax.Atom():
                self._call(formula, None)
            case syntax.Or():
                self._choice(formula.parts)
            case syntax.Among(item, options):
                self._choice([syntax.Compare("==", item, option) for option in options])
            case syntax.Within(item, low, high, closed):
                self._span(self._term(item), low, high, closed)
            case syntax.Not():
                self._negation(formula.operand)
            case syntax.Exists(binders, body):
                for binder in binders:
                    self._declare(binder)
                self._formula(body)
            case syntax.Let(binder, body):
                self._declare(binder)
                self._formula(body)
            case syntax.Forall(binders, guard, body):
                failing = syntax.Not(body)
                self._negation(syntax.Exists(binders, syntax.And((guard, failing)) if guard else failing))
            case syntax.Matches(subject, pattern):
                text, own = self._term(subject), self._term(pattern)
                marked = (
                    Const(f"{PYTHON}{own.value}") if isinstance(own, Const) else op("cat", Const(PYTHON), own)
                )
                self._goals.append(test("matches", text, marked))
            case syntax.Truth(False):
                self._goals.append(NEVER)

    def _branches(self, formulas: Sequence[Formula]) -> tuple[Goals, ...]:
        """Each formula as a conjunction of its own, less those that are known to be false."""
        outer, branches = self._goals, []
        for formula in formulas:
            goals: list[Goal] = []
            self._goals = goals
            self._formula(formula)
            if self._folds and any([goal is NEVER for goal in goals]):
                self._context.fire("constant-folding")
            else:
                branches.append(tuple(goals))
        self._goals = outer
        return tuple(branches)

    def _nested(self, formulas: Sequence[Formula]) -> tuple[frozenset[str], tuple[Goals, ...]]:
        """The branches, after those of their variables that were declared outside."""
        declared = len(self._serials)
        branches = self._branches(formulas)
        mentioned = free_in([goal for branch in branches for goal in branch])
        return frozenset([name for name in mentioned if self._serials[name] < declared]), branches

    def _choice(self, formulas: Sequence[Formula]) -> None:
        before = self._size
        free, branches = self._nested(formulas)
        if len(branches) < 2:
            self._goals += branches[0] if branches else (NEVER,)
        elif self._folds and not all(branches):
            self._context.fire("constant-folding")
        else:
            self._goals.append(Choice(free, branches, self._size - before))

    def _negation(self, formula: Formula) -> None:
        free, branches = self._nested((formula,))
        for goals in branches:
            absent = Absent(free, goals)
            if not goals:
                self._goals.append(NEVER)
            elif self._context.enabled("negation-pushing") and (simpler := pushed(absent)):
                self._context.fire("negation-pushing")
                self._goals += simpler
            else:
                self._goals.append(absent)

    def _comparison(self, operator: str, left: Expr, right: Expr) -> None:
        if operator == "==" and isinstance(left, syntax.Call):
            left, right = right, left
        if operator == "==" and isinstance(right, syntax.Call):
            self._call(right, self._argument(left, self._around.declared[right.name].result))
            return
        goal = test(operator, self._term(left), self._term(right))
        if self._folds and (holds := folded_test(goal)) is not None:
            self._context.fire("constant-folding")
            self._goals += () if holds else (NEVER,)
        else:
            self._goals.append(goal)

    def _span(self, item: Term, low: Expr, high: Expr, closed: bool) -> None:
        first, last = self._term(low), self._term(high)
        self._goals.append(Span(names_in(item, first, last), item, first, last, closed))

    def _call(self, call: syntax.Call | syntax.Atom, result: Term | None) -> None:
        callee = self._around.declared[call.name]
        pairs = zip(call.arguments, callee.parameters, strict=True)
        cells = [self._argument(argument, parameter.type) for argument, parameter in pairs]
        if result is not None:
            cells.insert(0, result)
        if callee.body and call.name in self._around.expandable:
            self._context.fire("inlining")
            outer = self._scope
            self._scope = {column.name: cell for column, cell in zip(callee.columns, cells, strict=True)}
            self._formula(callee.body)
            self._scope = outer
        else:
            self._goals.append(Lookup(names_in(*cells), self._around.relations[call.name], tuple(cells)))

    def _argument(self, expr: Expr, type_: Type | None) -> Term:
        if isinstance(expr, syntax.Wildcard):
            return self._fresh("t", type_ or "int")
        return self._simple(self._term(expr))

    def _term(self, expr: Expr, depth: int = 1) -> Term:
        match expr:
            case syntax.Variable():
                return self._scope[expr.name]
            case syntax.Constant():
                return Const(expr.value)
            case syntax.Binary("/" | "%"):
                return self._quotient(expr)
            case syntax.Binary(operator, left, right):
                first, second = self._term(left, depth + 1), self._term(right, depth + 1)
                return self._operation(
                    op("cat" if self._type(second) == "str" else operator, first, second), depth
                )
            case syntax.Negate(operand):
                return self._operation(op("-", Const(0), self._term(operand, depth + 1)), depth)
            case syntax.Call():
                result = self._fresh("t", self._around.declared[expr.name].result or "int")
                self._call(expr, result)
                return result
            case syntax.Range(low, high):
                item = self._fresh("t", "int")
                self._span(item, low, high, False)
                return item
            case syntax.Length(operand):
                return self._length(self._term(operand))
            case syntax.Wildcard():
                raise AssertionError("the checks allow _ only where _argument lowers it")

    def _operation(self, term: Op, depth: int) -> Term:
        if self._folds and (folded := folded_term(term)) is not term:
            self._context.fire("constant-folding")
            return folded
        return self._named(term) if depth % _DEEPEST_TERM == 0 else term

    def _quotient(self, expr: syntax.Binary) -> Term:
        dividend, divisor = self._simple(self._term(expr.left)), self._simple(self._term(expr.right))
        match divisor:
            case Const(int(number)) if number and self._context.enabled("constant-divisors"):
                self._context.fire("constant-divisors")
                return division.by_constant(expr.operator, dividend, number)
        # Without a value there is no term: the guard and the equation are goals, which a `not` can negate.
        self._goals.append(test("!=", divisor, Const(0)))
        return self._named(division.by_any(expr.operator, dividend, divisor))

    def _length(self, text: Term) -> Term:
        if self._folds and isinstance(text, Const):
            self._context.fire("constant-folding")
            return Const(len(str(text.value)))
        if self._context.enabled("ascii-length") and self._around.texts.are_ascii:
            self._context.fire("ascii-length")
            return op("strlen", text)
        length, subject = self._fresh("t", "int"), text if isinstance(text, Var) else self._named(text)
        self._goals.append(Measure(names_in(length, subject), length, subject))
        return length

    def _simple(self, term: Term) -> Term:
        return self._named(term) if isinstance(term, Op) else term

    def _named(self, term: Term) -> Var:
        variable = self._fresh("t", self._type(term))
        self._goals.append(test("==", variable, term))
        return variable

    def _type(self, term: Term) -> Type:
        if isinstance(term, Var):
            return self.types[term.name]
        if isinstance(term, Const):
            return type_of(term.value)
        return "str" if term.operator == "cat" else "int"

    def _declare(self, binder: Binder) -> Var:
        value = None if binder.value is None else self._term(binder.value)
        variable = self._fresh(binder.name, self._type(value) if value else binder.type or "int")
        if value is not None:
            self._goals.append(test("==", variable, value))
        self._scope[binder.name] = variable
        return variable

    def _fresh(self, stem: str, type_: Type) -> Var:
        name = self._namer.fresh(stem)
        self._serials[name] = len(self._serials)
        self.types[name] = type_
        return Var(name)
