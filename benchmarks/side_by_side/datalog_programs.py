"""Datalog as people write it, each program beside its twin in DuckDB's SQL.

A relation is a set, so a twin says DISTINCT wherever rows could repeat. Each program ends in `answer`, a few
numbers that depend on every row of its result.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from typing import IO

from side_by_side.processes import EVAL, driver, whole_process
from side_by_side.table import OURS, Row, Table, package_version

Rows = Callable[[Random], Iterable[tuple[object, ...]]]

_MILLION = 1_000_000
_SQL_TYPES = {"number": "INTEGER", "symbol": "VARCHAR", "unsigned": "UINTEGER", "float": "FLOAT"}


@dataclass(frozen=True)
class Program:
    label: str
    inputs: Mapping[str, tuple[str, Rows]]
    """For each relation, its columns and its rows."""
    rules: str
    query: str


def _below(random: Random, bound: int) -> int:
    return int(random.random() * bound)


def _numbers(count: int, *bounds: int) -> Rows:
    return lambda random: zip(*[random.choices(range(bound), k=count) for bound in bounds], strict=True)


def _method(number: int) -> str:
    return f"<org.example.project.module{number % 97}.Class{number // 7}: void method{number}(int)>"


def _skewed(random: Random) -> Iterable[tuple[int, int]]:
    """A node's degree falls with its number, and the numbers are then shuffled."""
    names = random.sample(range(100_000), 100_000)
    ends = [names[int(100_000 * random.random() ** 3)] for _ in range(_MILLION)]
    return sorted({(min(pair), max(pair)) for pair in zip(ends[::2], ends[1::2], strict=True)})


def _roads(random: Random) -> Iterable[tuple[int, int, int]]:
    """A grid of 300 by 300, with roads to the east and to the south."""
    for node in range(90_000):
        yield from [(node, node + 1, 1 + _below(random, 3))] * (node % 300 < 299)
        yield from [(node, node + 300, 1 + _below(random, 3))] * (node < 89_700)


_PAIR = "x: number, y: number"
_ROADS = {"road": ("x: number, y: number, w: number", _roads)}
_NEAREST = """
    WITH RECURSIVE dist(x, d) USING KEY (x) AS (
        SELECT 0, 0
        UNION ALL SELECT r.y, min(p.d + r.w) FROM dist p JOIN road r ON r.x = p.x
            LEFT JOIN recurring.dist old ON old.x = r.y WHERE old.d IS NULL OR p.d + r.w < old.d GROUP BY r.y
    ) SELECT count(*), sum(d) FROM dist"""

