"""Specializes rules to the stored data, leaving what depends on the input.

A statement whose variables are known, and that means the same in every decision, is run now. With no
solution it refutes its rule, and with one it disappears. With several, the rule is copied for each, in
order, which is what its definitions being alternatives means. Any other statement stays, with known values
in the place of its variables. What is left holds in every world, so it stands for the rule under `with` too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from twinrun.languages.outcome import LimitReached
from twinrun.languages.rego import core
from twinrun.languages.rego.analysis import Checked
from twinrun.languages.rego.syntax import Case
from twinrun.languages.rego.values import FALSE
from twinrun.optimized.rego.binding_times import BindingTimes
from twinrun.optimized.rego.effects import is_cheap, may_fail, outputs
from twinrun.optimized.rego.inlining import Inliner
from twinrun.optimized.rego.static_evaluation import Solved, StaticEvaluator
from twinrun.optimized.rego.substitution import in_statement, in_term, in_terms
from twinrun.optimized.rego.world import Env

NEVER: core.Body = (core.Match(None, core.Const(FALSE)),)


@dataclass(slots=True)
class _Branch:
    """One way through a body, as far as it has got."""

    todo: list[core.Statement]
    """The next statement is the last."""
    known: Env
    may_fork: bool
    """Not in a nested body or an `else` chain, nor after work that each copy would repeat."""
    in_doubt: bool = False
    """An earlier statement may fail. Nothing that needs its value may then be settled without it."""
    kept: list[core.Statement] = field(default_factory=list)

    def value_of(self, variable: core.Var | core.Bind) -> core.Term:
        return core.Const(self.known[variable.name]) if variable.name in self.known else variable


class Specializer:
    def __init__(self, checked: Checked, case: Case, without: frozenset[str], used: set[str]) -> None:
        self._strict = case.strict
        self._used = used
        self._times = BindingTimes(checked, case.data)
        self._static = StaticEvaluator(checked.program, case, self._times, without, used)
        inlines = "inlining" not in without
        self._inliner = Inliner(checked.program, self._times, case.strict) if inlines else None
        self._residuals: dict[core.Node, list[core.Rule]] = {}
        self.mocked = self._times.mocked

    def rules(self, node: core.Node) -> Sequence[core.Rule]:
        """What is left of a node's definitions. Its default stays as it is."""
        if node not in self._residuals:
            self._residuals[node] = [left for rule in node.rules for left in self._rule(rule)]
        return self._residuals[node]

    def discard_code(self) -> None:
        self._static.machine.discard_code()

    def _rule(self, rule: core.Rule) -> list[core.Rule]:
        self._static.allow(len(rule.body))
        try:
            left = [
                core.Rule(
                    branch.params,
                    in_terms(branch.keys, done.value_of),
                    in_term(branch.value, done.value_of),
                    tuple(done.kept),
                    branch.contains,
                )
                for branch in (rule, *rule.otherwise)
                for done in self._finish(_Branch([*branch.body[::-1]], {}, may_fork=not rule.otherwise))
            ]
        except LimitReached:
            return [rule]
        return [replace(left[0], otherwise=tuple(left[1:]))] if rule.otherwise and left else left

    def _finish(self, start: _Branch) -> list[_Branch]:
        """The ways through a body that are not refuted, in the order of their solutions."""
        finished, pending = [], [start]
        while pending:
            branch = pending.pop()
            if branch.todo:
                self._static.world.spend()
                pending += reversed(self._advance(branch, branch.todo.pop()))
            else:
                finished.append(branch)
        return finished

    def _advance(self, branch: _Branch, statement: core.Statement) -> list[_Branch]:
        solved = self._static.solved(statement, branch.known)
        if solved and solved.rest and not solved.rows and branch.in_doubt:
            solved = None  # Only a part of it was run, and the rest reads a value that may fail.
        if solved and (len(solved.rows) < 2 or branch.may_fork):
            self._used.add("partial-evaluation")
            if len(solved.rows) > 1:
                self._used.add("unrolling")
            return _forked(branch, solved)
        if (
            self._inliner
            and not branch.in_doubt
            and (expansion := self._inliner.expansion(statement, self.rules))
        ):
            self._used.add("inlining")
            branch.todo += reversed(expansion)
            return [branch]
        if isinstance(statement, core.Not):
            return self._negation(branch, statement)
        kept = self._residue(branch, statement)
        return [] if kept is None else [self._keeping(branch, kept)]

    def _nested(self, branch: _Branch, body: core.Body, known: Env) -> _Branch | None:
        return next(iter(self._finish(_Branch([*body[::-1]], known, False, branch.in_doubt))), None)

    def _negation(self, branch: _Branch, negation: core.Not) -> list[_Branch]:
        inner = self._nested(branch, negation.body, dict(branch.known))
        if inner is None and not branch.in_doubt:
            return [branch]
        return [self._keeping(branch, core.Not(tuple(inner.kept) if inner else NEVER))]

    def _residue(self, branch: _Branch, statement: core.Statement) -> core.Statement | None:
        """None if the statement is refuted."""
        if isinstance(statement, core.With):
            inner = self._nested(branch, statement.body, branch.known)
            if inner is not None:
                return in_statement(statement, branch.value_of, tuple(inner.kept))
            # It still binds its variables, or what follows would be unsafe in a residual policy.
            bindings = [core.Match(core.Bind(name), core.Const(None)) for name in sorted(outputs(statement))]
            return in_statement(statement, branch.value_of, (*NEVER, *bindings)) if branch.in_doubt else None
        if isinstance(statement, (core.Collect, core.Every)):
            inner = self._nested(branch, statement.body, dict(branch.known))
            if inner is None and isinstance(statement, core.Collect):
                statement = replace(statement, head=(core.Const(None),) * len(statement.head))
            return in_statement(statement, (inner or branch).value_of, tuple(inner.kept) if inner else NEVER)
        kept = in_statement(statement, branch.value_of)
        if isinstance(kept, core.Lookup) and kept.root == "data" and (rooted := self._static.rooted(kept)):
            self._used.add("partial-evaluation")
            return rooted
        return kept

    def _keeping(self, branch: _Branch, statement: core.Statement) -> _Branch:
        branch.kept.append(statement)
        branch.may_fork = branch.may_fork and is_cheap(statement)
        branch.in_doubt = branch.in_doubt or may_fail(statement, self._strict, self.mocked)
        return branch


def _forked(branch: _Branch, solved: Solved) -> list[_Branch]:
    branch.todo += solved.rest
    copies = [
        _Branch([*branch.todo], dict(branch.known), branch.may_fork, branch.in_doubt, [*branch.kept])
        for _ in solved.rows[1:]
    ]
    branches = [branch, *copies] if solved.rows else []
    for each, row in zip(branches, solved.rows, strict=True):
        each.known.update(zip(solved.names, row, strict=True))
    return branches
