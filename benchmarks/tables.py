"""Prints side-by-side tables in Markdown: twinrun's engines against the third-party ones that are installed.

A cell has CPU time, peak memory and, in brackets, the time as a multiple of twinrun's. Name the tables to
print, or none for all. It fails if two engines give different answers.
"""

import sys

import click
from side_by_side import datalog, datalog_programs, lisp, rego, unify
from side_by_side.table import Unsound, markdown

TABLES = {
    "unify": unify.families,
    "datalog": datalog.with_clingo,
    "datalog-large": datalog.counted,
    "datalog-written": datalog.written,
    "datalog-programs": datalog_programs.table,
    "lisp": lisp.with_luajit,
    "rego": rego.decisions,
}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)))
def main(names: tuple[str, ...]) -> None:
    for name in names or TABLES:
        try:
            for line in markdown(TABLES[name](), f"tox -e benchmarks -- {name}"):
                click.echo(line)
        except Unsound as error:
            sys.exit(f"error: {name}: {error}")


if __name__ == "__main__":
    main()
