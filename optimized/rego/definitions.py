"""The definitions of one name, each compiled when it is first tried."""

from collections.abc import Sequence

from twinrun.languages.rego import core
from twinrun.languages.rego.values import Value
from twinrun.optimized.rego import early_exit
from twinrun.optimized.rego.compiler import Compiler, Solver
from twinrun.optimized.rego.machine import Machine, Rows
from twinrun.optimized.rego.rule_index import RuleIndex
from twinrun.optimized.rego.terms import Matcher, row_matcher
from twinrun.optimized.rego.world import Env, World


class Definitions:
    def __init__(self, rules: Sequence[core.Rule], machine: Machine) -> None:
        self._rules = rules
        self._compiler = Compiler(machine)
        self._compiled: dict[int, tuple[Matcher, Solver]] = {}
        several = len(rules) > 1
        worth_indexing = several or any(len(rule.body) > 1 for rule in rules)
        self._index = RuleIndex(rules) if worth_indexing and machine.enabled("rule-index") else None
        self._stops = several and machine.enabled("early-exit") and early_exit.all_agree(rules)

    def rows(self, args: tuple[Value, ...], world: World) -> Rows:
        """The keys and the value of each solution."""
        rows: Rows = []
        for number in self._index.candidates(args, world) if self._index else range(len(self._rules)):
            rule = self._rules[number]
            for branch in (rule, *rule.otherwise):
                if found := self._branch(branch, args, world):
                    rows += found
                    break
            if rows and self._stops:
                world.context.fire("early-exit")
                break
        return rows

    def _branch(self, branch: core.Rule, args: tuple[Value, ...], world: World) -> Rows:
        world.spend()
        if (compiled := self._compiled.get(id(branch))) is None:
            head, constant = (*branch.keys, branch.value), early_exit.has_constant_head(branch)
            solver = self._compiler.solver(head, branch.body, one_is_enough=constant)
            compiled = self._compiled[id(branch)] = row_matcher(branch.params), solver
        match, solve = compiled
        env: Env = {}
        return solve(env, world) if match(args, env) else []
