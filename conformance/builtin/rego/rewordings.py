"""Laws that put a policy in other words, and expect the same answer.

Both engines run what one lowering makes of a policy, so a bug in it gives both the same wrong answer. It
seldom gives that answer for another wording too.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from twinrun.generators.choices import Choices
from twinrun.generators.rego.features import features_of
from twinrun.generators.rego.renaming import declared_by, names_in, renamed
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.notation import in_order, show_value
from twinrun.languages.rego.printer import show_module
from twinrun.languages.rego.scopes import STATIC_TYPE_ERROR
from twinrun.languages.rego.values import FALSE, TRUE, Bool, Obj, Value
from twinrun.languages.source import Rejected
from twinrun.languages.tree import nodes, rewrite
from twinrun.model.law import Law, NotApplicable, Trial

T = TypeVar("T")

_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "!=": "!="}
_ALWAYS = s.Statement(s.Scalar(TRUE))


def _same_when(trial: Trial[s.Case], change: str, reword: Callable[[s.Rule], s.Rule]) -> str | None:
    """Which error shows, and what the type checker can see, both depend on the wording."""
    case = trial.case
    modules = tuple([replace(module, rules=tuple(map(reword, module.rules))) for module in case.modules])
    if trial.outcome.status != "ok" or modules == case.modules:
        raise NotApplicable
    variant = replace(case, modules=modules)
    try:
        analyse(variant)
    except Rejected as error:
        if error.kind == STATIC_TYPE_ERROR:
            raise NotApplicable from None
        return f"after {change}, the policy is refused: {error.message}\n{_shown(variant)}"
    outcome = trial.run(variant)
    verdict = trial.compare(case, trial.outcome, outcome) if outcome.status in ("ok", "rejected") else None
    if verdict is None or verdict.result == "incomparable":
        raise NotApplicable
    if verdict.result == "agree":
        return None
    return f"{change} changed the outcome: {verdict.detail}\n{_shown(variant)}"


def _shown(case: s.Case) -> str:
    return "\n".join(map(show_module, case.modules)).rstrip()


def _renaming(trial: Trial[s.Case]) -> str | None:
    choices, hides = trial.choices, trial.choices.chance(0.6)
    rules = sorted({rule.name for module in trial.case.modules for rule in module.rules})
    return _same_when(trial, "renaming variables", lambda rule: renamed(choices, rule, rules, hides) or rule)


def _reordering(trial: Trial[s.Case]) -> str | None:
    features = features_of(trial.case)
    if "wide-numbers" in features:  # Of 1 and 1.0, a set keeps the one that came first.
        raise NotApplicable

    def shuffle(node: T) -> T:
        if isinstance(node, s.Rule | s.Else | s.Every) or (
            isinstance(node, s.Comprehension) and node.kind != "array"
        ):
            return replace(node, body=_shuffled(trial.choices, node.body, "unification" in features))
        return node

    return _same_when(trial, "reordering statements", lambda rule: rewrite(rule, shuffle))


def _shuffled(choices: Choices, body: s.Body, tests_wait: bool) -> s.Body:
    """A declaration keeps its side of each use. With `tests_wait`, a test may precede its binding."""

    def must_precede(first: s.Statement, second: s.Statement) -> bool:
        shared = (names_in(first) & names_in(second)) - {"_", "input", "data"}
        declared = {*declared_by(first.expression), *declared_by(second.expression)}
        # In stored data, 1 finds the key "1", so it matters which statement binds a variable.
        return bool(shared & declared or (shared and not tests_wait)) or (
            _may_bind(first) and _may_bind(second)
        )

    rest, done = list(body), []
    while rest:
        ready = [n for n, x in enumerate(rest) if not any(must_precede(other, x) for other in rest[:n])]
        done.append(rest.pop(ready[-1] if choices.chance(0.7) else choices.pick(ready)))
    return tuple(done)


def _may_bind(statement: s.Statement) -> bool:
    """Whether it may bind a variable that it does not declare."""
    match statement.expression:
        case s.Unify("=", _, _) | s.Call() if not statement.negated:
            return True
    return _has_variable_step(statement)


def _has_variable_step(tree: object) -> bool:
    return any(
        isinstance(node, s.Ref) and names_in(node.path) - {"_", "input", "data"} for node in nodes(tree)
    )


def _regrouping(trial: Trial[s.Case]) -> str | None:
    def regroup(rule: s.Rule) -> s.Rule:
        body: list[s.Statement] = []
        for number, statement in enumerate(rule.body):
            options = [] if _has_variable_step(statement) else list(_regrouped(statement, f"part{number}"))
            body += trial.choices.pick(options) if options else (statement,)
        return rewrite(replace(rule, body=tuple(body)), _mirrored)

    if "wide-numbers" in features_of(trial.case):
        raise NotApplicable
    return _same_when(trial, "regrouping statements", regroup)


def _mirrored(node: object) -> object:
    """Not where both sides may loop, since the left one is the outer loop."""
    if isinstance(node, s.Binary) and node.op in _MIRRORED and not _has_variable_step(node):
        loops = "_" in names_in(node.left) & names_in(node.right)
        return node if loops else s.Binary(_MIRRORED[node.op], node.right, node.left)
    return node


def _regrouped(statement: s.Statement, name: str) -> Iterator[s.Body]:
    """Statements that say the same. Most give an operand a name, outside any `not` but inside any `with`."""
    part, expression = s.Var(name), statement.expression

    def naming(operand: s.Term, rest: s.Expression) -> s.Body:
        return s.Statement(s.Unify(":=", part, operand), False, statement.modifiers), replace(
            statement, expression=rest
        )

    computed = s.Call | s.Binary | s.Template
    match expression:
        case s.Unify(op, left, right) if isinstance(right, computed):
            yield naming(right, s.Unify(op, left, part))
        case s.Binary(op, left, right):
            movable = computed if op == "==" and statement.negated else computed | s.Ref
            if isinstance(left, movable):
                yield naming(left, s.Binary(op, part, right))
            if isinstance(right, movable):
                yield naming(right, s.Binary(op, left, part))
        case s.Member(key, value, domain) if isinstance(value, computed | s.Ref):
            yield naming(value, s.Member(key, part, domain))
        case s.Call(function, (first, *others)) if isinstance(first, computed | s.Ref):
            if function not in (("eq",), ("equal",), ("print",)):  # These take an undefined operand.
                yield naming(first, s.Call(function, (part, *others)))
        case s.SomeIn(None, s.Var(value) as variable, s.Ref() as domain) if value != "_":
            yield (replace(statement, expression=s.Unify(":=", variable, s.extended(domain, s.Var("_")))),)
    if isinstance(expression, s.Ref) and statement.negated and s.names_of(expression):
        found = s.Comprehension("array", None, s.Scalar(0), (replace(statement, negated=False),))
        yield (s.Statement(s.Binary("==", found, s.Array(()))),)


def _forgets(trial: Trial[s.Case]) -> str | None:
    """An engine that keeps a policy prepared knows it by its text, so a longer text is new to it."""
    case = trial.case
    first = next((rule for module in case.modules for rule in module.rules if not rule.default), None)
    if first is None or not isinstance(case.input, Obj):
        raise NotApplicable
    others = [replace(case, input=_another(trial.choices, case.input), earlier=()) for _ in range(2)]
    for number, (other, outcome) in enumerate([(other, trial.run(other)) for other in others], 1):
        longer = replace(first, body=(*first.body, *[_ALWAYS] * number))
        rules = [tuple([longer if rule is first else rule for rule in x.rules]) for x in case.modules]
        modules = tuple([replace(module, rules=own) for module, own in zip(case.modules, rules, strict=True)])
        verdict = trial.compare(other, trial.run(replace(other, modules=modules)), outcome)
        if verdict.result == "disagree":
            assert isinstance(other.input, Obj)
            return f"asked next about the input {show_value(other.input)}: {verdict.detail}"
    return None


def _another(choices: Choices, value: Value) -> Value:
    """A document of much the same shape."""
    match value:
        case Obj():
            return Obj({key: _another(choices, value[key]) for key in in_order(value) if choices.chance(0.9)})
        case tuple():
            return tuple([_another(choices, item) for item in value[choices.below(2) :]])
        case Bool():
            return choices.pick((TRUE, FALSE))
        case int():
            return choices.between(-1, 3)
        case str():
            return choices.pick(("a", "b", "c", value))
    return value


REWORDINGS = (
    Law("renaming", _renaming),
    Law("reordering", _reordering, always=True),
    Law("regrouping", _regrouping, always=True),
    Law("forgets-earlier-inputs", _forgets, in_sequence=True),
)
