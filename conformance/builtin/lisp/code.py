"""Tells code from data, for the laws. That can be done only where every special form goes by its own name."""

from collections.abc import Callable

from twinrun.generators.lisp.features import features_of
from twinrun.languages.lisp.syntax import SPECIAL_FORMS, Case, Datum, Form, data
from twinrun.model.law import NotApplicable

Rule = Callable[[Datum], Datum]

_OBSCURING = frozenset(("macros", "rebound-builtins", "undefined"))


def rewrite_code(case: Case, rule: Rule) -> Case:
    """Applies the rule to every form that may be evaluated, inner ones first, but to none in a quasiquote."""
    if not _OBSCURING.isdisjoint(features_of(case)):
        raise NotApplicable
    return Case(tuple([_rewritten(datum, rule) for datum in case.forms]), case.source)


def symbols(*forms: Datum) -> set[str]:
    return {datum for datum in data(forms) if isinstance(datum, str)}


def _rewritten(datum: Datum, rule: Rule) -> Datum:
    if datum in SPECIAL_FORMS:
        raise NotApplicable
    if not isinstance(datum, Form):
        return rule(datum)

    def each(items: list[Datum] | tuple[Datum, ...]) -> list[Datum]:
        return [_rewritten(item, rule) for item in items]

    items: list[Datum]
    match datum.items:
        case ("quote", *_):
            items = list(datum.items)
        case ("quasiquote", *template):
            if symbols(*template).intersection(SPECIAL_FORMS) - {"unquote"}:
                raise NotApplicable
            items = list(datum.items)
        case ("set" | "fn" as head, operand, *rest):
            items = [head, operand, *each(rest)]
        case ("let", Form(bindings, tail), *body):
            bound = [_rewritten(item, rule) if place % 2 else item for place, item in enumerate(bindings)]
            items = ["let", Form(tuple(bound), tail), *each(body)]
        case ("let" as head, operand, *rest) | ("apply" as head, None as operand, *rest):
            items = [head, operand, *each(rest)]
        case ("cond", *clauses):
            items = [
                "cond",
                *[Form(tuple(each(c.items)), c.tail) if isinstance(c, Form) else c for c in clauses],
            ]
        case (head, *rest) if head in SPECIAL_FORMS:
            items = [head, *each(rest)]
        case _:
            items = each(datum.items)
    return rule(Form(tuple(items), datum.tail))
