"""What every engine must respect. Most laws change a few random places in a program, and expect no effect."""

from collections.abc import Callable
from dataclasses import replace

from twinrun.builtin.lisp.code import rewrite_code, symbols
from twinrun.builtin.lisp.shared import SHARED_LAWS
from twinrun.generators.lisp.features import PREDEFINED, features_of
from twinrun.languages.lisp.syntax import Case, Datum, Form, data, form
from twinrun.languages.outcome import Outcome
from twinrun.model.law import Law, NotApplicable, Trial

_MOST_REPLACEMENTS = 3
_HEATING_CALLS = 45.0
_OWN = "law:"
"""The start of every name that a law adds to a program."""
_TYPES = ("number", "string", "symbol", "pair", "function", "macro", "prim", "cfunction")


def _changed(trial: Trial[Case], change: Callable[[Datum], Datum], chance: float) -> Case:
    """The program with a few forms replaced. `change` gives None for a form that it has no use for."""
    replaced = 0

    def rule(datum: Datum) -> Datum:
        nonlocal replaced
        if replaced == _MOST_REPLACEMENTS or not trial.choices.chance(chance):
            return datum
        other = change(datum)
        replaced += other is not None
        return datum if other is None else other

    variant = rewrite_code(trial.case, rule)
    if not replaced:
        raise NotApplicable
    return variant


def _difference(trial: Trial[Case], expected: Outcome, variant: Case, change: str) -> str | None:
    """As `Trial.unchanged`, but the variant may spend more fuel and have variables of its own."""
    actual = trial.run(variant)
    if expected.internals and actual.internals:
        kept = {name: value for name, value in actual.internals.globals.items() if not name.startswith(_OWN)}
        internals = replace(actual.internals, globals=kept, fuel_spent=expected.internals.fuel_spent)
        actual = replace(actual, internals=internals)
    verdict = trial.compare(trial.case, expected, actual)
    return f"{change} changed the outcome: {verdict.detail}" if verdict.result == "disagree" else None


def _car_and_cdr_undo_cons(trial: Trial[Case]) -> str | None:
    def wrapped(datum: Datum) -> Datum:
        other = form("list", 1.0)
        return trial.choices.pick(
            (form("car", form("cons", datum, other)), form("cdr", form("cons", other, datum)))
        )

    return trial.unchanged(_changed(trial, wrapped, 0.1), "putting a value into a pair and taking it out")


def _has_one_type(trial: Trial[Case]) -> str | None:
    if trial.outcome.status != "ok" or "rebound-builtins" in features_of(trial.case) or not trial.case.forms:
        raise NotApplicable
    *before, subject = trial.case.forms
    if isinstance(subject, Form) and subject.items[0] == "list":
        variables: list[Datum] = [item for item in subject.items[1:] if isinstance(item, str)]
        subject = trial.choices.pick(variables or [subject])
    types = [form("type", None), *[form("quote", name) for name in _TYPES]]
    tests = [form("=", form("type", "value"), name) for name in types]
    probe = form("let", form("value", subject), form("list", *tests))
    outcome = trial.run(Case((*before, probe), trial.case.source))
    if outcome.status != "ok":
        raise NotApplicable
    count = str(outcome.value).count("#t")
    return None if count == 1 else f"a value has {count} of the nine types: {outcome.value}"


def _renaming_changes_nothing(trial: Trial[Case]) -> str | None:
    taken = symbols(*trial.case.forms)
    everywhere = [datum for datum in data(trial.case.forms) if isinstance(datum, str)]

    def renamed(datum: Datum) -> Datum:
        match datum:
            case Form(("let", Form(bindings), *_)):
                # Until it is bound, a name still means the variable outside.
                names = [
                    name
                    for at, name in list(enumerate(bindings))[::2]
                    if name not in symbols(*bindings[:at], *bindings[at + 1 : at + 2])
                ]
            case Form(("fn", Form(parameters), *_)):
                # So does a parameter that gets no argument.
                inside = list(data([datum]))
                names = [name for name in parameters if inside.count(name) == everywhere.count(str(name))]
            case _:
                return None
        if not names or not isinstance(old := trial.choices.pick(names), str):
            return None
        taken.add(new := f"{_OWN}{len(taken)}")
        return _renamed(datum, old, new)

    return trial.unchanged(_changed(trial, renamed, 0.7), "renaming a bound variable")


