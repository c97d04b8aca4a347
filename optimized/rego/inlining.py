"""Replaces a call, or a reference to a complete rule, by the body of its only definition.

That body must have at most one solution and be unable to fail, so that there is no conflict to lose. The
operands were fetched by earlier statements, which stay: an unused argument must still be defined. The gain
is that known arguments fold, and that the rule index sees the tests inside.
"""

from collections.abc import Iterator
from itertools import count

from twinrun.languages.rego import core
from twinrun.optimized.rego.binding_times import BindingTimes
from twinrun.optimized.rego.effects import iterates, may_fail
from twinrun.optimized.rego.machine import RulesOf
from twinrun.optimized.rego.substitution import in_statement, in_term

_MAX_STATEMENTS = 8


class Inliner:
    def __init__(self, program: core.Program, times: BindingTimes, strict: bool) -> None:
        self._program = program
        self._times = times
        self._strict = strict
        self._numbers: Iterator[int] = count(1)

    def expansion(self, statement: core.Statement, rules_of: RulesOf) -> core.Body | None:
        if isinstance(statement, core.Call) and statement.function not in self._times.mocked:
            rule = self._only_rule(self._program.functions.get(statement.function), rules_of)
            return self._spliced(rule, statement.args, (), statement.result) if rule else None
        if isinstance(statement, core.Lookup) and statement.root == "data":
            node, path = self._program.root, statement.path
            while node.kind == "package" and path and isinstance(step := path[0], core.Const):
                if step.value not in node.children:
                    return None
                node, path = node.children[step.value], path[1:]
            if node.kind == "complete" and not self._times.may_be_patched(statement.path):
                rule = self._only_rule(node, rules_of)
                return self._spliced(rule, (), path, statement.result) if rule else None
        return None

    def _only_rule(self, node: core.Node | None, rules_of: RulesOf) -> core.Rule | None:
        if node is None or node.default or len(rules := rules_of(node)) != 1:
            return None
        (rule,) = rules
        if rule.otherwise or len(rule.body) > _MAX_STATEMENTS:
            return None
        for statement in core.statements(rule.body):
            if isinstance(statement, (core.Collect, core.Every, core.With)) or iterates(statement):
                return None
        return None if any([may_fail(x, self._strict, self._times.mocked) for x in rule.body]) else rule

    def _spliced(
        self,
        rule: core.Rule,
        args: tuple[core.Term, ...],
        path: tuple[core.Term, ...],
        result: core.Term | None,
    ) -> core.Body:
        # The resolver gives no variable a name of this form.
        prefix = f"_i{next(self._numbers)}_"
        given = {
            param.name: arg
            for param, arg in zip(rule.params, args, strict=True)
            if isinstance(param, core.Bind)
        }

        def renamed(variable: core.Var | core.Bind) -> core.Term:
            return given.get(variable.name) or type(variable)(prefix + variable.name)

        def copied(body: core.Body) -> core.Body:
            return tuple(
                [in_statement(x, renamed, copied(x.body) if isinstance(x, core.Not) else ()) for x in body]
            )

        matches = [
            core.Match(in_term(param, renamed), arg)
            for param, arg in zip(rule.params, args, strict=True)
            if not isinstance(param, core.Bind)
        ]
        value = in_term(rule.value, renamed)
        return (
            *matches,
            *copied(rule.body),
            core.Lookup(result, value, path) if path else core.Match(result, value),
        )
