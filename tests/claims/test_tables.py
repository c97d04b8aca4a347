"""The side-by-side tables compare answers, and each peer's form of a workload means the same as ours."""

from importlib import import_module

import pytest
from harness_tools import ROOT


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return lambda name: import_module(f"side_by_side.{name}")


def printed(table, theirs):
    runs = {table.OURS: lambda: table.Cost(0.5, 2e7, 42), "other": theirs}
    return list(table.markdown(table.Table("T", "", {"other": "1.0", "absent": None}, [("w", runs)]), "run"))


def test_a_row_has_time_memory_and_ratio(load):
    table = load("table")
    lines = printed(table, lambda: table.Cost(1.5, 4e7, 42))
    assert "| w | 0.5 s, 20 MB | 1.5 s, 40 MB (3×) |" in lines and "Not installed: absent.\n" in lines


def test_different_answers_make_no_row(load):
    table = load("table")
    with pytest.raises(table.Unsound, match="answers 42, and other 41"):
        printed(table, lambda: table.Cost(1.5, 4e7, 41))


@pytest.mark.peer
def test_the_sql_derives_the_same_rows(load):
    pytest.importorskip("duckdb")
    datalog = load("datalog")
    for _, runs in datalog._rows([(*family, 40) for family in datalog._FAMILIES], write=True):
        count, digest = runs["twinrun"]().answer
        assert count > 40 and runs["DuckDB"]().answer == (count, digest)
