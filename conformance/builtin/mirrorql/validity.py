"""The manual's rules for a valid program, read a second time and as plainly as can be.

Both engines run the checks of `languages/mirrorql`, so only this can tell that those are wrong. It shares
nothing with them but the classes of the tree, and may take exponential time.
"""

from collections.abc import Iterable, Mapping, Sequence

from twinrun.languages.mirrorql.syntax import (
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
    Program,
    Range,
    Truth,
    Variable,
    Wildcard,
    Within,
)
from twinrun.languages.tree import nodes

Scope = Mapping[str, str]
"""The type of each variable."""
Bound = frozenset[str]


class _Broken(Exception):
    """Says which rule is broken."""


def broken_rule(program: Program) -> str | None:
    rules = _Rules({predicate.name: predicate for predicate in program.predicates})
    try:
        _need(len(rules.declared) == len(program.predicates), "a predicate is declared twice")
        for predicate in program.predicates:
            columns = [Binder("result", predicate.result)] * bool(predicate.result) + [*predicate.parameters]
            _heading(predicate, [column.type for column in columns], program)
            scope = rules.opened(columns, {})
            if predicate.body is not None:
                rules.check(predicate.body, scope)
                _need(rules.binds(predicate.body, scope, Bound()) >= set(scope), "a column is not bound")
        for predicate in program.predicates:
            negated = [node for node in nodes(predicate.body) if isinstance(node, Not | Forall)]
            _need(predicate.name not in rules.needed(negated), "a recursion passes through a negation")
    except _Broken as broken:
        return str(broken)
    return None


def _need(condition: object, otherwise: str) -> None:
    if not condition:
        raise _Broken(otherwise)


def _heading(predicate: Predicate, types: Sequence[str | None], program: Program) -> None:
    given = {attribute.name: attribute.value for attribute in predicate.attributes}
    settings = {"id", "db", "io"} if "input" in given else set()
    mark, *others = [name for name in given if name not in settings] or [""]
    _need(
        len(given) == len(predicate.attributes)
        and mark in ("", "input", "output", "external", "inline", "eqrel")
        and not others
        and all([(value is not None) == (name in settings) for name, value in given.items()])
        and (predicate.body is None) == (mark in ("input", "external"))
        and not (predicate.result and mark in ("input", "output", "eqrel"))
        and (mark != "eqrel" or (len(types) == 2 and types[0] == types[1])),
        f"{predicate.name} breaks a rule of annotations",
    )
    if mark == "input":
        tables = [table for table in program.tables if table.name == given.get("id", predicate.name)]
        fits = tables and all([[type(cell).__name__ for cell in row] == types for row in tables[-1].rows])
        _need(fits, f"no table fits {predicate.name}")
    if mark == "external":
        declarations = program.external.declarations if program.external else ()
        widths = [len(each.columns) for each in declarations if each.name == predicate.name]
        _need(widths == [len(types)], f"no Datalog relation fits {predicate.name}")
        (columns,) = [each.columns for each in declarations if each.name == predicate.name]
        clashes = {("number", "str"), ("symbol", "int")} & set(
            zip([c.type for c in columns], types, strict=True)
        )
        _need(not clashes, f"the Datalog relation {predicate.name} has other types")


def _is_known(expr: Expr, bound: Bound) -> bool:
    if isinstance(expr, Variable):
        return expr.name in bound
    return isinstance(expr, Call) or all([_is_known(part, bound) for part in _operands(expr)])


