"""The laws of Rego. Most take a rule's body, put it as a query, and then question its answers."""

from dataclasses import dataclass, replace

from twinrun.builtin.rego.acceptance import refusal_of_the_answer, valid_by_the_manual
from twinrun.builtin.rego.identities import identities_hold
from twinrun.builtin.rego.rewordings import REWORDINGS
from twinrun.engines.base import crashed
from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached, Unsupported
from twinrun.languages.rego import core
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.inference import Inference
from twinrun.languages.rego.notation import in_order, show_value
from twinrun.languages.rego.printer import show_body
from twinrun.languages.rego.signatures import SIGNATURES
from twinrun.languages.rego.surface import Lifter, literal
from twinrun.languages.rego.types import inhabits, show_type, within
from twinrun.languages.rego.values import FALSE, TRUE, UNDEFINED, MaybeValue, Obj, Value
from twinrun.model.law import Law, NotApplicable, Trial
from twinrun.optimized.rego.residual import residual

_LETTERS: tuple[Value, ...] = ("a", "b", "c")
_SMALL_DOMAIN: tuple[Value, ...] = (*_LETTERS, "", "1", -1, 0, 1, 2, 3, None, TRUE, FALSE)
# These also report a type error for a value of the right type, such as a fraction for an index.
_FUSSY = (
    "minus", "format_int", "numbers.range", "substring", "array.slice", "to_number",
    "numbers.range_step", "strings.split_n", "object.subset", "json.patch", "json.marshal_with_options",
    "glob.match", "regex.find_n", "regex.find_all_string_submatch_n", "time.add_date",
    *[name for name in SIGNATURES if name.startswith("bits.")],
)  # fmt: skip


@dataclass(frozen=True)
class _Questioner:
    """Puts queries about one body to the engine."""

    trial: Trial[s.Case]
    program: core.Program
    body: core.Body

    def query(self, body: core.Body, before: s.Body = ()) -> s.Body:
        """Never a lone term, which would ask for its value and not for bindings."""
        statements = (*before, *Lifter(self.program).body(body))
        return (s.Statement(s.Scalar(TRUE)),) * (2 - len(statements)) + statements

    def answers(self, body: core.Body, before: s.Body = ()) -> frozenset[Obj]:
        outcome = self.trial.run(replace(self.trial.case, query=self.query(body, before)))
        if outcome.status != "ok":
            raise NotApplicable
        if outcome.value.result is UNDEFINED:
            return frozenset()
        if outcome.value.fidelity != "exact":
            raise NotApplicable
        found: frozenset[Obj] = outcome.value.result
        return found


def _questioner(trial: Trial[s.Case]) -> _Questioner:
    program = analyse(trial.case).program
    rules = [rule for node in program.root.subtree() for rule in node.branches()]
    bodies = [rule.body for rule in rules if rule.body and not rule.params and not _has_range(rule.body)]
    if not bodies:
        raise NotApplicable
    return _Questioner(trial, program, trial.choices.pick([body for body in bodies if _keys(body)] or bodies))


def _has_range(body: core.Body) -> bool:
    """Each answer would repeat the whole range, and an engine could seem to hang in printing them."""
    return any(isinstance(x, core.Call) and x.function.startswith("numbers.range") for x in body)


def _keys(body: core.Body) -> dict[str, bool]:
    """The variables that range over keys, and so decide all others. For each, whether it does in `data`."""
    return {
        name: statement.root == "data"
        for statement in body
        if isinstance(statement, core.Lookup)
        for name in sorted(core.variables((), *statement.path)[1])
    }


def _is_deterministic(trial: Trial[s.Case]) -> str | None:
    return trial.unchanged(trial.case, "asking again")


def _is_sound(trial: Trial[s.Case]) -> str | None:
    ask = _questioner(trial)
    answers = ask.answers(ask.body)
    if not any(answers):
        raise NotApplicable
    answer = trial.choices.pick(in_order(answers))
    assert isinstance(answer, Obj)
    given = [s.Statement(s.Unify("=", s.Var(str(name)), literal(answer[name]))) for name in in_order(answer)]
    if ask.answers(ask.body, tuple(given)) == {answer}:
        return None
    return f"the answer {show_value(answer)} does not satisfy its query, {show_body(ask.query(ask.body))}"


def _is_complete(trial: Trial[s.Case]) -> str | None:
    ask = _questioner(trial)
    keys = dict(trial.choices.shuffled(list(_keys(ask.body).items()))[:2])
    if not keys:
        raise NotApplicable
    # Stored data takes 1 for "1", though it lists only one of the two as a key.
    trying = tuple(
        s.Statement(s.SomeIn(None, s.Var(name), literal(_LETTERS if stored else _SMALL_DOMAIN)))
        for name, stored in keys.items()
    )
    answered, satisfying = [
        {Obj({name: answer[name] for name in keys}) for answer in ask.answers(ask.body, before)}
        for before in ((), trying)
    ]
    if missed := in_order(satisfying - answered):
        return f"{show_value(missed[0])} satisfies {show_body(ask.query(ask.body))}, but is not an answer"
    return None


