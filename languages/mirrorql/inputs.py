"""Checks that the tables and the external Datalog fit the predicates that stand for them."""

from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.datalog.analysis import analyse
from twinrun.languages.datalog.printer import show_row
from twinrun.languages.mirrorql.syntax import Predicate, Program, Table
from twinrun.languages.source import Rejected
from twinrun.languages.suggest import suggestion

KINDS = {"int": "number", "str": "symbol"}
"""Datalog's name for each type."""


def declaration_of(predicate: Predicate) -> datalog.Declaration:
    """A predicate's heading, as Datalog would declare it."""
    columns = [datalog.Column(column.name, KINDS[column.type or "int"]) for column in predicate.columns]
    return datalog.Declaration(predicate.name, tuple(columns), position=predicate.at)


def check_inputs(program: Program) -> None:
    tables = {table.name: table for table in program.tables}
    for predicate in program.predicates:
        if predicate.marked("input"):
            _check_table(predicate, tables.get(predicate.table))
        elif predicate.marked("external"):
            _check_external(predicate, program.external)
    if program.external is not None:
        _relations(program.external)


def _check_table(predicate: Predicate, table: Table | None) -> None:
    if table is None:
        name = predicate.table
        message = (
            f"there is no table {name!r}; give --facts a folder with {name}.facts in it, or an SQLite file"
        )
        raise Rejected("input", message, predicate.at)
    wanted = [int if parameter.type == "int" else str for parameter in predicate.parameters]
    for row in table.rows:
        if list(map(type, row)) != wanted:
            types = ", ".join([type_.__name__ for type_ in wanted])
            found = f"table {table.name!r} has the row {show_row(row)[:100]}"
            message = f"{predicate.name} takes ({types}), but {found}"
            raise Rejected("input", message, predicate.at)


def _check_external(predicate: Predicate, external: datalog.Program | None) -> None:
    name = predicate.name
    if external is None:
        message = f"no Datalog defines {name}; put a .dl file of the same stem beside the program"
        raise Rejected("external", f"{message}, or pass --option external=FILE", predicate.at)
    relations = _relations(external)
    if name not in relations:
        message = f"the external Datalog has no relation {name}{suggestion(name, relations)}"
        raise Rejected("external", message, predicate.at)
    wanted = tuple([column.type for column in declaration_of(predicate).columns])
    if relations[name] != wanted:
        first = ", with its result first" if predicate.result else ""
        found = ", ".join(relations[name])
        message = f"{name} needs the columns ({', '.join(wanted)}){first}, but the Datalog has ({found})"
        raise Rejected("external", message, predicate.at)


def _relations(external: datalog.Program) -> dict[str, tuple[str, ...]]:
    try:
        return {name: relation.kinds for name, relation in analyse(external).relations.items()}
    except Rejected as fault:
        raise Rejected("external", f"in the external Datalog, {fault.message}", fault.position) from None
