"""Reduction steps. They go by the names of special forms; the reducer drops whatever that gets wrong."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from twinrun.generators.reduction import deletions
from twinrun.languages.lisp.syntax import Case, Datum, Form, Text, data, form, listed

_Forms = tuple[Datum, ...]


def size(case: Case) -> int:
    return sum(1 for _ in data(case.forms))


def steps(case: Case) -> Iterator[Case]:
    forms = case.forms
    passes: list[Iterable[_Forms]] = [
        deletions(forms, 1),
        _in_any(forms, _parts),
        _without_a_name(forms),
        _without_a_parameter(forms),
        _flattened(forms),
        _in_any(forms, _shorter),
        _in_any(forms, _plainer),
    ]
    return (Case(smaller, case.source) for candidates in passes for smaller in candidates)


def _in_any(items: _Forms, simpler: Callable[[Datum], Iterable[Datum]]) -> Iterator[_Forms]:
    """The items with one datum replaced, at any depth, outer ones first."""
    for index, item in enumerate(items):
        before, after = items[:index], items[index + 1 :]
        for other in simpler(item):
            yield (*before, other, *after)
        if isinstance(item, Form):
            for inner in _in_any(item.items, simpler):
                yield (*before, Form(inner, item.tail), *after)


def _parts(datum: Datum) -> Iterator[Datum]:
    """A constant, or something from inside the form, in its place."""
    if not isinstance(datum, Form):
        return
    yield from (1.0, 0.0, None)
    head, *operands = datum.items
    yield from operands
    if isinstance(head, Form):
        yield from (head, *head.items[2:])
    holders = operands if head == "cond" else operands[:1] if head == "let" else []
    for holder in holders:
        if isinstance(holder, Form):
            yield from holder.items


def _shorter(datum: Datum) -> Iterator[Datum]:
    if not isinstance(datum, Form):
        return
    if datum.tail is not None:
        yield Form(datum.items)
    for items in deletions(datum.items, 1):
        yield Form(items, datum.tail)
    match datum.items:
        case ("let", Form(bindings), *body):
            for at in range(0, len(bindings) - 1, 2):
                rest = form("let", listed(bindings[:at] + bindings[at + 2 :]), *body)
                yield rest
                if isinstance(name := bindings[at], str):
                    yield _substituted(rest, {name: bindings[at + 1]})
        case (Form(("fn" | "macro", Form(parameters), *_, result)), *arguments):
            names = [str(parameter) for parameter in parameters]
            yield _substituted(result, dict(zip(names, arguments, strict=False)))
        case ("apply", function, Form(("list", *arguments))):
            yield form(function, *arguments)
        case ("while", _, *body) | ("cond", Form((_, *body)), *_):
            yield form("let", None, *body)


def _plainer(datum: Datum) -> Iterator[Datum]:
    if isinstance(datum, float):
        yield from (0.0, 1.0, 2.0, -1.0, -datum, float(f"{datum:.0e}".replace("2e+308", "1e308")))
        if 2 < abs(datum) < 2**31:
            yield from (datum // 2, datum - 1)
    elif isinstance(datum, Text):
        yield from (1.0, None, Text(""))
    elif isinstance(datum, str):
        yield from ("+",) if datum in ("-", "*", "/") else (1.0, 0.0)


def _without_a_name(forms: _Forms) -> Iterator[_Forms]:
    """A global variable's value in place of its name."""
    for index, datum in enumerate(forms):
        match datum:
            case Form(("set", str(name), value)):
                yield (*forms[:index], *[_substituted(later, {name: value}) for later in forms[index + 1 :]])


def _without_a_parameter(forms: _Forms) -> Iterator[_Forms]:
    """A global function's parameter goes, with its argument in every call."""
    for datum in forms:
        match datum:
            case Form(("set", str(name), Form(("fn", Form(parameters), *_)))):
                for place in range(len(parameters)):
                    yield tuple([_dropping(other, name, place) for other in forms])


def _dropping(datum: Datum, function: str, place: int) -> Datum:
    if not isinstance(datum, Form):
        return datum
    items = [_dropping(item, function, place) for item in datum.items]
    match items:
        case [name, *_] if name == function:
            del items[place + 1 : place + 2]
        case ["set", name, Form(("fn", Form(parameters, more), *body))] if name == function:
            items[2] = form("fn", listed(parameters[:place] + parameters[place + 1 :], more), *body)
    return Form(tuple(items), datum.tail)


def _flattened(forms: _Forms) -> Iterator[_Forms]:
    """A body's forms in place of the top-level form that holds them."""
    for index, datum in enumerate(forms):
        match datum:
            case Form(("let" | "while", _, *body)) | Form(("list", *body)):
                yield (*forms[:index], *body, *forms[index + 1 :])


def _substituted(datum: Datum, values: Mapping[str, Datum]) -> Datum:
    if isinstance(datum, Form):
        return Form(tuple([_substituted(item, values) for item in datum.items]), datum.tail)
    return values.get(datum, datum) if isinstance(datum, str) else datum
