"""Generates whole programs: layers of predicates, each calling those before it, and recursive groups."""

from dataclasses import replace

from twinrun.generators.choices import Choices
from twinrun.generators.mirrorql.editing import annotated
from twinrun.generators.mirrorql.features import features_of
from twinrun.generators.mirrorql.formulas import Formulas
from twinrun.generators.mirrorql.near_misses import near_miss
from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.mirrorql.inputs import declaration_of
from twinrun.languages.mirrorql.syntax import (
    And,
    Atom,
    Attribute,
    Binary,
    Binder,
    Call,
    Compare,
    Constant,
    Exists,
    Expr,
    Formula,
    Length,
    Let,
    Not,
    Or,
    Predicate,
    Program,
    Row,
    Table,
    Variable,
)

_NAMES = ("p", "q", "r", "s", "f", "g", "h")
_AWKWARD_NAMES = ("max", "match", "sum", "seed")
_ATTEMPTS_AT_A_MISS = 3


def generate(choices: Choices, features: frozenset[str], scale: int) -> Program:
    program = _Programs(choices, features).program(scale)
    if "invalid" in features and choices.chance(0.12):
        for _ in range(_ATTEMPTS_AT_A_MISS):
            if features_of(missed := near_miss(choices, program).program) <= features:
                return missed
    return program


