"""Bugs that are planted in code which both engines share, and in what lasts from one decision to the next."""

from twinrun.model.mutant import Mutant

_SHARED, _OPTIMIZED = "twinrun.languages.rego", "twinrun.optimized.rego"

SHARED_MUTANTS = (
    Mutant(
        "rego-outermost-declaration",
        "a name is resolved to its outermost declaration, and not to its innermost",
        f"{_SHARED}.scopes",
        old="for scope in reversed(self.stack):",
        new="for scope in self.stack:",
        witness="package t\n\np := y if { x := 1; y := [x | x := 2] }\n",
        culprit=None,
    ),
    Mutant(
        "rego-rule-hides-variable",
        "a name means a rule even where a variable of that name is declared",
        f"{_SHARED}.scopes",
        old="if (found := self.local(name)) is None:",
        new="if (found := self.local(name)) is None or name in self.known:",
        witness="# input: 2\npackage t\n\nq := 1\np := q if q := input\n",
        culprit=None,
    ),
    Mutant(
        "rego-operands-inside-not",
        "the operands of a negated call are fetched inside the `not`",
        f"{_SHARED}.safety",
        old="            return len(self._out) - 1\n",
        new="            return 0\n",
        witness="package t\n\np if not input.x > 1\n",
        culprit=None,
    ),
    Mutant(
        "rego-greater-or-equal",
        "`>=` calls the builtin for `>`",
        f"{_SHARED}.resolution",
        old="goal.subject = s.OPERATORS[call.op][1]",
        new='goal.subject = s.OPERATORS[call.op][1].replace("gte", "gt")',
        witness="package t\n\np if 1 >= 1\n",
        culprit=None,
    ),
    Mutant(
        "rego-waiting-test-dropped",
        "a test that must wait for its variable is never taken up again",
        f"{_SHARED}.safety",
        old="waiting.append((goal, missing))",
        new='waiting += [(goal, missing)] * (goal.form != "call" or goal.output is not None)',
        witness="package t\n\np if { x = 1; x > 1 }\n",
        culprit=None,
    ),
    Mutant(
        "rego-cache-outlives-decision",
        "cached rule values are kept for the next input",
        f"{_OPTIMIZED}.engine",
        old="World(context, limit, given, self._case.data))",
        new='World(context, limit, given, self._case.data, memo=vars(self).setdefault("memo", {})))',
        witness="# earlier inputs: [1]\n# input: 2\npackage t\n\np := input\n",
        culprit="rule-cache",
    ),
)
