"""Tables from facts folders and SQLite files, and external predicates."""

import sqlite3
from contextlib import closing

import pytest
from mirrorql_cases import answer, parsed, rejection

from twinrun.builtin.mirrorql import LANGUAGE
from twinrun.languages.files import read_source
from twinrun.languages.source import Inputs, Rejected

STOCK = """
[input, id="{}", db="ignored", io=sqlite] fn stock(item: str, amount: int);
[output] fn all(item: str, amount: int) {{ stock(item, amount) }}
"""
PRICES = '[external] fn price(item: str) -> int;\n[output] fn cost(n: int) { n == price("tea") }\n'


@pytest.fixture
def load(tmp_path):
    def load(text, **inputs):
        (tmp_path / "shop.mql").write_text(text, encoding="utf-8")
        return LANGUAGE.parse(read_source(tmp_path / "shop.mql"), Inputs(**inputs))

    return load


@pytest.fixture
def database(tmp_path):
    def database(name, rows, columns="item, amount"):
        path = tmp_path / "thé shop?#.db"
        quoted = '"{}"'.format(name.replace('"', '""'))
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(f"CREATE TABLE {quoted} ({columns})")
            connection.executemany(f"INSERT INTO {quoted} VALUES (?, ?)", rows)
        return path

    return database


def test_a_facts_folder_fills_a_table_that_is_then_part_of_the_case(load, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "goods.FACTS").write_bytes("thé\t3\r\n7\t-1\r\n".encode("utf-16"))
    program = load(STOCK.format("goods"), facts=tmp_path / "data")
    assert answer(program) == {"all": {("thé", 3), ("7", -1)}}
    assert parsed(LANGUAGE.show(program)) == program


def test_an_embedded_table_beats_a_file_beside_the_program_but_not_one_that_is_named(load, tmp_path):
    (tmp_path / "t.facts").write_text("file,1\n")
    text = STOCK.format("t") + '//@ table "t" [["text", 1]]\n//@ table "t" [["more", 2]]\n'
    assert answer(load(text)) == {"all": {("text", 1), ("more", 2)}}
    assert answer(load(text, facts=tmp_path, options={"delimiter": ","})) == {"all": {("file", 1)}}


def test_a_bad_cell_is_reported_in_its_file(load, tmp_path):
    (tmp_path / "t.facts").write_text("tea\t1\nrice\tmany\n")
    with pytest.raises(Rejected, match=r"t\.facts:2:"):
        load(STOCK.format("t"))


def test_a_table_name_is_not_a_path(load, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "outside.facts").write_text("tea\t1\n")
    assert (
        "no table '../outside'"
        in rejection(load(STOCK.format("../outside"), facts=tmp_path / "data")).message
    )


@pytest.mark.parametrize("name", ["stock", "order", 'odd" name; --'])
def test_sqlite_is_read_by_any_name_and_left_as_it_was(load, database, name):
    path = database(name, [("thé", 3), ("rice", -(2**31))])
    before = path.read_bytes()
    program = load(STOCK.format(name.replace('"', '\\"')), facts=path)
    assert answer(program) == {"all": {("thé", 3), ("rice", -(2**31))}}
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("a", None), "NULL"),
        (("a", 1.5), "1.5"),
        (("a", "1"), "'1'"),
        (("a", 2**31), "32-bit"),
        ((1, 1), "must be text"),
    ],
)
def test_sqlite_cells_are_never_converted(load, database, row, words):
    with pytest.raises(Rejected, match=f"row 2 of table 't' .*{words}"):
        load(STOCK.format("t"), facts=database("t", [("fine", 1), row]))


def test_sqlite_files_that_do_not_fit(load, database, tmp_path):
    path = database("stock", [])
    with pytest.raises(Rejected, match="did you mean stock"):
        load(STOCK.format("stokc"), facts=path)
    with pytest.raises(Rejected, match="has 2 column"):
        load("[input] fn stock(item: str);", facts=path)
    with pytest.raises(Rejected, match=r"cannot read .* as an SQLite file"):
        load(STOCK.format("stock"), facts=tmp_path / "shop.mql")
    with pytest.raises(Rejected, match="no facts folder or SQLite file"):
        load(STOCK.format("stock"), facts=tmp_path / "absent.db")
    assert not (tmp_path / "absent.db").exists()


def test_external_datalog_lies_beside_the_program_and_has_names_of_its_own(load, tmp_path):
    (tmp_path / "cost.facts").write_text("tea\t2\ntea\t3\n")
    (tmp_path / "shop.dl").write_text(
        ".type Item <: symbol\n.decl cost(i: Item, n: number)\n.input cost\n.output cost\n"
        ".decl price(n: number, i: Item)\nprice(n, i) :- cost(i, _), n = sum c : { cost(i, c) }.\n"
    )
    program = load(PRICES)
    assert answer(program) == answer(LANGUAGE.show(program)) == {"cost": {(5,)}}


def test_an_option_names_other_datalog(load, tmp_path):
    (tmp_path / "shop.dl").write_text('price(1, "tea").')
    (tmp_path / "other.dl").write_text("price(9, tea).")
    assert answer(load(PRICES, options={"external": str(tmp_path / "other.dl")})) == {"cost": {(9,)}}


@pytest.mark.parametrize(
    ("datalog", "words"),
    [
        ("", "no Datalog defines price"),
        ("//@ datalog .decl prices(n: number, i: symbol)", "did you mean prices?"),
        ("//@ datalog .decl price(i: symbol, n: number)", "(number, symbol), with its result first"),
        (
            "//@ datalog .decl price(n: number, i: symbol)\n//@ datalog price(n, i) :- n = 1.",
            "<program>:4:22",
        ),
    ],
)
def test_external_datalog_that_does_not_fit(datalog, words):
    refusal = rejection(PRICES + datalog)
    assert refusal.kind == "external"
    assert words in str(refusal)