class _Programs(Formulas):
    def __init__(self, choices: Choices, features: frozenset[str]) -> None:
        super().__init__(choices, features)
        self._tables: list[Table] = []
        self._external = datalog.Program()

    def program(self, scale: int) -> Program:
        if self.sometimes("input", 0.8):
            self._input()
        if self.sometimes("external", 0.3):
            self._external_predicate()
        if self.callable and self.sometimes("unicode", 0.3):
            self.unicode_share = 0  # What a compiler sees in the text says nothing about the data.
        if not self.callable or self.choices.chance(0.3):
            self._derived(0)
        self.choices.many(lambda: self._layer(scale), 0, scale, 0.45 + 0.1 * scale)
        self._layer(scale, last=True)
        for predicate in list(self.callable):
            if not (predicate.name in self.called or predicate.marked("output")) and self.choices.chance(
                0.85
            ):
                self._observe(predicate)
        if self._tables and self.sometimes("length", 0.4):
            self._observe_lengths(self.callable[0])
        predicates = self.choices.shuffled(self.callable) if self.choices.chance(0.3) else self.callable
        return Program(
            tuple(predicates), tuple(self._tables), self._external if self._external.declarations else None
        )

    def _observe(self, predicate: Predicate) -> None:
        """Let an output show the rows of a predicate that nothing calls, or no fault in it could be seen."""
        if not predicate.attributes and not predicate.result:
            self.callable[self.callable.index(predicate)] = annotated(predicate, "output")
        elif predicate.body is not None:
            columns = tuple([Binder(f"c{i}", column.type) for i, column in enumerate(predicate.columns)])
            cells = tuple([Variable(column.name) for column in columns])
            body: Formula = Atom(predicate.name, cells)
            if predicate.result:
                body = Compare("==", cells[0], Call(predicate.name, cells[1:]))
            self.callable.append(annotated(Predicate(f"all_{predicate.name}", columns, None, body), "output"))

    def _observe_lengths(self, table: Predicate) -> None:
        """An output of the lengths of a table's first column of text, if it has one."""
        types = [column.type for column in table.columns]
        if "str" not in types:
            return
        columns = tuple([Binder(f"c{i}", type_) for i, type_ in enumerate(types)])
        cells = tuple([Variable(column.name) for column in columns])
        body = And((Atom(table.name, cells), Compare("==", Variable("n"), Length(cells[types.index("str")]))))
        self.callable.append(
            annotated(Predicate("lengths", (*columns, Binder("n", "int")), None, body), "output")
        )

    def _layer(self, scale: int, last: bool = False) -> None:
        depth = self.choices.between(1, min(1 + scale, 3))
        if self.sometimes("recursion", 0.4):
            self._recursive_group(depth, last)
        else:
            self._derived(depth, last)

    def _signature(self, annotation: str | None, least: int = 0) -> Predicate:
        """A predicate without a body, whose columns suit its annotation."""
        taken = [predicate.name for predicate in self.callable]
        names = (self.choices.pick(_AWKWARD_NAMES), *_NAMES) if self.choices.chance(0.05) else _NAMES
        name = next((name for name in names if name not in taken), f"p{len(taken)}")
        if annotation == "eqrel":
            return annotated(
                Predicate(name, tuple(self.variables(2, (), self.type())), None, None), annotation
            )
        has_result = annotation not in ("input", "output") and self.sometimes("results", 0.6)
        count = 0 if not least and self.sometimes("nullary", 0.1) else self.choices.pick((1, 2, 2, 1, 2, 3))
        parameters = tuple(self.variables(max(count - has_result, 0), ()))
        return annotated(Predicate(name, parameters, self.type() if has_result else None, None), annotation)

    def _annotation(self, last: bool) -> str | None:
        if last:
            return "output"
        return self.choices.weighted(
            (
                (3, None),
                (2, "output"),
                (self.weight("inline", 4), "inline"),
                (self.weight("eqrel", 2), "eqrel"),
            )
        )

    def _derived(self, depth: int, last: bool = False) -> None:
        predicate = self._signature(self._annotation(last))
        columns = predicate.columns
        bodies = [self.body(columns, (), columns, depth)]
        while len(bodies) < 3 and self.sometimes("disjunction", 0.2 if depth else 0.6):
            bodies.append(self.body(columns, (), columns, max(depth - 1, 0)))
        self.callable.append(replace(predicate, body=Or(tuple(bodies)) if len(bodies) > 1 else bodies[0]))

    def _recursive_group(self, depth: int, last: bool) -> None:
        earlier = list(self.callable)
        for is_last in (False, last) if self.choices.chance(0.25) else (last,):
            self.callable.append(self._signature(self._annotation(is_last), least=1))
        group = self.callable[len(earlier) :]
        # A text may grow in a recursion only where its length can be capped.
        concatenates, self.concatenates = self.concatenates, self.concatenates and "length" in self.features
        defined = []
        for predicate, callee in zip(group, reversed(group), strict=True):
            self.callable, self.recursive = earlier, ()
            bases = (
                [self.body(predicate.columns, (), predicate.columns, 0)]
                if "disjunction" in self.features
                else []
            )
            self.callable, self.recursive = earlier + group, group
            step = self._recursive_step(predicate, callee, depth)
            defined.append(replace(predicate, body=Or((*bases, step)) if bases else step))
        self.callable, self.recursive, self.concatenates = earlier + defined, (), concatenates
        self.called.discard(group[0].name)

    def _recursive_step(self, predicate: Predicate, callee: Predicate, depth: int) -> Formula:
        """New rows from old ones, kept within a small box so that the fixed point is finite."""
        columns = predicate.columns
        quantifies = "exists" in self.features or "let" in self.features
        old = (
            self.variables(1, columns, callee.columns[0].type)
            if quantifies and self.choices.chance(0.6)
            else []
        )
        visible = [*columns, *old]
        call, bound = self.binding_call(callee, old + self.choices.shuffled(columns)[len(old) :], ())
        parts = [call]
        rest = [each for each in visible if each not in bound]
        if rest and bound and rest[0].type == bound[0].type == "int" and self.sometimes("arithmetic", 0.5):
            successor = Binary("+", Variable(bound[0].name), Constant(self.choices.pick((1, 1, -1, 2))))
            parts.append(Compare("==", Variable(rest[0].name), successor))
            bound, rest = [*bound, rest[0]], rest[1:]
        parts += self.binders(rest, bound, visible, depth - 1) + self.tests(visible, depth - 1)
        # A negation that reads the recursion's values is the hardest thing to say in stratified Datalog.
        if (
            forms := [form for form in ("negation", "forall") if form in self.features]
        ) and self.choices.chance(0.6):
            parts.append(self.negative(self.choices.pick(forms), visible, depth))
        body = self.mixed(parts + [wall for column in columns for wall in self._walls(column)])
        if not old:
            return body
        return Exists(tuple(old), body) if "exists" in self.features else Let(old[0], body)

    def _walls(self, column: Binder) -> list[Formula]:
        value: Expr = Variable(column.name)
        if column.type == "str":
            return [Compare("<", Length(value), Constant(4))] if self.concatenates else []
        if self.features.isdisjoint(("arithmetic", "division")):
            return []
        top = Constant(self.choices.pick((3, 4, 5)))
        ceiling = (
            Not(Compare(">", value, top)) if self.sometimes("negation", 0.2) else Compare("<=", value, top)
        )
        return [Compare(">=", value, Constant(-1)), ceiling]

    def _rows(self, predicate: Predicate) -> tuple[Row, ...]:
        def row() -> Row:
            return tuple([self.value(column.type or "int") for column in predicate.columns])

        return tuple(
            self.choices.many(row, 0, 6, 0.92) if predicate.columns else self.choices.many(row, 0, 1)
        )

    def _input(self) -> None:
        predicate = self._signature("input")
        if self.choices.chance(0.15):
            predicate = replace(predicate, attributes=(Attribute("input"), Attribute("id", "the rows")))
        self._tables.append(Table(predicate.table, self._rows(predicate)))
        self.callable.append(predicate)

    def _external_predicate(self) -> None:
        """Its rows pass through a relation that shares its name with some other MirrorQL predicate."""
        predicate = self._signature("external")
        columns = tuple([replace(c, name=f"c{i}") for i, c in enumerate(declaration_of(predicate).columns)])
        cells = tuple([datalog.Variable(column.name) for column in columns])
        name = predicate.name if predicate.name in _NAMES else "e"
        source = "r" if name != "r" else "s"
        self._external = datalog.Program(
            declarations=(datalog.Declaration(source, columns), datalog.Declaration(name, columns)),
            facts=tuple([datalog.Fact(source, row) for row in self._rows(predicate)]),
            rules=(datalog.Rule((datalog.Atom(name, cells),), (datalog.Atom(source, cells),)),),
        )
        self.callable.append(replace(predicate, name=name))
