"""Tells that a policy is valid by the manual, without the static checks that both engines share.

It knows only the plain ways to be valid. Of anything else it has doubts, which prove nothing.
"""

from collections.abc import Sequence

from twinrun.generators.rego.mentions import (
    fixed_steps,
    global_names,
    is_pattern,
    may_recurse,
    meet,
    open_names,
)
from twinrun.generators.rego.renaming import declared_by, names_in
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.values import Bool

_NAMES, _TYPES = "names", "types"
_GROUNDS = {"rego_unsafe_var_error": _NAMES, "rego_compile_error": _NAMES, "rego_type_error": _TYPES}
_ANY, _UNKNOWN = "any", "unknown"
"""Beside the names of the scalar types: the type of a document, and a type that is not worked out here."""
_Bound = dict[str, str]


def is_unfounded(case: s.Case, refusal: str) -> bool:
    """Whether the case surely deserves no error of this kind."""
    if refusal == "rego_recursion_error":
        return not may_recurse(case)
    if refusal not in _GROUNDS:
        return False
    doubts: set[str] = set()
    for module in case.modules:
        reader = _Reader(case, module, doubts)
        for rule in module.rules:
            reader.rule(rule)
    _Reader(case, s.Module((), (), ()), doubts).body(case.query, (), {})
    return doubts.isdisjoint((_NAMES, _GROUNDS[refusal]))


class _Waits(Exception):
    """The statement reads a variable that is not yet bound."""


