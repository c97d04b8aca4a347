"""A program's types and relations, resolved and checked."""

from graphlib import CycleError, TopologicalSorter

from twinrun.languages.datalog.core import Kind, Relation
from twinrun.languages.datalog.syntax import Declaration, Program, TypeDeclaration
from twinrun.languages.source import Position, Rejected
from twinrun.languages.suggest import suggestion


class Schema:
    def __init__(self, program: Program) -> None:
        self._kinds: dict[str, Kind] = {"number": "number", "symbol": "symbol"}
        self._types: dict[str, TypeDeclaration] = {}
        self.declarations: dict[str, Declaration] = {}
        self.relations: dict[str, Relation] = {}
        if program.types:
            self._declare_types(program.types)
        for declaration in program.declarations:
            self._declare(declaration)

    def kind(self, type_name: str, position: Position | None) -> Kind:
        if type_name not in self._kinds:
            hint = suggestion(type_name, self._kinds)
            raise Rejected("undeclared", f"the type {type_name} is not declared{hint}", position)
        return self._kinds[type_name]

    def relation(self, name: str, position: Position | None) -> Relation:
        if name not in self.relations:
            raise Rejected(
                "undeclared", f"{name} is not declared{suggestion(name, self.relations)}", position
            )
        return self.relations[name]

    def column_kinds(self, name: str, arity: int, position: Position | None) -> tuple[Kind, ...]:
        """The kinds of a relation that is used with this many arguments."""
        kinds = self.relation(name, position).kinds
        if len(kinds) != arity:
            raise Rejected("arity", f"{name} has {len(kinds)} column(s), not {arity}", position)
        return kinds

    def overlap(self, first: str, second: str) -> bool:
        """Whether a value can be of both types."""
        return first == second or any(
            [
                not self._reach(narrow, through_subtypes=True).isdisjoint(self._members(wide))
                for narrow, wide in ((first, second), (second, first))
            ]
        )

    def _members(self, name: str) -> set[str]:
        return self._reach(name, through_subtypes=False)

    def _reach(self, name: str, through_subtypes: bool) -> set[str]:
        reached, pending = {name}, [name]
        while pending:
            declaration = self._types.get(pending.pop())
            if declaration is not None and (through_subtypes or not declaration.subtype):
                pending += set(declaration.bases) - reached
                reached.update(declaration.bases)
        return reached

    def _declare_types(self, types: tuple[TypeDeclaration, ...]) -> None:
        for declared in types:
            if declared.name in self._types or declared.name in self._kinds:
                raise Rejected("redeclared", f"the type {declared.name} is declared twice", declared.position)
            self._types[declared.name] = declared
        try:
            order = list(
                TopologicalSorter({declared.name: declared.bases for declared in types}).static_order()
            )
        except CycleError as error:
            declared = self._types[error.args[1][0]]
            raise Rejected(
                "type", f"the type {declared.name} is defined by itself", declared.position
            ) from None
        for declared in [self._types[name] for name in order if name in self._types]:
            kinds = {self.kind(base, declared.position) for base in declared.bases}
            if len(kinds) != 1:
                raise Rejected(
                    "type", f"the union {declared.name} mixes numbers and symbols", declared.position
                )
            self._kinds[declared.name] = kinds.pop()

    def _declare(self, declaration: Declaration) -> None:
        name = declaration.name
        if name in self.relations:
            raise Rejected("redeclared", f"{name} is declared twice", declaration.position)
        kinds = tuple([self.kind(column.type, column.position) for column in declaration.columns])
        if declaration.eqrel and (len(kinds) != 2 or kinds[0] != kinds[1]):
            raise Rejected(
                "type", f"the eqrel {name} must have two columns of one type", declaration.position
            )
        self.declarations[name] = declaration
        self.relations[name] = Relation(name, kinds, declaration.eqrel, declaration.inline)
