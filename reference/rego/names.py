"""What each name means, worked out apart from the resolver that the optimized engine relies on.

A name is the innermost variable that was declared above it, or else an import or a rule of its package, or
else a variable of the outermost body that mentions it. Here each rule and import is spelt out in full, and
each variable gets a name of its own. The shared lowering, which flattens and orders statements, is then left
with no name that could mean two things.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

from twinrun.languages.collector import collector_paused
from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.lowering import Lowered
from twinrun.languages.rego.query import as_comprehension
from twinrun.languages.rego.signatures import SIGNATURES, is_out_of_scope
from twinrun.languages.tree import field_names

_Paths = Mapping[str, tuple[str, ...]]
_ROOTS: _Paths = {"input": ("input",), "data": ("data",)}

_lowered: list[tuple[tuple[s.Module, ...], Lowered]] = []
"""The last policy, since laws and corpora ask many questions of one."""


def program_of(case: s.Case) -> core.Program:
    analyse(case)  # Only to accept or reject.
    if not _lowered or _lowered[0][0] is not case.modules:
        with collector_paused():
            _lowered[:] = [(case.modules, Lowered(_resolved(case.modules)))]
    lowered = _lowered[0][1]
    values, single = as_comprehension(case.query)
    query = lowered.question(_Names([_ROOTS]).comprehension(values), case.query[0].at)
    return core.Program(lowered.root, lowered.functions, query, single)


def written(name: str) -> str:
    """A variable's name as the policy has it."""
    return name.partition("#")[0]


def _resolved(modules: Sequence[s.Module]) -> list[s.Module]:
    rules: dict[tuple[str, ...], dict[str, tuple[str, ...]]] = {module.package: {} for module in modules}
    for module in modules:
        rules[module.package] |= {rule.name: ("data", *module.package, rule.name) for rule in module.rules}
    resolved = []
    for module in modules:
        imports = {item.alias or item.path[-1]: item.path for item in module.imports}
        names = _Names([imports, rules[module.package], _ROOTS])
        resolved.append(s.Module(module.package, (), tuple(map(names.rule, module.rules)), module.at))
    return resolved


@dataclass(slots=True)
class _Body:
    number: int
    parts: object
    """Its statements and its head."""
    declared: dict[str, str] = field(default_factory=dict)
    mentions: set[str] | None = None


