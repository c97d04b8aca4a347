"""Residual rules as syntax that reads back to the same meaning."""

from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import count

from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.surface import Lifter, literal
from twinrun.languages.rego.values import TRUE

_ALWAYS = (s.Statement(s.Scalar(TRUE)),)


class _RuleLifter(Lifter):
    """`names` are those of the policy's rules, which no variable may have."""

    def __init__(self, program: core.Program, names: Set[str], rule: core.Rule) -> None:
        super().__init__(program)
        self._names = names
        self._mentions = Counter(_mentions(rule))
        self._numbers = count(1)
        self.spelt_out: dict[str, s.Term] = {}
        self._named: list[s.Statement] = []

    def variable(self, term: core.Var | core.Bind) -> s.Var:
        name = term.name
        while name in self._names:
            name = f"_v{name}"
        return s.Var(name)

    def pattern(self, term: core.Term) -> s.Term:
        if isinstance(term, (core.Var, core.Bind)):
            return self.spelt_out.get(term.name) or self.variable(term)
        lifted = super().pattern(term)
        if isinstance(term, core.Build) and isinstance(lifted, s.Object) and not _reads_back(term.items[::2]):
            return s.Object(tuple([(self.named(key), item) for key, item in lifted.pairs]))
        return lifted

    def named(self, term: s.Term) -> s.Var:
        """A new variable with this value. The statement that binds it joins the body."""
        variable = s.Var(f"_k{next(self._numbers)}")
        self._named.append(s.Statement(s.Unify("=", variable, term)))
        return variable

    def take_named(self) -> s.Body:
        named, self._named = self._named, []
        return tuple(named)

    def body(self, body: core.Body) -> s.Body:
        lifted: list[s.Statement] = []
        outer = self.take_named()
        for statement, following in zip(body, (*body[1:], None), strict=False):
            if (name := self._fetched_for(statement, following)) is not None:
                self.spelt_out[name] = self.value(statement)
            else:
                own = self.statement(_tidied(statement))
                lifted += (*self.take_named(), *own)
        self._named = [*outer]
        return tuple(lifted)

    def value(self, statement: core.Statement) -> s.Term:
        """What a statement that binds one variable binds it to."""
        binding = self.statement(statement)[0].expression
        assert isinstance(binding, s.Unify)
        return binding.right

    def _fetched_for(self, statement: core.Statement, following: core.Statement | None) -> str | None:
        """The variable, if this only fetches a field of the input that the next statement alone reads."""
        match statement, following and _tidied(following):
            case core.Lookup(core.Bind(name), "input", path), core.Call(args=read) if self._is_field(
                name, path
            ):
                return name if core.Var(name) in read else None
            case core.Lookup(core.Bind(name), "input", path), core.Match(core.Const(), read) if (
                self._is_field(name, path)
            ):
                return name if core.Var(name) == read else None
        return None

    def _is_field(self, name: str, path: tuple[core.Term, ...]) -> bool:
        return self._mentions[name] == 2 and all(isinstance(step, core.Const) for step in path)


def lifted_rule(head: core.Path, rule: core.Rule, program: core.Program, names: Set[str]) -> s.Rule:
    branches = []
    for branch in (rule, *rule.otherwise):
        lifter = _RuleLifter(program, names, branch)
        body = lifter.body(branch.body)
        keys = [lifter.term(key) for key in branch.keys]
        if keys and isinstance(keys[0], s.Scalar):
            # As a constant, the key would name a rule of its own.
            keys[0] = lifter.named(keys[0])
        value = lifter.term(branch.value)
        body += lifter.take_named()
        if branch is rule:
            params = tuple([lifter.pattern(param) for param in rule.params])
            first = s.Rule(
                str(head[0]), path=(*map(literal, head[1:]), *keys), params=params, contains=rule.contains
            )
        branches.append(s.Else(value, body or (_ALWAYS if rule.otherwise else ())))
    own, *others = branches
    implied = own.body and own.value == s.Scalar(TRUE) and not rule.contains
    return replace(first, value=None if implied else own.value, body=own.body, otherwise=tuple(others))


def lifted_default(head: core.Path, rule: core.Rule, program: core.Program, names: Set[str]) -> s.Rule:
    """A default has no body. What its core form has only builds the value, and goes back into it."""
    lifter = _RuleLifter(program, names, rule)
    for statement in rule.body:
        assert isinstance(statement, (core.Collect, core.Match))
        assert isinstance(statement.result, core.Bind)
        lifter.spelt_out[statement.result.name] = lifter.value(statement)
    path, params = tuple(map(literal, head[1:])), (s.Var("_"),) * len(rule.params)
    return s.Rule(str(head[0]), lifter.term(rule.value), (), path, params, default=True)


def _tidied(statement: core.Statement) -> core.Statement:
    """Puts a variable before the constant that it must equal."""
    match statement:
        case core.Match(core.Var() as variable, core.Const() as constant):
            return core.Match(constant, variable)
    return statement


def _reads_back(keys: tuple[core.Term, ...]) -> bool:
    """The parser moves an object's scalar keys to the front, and drops repeats. Which key wins may change."""
    scalar = [isinstance(key, core.Const) and isinstance(literal(key.value), s.Scalar) for key in keys]
    return len(set(keys)) == len(keys) and scalar == sorted(scalar, reverse=True)


def _mentions(rule: core.Rule) -> Iterator[str]:
    terms = [*rule.keys, rule.value, *[term for x in core.statements(rule.body) for term in core.terms_of(x)]]
    for term in terms:
        if isinstance(term, core.Build):
            terms += term.items
        elif not isinstance(term, core.Const):
            yield term.name