PROGRAMS = {
    "numbers": Program(
        "Reading three million rows of numbers",
        {"e": (_PAIR, _numbers(3 * _MILLION, _MILLION, _MILLION))},
        "answer(count : e(_, _), sum d : { e(x, y), d = (x + y) % 100 }).",
        "SELECT count(*), sum((x + y) % 100) FROM (SELECT DISTINCT * FROM e)",
    ),
    "symbols": Program(
        "A join of a million rows of long symbols",
        {
            "calls": (
                "x: symbol, y: symbol",
                lambda r: (
                    (_method(_below(r, 300_000)), _method(_below(r, 300_000))) for _ in range(_MILLION)
                ),
            ),
            "owner": (
                "x: symbol, y: symbol",
                lambda _: ((_method(n), f"Class{n // 7}") for n in range(300_000)),
            ),
        },
        """.decl uses(x: symbol, y: symbol)
        uses(m, c) :- calls(m, n), owner(n, c).
        answer(count : uses(_, _), sum strlen(c) : uses(_, c)).""",
        """SELECT count(*), sum(strlen(y)) FROM (
            SELECT DISTINCT c.x, o.y FROM calls c JOIN owner o ON c.y = o.x)""",
    ),
    "cat": Program(
        "`cat`, `substr` and `to_string` in the head of a join",
        {
            "person": ("x: number, y: symbol", lambda _: ((n, f"person-{n * 7919}") for n in range(200_000))),
            "visit": (_PAIR, _numbers(_MILLION, 200_000, 5000)),
        },
        """.decl label(x: symbol)
        label(cat(substr(name, 3, 12), "/", to_string(page))) :- visit(p, page), person(p, name).
        answer(count : label(_), sum strlen(l) : label(l)).""",
        """SELECT count(*), sum(strlen(l)) FROM (
            SELECT DISTINCT substr(p.y, 4, 12) || '/' || v.y AS l FROM visit v JOIN person p ON p.x = v.x)""",
    ),
    "groups": Program(
        "`count`, `sum` and `min` for each of 200,000 keys",
        {"sale": (_PAIR, _numbers(2 * _MILLION, 200_000, 1000))},
        """.decl total(x: number, n: number, s: number, m: number)
        total(x, n, s, m) :- sale(x, _),
            n = count : sale(x, _), s = sum y : sale(x, y), m = min y : sale(x, y).
        answer(count : total(_, _, _, _), sum v : { total(x, n, s, m), v = (x + n * s + m) % 1000 }).""",
        """SELECT count(*), sum((x + n * s + m) % 1000) FROM (
            SELECT x, count(*) n, sum(y) s, min(y) m FROM (SELECT DISTINCT * FROM sale) GROUP BY x)""",
    ),
    "triangles": Program(
        "Triangles in a skewed graph of 500,000 edges",
        {"e": (_PAIR, _skewed)},
        """.decl triangle(x: number, y: number, z: number)
        triangle(x, y, z) :- e(x, y), e(y, z), e(x, z).
        answer(count : triangle(_, _, _), sum v : { triangle(x, y, z), v = (x + y + z) % 100 }).""",
        """SELECT count(*), sum((a.x + a.y + b.y) % 100)
            FROM e a JOIN e b ON a.y = b.x JOIN e c ON c.x = a.x AND c.y = b.y""",
    ),
    "eqrel": Program(
        "A derived `eqrel`: accounts that share a device",
        {"login": (_PAIR, _numbers(500_000, 500_000, 600_000))},
        """.decl same(x: number, y: number) eqrel
        same(a, b) :- login(a, d), login(b, d).
        .decl first(x: number, y: number)
        first(a, m) :- login(a, _), m = min b : same(a, b).
        answer(count : first(_, _), sum v : { first(a, m), v = (a + m) % 100 }).""",
        """WITH RECURSIVE link AS (SELECT DISTINCT a.x, b.x AS y FROM login a JOIN login b ON a.y = b.y),
            least(x, m) USING KEY (x) AS (
                SELECT DISTINCT x, x FROM login
                UNION ALL SELECT l.y, min(p.m) FROM least p JOIN link l ON l.x = p.x
                    JOIN recurring.least old ON old.x = l.y WHERE p.m < old.m GROUP BY l.y
        ) SELECT count(*), sum((x + m) % 100) FROM least""",
    ),
    "negation": Program(
        "Negation: a million edges that are not returned, from nodes that nothing reaches",
        {"e": (_PAIR, _numbers(_MILLION, 700_000, 700_000))},
        """.decl reached(x: number)
        reached(x) :- e(x, _), x < 100.
        reached(y) :- reached(x), e(x, y).
        .decl dead(x: number, y: number)
        dead(x, y) :- e(x, y), !reached(x), !e(y, x).
        answer(count : dead(_, _), sum v : { dead(x, y), v = (x + y) % 100 }).""",
        """WITH RECURSIVE reached(x) AS (
            SELECT x FROM e WHERE x < 100 UNION SELECT e.y FROM reached r JOIN e ON e.x = r.x
        ) SELECT count(*), sum((x + y) % 100) FROM (
            SELECT DISTINCT a.* FROM e a ANTI JOIN reached r ON r.x = a.x
                ANTI JOIN e b ON b.x = a.y AND b.y = a.x)""",
    ),
    "paths": Program(
        "Shortest paths in a grid of 90,000, by subsumption",
        _ROADS,
        """.decl dist(x: number, d: number)
        dist(0, 0).
        dist(y, d + w) :- dist(x, d), road(x, y, w).
        dist(x, a) <= dist(x, b) :- b < a.
        answer(count : dist(_, _), sum d : dist(_, d)).""",
        _NEAREST,
    ),
    "lengths": Program(
        "Shortest paths as the `min` of all lengths up to 400",
        _ROADS,
        """.decl walk(x: number, d: number)
        walk(0, 0).
        walk(y, d + w) :- walk(x, d), road(x, y, w), d + w <= 400.
        .decl dist(x: number, d: number)
        dist(x, m) :- walk(x, _), m = min d : walk(x, d).
        answer(count : dist(_, _), sum d : dist(_, d)).""",
        """WITH RECURSIVE walk(x, d) AS (
            SELECT 0, 0
            UNION SELECT r.y, p.d + r.w FROM walk p JOIN road r ON r.x = p.x WHERE p.d + r.w <= 400
        ) SELECT count(*), sum(d) FROM (SELECT min(d) d FROM walk GROUP BY x)""",
    ),
    "records": Program(
        "Records: the last two call sites as a context",
        {"invoke": ("site: number, x: number, y: number", _numbers(150_000, _MILLION, 30_000, 30_000))},
        """.type Context = [last: number, before: number]
        .decl live(x: number, c: Context)
        live(x, [0, 0]) :- invoke(_, x, _), x < 10.
        live(y, [site, last]) :- live(x, [last, _]), invoke(site, x, y).
        answer(count : live(_, _), sum v : { live(x, [a, b]), v = (x + a + b) % 100 }).""",
        """WITH RECURSIVE live(x, c) AS (
            SELECT x, {'a': 0, 'b': 0} FROM invoke WHERE x < 10
            UNION SELECT i.y, {'a': i.site, 'b': l.c.a} FROM live l JOIN invoke i ON i.x = l.x
        ) SELECT count(*), sum((x + c.a + c.b) % 100) FROM live""",
    ),
    "floats": Program(
        "Floats and unsigned numbers: a million readings above their sensor's mean",
        {
            "reading": (
                "id: unsigned, sensor: unsigned, v: float",
                lambda r: ((3 * 10**9 + n, _below(r, 50_000), _below(r, 4000) / 4) for n in range(_MILLION)),
            )
        },
        """.decl high(id: unsigned, v: float)
        high(id, v * 2.0) :- reading(id, s, v), m = mean w : reading(_, s, w), v > m.
        answer(count : high(_, _), sum n : { high(id, v), n = to_number(id band 7u) + to_number(v) }).""",
        """WITH own AS (SELECT DISTINCT * FROM reading)
            SELECT count(*), sum((id & 7) + trunc(v * 2)::INTEGER) FROM own
            JOIN (SELECT sensor, avg(v)::FLOAT m FROM own GROUP BY sensor) USING (sensor) WHERE v > m""",
    ),
}