def _operands(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Binary(_, a, b) | Range(a, b):
            return a, b
        case Negate(a) | Length(a):
            return (a,)
    return ()


def _defining(binders: Iterable[Binder], *rest: Formula) -> Formula:
    return And((*[Compare("==", Variable(b.name), b.value) for b in binders if b.value is not None], *rest))


class _Rules:
    def __init__(self, declared: Mapping[str, Predicate]) -> None:
        self.declared = declared

    def needed(self, trees: object) -> set[str]:
        found: set[str] = set()
        while new := {node.name for node in nodes(trees) if isinstance(node, Atom | Call)} - found:
            found |= new
            trees = [self.declared[name].body for name in new]
        return found

    def opened(self, binders: Iterable[Binder], scope: Scope) -> Scope:
        for binder in binders:
            _need(binder.name not in scope, f"{binder.name} shadows another variable")
            types = {binder.type, binder.value and self.type(binder.value, scope)} - {None}
            _need(len(types) == 1, f"{binder.name} has no one type")
            scope = {**scope, binder.name: str(types.pop())}
        return scope

    def type(self, expr: Expr, scope: Scope) -> str:
        match expr:
            case Constant(value):
                return type(value).__name__
            case Variable(name):
                _need(name in scope, f"{name} is not declared")
                return scope[name]
            case Call():
                _need(result := self._callee(expr, scope).result, f"{expr.name} has no result")
                return str(result)
            case Binary("+", left, right):
                return self._all(self.type(left, scope), [right], scope)
            case Length(operand):
                self._all("str", [operand], scope)
                return "int"
            case Wildcard():
                raise _Broken("_ is out of place")
        return self._all("int", _operands(expr), scope)

    def _all(self, wanted: str, exprs: Iterable[Expr], scope: Scope) -> str:
        _need(all([self.type(expr, scope) == wanted for expr in exprs]), f"an operand is not {wanted}")
        return wanted

    def _callee(self, call: Call | Atom, scope: Scope) -> Predicate:
        _need(call.name in self.declared, f"{call.name} is not declared")
        parameters = self.declared[call.name].parameters
        _need(len(parameters) == len(call.arguments), f"{call.name} has the wrong number of arguments")
        for parameter, argument in zip(parameters, call.arguments, strict=True):
            self._all(str(parameter.type), [] if isinstance(argument, Wildcard) else [argument], scope)
        return self.declared[call.name]

    def check(self, formula: Formula, scope: Scope) -> None:
        """Its names and types, and that each quantifier binds its own variables."""
        match formula:
            case Compare("==", Wildcard(), Call() as call) | Compare("==", Call() as call, Wildcard()):
                self.type(call, scope)
            case Compare(_, left, right):
                self._all(self.type(left, scope), [right], scope)
            case Among(item, options):
                self._all(self.type(item, scope), options, scope)
            case Within(item, low, high):
                self._all("int", (item, low, high), scope)
            case Matches(subject, pattern):
                self._all("str", (subject, pattern), scope)
            case Atom():
                _need(self._callee(formula, scope).result is None, f"{formula.name} has a result")
            case Not(operand):
                self.check(operand, scope)
            case And(parts) | Or(parts):
                for part in parts:
                    self.check(part, scope)
            case Let(binder, body):
                self.check(Exists((binder,), body), scope)
            case Forall(binders, guard, body):
                self.check(Exists(binders, And((guard or Truth(True), Not(body)))), scope)
            case Exists(binders, body):
                self.check(body, inner := self.opened(binders, scope))
                bound = self.binds(_defining(binders, body), inner, Bound(scope))
                _need(bound >= set(inner), "a quantified variable is not bound")

    def binds(self, formula: Formula, scope: Scope, bound: Bound) -> Bound:
        """All that is bound with its help."""
        while (more := self._step(formula, scope, bound)) != bound:
            bound = more
        return bound

    def _step(self, formula: Formula, scope: Scope, bound: Bound) -> Bound:
        exprs: list[tuple[Expr, bool]] = []
        match formula:
            case And(parts):
                return bound.union(*[self._step(part, scope, bound) for part in parts])
            case Or(parts):
                return Bound.intersection(*[self.binds(part, scope, bound) for part in parts])
            case Among(item, options):
                return self._step(
                    Or(tuple([Compare("==", item, option) for option in options])), scope, bound
                )
            case Let(binder, body):
                return self._step(Exists((binder,), body), scope, bound)
            case Exists(binders, body):
                return self.binds(_defining(binders, body), self.opened(binders, scope), bound) & set(scope)
            case Compare("==", left, right):
                exprs = [(left, _is_known(right, bound)), (right, _is_known(left, bound))]
            case Compare(_, left, right) | Matches(left, right):
                exprs = [(left, False), (right, False)]
            case Within(item, low, high):
                exprs = [
                    (item, _is_known(low, bound) and _is_known(high, bound)),
                    (low, False),
                    (high, False),
                ]
            case Atom(_, arguments):
                exprs = [(argument, True) for argument in arguments]
        # Each expression comes with whether its value is given from outside.
        for expr, is_given in exprs:
            match expr:
                case Variable(name) if is_given:
                    bound |= {name}
                case Call(_, arguments):
                    exprs += [(argument, True) for argument in arguments]
                case Negate(operand):
                    exprs.append((operand, is_given))
                case Binary("+" | "-", a, b) if is_given and self.type(a, scope) == "int":
                    exprs += [(a, _is_known(b, bound)), (b, _is_known(a, bound))]
                case _:
                    exprs += [(operand, False) for operand in _operands(expr)]
        return bound