def _renamed(datum: Datum, old: str, new: str) -> Datum:
    if not isinstance(datum, Form):
        return new if datum == old else datum
    if datum.items[0] == "quasiquote" and old in symbols(datum):
        raise NotApplicable
    if datum.items[0] == "quote":
        return datum
    return Form(tuple([_renamed(item, old, new) for item in datum.items]), _renamed(datum.tail, old, new))


def _scope_is_lexical(trial: Trial[Case]) -> str | None:
    names = symbols(*trial.case.forms) - PREDEFINED - {"."}

    def surrounded(datum: Datum) -> Datum:
        if not isinstance(datum, Form) or datum.items[0] in PREDEFINED or "set" in (used := symbols(datum)):
            return None
        bindings = [item for name in sorted(names - used) for item in (name, 13.0)]
        return form("let", Form(tuple(bindings)), datum) if bindings else None

    return trial.unchanged(_changed(trial, surrounded, 0.7), "binding other names around a call")


def _macro_equals_its_expansion(trial: Trial[Case]) -> str | None:
    definitions: list[Datum] = []

    def abbreviated(datum: Datum) -> Datum:
        if not isinstance(datum, Form) or not isinstance(head := datum.items[0], str) or len(datum.items) < 2:
            return None
        name, parameters = f"{_OWN}{len(definitions)}", [f"e{n}" for n in range(1, len(datum.items))]
        template = form("list", form("quote", head), *parameters)
        definitions.append(form("set", name, form("macro", form(*parameters), template)))
        return form(name, *datum.items[1:])

    forms = _changed(trial, abbreviated, 0.2).forms
    variant = Case((*definitions, *forms), trial.case.source)
    return _difference(trial, trial.outcome, variant, "writing a form as a macro that expands to it")


def _hot_equals_cold(trial: Trial[Case]) -> str | None:
    forms = rewrite_code(trial.case, lambda datum: datum).forms
    if not features_of(trial.case).isdisjoint(("closures", "mutation")):
        raise NotApplicable
    global_names: set[Datum] = {"argv"}
    assigned_in_functions: set[Datum] = set()
    for index, datum in enumerate(forms):
        match datum:
            case Form(("set", name, Form(("fn", *_)) as function)):
                global_names.add(name)
                assigned_in_functions |= _targets(function)
            case Form(("set", _, Form((str(name), *_)) as call)) if name not in PREDEFINED:
                is_pure = global_names.isdisjoint(assigned_in_functions) and not _targets(call)
                if is_pure and "print" not in symbols(*forms[: index + 1]):
                    return _heated(trial, forms[:index], call)
                break
            case _:
                global_names |= _targets(datum)
    raise NotApplicable


def _heated(trial: Trial[Case], before: tuple[Datum, ...], call: Form) -> str | None:
    count = f"{_OWN}count"
    loop = form("while", form("<", count, _HEATING_CALLS), call, form("set", count, form("+", count, 1.0)))
    cold = trial.run(Case((*before, call), trial.case.source))
    hot = Case((*before, form("let", form(count, 0.0), loop), call), trial.case.source)
    return _difference(trial, cold, hot, f"calling a pure function {_HEATING_CALLS:g} times before")


def _targets(datum: Datum) -> set[Datum]:
    """What any `set` in the form assigns."""
    forms = [part for part in data([datum]) if isinstance(part, Form)]
    return {part.items[1] for part in forms if part.items[0] == "set" and len(part.items) > 1}


LAWS = (
    Law("car-and-cdr-undo-cons", _car_and_cdr_undo_cons),
    Law("one-type", _has_one_type),
    Law("renaming", _renaming_changes_nothing),
    Law("lexical-scope", _scope_is_lexical),
    Law("macro-expansion", _macro_equals_its_expansion),
    Law("hot-equals-cold", _hot_equals_cold),
    *SHARED_LAWS,
)