def _negation_binds_nothing(trial: Trial[s.Case]) -> str | None:
    """A test and its negation split the answers before them in two, and add no variable to any."""
    ask = _questioner(trial)
    cut = trial.choices.below(len(ask.body))
    before, test = ask.body[:cut], ask.body[cut]
    negated = (*before, core.Not((test,)))
    if isinstance(test, core.With):
        raise NotApplicable
    if not isinstance(test, core.Every) and any(map(core.is_pattern, core.terms_of(test))):
        query = ask.query(negated)
        if not query[-1].negated:
            raise NotApplicable
        refused = trial.run(replace(trial.case, query=query)).status == "rejected"
        return None if refused else f"`not` binds a variable in {show_body(query)}"
    every, holding, failing = ask.answers(before), ask.answers((*before, test)), ask.answers(negated)
    if holding | failing == every and not holding & failing:
        return None
    return f"the answers to {show_body(ask.query(negated))} are not those for which the last test fails"


def _trusted_types(case: s.Case) -> Inference:
    """Like OPA's, the checker trusts a rule that is replaced, and what `not` implies of a parameter."""
    checked = analyse(case)
    if checked.inference.trusts_keys:
        raise NotApplicable
    nodes = checked.program.root.subtree()
    if any(len(node.path) == 1 and node.path[0] in case.data for node in nodes):
        raise NotApplicable
    if any(None in node.children for node in nodes):  # It overlooks the key null, as OPA's does.
        raise NotApplicable
    for rule in [checked.program.query, *[rule for node in nodes for rule in node.branches()]]:
        for statement in core.statements(rule.body):
            if isinstance(statement, core.With) or (rule.params and isinstance(statement, core.Not)):
                raise NotApplicable
    return checked.inference


def _inhabits_its_type(trial: Trial[s.Case]) -> str | None:
    answer = trial.outcome.value
    if trial.outcome.status != "ok" or answer.result is UNDEFINED or answer.fidelity != "exact":
        raise NotApplicable
    _trusted_types(trial.case)
    checked = analyse(trial.case)
    for value in [answer.result] if checked.program.single else in_order(answer.result):
        if not inhabits(value, checked.answer_type):
            return f"{show_value(value)} is not of its inferred type, {show_type(checked.answer_type)}"
    return None


def _accepts_what_holds(trial: Trial[s.Case]) -> str | None:
    answer = trial.outcome.value
    if trial.outcome.status != "ok" or answer.result is UNDEFINED or answer.fidelity != "exact":
        raise NotApplicable
    if _inhabits_its_type(trial):  # That law's business.
        raise NotApplicable
    return refusal_of_the_answer(trial, answer.result)


def _meets_no_type_error(trial: Trial[s.Case]) -> str | None:
    arguments = _trusted_types(trial.case).arguments
    if not arguments or any(name in _FUSSY or not within(given, wanted) for name, given, wanted in arguments):
        raise NotApplicable
    outcome = trial.run(replace(trial.case, strict=True))
    if outcome.kind == core.TYPE_ERROR:
        return f"every argument has the type that its function wants, and yet {outcome.message}"
    return None


def _residual_agrees(trial: Trial[s.Case]) -> str | None:
    """The residual policy is made without the input, so it must also serve inputs that the case lacks."""
    try:
        left = residual(trial.case, Context())
    except (LimitReached, Unsupported):
        raise NotApplicable from None
    except Exception as error:
        return f"twinrun's own partial evaluator crashed: {crashed(error).kind}"
    for given in (trial.case.input, _another_input(trial)):
        original = replace(trial.case, input=given)
        expected = trial.outcome if given is trial.case.input else trial.run(original)
        verdict = trial.compare(original, expected, trial.run(replace(left, input=given)))
        if verdict.result == "disagree":
            shown = "no input" if given is UNDEFINED else f"the input {show_value(given)}"
            return f"on {shown}, the residual policy differs: {verdict.detail}"
    return None


def _another_input(trial: Trial[s.Case]) -> MaybeValue:
    """The case's own, with one field gone or changed."""
    given = trial.case.input
    if not isinstance(given, Obj) or not given:
        return UNDEFINED
    key = trial.choices.pick(in_order(given))
    rest = Obj({other: item for other, item in given.items() if other != key})
    return rest if trial.choices.chance(0.3) else Obj(rest | {key: trial.choices.pick(_SMALL_DOMAIN)})


LAWS = (
    Law("determinism", _is_deterministic),
    Law("soundness", _is_sound),
    Law("completeness", _is_complete),
    Law("not-binds-nothing", _negation_binds_nothing),
    Law("inhabits-its-type", _inhabits_its_type),
    Law("no-type-error", _meets_no_type_error),
    Law("residual-agrees", _residual_agrees),
    Law("builtin-identities", identities_hold),
    Law("valid-by-the-manual", valid_by_the_manual, on_rejected=True, always=True),
    Law("accepts-what-holds", _accepts_what_holds, always=True),
    *REWORDINGS,
)
