"""Reads the tables of forms from which programs are made.

A line is `WEIGHT FORM`, and after a `;` any features that the form needs but does not show. In the form:

    ?num       a form of that kind; ?effects, ?anys, ?numbers and ?rebinding stand for several items
    ?num+a+xs  the same, with the variables a and xs in scope
    @num       a variable of that kind that may be assigned, the same one throughout the form

A variable's name fixes its kind, so that no shadowing or capture makes a program ill-typed.
"""

from dataclasses import dataclass
from functools import cache

from twinrun.generators.lisp.features import features_of
from twinrun.generators.lisp.grammar import GRAMMAR
from twinrun.generators.lisp.higher_order import HIGHER_ORDER
from twinrun.generators.lisp.library import LIBRARY
from twinrun.generators.lisp.oddities import ODDITIES
from twinrun.languages.lisp.reader import parse_case, read_first
from twinrun.languages.lisp.syntax import Case, Datum, Form, data, form
from twinrun.languages.source import Source

FEATURE_OF_KIND = {
    "list": "pairs",
    "pair": "pairs",
    "fn": "closures",
    "largest": "extreme-numbers",
    "rebinding": "rebound-builtins",
    "redefinition": "redefinition",
    **dict.fromkeys(("numeral", "source", "garbage"), "strings"),
}


@dataclass(frozen=True, slots=True)
class Template:
    form: Datum
    needs: frozenset[str]
    names: frozenset[str]
    library: tuple[str, ...]
    """The definitions that it names."""
    loops: bool


@cache
def hole(symbol: str) -> tuple[str, tuple[str, ...]]:
    """The kind that a `?` or `@` symbol asks for, and the variables that it brings into scope."""
    kind, *names = symbol[1:].split("+")
    return kind, tuple(names)


@cache
def definitions() -> dict[str, Template]:
    library: dict[str, Template] = {}
    for definition in parse_case(Source(LIBRARY)).forms:
        assert isinstance(definition, Form)
        library[str(definition.items[1])] = _template(definition, definition, [], library)
    return library


@cache
def table(kind: str) -> list[tuple[int, Template]]:
    """The weighted templates of a kind."""
    rows = []
    lines = (GRAMMAR | ODDITIES)[kind].rstrip() + HIGHER_ORDER.get(kind, "")
    for line in lines.strip().splitlines():
        weight, _, text = line.strip().partition(" ")
        datum = read_first(Source(text))
        tags = text.partition(" ; ")[2].split()
        template = _template(datum, form("list", datum), tags, definitions())
        # A case has only some of the features, so an oddity that needs many would hardly ever be seen.
        rarity = 1 + len(template.needs) // 2 if kind in ("quirk", "fault") else 1
        rows.append((int(weight) * rarity, template))
    return rows


def _template(datum: Datum, in_context: Datum, tags: list[str], library: dict[str, Template]) -> Template:
    names = frozenset([part for part in data([datum]) if isinstance(part, str)])
    kinds = {hole(name)[0] for name in names if name[0] in "?@"}
    used = tuple(sorted(names & library.keys()))
    needs = features_of(Case((in_context,))).union(
        tags,
        [FEATURE_OF_KIND[kind] for kind in kinds & FEATURE_OF_KIND.keys()],
        *[library[name].needs for name in used],
    )
    return Template(datum, needs, names, used, loops="while" in names)
