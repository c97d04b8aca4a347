"""A package that is added to a small case, and whose value is known without running it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from twinrun.languages.outcome import Outcome
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.notation import show_value
from twinrun.languages.rego.parser import parse_modules
from twinrun.languages.rego.printer import show_term
from twinrun.languages.rego.query import Answer
from twinrun.languages.rego.values import FALSE, TRUE, UNDEFINED, Obj, Value
from twinrun.languages.source import Source
from twinrun.languages.tree import nodes
from twinrun.model.inflation import Large, Small, require

FUEL = 50_000_000
PLACES = ("policy", "data", "input")


def _value(plain: Any) -> Value:
    """Python's lists, dicts, sets and booleans stand for Rego's. Anything else is a value already."""
    if type(plain) is list:
        return tuple(map(_value, plain))
    if type(plain) is dict:
        return Obj({key: _value(item) for key, item in plain.items()})
    if type(plain) is bool:
        return TRUE if plain else FALSE
    whole: Value = frozenset(plain) if type(plain) is set else plain
    return whole


class Annex:
    """The package `big`, which the query asks for. Its rule `own` is the small case's answer."""

    def __init__(self, small: Small[s.Case]) -> None:
        case, first = small.case, small.case.query[0]
        names = s.names_of(first.expression)
        require(
            names
            and case.query == (s.Statement(first.expression),)
            and isinstance(case.input, Obj | type(UNDEFINED))
        )
        require(small.outcome.value.result is not UNDEFINED and not _reads_a_whole_document(case))
        small.run(case, 300)
        self._case, self._choices = case, small.choices
        self.own: Value = small.outcome.value.result
        self._lines = [f"own := {show_term(s.dotted(*names or ()))}"]
        self._expected: dict[Value, Value] = {"own": self.own}
        # Any stored data turns partial evaluation on.
        self._documents: dict[str, dict[Value, Value]] = {"input": {}, "data": {}}
        self.zero = self.put("zero", 0, small.choices.pick(PLACES[1:]))
        """A term for 0, whose type no checker sees."""

    def put(self, name: str, plain: Any, place: str = "") -> str:
        """A term for the value, which JSON must be able to hold."""
        if (place := place or self._choices.pick(PLACES)) == "policy":
            self.rule(f"the_{name}", f":= {show_value(_value(plain))}", plain)
            return f"the_{name}"
        self._documents[place][f"the_{name}"] = _value(plain)
        return f"{place}.the_{name}"

    def define(self, *lines: str) -> None:
        self._lines += lines

    def expect(self, name: str, plain: Any) -> None:
        self._expected[name] = _value(plain)

    def rule(self, name: str, rest: str, plain: Any) -> None:
        self.define(f"{name} {rest}")
        self.expect(name, plain)

    def large(
        self, imports: str = "", modules: str = "", earlier: Iterable[dict[Value, Any]] = ()
    ) -> Large[s.Case]:
        case = self._case
        added = parse_modules(Source("\n".join(["package big", imports, *self._lines, modules])))
        given = Obj({**(case.input if isinstance(case.input, Obj) else {}), **self._documents["input"]})
        large = s.Case(
            case.modules + added,
            s.package_query(("big",)),
            given,
            Obj({**case.data, **self._documents["data"]}),
            case.strict,
            tuple([Obj(given | other) for other in earlier]),
        )
        return Large(large, Outcome("ok", Answer(Obj(self._expected))), FUEL)


def _reads_a_whole_document(case: s.Case) -> bool:
    """If so, it would see the fields that are added."""
    roots = (s.Var("input"), s.Var("data"))
    parts = list(nodes(case.modules))
    fields = [
        x for x in parts if isinstance(x, s.Ref) and x.head in roots and isinstance(x.path[0], s.Scalar)
    ]
    return len(fields) < sum([isinstance(x, s.Var) and x in roots for x in parts])


def unchanged(small: Small[s.Case], rules: Iterable[Iterable[s.Rule]]) -> Large[s.Case]:
    """The case with these rules in its modules, and its own answer."""
    modules = [replace(x, rules=tuple(own)) for x, own in zip(small.case.modules, rules, strict=True)]
    return Large(replace(small.case, modules=tuple(modules)), small.outcome, FUEL)
