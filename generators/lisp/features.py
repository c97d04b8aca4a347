"""The features of a case.

Any case may use small integers, `+ - *`, comparisons, `list`, `set`, `let`, `cond`, `while` and global
functions.
"""

import math
from collections import Counter

from twinrun.languages.lisp.syntax import BUILTINS, SPECIAL_FORMS, Case, Datum, Form, Text, data

FEATURES = {
    "division": "/",
    "fractions": "numbers that are not whole",
    "extreme-numbers": "-0, and numbers that are beyond 32 bits or close to 0",
    "pairs": "cons, car and cdr",
    "mutation": "setcar and setcdr",
    "strings": "strings, and argv",
    "quote": "quote",
    "quasiquote": "quasiquote and unquote",
    "macros": "macro",
    "closures": "fn, other than to define a global function",
    "recursion": "a function or macro that names itself, or one defined after it",
    "rest-parameters": "a parameter that takes a list of arguments",
    "argument-counts": "a call with too few or too many arguments for its function",
    "apply": "apply",
    "print": "print",
    "type": "type",
    "parse": "parse",
    "error": "error",
    "shadowing": "a local variable with the name of a global one",
    "redefinition": "an assignment to a function or macro that is already defined",
    "rebound-builtins": "an assignment to a builtin, a special form or #t, or a local variable of that name",
    "undefined": "forms that the original interpreter leaves undefined, such as dotted operands",
}
_FEATURE_OF_NAME = {
    "/": "division",
    "argv": "strings",
    "macro": "macros",
    "unquote": "quasiquote",
    **dict.fromkeys(("cons", "car", "cdr"), "pairs"),
    **dict.fromkeys(("setcar", "setcdr"), "mutation"),
    **{name: name for name in ("quote", "quasiquote", "apply", "print", "type", "parse", "error")},
}
PREDEFINED = frozenset((*BUILTINS, *SPECIAL_FORMS, "#t"))


def traits(case: Case) -> frozenset[str]:
    """The builtins and special forms that it names."""
    return PREDEFINED.intersection([datum for datum in data(case.forms) if isinstance(datum, str)])


def features_of(case: Case) -> frozenset[str]:
    survey = _Survey()
    definitions: dict[str, Form] = {}
    names_by_form: list[tuple[str, set[str]]] = []
    variables = set(PREDEFINED)
    for datum in case.forms:
        survey.names = set()
        match datum:
            case Form(("set", str(name), Form(("fn" | "macro", *_)) as function)) if name not in variables:
                survey.visit(datum, False, function)
                definitions.setdefault(name, function)
                names_by_form.append((name, survey.names))
            case Form(("set", str(name), *_)):
                survey.visit(datum, False)
                variables.add(name)
            case _:
                survey.visit(datum, False)
    marks = {
        "recursion": _looks_ahead(names_by_form),
        "argument-counts": any(_miscounts(definitions.get(name), count) for name, count in survey.calls),
        "shadowing": not (survey.bound - PREDEFINED).isdisjoint([*variables, *definitions]),
        "redefinition": any(survey.assigned[name] > 1 for name in definitions),
        "rebound-builtins": not PREDEFINED.isdisjoint([*survey.bound, *survey.assigned]),
    }
    return frozenset(survey.found.union([name for name, present in marks.items() if present]))


def _looks_ahead(definitions: list[tuple[str, set[str]]]) -> bool:
    to_come = {name for name, _ in definitions}
    for name, mentioned in definitions:
        if name in mentioned or not to_come.isdisjoint(mentioned):
            return True
        to_come.discard(name)
    return False


def _miscounts(function: Form | None, count: int) -> bool:
    match function:
        case Form(("fn", Form(parameters, more), *_)):
            return count < len(parameters) or (count > len(parameters) and more is None)
        case Form(("fn", None, *_)):
            return count > 0
    return False


def _number_feature(number: float) -> str | None:
    if number == 0:
        return "extreme-numbers" if math.copysign(1, number) < 0 else None
    if not 1e-9 < abs(number) < 2**31:
        return "extreme-numbers"
    return None if number.is_integer() else "fractions"


class _Survey:
    """Goes by the names of special forms, and looks at quoted data too, which a macro may turn into code."""

    def __init__(self) -> None:
        self.found: set[str] = set()
        self.names: set[str] = set()
        self.bound: set[str] = set()
        self.assigned: Counter[str] = Counter()
        self.calls: set[tuple[str, int]] = set()

    def visit(self, datum: Datum, quoted: bool, definition: Form | None = None) -> None:
        if isinstance(datum, str):
            self.names.add(datum)
            if datum in _FEATURE_OF_NAME:
                self.found.add(_FEATURE_OF_NAME[datum])
        elif isinstance(datum, float):
            if feature := _number_feature(datum):
                self.found.add(feature)
        elif isinstance(datum, Form):
            quoted = quoted or datum.items[0] in ("quote", "quasiquote")
            for part in self._parts(datum, quoted, datum is definition):
                self.visit(part, quoted, definition)
            if datum.tail is not None:
                self.visit(datum.tail, quoted)
                self._note("undefined", not quoted)
        elif isinstance(datum, Text):
            self.found.add("strings")

    def _parts(self, form: Form, quoted: bool, is_definition: bool) -> tuple[Datum, ...]:
        """Notes what the form binds, assigns or calls, and gives the rest of it."""
        head, operand = form.items[0], form.items[1] if len(form.items) > 1 else None
        if not isinstance(head, str):
            return form.items
        if head in ("fn", "macro"):
            self._note("closures", head == "fn" and not is_definition)
            names, more = (operand.items, operand.tail) if isinstance(operand, Form) else ((), operand)
            self._note("rest-parameters" if isinstance(more, str) else "undefined", more is not None)
            return (head, *self._bind((*names, more)), *form.items[2:])
        if head == "let" and isinstance(operand, Form):
            return (*self._bind(operand.items[::2]), *operand.items[1::2], *form.items[2:])
        if head == "set" and isinstance(operand, str):
            self.assigned[operand] += 1
            self._note(_FEATURE_OF_NAME.get(operand, ""), operand in _FEATURE_OF_NAME)
            return form.items[2:]
        self._note("undefined", head == "set" and not quoted)
        self.calls.add((head, len(form.items) - 1))
        return form.items

    def _bind(self, names: tuple[Datum, ...]) -> tuple[Datum, ...]:
        self.bound.update([name for name in names if isinstance(name, str)])
        return names

    def _note(self, feature: str, present: bool) -> None:
        if present:
            self.found.add(feature)
