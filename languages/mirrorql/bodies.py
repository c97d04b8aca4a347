"""Checks a predicate's body: its names, its types, and what it binds."""

from collections.abc import Mapping, Sequence

from twinrun.languages.mirrorql.binding import Bindings, Block, Disjunction, Slot
from twinrun.languages.mirrorql.syntax import (
    RESULT,
    Among,
    And,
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
    Length,
    Let,
    Matches,
    Negate,
    Not,
    Or,
    Predicate,
    Range,
    Truth,
    Type,
    Variable,
    Wildcard,
    Within,
    type_of,
)
from twinrun.languages.source import Rejected
from twinrun.languages.suggest import suggestion

_Typed = tuple[Type, Slot | None]
"""An expression's type, and the variable that holds its value: None if that needs nothing to be bound."""
_ANY = {Wildcard, Call}
"""The sides of `_ == f(...)`."""


class BodyCheck:
    """Raises `Rejected` for a wrong name or type. The caller judges `unbound` and `calls`."""

    def __init__(self, predicate: Predicate, declared: Mapping[str, Predicate]) -> None:
        self._declared = declared
        self._bindings = Bindings()
        self._scope: dict[str, _Typed] = {}
        self._negated = False
        self.calls: list[tuple[Call | Atom, bool]] = []
        """Each call, and whether it lies inside a `not` or a `forall`."""
        self.added: set[Type] = set()
        self.unbound: list[Binder] = []
        block = Block()
        self._declare(predicate.columns, block)
        if predicate.body is not None:
            self._formula(predicate.body, block)
            self.unbound = self._bindings.unbound()

    def _formula(self, formula: Formula, block: Block) -> None:
        match formula:
            case Compare() if formula.operator == "==" and {type(formula.left), type(formula.right)} == _ANY:
                self._expr(formula.left if isinstance(formula.left, Call) else formula.right, block)
            case Compare():
                self._compare(formula.operator, formula.left, formula.right, block)
            case And():
                for part in formula.parts:
                    self._formula(part, block)
            case Atom():
                if self._call(formula, block).result is not None:
                    message = f"{formula.name} has a result, so a call to it is an expression, not a formula"
                    raise Rejected("usage", f"{message}; write _ == {formula.name}(...)", formula.at)
            case Or(parts):
                disjunction = Disjunction(len(parts))
                for part in parts:
                    self._formula(part, Block(block, disjunction))
            case Among(item, options):
                disjunction = Disjunction(len(options))
                for option in options:
                    self._compare("==", item, option, Block(block, disjunction))
            case Within(item, low, high):
                slot, *bounds = [self._expect("int", part, "a range", block) for part in (item, low, high)]
                self._bindings.binds(block, slot, bounds)
            case Matches(subject, pattern):
                self._expect("str", subject, "matches", block)
                self._expect("str", pattern, "matches", block)
            case Exists(binders, body):
                self._declare(binders, block)
                self._formula(body, block)
                self._forget(binders)
            case Let(binder, body):
                self._formula(Exists((binder,), body), block)
            case Not(operand):
                before, self._negated = self._negated, True
                self._formula(operand, Block(block))
                self._negated = before
            case Forall(binders, guard, body):
                self._formula(Not(Exists(binders, And((guard or Truth(True), Not(body))))), block)

    def _compare(self, operator: str, left: Expr, right: Expr, block: Block) -> None:
        type_, first = self._expr(left, block)
        second = self._expect(type_, right, "a comparison with its left side", block)
        if operator == "==":
            self._equate(first, second, block)

    def _equate(self, first: Slot | None, second: Slot | None, block: Block) -> None:
        self._bindings.binds(block, first, (second,))
        self._bindings.binds(block, second, (first,))

    def _expr(self, expr: Expr, block: Block) -> _Typed:
        match expr:
            case Variable():
                if (name := expr.name) in self._scope:
                    return self._scope[name]
                if name == RESULT:
                    raise Rejected("undeclared", "result exists only in a predicate with -> TYPE", expr.at)
                hint = suggestion(name, self._scope)
                raise Rejected("undeclared", f"variable {name} is not declared{hint}", expr.at)
            case Constant():
                return type_of(expr.value), None
            case Binary(operator, left, right):
                if operator == "+":
                    type_, first = self._expr(left, block)
                    self.added.add(type_)
                else:
                    type_, first = "int", self._expect("int", left, operator, block)
                operands = [first, self._expect(type_, right, f"this {operator}", block)]
                return type_, self._operation(operands, block, type_ == "int" and operator in "+-")
            case Call():
                if (result := self._call(expr, block).result) is None:
                    message = f"{expr.name} has no result, so a call to it is a formula, not an expression"
                    raise Rejected("usage", message, expr.at)
                return result, None
            case Negate(operand):
                return "int", self._operation([self._expect("int", operand, "-", block)], block, True)
            case Length(operand):
                return "int", self._operation([self._expect("str", operand, "len", block)], block, False)
            case Range(low, high):
                bounds = [self._expect("int", bound, "a range", block) for bound in (low, high)]
                return "int", self._operation(bounds, block, False)
            case Wildcard():
                message = "_ can only be a whole argument of a predicate, or stand in _ == f(...)"
                raise Rejected("usage", message, expr.at)

    def _expect(self, wanted: Type, expr: Expr, user: str, block: Block) -> Slot | None:
        type_, slot = self._expr(expr, block)
        if type_ != wanted:
            raise Rejected("type", f"{user} needs {wanted}, but this is {type_}", expr.at)
        return slot

    def _operation(self, operands: list[Slot | None], block: Block, invertible: bool) -> Slot | None:
        if not any(operands):
            return None
        result = Slot(block)
        self._bindings.binds(block, result, operands)
        if invertible:
            for index, operand in enumerate(operands):
                self._bindings.binds(block, operand, [result, *operands[:index], *operands[index + 1 :]])
        return result

    def _call(self, call: Call | Atom, block: Block) -> Predicate:
        if (callee := self._declared.get(call.name)) is None:
            hint = suggestion(call.name, self._declared)
            raise Rejected("undeclared", f"predicate {call.name} is not declared{hint}", call.at)
        if (given := len(call.arguments)) != (wanted := len(callee.parameters)):
            message = f"{call.name} takes {wanted} argument{'s' * (wanted != 1)}, not {given}"
            raise Rejected("arity", message, call.at)
        for argument, parameter in zip(call.arguments, callee.parameters, strict=True):
            if parameter.type and not isinstance(argument, Wildcard):
                user = f"parameter {parameter.name} of {call.name}"
                self._bindings.binds(block, self._expect(parameter.type, argument, user, block))
        self.calls.append((call, self._negated))
        return callee

    def _declare(self, binders: Sequence[Binder], block: Block) -> None:
        scope = self._bindings.open_scope()
        for binder in binders:
            if binder.name in self._scope:
                raise Rejected("shadowing", f"variable {binder.name} is already declared", binder.at)
            slot, type_ = Slot(block), binder.type
            if binder.value is not None:
                if type_ is None:
                    type_, value = self._expr(binder.value, block)
                else:
                    value = self._expect(type_, binder.value, f"variable {binder.name}", block)
                self._equate(slot, value, block)
            if type_ is None:
                raise Rejected("type", f"variable {binder.name} needs a type or a value", binder.at)
            self._scope[binder.name] = type_, slot
            scope.append((binder, slot))

    def _forget(self, binders: Sequence[Binder]) -> None:
        for binder in binders:
            del self._scope[binder.name]