def table() -> Table:
    note = (
        "Whole processes on one thread: start, loading and compilation included. "
        "Each prints the size of its result and a sum over its rows, and these are compared."
    )
    return Table("Datalog, as people write it", note, {"DuckDB": package_version("duckdb")}, _rows())


def _rows() -> Iterator[Row]:
    for program in PROGRAMS.values():
        with tempfile.TemporaryDirectory(prefix="twinrun-") as name:
            rules, query = write(program, Path(name))
            commands = {OURS: [*EVAL, rules], "DuckDB": [*driver("run_duckdb"), query]}
            yield (
                program.label,
                {name: partial(whole_process, each, _answer) for name, each in commands.items()},
            )


def write(program: Program, folder: Path) -> tuple[Path, Path]:
    """Writes the fact files, and gives the paths of the rules and of the query."""
    rules, script = ".decl answer(size: number, total: number)\n.output answer\n", ""
    for name, (columns, rows) in program.inputs.items():
        kinds = dict([column.split(": ") for column in columns.split(", ")])
        line = "\t".join(["%s"] * len(kinds)) + "\n"
        with (path := folder / f"{name}.facts").open("w") as file:
            file.writelines(map(line.__mod__, rows(Random(1))))
        rules += f".decl {name}({columns})\n.input {name}\n"
        types = {column: _SQL_TYPES[kind] for column, kind in kinds.items()}
        place = str(path).replace("'", "''")
        layout = f"delim = '\t', header = false, auto_detect = false, columns = {types}"
        script += f"CREATE TABLE {name} AS FROM read_csv('{place}', {layout});\n"
    script += f"COPY ({program.query}) TO '/dev/stdout' (DELIMITER '\t', HEADER false, USE_TMP_FILE false)"
    (folder / "rules.dl").write_text(rules + program.rules)
    (folder / "query.sql").write_text(script)
    return folder / "rules.dl", folder / "query.sql"


def _answer(output: IO[bytes]) -> list[bytes]:
    [row] = [line for line in output if line[:1].isdigit()]
    return row.split()