class _Reader:
    def __init__(self, case: s.Case, module: s.Module, doubts: set[str]) -> None:
        self._known, self._doubts, self._package = global_names(case, module), doubts, module.package
        self._rules = [
            (("data", *other.package, rule.name, *fixed_steps(rule.path)), rule)
            for other in case.modules
            for rule in other.rules
        ]
        self._locals: set[str] = set()
        """The variables of the bodies around, whether bound or not."""
        taken = [item.alias or item.path[-1] for item in module.imports]
        taken += {rule.name for _, rule in self._rules}
        self._doubt(_NAMES, len({*taken, "input", "data"}) < len(taken) + 2)
        packages = [("data", *other.package) for other in case.modules]
        self._doubt(_TYPES, any(x[: len(path)] == path for x in packages for path, _ in self._rules))

    def _doubt(self, ground: str, condition: object = True) -> None:
        if condition:
            self._doubts.add(ground)

    def rule(self, rule: s.Rule) -> None:
        def form(rule: s.Rule) -> object:
            return len(rule.params), rule.contains, len(rule.path), tuple(fixed_steps(rule.path))

        alike = [x for path, x in self._rules if meet(path, ("data", *self._package, rule.name))]
        self._doubt(_TYPES, any(form(x) != form(rule) for x in alike) or sum(x.default for x in alike) > 1)
        self._doubt(_NAMES, not is_pattern(s.Array(rule.params)))
        params = dict.fromkeys(names_in(rule.params) - {"_"}, _UNKNOWN)
        self._doubt(_NAMES, params.keys() & {"input", "data"})
        self._doubt(_TYPES, not all(isinstance(param, s.Var | s.Scalar) for param in rule.params))
        for branch in (s.Else(rule.value, rule.body), *rule.otherwise):
            self.body(branch.body, (*rule.path, branch.value), params, set(params))

    def body(
        self, body: s.Body, head: Sequence[s.Term | None], given: _Bound, own: set[str] | None = None
    ) -> None:
        """`own` are the variables that it has from the start: parameters, or those of `every`."""
        declared, seen = set(own or ()), {"input", "data", *(own or ())}
        for index, statement in enumerate(body):
            expression = statement.expression
            names = declared_by(expression)
            source = getattr(expression, "right", None) or getattr(expression, "domain", None)
            self._doubt(_NAMES, len(set(names)) < len(names))
            self._doubt(_NAMES, names and set(names) & (seen | names_in((source, statement.modifiers))))
            if isinstance(expression, s.Some):
                self._doubt(_NAMES, "_" in names_in(expression) or set(names) - open_names(body[index + 1 :]))
            declared.update(names)
            seen |= names_in(statement)
        around = self._locals
        self._locals = around | declared | (open_names((*body, *head)) - self._known.keys())
        bound = {name: kind for name, kind in given.items() if name not in declared - (own or set())}
        waiting = list(body)
        while waiting:
            later = [statement for statement in waiting if not self._holds(statement, bound)]
            # Where the order is open, so is the statement that gives a variable its type.
            self._doubt(_TYPES, later)
            self._doubt(_NAMES, len(later) == len(waiting))
            waiting = later if len(later) < len(waiting) else []
        try:
            for term in [x for x in head if x]:
                self._value(term, bound, None)
        except _Waits:
            self._doubt(_NAMES)
        self._locals = around

    def _holds(self, statement: s.Statement, bound: _Bound) -> bool:
        """Whether it can run now. If so, `bound` gets what it binds."""
        new: _Bound = {}
        try:
            for modifier in statement.modifiers:
                self._modifier(modifier, bound)
            self._expression(statement.expression, bound, new)
        except _Waits:
            return False
        if statement.negated and (new or declared_by(statement.expression)):
            return False
        bound |= {name: kind for name, kind in new.items() if name != "_"}
        return True

    def _modifier(self, modifier: s.With, bound: _Bound) -> None:
        names = s.names_of(modifier.target) or ("",)
        path = self._known.get(names[0], ()) + names[1:] if names[0] in self._known else ()
        self._doubt(_NAMES, not path or names[0] in self._locals)
        touched = [own for own, _ in self._rules if meet(own, path)]
        self._doubt(_NAMES, any(len(own) < len(path) for own in touched))
        self._doubt(_TYPES, touched)
        self._value(modifier.value, bound, None)

    def _expression(self, expression: s.Expression, bound: _Bound, new: _Bound) -> None:
        match expression:
            case s.Some():
                pass
            case s.SomeIn(key, value, domain):
                kind = self._value(domain, bound, new)
                self._doubt(_TYPES, kind != _ANY)
                for pattern in (key, value) if key else (value,):
                    self._match(pattern, kind if kind == _ANY else _UNKNOWN, bound, new)
            case s.Every(key, value, domain, body):
                names = [var.name for var in (key, value) if var and var.name != "_"]
                self._doubt(_NAMES, set(names) & (names_in(domain) | {"input", "data"}) or key == value)
                self._doubt(_NAMES, set(names) - open_names(body))
                self._doubt(_TYPES, self._value(domain, bound, None) != _ANY)
                self._closure(body, (), bound, dict.fromkeys(names, _ANY))
            case s.Unify(op, left, right):
                if op == ":=":
                    self._doubt(_NAMES, not is_pattern(left, constants=False))
                elif self._is_ready(left, bound):
                    left, right = right, left
                if isinstance(left, s.Array | s.Object | s.Set) and not isinstance(
                    right, s.Ref | s.Var | s.Call
                ):
                    self._value(left, bound, None)
                self._match(left, self._value(right, bound, new), bound, new)
            case term:
                self._value(term, bound, new)

    def _is_ready(self, term: s.Term, bound: _Bound) -> bool:
        try:
            self._value(term, bound, {})
        except _Waits:
            return False
        return True

    def _match(self, pattern: s.Term, kind: str, bound: _Bound, new: _Bound) -> None:
        if isinstance(pattern, s.Var) and pattern.name not in bound and self._is_local(pattern.name):
            self._doubt(_TYPES, pattern.name in new and kind != _ANY)
            new[pattern.name] = _UNKNOWN if pattern.name in new else kind
        elif isinstance(pattern, s.Array | s.Object) and is_pattern(pattern):
            self._doubt(_TYPES, kind != _ANY)
            for part in pattern.items if isinstance(pattern, s.Array) else [x for _, x in pattern.pairs]:
                self._match(part, kind if kind == _ANY else _UNKNOWN, bound, new)
        else:
            self._equal(self._value(pattern, bound, None), kind)

    def _equal(self, one: str, other: str) -> None:
        self._doubt(_TYPES, _ANY not in (one, other) and (one != other or one == _UNKNOWN))

    def _is_local(self, name: str) -> bool:
        return name in self._locals or name not in self._known

    def _closure(self, body: s.Body, head: Sequence[s.Term | None], bound: _Bound, own: _Bound) -> None:
        hidden = {name for statement in body for name in declared_by(statement.expression)}
        if (names_in((body, tuple(head))) & self._locals) - hidden - own.keys() - bound.keys() - {"_"}:
            raise _Waits
        self.body(body, head, bound | own, set(own))

    def _value(self, term: s.Term, bound: _Bound, new: _Bound | None) -> str:
        """Its type. The steps of its references may bind variables, unless `new` is None."""
        match term:
            case s.Scalar(value):
                kinds = {str: "string", Bool: "boolean", type(None): "null"}
                return kinds.get(type(value), "number")
            case s.Var(name) if self._is_local(name):
                if name not in bound:
                    raise _Waits
                return bound[name]
            case s.Var():
                return self._reference(term, (), bound, new)
            case s.Ref(head, path):
                return self._reference(head, path, bound, new)
            case s.Comprehension(_, key, value, body):
                self._closure(body, (key, value), bound, {})
            case s.Call(function, args):
                return self._call(function, [self._value(arg, bound, new) for arg in args])
            case s.Binary(op, left, right):
                sides = [self._value(side, bound, new) for side in (left, right)]
                if op == "==":
                    self._equal(*sides)
                    return "boolean"
                return self._call((s.OPERATORS[op][1],), sides)
            case s.Template(parts):
                for part in parts:
                    if isinstance(part, s.Statement):
                        self._doubt(_NAMES, part.modifiers or not isinstance(part.expression, s.Term))
                        self._expression(part.expression, bound, binds := dict[str, str]())
                        self._doubt(_NAMES, binds)
                return "string"
            case _:
                for item in _operands(term):
                    self._value(item, bound, new)
                return "boolean" if isinstance(term, s.Member) else _UNKNOWN
        return _UNKNOWN

    def _reference(self, head: s.Term, steps: Sequence[s.Term], bound: _Bound, new: _Bound | None) -> str:
        if isinstance(head, s.Var) and not self._is_local(head.name):
            path = (*self._known[head.name], *fixed_steps(steps))
            met = [(own, rule) for own, rule in self._rules if meet(own, path)]
            depth = len(self._known[head.name]) + len(steps)
            self._doubt(_TYPES, any(len(own) < depth or (own == path and x.params) for own, x in met))
            self._doubt(_TYPES, met and len(path) < depth)
            kind = _UNKNOWN if met else _ANY
        else:
            kind = _ANY if self._value(head, bound, new) == _ANY else _UNKNOWN
            self._doubt(_TYPES, kind != _ANY)
        for step in steps:
            if new is not None and isinstance(step, s.Var | s.Array):
                self._match(step, kind, bound, new)
            else:
                self._value(step, bound, new)
        return kind

    def _call(self, function: tuple[str, ...], args: list[str]) -> str:
        self._doubt(_NAMES, function[0] in self._locals)
        if function[0] in self._known:
            path = self._known[function[0]] + function[1:]
            self._doubt(_TYPES, {len(x.params) for own, x in self._rules if own == path} != {len(args) or -1})
            self._doubt(_TYPES, set(args) - {_ANY})
        elif (signature := SIGNATURES.get(".".join(function))) is None or function == ("print",):
            self._doubt(_NAMES)
        else:
            self._doubt(_TYPES, len(args) != len(signature.params) or function in (("equal",), ("eq",)))
            for given, wanted in zip(args, signature.params, strict=False):
                options = wanted if isinstance(wanted, frozenset) else {wanted}
                self._doubt(_TYPES, _ANY not in (given, wanted) and given not in options)
            return signature.result if isinstance(signature.result, str) else _UNKNOWN
        return _UNKNOWN


def _operands(term: s.Term) -> Sequence[s.Term]:
    if isinstance(term, s.Object):
        return [part for pair in term.pairs for part in pair]
    if isinstance(term, s.Member):
        return [part for part in (term.key, term.value, term.domain) if part]
    return term.items if isinstance(term, s.Array | s.Set) else ()
