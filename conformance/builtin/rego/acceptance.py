"""Laws that notice a valid policy being refused. The engines share the checks, and so agree on that."""

from dataclasses import replace

from twinrun.generators.rego.validity import is_unfounded
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.notation import in_order
from twinrun.languages.rego.printer import show_body
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.values import Obj, Value
from twinrun.languages.source import Rejected
from twinrun.model.law import NotApplicable, Trial


def valid_by_the_manual(trial: Trial[s.Case]) -> str | None:
    if trial.outcome.status == "rejected" and is_unfounded(trial.case, trial.outcome.kind):
        return f"the policy is valid, and yet it is refused: {trial.outcome.message}"
    return None


def refusal_of_the_answer(trial: Trial[s.Case], answer: Value) -> str | None:
    """A query that walks into the answer, and compares each part on its way with its value, is well typed."""
    first, *rest = trial.case.query
    if rest or first.modifiers or first.negated or not (names := s.names_of(first.expression)):
        raise NotApplicable
    part, path = s.Var("part0"), list[Value](names[1:])
    query = [s.Statement(s.Unify(":=", part, s.dotted(*names)))]
    heads = [
        [*module.package, rule.name, *[step.value for step in rule.path if isinstance(step, s.Scalar)]]
        for module in trial.case.modules
        for rule in module.rules
    ]
    while True:
        # The type of what holds rules has the undefined ones too.
        if not any(head[len(path) :] and head[: len(path)] == path for head in heads):
            query.append(s.Statement(s.Binary("==", part, literal(answer))))
        if not (isinstance(answer, Obj | tuple | frozenset) and answer):
            break
        key = trial.choices.pick(range(len(answer)) if isinstance(answer, tuple) else in_order(answer))
        answer = key if isinstance(answer, frozenset) else answer[key]  # type: ignore[index]
        path.append(key)
        whole, part = part, s.Var(f"part{len(query)}")
        query.append(s.Statement(s.Call(("count",), (whole,))))
        query.append(s.Statement(s.Unify(":=", part, s.extended(whole, literal(key)))))
    try:
        analyse(replace(trial.case, query=tuple(query)))
    except Rejected as error:
        return f"a query that holds is refused: {error.message}\n{show_body(tuple(query))}"
    return None
