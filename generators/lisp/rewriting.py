"""A function whose code the program holds as a list, and forms that change that list."""

from collections.abc import Callable, Iterator

from twinrun.generators.lisp.expressions import Expressions
from twinrun.generators.lisp.scopes import Scope
from twinrun.languages.lisp.reader import read_first
from twinrun.languages.lisp.syntax import Datum, Form, form
from twinrun.languages.source import Source

_NAME = "made"
# `code` is a whole fn form. The function is made from it once, or it is run anew at each call.
_MAKERS = (
    "((macro () code))",
    "((macro () code))",
    "(fn (a) ((macro () (car (cdr (cdr code))))))",
    "(fn (a) (((macro () code)) a))",
)
_OPERATORS = ("+", "-", "*")


def rewritable(forms: Expressions, allowance: int) -> tuple[str, Callable[[], Datum]]:
    """Defines a function of one number. Gives its name, and a maker of forms that rewrite it."""
    choices = forms.choices
    forms.room //= 2
    body = forms.compound("num", Scope(("a",), 2, allowance))
    rewrites_itself = "undefined" in forms.features and choices.chance(0.3)
    if rewrites_itself:
        body = form("+", form("edit"), body) if choices.chance(0.5) else form("+", body, form("edit"))
    parameters: Datum = form("a")
    code = form("fn", parameters, form(choices.pick(_OPERATORS), body, forms.numbers.any()))
    places = list(_places(code, "code"))

    def rewrite() -> Datum:
        if choices.chance(0.15):
            return choices.pick(_RESHAPINGS)
        place, old = choices.pick(places)
        if isinstance(old, str):
            return form("setcar", place, form("quote", choices.pick([op for op in _OPERATORS if op != old])))
        return form("setcar", place, form("quote", forms.make("num", Scope(("a",), 1, 0))))

    forms.define("code", form("set", "code", form("quote", code)))
    if rewrites_itself:
        forms.define("edit", form("set", "edit", form("fn", None, rewrite(), 1.0)))
    return forms.define(_NAME, form("set", _NAME, read_first(Source(choices.pick(_MAKERS))))), rewrite


def _places(code: Form, path: Datum) -> Iterator[tuple[Datum, Datum]]:
    """Each number and operator, with a form that gives the pair which holds it. Loops are left alone."""
    for item in code.items:
        if isinstance(item, float) or item in _OPERATORS:
            yield path, item
        elif isinstance(item, Form) and item.items[0] != "while":
            yield from _places(item, form("car", path))
        path = form("cdr", path)


_RESHAPINGS = [
    read_first(Source(text))
    for text in (
        "(setcdr (cdr (cdr code)) (list '(+ a 1)))",
        "(setcar (cdr (cdr code)) 'a)",
        "(setcdr (car (cdr (cdr code))) (list 'a 2))",
        "(setcar (car (cdr code)) 'b)",
        "(setcdr (car (cdr code)) (list 'b))",
    )
]