class _Names:
    def __init__(self, paths: Sequence[_Paths]) -> None:
        self._paths = paths
        self._bodies: list[_Body] = []
        self._numbers = count()

    def rule(self, rule: s.Rule) -> s.Rule:
        params, body, (value, *path) = self._branch(rule.params, rule.body, (rule.value, *rule.path))
        otherwise = []
        for branch in rule.otherwise:
            _, other_body, (other,) = self._branch(rule.params, branch.body, (branch.value,))
            otherwise.append(s.Else(other, other_body, branch.at))
        steps = tuple([step for step in path if step])
        return s.Rule(
            rule.name, value, body, steps, params, rule.contains, rule.default, (*otherwise,), rule.at
        )

    def _branch(
        self, params: Sequence[s.Term], body: s.Body, head: Sequence[s.Term | None]
    ) -> tuple[tuple[s.Term, ...], s.Body, list[s.Term | None]]:
        """The branches of a rule are numbered alike, since they have the same parameters."""
        if not self._bodies:
            self._numbers = count()
        self._bodies.append(_Body(next(self._numbers), (*params, *body, *head)))
        self._declare(*params)
        resolved = self._terms(params), tuple(map(self._statement, body)), [x and self._term(x) for x in head]
        self._bodies.pop()
        return resolved

    def comprehension(self, term: s.Comprehension) -> s.Comprehension:
        _, body, (key, value) = self._branch((), term.body, (term.key, term.value))
        return s.Comprehension(term.kind, key, value or term.value, body)

    def _statement(self, statement: s.Statement) -> s.Statement:
        modifiers = tuple([self._modifier(modifier) for modifier in statement.modifiers])
        return s.Statement(self._expression(statement.expression), statement.negated, modifiers, statement.at)

    def _expression(self, expression: s.Expression) -> s.Expression:
        match expression:
            case s.Unify(op, left, right):
                right = self._term(right)
                self._declare(left if op == ":=" else None)
                return s.Unify(op, self._term(left), right)
            case s.Some(names):
                self._declare(*names)
                return s.Some(_variables(self._terms(names)))
            case s.SomeIn(key, value, domain):
                domain = self._term(domain)
                self._declare(key, value)
                return s.SomeIn(key and self._term(key), self._term(value), domain)
            case s.Every(key, value, domain, body):
                given, body, _ = self._branch((key or s.Var("_"), value), body, ())
                key, value = _variables(given)
                return s.Every(key, value, self._term(domain), body)
        return self._term(expression)

    def _modifier(self, modifier: s.With) -> s.With:
        target, names = self._function(s.names_of(modifier.target) or ()), s.names_of(modifier.value)
        is_builtin = names and (".".join(names) in SIGNATURES or is_out_of_scope(names))
        if (
            names
            and is_builtin
            and not (self._local(names[0]) or self._path(names[0]) or target[0] == "input")
        ):
            return s.With(s.dotted(*target), modifier.value)
        return s.With(s.dotted(*target), self._term(modifier.value))

    def _terms(self, terms: Sequence[s.Term]) -> tuple[s.Term, ...]:
        return tuple([self._term(term) for term in terms])

    def _term(self, term: s.Term) -> s.Term:
        match term:
            case s.Scalar() | s.Var("_"):
                return term
            case s.Var(name, at):
                if local := self._local(name):
                    return s.Var(local, at)
                return s.dotted(*path) if (path := self._path(name)) else s.Var(self._undeclared(name), at)
            case s.Ref(head, steps):
                return s.extended(self._term(head), *self._terms(steps))
            case s.Call(function, args, at):
                return s.Call(self._function(function), self._terms(args), at)
            case s.Binary(op, left, right):
                return s.Binary(op, self._term(left), self._term(right))
            case s.Array(items) | s.Set(items):
                return type(term)(self._terms(items))
            case s.Object(pairs):
                # A key that is written twice keeps its last value. Renamed, the two might differ.
                kept = [pair for pair in pairs if isinstance(pair[0], s.Scalar)]
                kept += {key: item for key, item in pairs if not isinstance(key, s.Scalar)}.items()
                return s.Object(tuple([(self._term(key), self._term(item)) for key, item in kept]))
            case s.Comprehension():
                return self.comprehension(term)
            case s.Member(key, value, domain):
                return s.Member(key and self._term(key), self._term(value), self._term(domain))
            case s.Template(parts):
                return s.Template(tuple([x if isinstance(x, str) else self._statement(x) for x in parts]))

    def _function(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return (*(self._path(names[0]) or names[:1]), *names[1:])

    def _declare(self, *patterns: s.Term | None) -> None:
        body = self._bodies[-1]
        for name in _bound_by(*patterns):
            body.declared[name] = f"{name}#{body.number}"

    def _local(self, name: str) -> str | None:
        for body in reversed(self._bodies):
            if name in body.declared:
                return body.declared[name]
        return None

    def _path(self, name: str) -> tuple[str, ...] | None:
        for paths in self._paths:
            if name in paths:
                return paths[name]
        return None

    def _undeclared(self, name: str) -> str:
        """It has another mark than a variable that the same body declares further down."""
        for body in self._bodies[:-1]:
            if body.mentions is None:
                body.mentions = _mentions(body.parts)
            if name in body.mentions:
                return f"{name}#{body.number}?"
        return f"{name}#{self._bodies[-1].number}?"


def _variables(terms: Sequence[s.Term]) -> tuple[s.Var, ...]:
    return tuple([term for term in terms if isinstance(term, s.Var)])


def _bound_by(*patterns: s.Term | None) -> Iterator[str]:
    for pattern in patterns:
        match pattern:
            case s.Var(name):
                yield name
            case s.Array(items):
                yield from _bound_by(*items)
            case s.Object(pairs):
                yield from _bound_by(*[item for _, item in pairs])


def _mentions(parts: object) -> set[str]:
    """The names that a body uses outside its closures, and does not declare."""
    used: set[str] = set()
    declared: set[str] = set()
    for node in _outside_closures(parts):
        match node:
            case s.Var(name):
                used.add(name)
            case s.Unify(":=", pattern, _):
                declared.update(_bound_by(pattern))
            case s.SomeIn(key, value, _):
                declared.update(_bound_by(key, value))
            case s.Some(names):
                declared.update(_bound_by(*names))
    return used - declared


def _outside_closures(tree: object) -> Iterator[object]:
    pending = [tree]
    for part in pending:
        kind: type = type(part)
        if isinstance(part, tuple):
            pending += part
        elif isinstance(part, s.Every):
            pending.append(part.domain)
        elif not isinstance(part, s.Comprehension | s.Template):
            pending += [getattr(part, name) for name in field_names(kind) or ()]
            yield part
