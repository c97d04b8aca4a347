"""A program's types and relations, resolved and checked."""

from graphlib import CycleError, TopologicalSorter

from twinrun.languages.datalog.components import flattened
from twinrun.languages.datalog.core import Kind, Relation
from twinrun.languages.datalog.syntax import Declaration, Program, TypeDeclaration
from twinrun.languages.datalog.values import (
    MAX_NUMBER,
    MAX_UNSIGNED,
    MIN_NUMBER,
    Record,
    Unsigned,
    Value,
    single,
)
from twinrun.languages.source import Position, Rejected
from twinrun.languages.suggest import suggestion

_PRIMITIVES: dict[str, Kind] = {
    "number": "number",
    "symbol": "symbol",
    "unsigned": "unsigned",
    "float": "float",
}
_KINDS: dict[type, Kind] = {
    int: "number",
    str: "symbol",
    Unsigned: "unsigned",
    float: "float",
    Record: "record",
}


class Schema:
    """The sort of a type is what it comes down to: a primitive type, a record type or an algebraic one."""

    def __init__(self, program: Program) -> None:
        program = flattened(program)
        self._sorts: dict[str, str] = dict(_PRIMITIVES)
        self._owners: dict[str, str] = {}
        self._fields: dict[tuple[str, str], tuple[str, ...]] = {}
        self.sorts: dict[str, tuple[str, ...]] = {}
        """Those of each relation's columns."""
        self._types: dict[str, TypeDeclaration] = {}
        self.declarations: dict[str, Declaration] = {}
        self.relations: dict[str, Relation] = {}
        if program.types:
            self._declare_types(program.types)
        for declaration in program.declarations:
            self._declare(declaration)

    def sort(self, type_name: str, position: Position | None) -> str:
        if type_name not in self._sorts:
            hint = suggestion(type_name, self._sorts)
            raise Rejected("undeclared", f"the type {type_name} is not declared{hint}", position)
        return self._sorts[type_name]

    def kind(self, type_name: str, position: Position | None) -> Kind:
        return _PRIMITIVES.get(self.sort(type_name, position), "record")

    def owner(self, branch: str, position: Position | None) -> str:
        if branch not in self._owners:
            hint = suggestion(branch, self._owners)
            raise Rejected("undeclared", f"the branch {branch} is not declared{hint}", position)
        return self._owners[branch]

    def branch(self, sort: str, name: str) -> tuple[str, ...] | None:
        """The sorts of its fields, if the sort has such a branch."""
        return self._fields.get((sort, name))

    def fields(self, sort: str, branch: str, arity: int, position: Position | None) -> tuple[str, ...]:
        """The sorts of the fields of a record that is written with this many."""
        if (fields := self.branch(sort, branch)) is None:
            raise Rejected("type", f"this is {branch or 'a record'}, but a {sort} is needed here", position)
        if len(fields) != arity:
            raise Rejected("arity", f"{branch or sort} has {len(fields)} field(s), not {arity}", position)
        return fields

    def fitted(self, value: Value, sort: str, position: Position | None) -> Value:
        """The value that a written one stands for in a column of this sort."""
        if type(value) is int and sort == "number" and MIN_NUMBER <= value <= MAX_NUMBER:
            return value
        match value, sort:
            case Record(), _:
                fields = self.fields(sort, value.branch, len(value.fields), position)
                pairs = zip(value.fields, fields, strict=True)
                return Record(value.branch, tuple([self.fitted(part, own, position) for part, own in pairs]))
            case str(), "symbol":
                return value
            case int(number), "unsigned" if 0 <= number <= MAX_UNSIGNED:
                return Unsigned(number)
            case int(number) | float(number), "float" if type(value) is not Unsigned:
                return single(number)
            case int(), "number" if type(value) is int:
                raise out_of_range(position)
        raise Rejected("type", f"this is a {kind_of(value)}, but a {sort} is needed here", position)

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
            if declared.name in self._types or declared.name in self._sorts:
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
            sorts = {self.sort(base, declared.position) for base in declared.bases} or {declared.name}
            if len(sorts) != 1:
                mixed = " and ".join([f"{sort}s" for sort in sorted(sorts)])
                raise Rejected("type", f"the union {declared.name} mixes {mixed}", declared.position)
            self._sorts[declared.name] = sorts.pop()
        for declared in types:
            for branch in declared.branches:
                if branch.name in self._owners:
                    message = f"the branch {branch.name} is declared twice"
                    raise Rejected("redeclared", message, declared.position)
                if branch.name:
                    self._owners[branch.name] = declared.name
                else:
                    self._fields[declared.name, "nil"] = ()
                fields = [self.sort(field.type, field.position) for field in branch.fields]
                self._fields[declared.name, branch.name] = tuple(fields)

    def _declare(self, declaration: Declaration) -> None:
        name = declaration.name
        if name in self.relations:
            raise Rejected("redeclared", f"{name} is declared twice", declaration.position)
        self.sorts[name] = sorts = tuple([self.sort(c.type, c.position) for c in declaration.columns])
        kinds = tuple([_PRIMITIVES.get(sort, "record") for sort in sorts])
        if declaration.eqrel and (len(kinds) != 2 or sorts[0] != sorts[1]):
            raise Rejected(
                "type", f"the eqrel {name} must have two columns of one type", declaration.position
            )
        self.declarations[name] = declaration
        self.relations[name] = Relation(name, kinds, declaration.eqrel, declaration.inline)


def kind_of(value: Value) -> Kind:
    return _KINDS[type(value)]


def out_of_range(position: Position | None) -> Rejected:
    return Rejected("syntax", f"numbers have 32 bits: from {MIN_NUMBER} to {MAX_NUMBER}", position)
