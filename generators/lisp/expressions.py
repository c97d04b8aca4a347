"""Makes forms of a given kind by filling in templates."""

from collections.abc import Sequence

from twinrun.generators.choices import Choices
from twinrun.generators.lisp.functions import Functions
from twinrun.generators.lisp.numbers import Numbers
from twinrun.generators.lisp.scopes import COUNTERS, FITS, GLOBALS, Scope
from twinrun.generators.lisp.soup import soup
from twinrun.generators.lisp.templates import Template, definitions, hole, table
from twinrun.languages.lisp.syntax import Datum, Form, form

_SEVERAL = {"effects": ("effect", 0.3), "anys": ("any", 0.5), "numbers": ("num", 0.5)}
_OUTSIDE = Scope((), 0, 0)


class Expressions:
    """The forms of one case. A definition goes into `program` just before the first form that needs it."""

    def __init__(self, choices: Choices, features: frozenset[str], room: int, fault_rate: float) -> None:
        self.choices, self.features = choices, features
        self.room = room
        """How many more templates may be used before all forms are leaves."""
        self.fault_rate = fault_rate
        self.program: list[Datum] = []
        self.defined: list[str] = []
        self.numbers = Numbers(choices, features)
        self.functions = Functions(self)
        self._used_names = {"#t"}
        self._tables: dict[str, list[Template]] = {}

    def make(self, kind: str, scope: Scope) -> Datum:
        """A leaf or a larger form."""
        if kind not in FITS:
            return self._special(kind, scope)
        if scope.depth <= 0 or self.room <= 0 or not self.choices.chance(0.7 if kind != "effect" else 0.95):
            return self.leaf(kind, scope)
        if self.fault_rate and self.choices.chance(self.fault_rate):
            return self._fault(kind, scope)
        return self.compound(kind, scope)

    def compound(self, kind: str, scope: Scope) -> Datum:
        template = self.choices.pick(self._templates(kind))
        if template.loops and scope.allowance < 3 and kind in FITS:
            return self.leaf(kind, scope)
        self.room -= 1
        if template.form == "?call":
            return self.functions.call(kind, scope)
        return self._instance(template, scope)

    def leaf(self, kind: str, scope: Scope) -> Datum:
        choices = self.choices
        if kind == "effect":
            name = self._assignable("num", scope)
            return form("set", name, form("+", name, 1.0))
        if kind == "test":
            return form(self._special("comparison", scope), self.leaf("num", scope), self.leaf("num", scope))
        if (names := scope.variables(FITS[kind])) and choices.chance(0.7):
            return choices.pick(names)
        if choices.chance(0.25) and not (kind == "fn" and scope.in_closure):
            return self._global(kind)
        match kind:
            case "num":
                return self.numbers.any()
            case "fn":
                return form("fn", form("x"), form("+", "x", self.numbers.any()))
            case "any":
                return self._special("constant", scope)
        length = choices.between(kind == "pair", 3)
        return form("list", *[self.numbers.any() for _ in range(length)]) if length else None

    def several(self, plural: str, scope: Scope) -> list[Datum]:
        kind, more = _SEVERAL[plural]
        return self.choices.many(lambda: self.make(kind, scope), 0, 2, more)

    def define(self, name: str, definition: Datum = None) -> str:
        """Makes sure of a global variable: one of the library's, unless its definition is given."""
        if name not in self.defined:
            self.defined.append(name)
            self.program.append(definition or self._instance(definitions()[name], _OUTSIDE))
        return name

    def _templates(self, kind: str) -> list[Template]:
        if kind not in self._tables:
            self._tables[kind] = tickets = []
            for weight, template in table(kind):
                if template.needs <= self.features:
                    tickets += [template] * weight
        return self._tables[kind]

    def _instance(self, template: Template, scope: Scope) -> Datum:
        for name in template.library:
            self.define(name)
        self._used_names |= template.names
        return self._fill(template.form, scope, {})[0]

    def _fill(self, datum: Datum, scope: Scope, variables: dict[str, str]) -> Sequence[Datum]:
        if isinstance(datum, Form):
            items: list[Datum] = []
            for item in datum.items:
                items += self._fill(item, scope, variables)
            return (Form(tuple(items), datum.tail),)
        if not isinstance(datum, str) or datum[0] not in "?@":
            return (datum,)
        kind, names = hole(datum)
        if datum[0] == "@":
            if kind not in variables:
                variables[kind] = self._assignable(kind, scope)
            return (variables[kind],)
        if kind in _SEVERAL:
            return self.several(kind, scope.inside(names)) if scope.depth > 0 and self.room > 0 else ()
        if kind == "rebinding":
            return self._rebinding(scope)
        return (self.make(kind, scope.inside(names)),)

    def _special(self, kind: str, scope: Scope) -> Datum:
        match kind:
            case "number":
                return self.numbers.any()
            case "nonzero":
                return self.numbers.nonzero()
            case "again":
                return self.functions.call_again(scope)
            case "redefinition":
                return self.functions.redefinition()
            case "soup":
                return soup(self.choices, self.features)
        return self._instance(self.choices.pick(self._templates(kind)), scope)

    def _fault(self, kind: str, scope: Scope) -> Datum:
        """Mostly under a test, so that the code may be hot by the time that it fails."""
        fault = self._special("fault", scope)
        if not self.choices.chance(0.7):
            return fault
        return form("cond", form(self.leaf("test", scope), fault), form("#t", self.leaf(kind, scope)))

    def _rebinding(self, scope: Scope) -> tuple[Datum, ...]:
        """A name that the program has used, and another value for it."""
        fitting = [
            template
            for template in self._templates("rebinding")
            if isinstance(template.form, Form) and template.form.items[0] in self._used_names
        ]
        binding = self._instance(self.choices.pick(fitting), scope)
        assert isinstance(binding, Form)
        return binding.items

    def _assignable(self, kind: str, scope: Scope) -> str:
        names = [name for name in scope.variables((kind,)) if name not in COUNTERS]
        return self.choices.pick(names) if names and self.choices.chance(0.7) else self._global(kind)

    def _global(self, kind: str) -> str:
        names = GLOBALS[kind]
        return self.define(names[len(names) > 1 and self.choices.chance(0.25)])
