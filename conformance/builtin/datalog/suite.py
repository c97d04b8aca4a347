"""Soufflé's test layout: `NAME/NAME.dl`, inputs in `NAME/facts/`, and `NAME/RELATION.csv` for each output."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from twinrun.builtin.datalog.printed import read_printed
from twinrun.languages.datalog.declarations import Schema
from twinrun.languages.datalog.fact_files import read_table
from twinrun.languages.datalog.parser import Text, parse, parse_text
from twinrun.languages.datalog.rows import Answer, Rows
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.files import find_file, read_source
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.source import Inputs, Rejected
from twinrun.model.language import Example


def read_examples(path: Path, inputs: Inputs) -> Sequence[Example[Program]]:
    folder = path.resolve().parent
    if folder.name != path.stem or not any(
        file.suffix.lower() in (".csv", ".out") for file in folder.iterdir()
    ):
        return ()
    inputs = replace(inputs, options={"verbatim": "true", **inputs.options})
    try:
        expected = _expected(parse_text(read_source(path, inputs.encoding), inputs), path, inputs)
    except Rejected as error:
        return [Example(path.stem, partial(_refuse, error), Outcome("ok", {}))]
    if not expected:
        return ()
    return [Example(path.stem, partial(_load, path, inputs, frozenset(expected)), Outcome("ok", expected))]


def _expected(text: Text, path: Path, inputs: Inputs) -> Answer:
    schema = Schema(text.program)
    expected: dict[str, Rows | int] = {}
    if printed := find_file(path.parent, f"{path.stem}.out"):
        try:
            expected |= read_printed(text.program, read_source(printed, inputs.encoding).text).value
        except ValueError as error:
            raise Rejected("file", f"{printed}: {error}") from None
    outputs = [directive for directive in text.directives if directive.kind == "output"]
    missing = []
    for directive in outputs:
        if file := find_file(path.parent, directive.file_name(".csv")):
            table = read_table(read_source(file, inputs.encoding), directive, schema, {"verbatim": "true"})
            expected[directive.relation] = set(table)
        elif directive.parameters.get("IO", "file") == "file":
            missing.append(directive)
    for directive in missing:
        if expected and directive.relation not in expected:
            message = (
                f"the expected rows of {directive.relation} are missing: no {directive.file_name('.csv')}"
            )
            raise Rejected("file", message, directive.position)
    return expected


def _load(path: Path, inputs: Inputs, expected: frozenset[str]) -> Program:
    """The program, printing only what the suite has an expectation for."""
    try:
        program = parse(read_source(path, inputs.encoding), inputs)
    except Rejected as error:
        return _refuse(error)
    return replace(
        program,
        outputs=tuple([name for name in program.outputs if name in expected]),
        sizes=tuple([name for name in program.sizes if name in expected]),
    )


def _refuse(error: Rejected) -> Program:
    """A test of what lies outside the core says nothing about an engine."""
    raise Unsupported(error.kind, str(error)) if error.kind == "unsupported" else error
