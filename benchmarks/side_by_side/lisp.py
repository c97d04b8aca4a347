"""The Lisp JIT against LuaJIT, each as a whole process."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from side_by_side.processes import EVAL, last_word, whole_process
from side_by_side.table import OURS, Row, Table, program_version
from twinrun.generators.lisp import workloads

# Each is the body of a function of n, with the local variables that LuaJIT is best at.
_FIB = """
local function fib(n) if n < 2 then return n else return fib(n - 1) + fib(n - 2) end end
return fib(n)"""
_TAK = """
local function tak(x, y, z)
  if y < x then return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) else return z end
end
return tak(3 * n, 2 * n, n)"""
_LOOP = """
local i, sum = 0, 0
while i < n do sum = sum + i * 0.5; i = i + 1 end
return sum"""
_LISTS = """
local function build(n)
  local items = nil
  while n > 0 do items = {n, items}; n = n - 1 end
  return items
end
local function sum(items)
  local total = 0
  while items do total = total + items[1]; items = items[2] end
  return total
end
local round, total = 0, 0
while round < n do total = total + sum(build(1000)); round = round + 1 end
return total"""
_CLOSURES = """
local function successor(n) return function() return n + 1 end end
local i = 0
while i < n do i = successor(i)() end
return i"""

_FOLDER = Path(__file__).with_name("lisp_programs")
"""Programs as people write them, each with a twin in Lua and with its label in its first line."""

_PROGRAMS = (
    ("fib({}), for the cost of starting", workloads.fib, _FIB, 1),
    ("fib({})", workloads.fib, _FIB, 40),
    ("tak(3n, 2n, n) for n = {}", workloads.tak, _TAK, 10),
    ("A numeric loop of {:,} passes", workloads.numeric_loop, _LOOP, 1_000_000_000),
    ("Building and summing {:,} lists of 1,000", workloads.list_sums, _LISTS, 30_000),
    ("{:,} short-lived closures", workloads.short_lived_closures, _CLOSURES, 50_000_000),
)


def with_luajit() -> Table:
    note = "Whole processes: start and compilation included. The printed results are compared."
    return Table("Lisp", note, {"LuaJIT": program_version("luajit", "-v", 1)}, _rows())


def _rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
        lisp, lua = Path(folder, "program.lisp"), Path(folder, "program.lua")
        for label, build, twin, n in _PROGRAMS:
            lisp.write_text(build(n))
            lua.write_text(f'local function main(n) {twin}\nend\nprint(string.format("%g", main({n})))\n')
            yield _row(label.format(n), lisp, lua)
    for lisp in sorted(_FOLDER.glob("*.lisp")):
        yield _row(lisp.read_text().splitlines()[0].removeprefix("; "), lisp, lisp.with_suffix(".lua"))


def _row(label: str, lisp: Path, lua: Path) -> Row:
    return label, {
        OURS: partial(whole_process, [*EVAL, lisp], last_word),
        "LuaJIT": partial(whole_process, ["luajit", lua], last_word),
    }
