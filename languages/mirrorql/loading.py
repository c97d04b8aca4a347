"""Reads a whole case: the program, the tables that it names, and its external Datalog."""

from dataclasses import replace
from pathlib import Path

from twinrun.languages.datalog import fact_files
from twinrun.languages.datalog import syntax as datalog
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.parser import parse as parse_datalog
from twinrun.languages.files import find_file, read_source
from twinrun.languages.mirrorql.inputs import declaration_of
from twinrun.languages.mirrorql.parser import parse
from twinrun.languages.mirrorql.syntax import Predicate, Program, Row, Table
from twinrun.languages.source import Inputs, Source

OPTIONS = {
    "external": "the Datalog file for `external` predicates, if not the .dl file of the same stem",
    **fact_files.OPTIONS,
}


def load(source: Source, inputs: Inputs) -> Program:
    """What the command line names comes first, then what the text embeds, then the files beside it.

    What is found nowhere is left for the static checks to report.
    """
    program = parse(source)
    tables = {table.name: table for table in program.tables}
    readers = {
        each.table: each for each in reversed(program.predicates) if each.marked("input") and not each.result
    }
    for name, predicate in reversed(readers.items()):
        if (inputs.facts is not None or name not in tables) and (
            rows := _rows(predicate, source, inputs)
        ) is not None:
            tables[name] = Table(name, rows)
    return replace(program, tables=tuple(tables.values()), external=_external(program, source, inputs))


def _rows(predicate: Predicate, source: Source, inputs: Inputs) -> tuple[Row, ...] | None:
    if inputs.facts is not None and not inputs.facts.is_dir():
        from twinrun.languages.mirrorql.sqlite_tables import read_table

        return read_table(inputs.facts, predicate)
    if not set(predicate.table).isdisjoint("/\\\0"):
        return None  # A table's name is no path, and must not lead out of the folder.
    directive = fact_files.Directive(
        "input", predicate.name, {"filename": f"{predicate.table}.facts"}, predicate.at
    )
    if (path := fact_files.locate(directive, source, inputs)) is None:
        return None
    schema = Schema(datalog.Program(declarations=(declaration_of(predicate),)))
    return tuple(fact_files.read_table(read_source(path, inputs.encoding), directive, schema, inputs.options))


def _external(program: Program, source: Source, inputs: Inputs) -> datalog.Program | None:
    if not any([predicate.marked("external") for predicate in program.predicates]):
        return program.external
    path = Path(inputs.options["external"]) if "external" in inputs.options else None
    if path is None and program.external is None and source.path is not None:
        path = find_file(source.path.parent, f"{source.path.stem}.dl")
    if path is None:
        return program.external
    folder = inputs.facts if inputs.facts is not None and inputs.facts.is_dir() else None
    return parse_datalog(read_source(path, inputs.encoding), replace(inputs, facts=folder))
