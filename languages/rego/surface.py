"""The way back from the core form to syntax, for printing derivations and residual policies."""

from collections.abc import Callable

from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.signatures import KEYED_MEMBER, MEMBER
from twinrun.languages.rego.values import TRUE, Obj, Value

_OPERATORS = {name: op for op, (_, name) in s.OPERATORS.items()}
_ALWAYS = (s.Statement(s.Scalar(TRUE)),)


def literal(value: Value) -> s.Term:
    if isinstance(value, tuple):
        return s.Array(tuple([literal(item) for item in value]))
    if isinstance(value, frozenset):
        return s.Set(tuple([literal(item) for item in in_order(value)]))
    if isinstance(value, Obj):
        return s.Object(tuple([(literal(key), literal(value[key])) for key in in_order(value)]))
    return s.Scalar(value)


class Lifter:
    """`operand` is applied to each term that is read, and not matched."""

    def __init__(
        self, program: core.Program, operand: Callable[[s.Term], s.Term] = lambda term: term
    ) -> None:
        self._functions = program.functions
        self._operand = operand

    def variable(self, term: core.Var | core.Bind) -> s.Var:
        return s.Var(term.name)

    def pattern(self, term: core.Term) -> s.Term:
        if isinstance(term, core.Const):
            return literal(term.value)
        if not isinstance(term, core.Build):
            return self.variable(term)
        items = tuple([self.pattern(item) for item in term.items])
        if term.kind == "object":
            return s.Object(tuple(zip(items[::2], items[1::2], strict=True)))
        return s.Array(items) if term.kind == "array" else s.Set(items)

    def term(self, term: core.Term) -> s.Term:
        return self._operand(self.pattern(term))

    def body(self, body: core.Body) -> s.Body:
        return tuple([lifted for statement in body for lifted in self.statement(statement)])

    def statement(self, statement: core.Statement) -> s.Body:
        match statement:
            case core.Match(result, term):
                return self._giving(result, self.term(term))
            case core.Lookup(result, root, path):
                head = s.Var(root) if isinstance(root, str) else self.term(root)
                if isinstance(head, s.Scalar):
                    head = s.Ref(s.Array((head,)), (s.Scalar(0),))
                steps = [self.pattern(step) for step in path]
                return self._giving(result, s.extended(head, *steps) if steps else head)
            case core.Call():
                return self._call(statement)
            case core.Collect(result, kind, head_terms, body):
                *key, value = [self.term(term) for term in head_terms]
                lifted = s.Comprehension(kind, key[0] if key else None, value, self.body(body) or _ALWAYS)
                return self._giving(result, self._operand(lifted))
            case core.Not(body):
                return (self._negation(self.body(body) or _ALWAYS),)
            case core.Every(key_name, value_name, domain, body):
                read, _ = core.variables(body)
                names = [self.variable(x) if x.name in read else s.Var("_") for x in (key_name, value_name)]
                index = names[0] if key_name.name in read else None
                return (s.Statement(s.Every(index, names[1], self.term(domain), self.body(body) or _ALWAYS)),)
            case core.With(changes, body):
                modifiers = tuple([self._modifier(change) for change in changes])
                inner = self.body(body)
                return tuple([s.Statement(x.expression, x.negated, modifiers + x.modifiers) for x in inner])

    def _giving(self, result: core.Term | None, term: s.Term) -> s.Body:
        if result is None:
            return (s.Statement(term),)
        pattern = self.pattern(result)
        return (
            s.Statement(s.Unify("=", *((pattern, term) if core.is_pattern(result) else (term, pattern)))),
        )

    def _call(self, call: core.Call) -> s.Body:
        if call.function == core.TEMPLATE:
            return self._giving(call.result, self._operand(s.Template(tuple(map(self._part, call.args)))))
        args = tuple([self.term(arg) for arg in call.args])
        if call.function in _OPERATORS and (call.result is not None or call.function != "equal"):
            return self._giving(call.result, s.Binary(_OPERATORS[call.function], *args))
        if call.function in (MEMBER, KEYED_MEMBER):
            return self._giving(call.result, s.Member(args[0] if args[2:] else None, *args[-2:]))
        return self._giving(call.result, s.Call(self._name(call.function), args))

    def _part(self, values: core.Term) -> str | s.Statement:
        match values:
            case core.Const((str(text),)):
                return text
        return s.Statement(s.extended(self.term(values), s.Scalar(0)))

    def _negation(self, body: s.Body) -> s.Statement:
        """`not` takes one statement, and moves its calls outside. A comprehension keeps them in."""
        first = body[0].expression
        sides = (first.left, first.right) if isinstance(first, s.Unify) else ()
        moves = any(isinstance(side, s.Call | s.Binary | s.Member | s.Template) for side in sides)
        if len(body) == 1 and not (
            moves or body[0].negated or body[0].modifiers or isinstance(first, s.Every)
        ):
            return s.Statement(first, negated=True)
        return s.Statement(s.Binary("==", s.Comprehension("set", None, s.Scalar(TRUE), body), s.Set(())))

    def _name(self, function: str) -> tuple[str, ...]:
        if function in self._functions:
            return ("data", *map(str, self._functions[function].path))
        return tuple(function.split("."))

    def _modifier(self, change: core.Patch | core.Mock) -> s.With:
        if isinstance(change, core.Patch):
            return s.With(s.dotted(change.root, *map(str, change.path)), self.pattern(change.value))
        value = (
            s.dotted(*self._name(change.value))
            if isinstance(change.value, str)
            else self.pattern(change.value)
        )
        return s.With(s.dotted(*self._name(change.function)), value)
