"""Forms made with no regard to kinds or shapes, for the cases that no template foresees."""

from twinrun.generators.choices import Choices
from twinrun.generators.lisp.features import features_of
from twinrun.languages.lisp.syntax import BUILTINS, SPECIAL_FORMS, Case, Datum, Form, Text, form

_HEADS = (*[name for name in BUILTINS if name not in ("exit", "require")], *SPECIAL_FORMS, *SPECIAL_FORMS)
_ATOMS: tuple[Datum, ...] = (None, "s", "t", "s", "t", 0.0, 1.0, 2.0, "#t", Text("s"))


def soup(choices: Choices, features: frozenset[str]) -> Datum:
    def allowed(datum: Datum) -> bool:
        return features_of(Case((form("list", datum),))) <= features

    def make(depth: int) -> Datum:
        datum: Datum
        if depth == 0 or not choices.chance(0.3 * depth):
            datum = choices.pick(_HEADS if choices.chance(0.1) else _ATOMS)
        else:
            head = choices.pick(_HEADS) if choices.chance(0.75) else make(depth - 1)
            operands = choices.many(lambda: make(depth - 1), 0, 3, 0.8)
            datum = Form((head, *operands), "t" if choices.chance(0.03) else None)
        return datum if allowed(datum) else None

    return form("let", form("s", 1.0, "t", form("list", 2.0, 3.0)), make(3))
