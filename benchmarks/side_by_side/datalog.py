"""Datalog against DuckDB's recursive queries and clingo's grounder, each as a whole process."""

import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from side_by_side.processes import EVAL, driver, last_word, whole_process
from side_by_side.table import OURS, Row, Table, package_version
from twinrun.generators.datalog import workloads
from twinrun.generators.datalog.workloads import Instance

Sized = tuple[str, Callable[[int], Instance], int]

_FAMILIES = (
    ("Closure of a random graph of {:,} nodes", workloads.random_closure),
    ("Closure of a chain of {:,}", workloads.chain_closure),
    ("Same generation in a tree of {:,}", workloads.same_generation),
    ("Points-to analysis of {:,} variables", workloads.points_to),
)
_IDLE = ("Closure of a chain of {}, for the cost of starting", workloads.chain_closure, 2)
_SMALL = [(*family, n) for family, n in zip(_FAMILIES, (1000, 1500, 1023, 1000), strict=True)]
_LARGE = [(*family, n) for family, n in zip(_FAMILIES, (2000, 2829, 3600, 5700), strict=True)]

# By the name of the result. That name alone is the last round's rows, and with `recurring` it is all so far.
_QUERIES = {
    "path": """
        SELECT x, y FROM edge
        UNION SELECT p.x, e.y FROM result p JOIN edge e ON p.y = e.x""",
    "same": """
        SELECT a.x, b.x FROM parent a JOIN parent b ON a.y = b.y AND a.x <> b.x
        UNION SELECT a.x, b.x FROM result s JOIN parent a ON a.y = s.x JOIN parent b ON b.y = s.y""",
    "points": """
        SELECT x, y FROM address
        UNION (
            SELECT c.x, p.y FROM "copy" c JOIN result p ON p.x = c.y
            UNION ALL SELECT l.x, q.y
                FROM "load" l JOIN result p ON p.x = l.y JOIN recurring.result q ON q.x = p.y
            UNION ALL SELECT l.x, q.y
                FROM "load" l JOIN recurring.result p ON p.x = l.y JOIN result q ON q.x = p.y
            UNION ALL SELECT p.y, q.y
                FROM store s JOIN result p ON p.x = s.x JOIN recurring.result q ON q.x = s.y
            UNION ALL SELECT p.y, q.y
                FROM store s JOIN recurring.result p ON p.x = s.x JOIN result q ON q.x = s.y
        )""",
}

_WHOLE = "Whole processes on one thread: start, loading and compilation included."


def with_clingo() -> Table:
    peers = {"DuckDB": package_version("duckdb"), "clingo": package_version("clingo")}
    note = f"{_WHOLE} Each prints the number of rows, and these are compared."
    return Table("Datalog, up to a million rows", note, peers, _rows([_IDLE, *_SMALL], write=False))


def counted() -> Table:
    note = f"{_WHOLE} Each prints the number of rows, and these are compared."
    peers = {"DuckDB": package_version("duckdb")}
    return Table("Datalog, about four million rows", note, peers, _rows(_LARGE, write=False))


def written() -> Table:
    note = f"{_WHOLE} Each writes every row to a file, and the rows are compared."
    peers = {"DuckDB": package_version("duckdb")}
    rows = _rows([*_LARGE[:3], _SMALL[3]], write=True)
    return Table("Datalog, with the result written out", note, peers, rows)


def _rows(sized: Sequence[Sized], write: bool) -> Iterator[Row]:
    read = _digest if write else last_word
    for label, build, n in sized:
        instance = build(n)
        with tempfile.TemporaryDirectory(prefix="twinrun-") as name:
            folder = Path(name)
            commands = {
                OURS: [*EVAL, instance.write(folder, "output" if write else "printsize")],
                "DuckDB": [*driver("run_duckdb"), _sql(instance, folder, write)],
                "clingo": [*driver("run_clingo"), *_logic_program(instance, folder)],
            }
            yield (
                label.format(n),
                {name: partial(whole_process, each, read) for name, each in commands.items()},
            )


def _digest(output: IO[bytes]) -> tuple[int, int]:
    """Of the rows in any order, without the headings."""
    count = total = 0
    while lines := output.readlines(1 << 16):
        rows = [line for line in lines if line[:1].isdigit()]
        count, total = count + len(rows), total + sum(map(hash, rows))
    return count, total


def _sql(instance: Instance, folder: Path, write: bool) -> Path:
    layout = "delim = '\t', header = false, auto_detect = false, columns = {'x': 'INTEGER', 'y': 'INTEGER'}"
    place = str(folder).replace("'", "''")
    script = "".join(
        f"""CREATE TABLE "{name}" AS FROM read_csv('{place}/{name}.facts', {layout});\n"""
        for name in instance.tables
    )
    recursion = f"WITH RECURSIVE result(x, y) AS ({_QUERIES[instance.result]})"
    query = f"{recursion} SELECT {'*' if write else 'count(*)'} FROM result"
    script += f"COPY ({query}) TO '/dev/stdout' (DELIMITER '\t', HEADER false, USE_TMP_FILE false)"
    (folder / "query.sql").write_text(script)
    return folder / "query.sql"


def _logic_program(instance: Instance, folder: Path) -> tuple[Path, Path]:
    facts, rules = folder / "facts.lp", folder / "rules.lp"
    facts.write_text(
        "".join(f"{name}({a},{b}).\n" for name, rows in instance.tables.items() for a, b in rows)
    )
    clauses = re.sub(r"(?m)^\.decl.*\n", "", instance.rules)
    rules.write_text(re.sub(r"\b[a-z]\b", lambda variable: variable[0].upper(), clauses))
    return facts, rules
