from pathlib import Path

import pytest
from datalog_cases import LANGUAGE, answer, read, refusal

from twinrun.languages.datalog import fact_columns, fact_files

CLEAN = "Zoë\tSão Paulo\t12\nBob\tParis\t-3\n"
ROWS = [("Bob", "Paris", -3), ("Zoë", "São Paulo", 12)]
MIXED, SYMBOLS = "name: symbol, city: symbol, km: number", "name: symbol, city: symbol"
NUMBERS = "a: number, b: number"


def program(content, parameters="", columns=MIXED):
    Path("t.facts").write_bytes(content if isinstance(content, bytes) else content.encode())
    return f".decl t({columns})\n.input t({parameters})\n.output t\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        "\n" + CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", "\n\t\t\n"),
        CLEAN.replace("\n", "\t\n"),
        CLEAN.replace("12", " +12 "),
        CLEAN * 2,
    ],
)
def test_a_file_as_people_save_it_has_the_same_rows(content):
    assert answer(program(content)) == {"t": ROWS}


@pytest.mark.parametrize(
    ("content", "said", "parameters"),
    [
        (CLEAN.replace("\t", ","), 'separated by commas; add delimiter=","', 'delimiter=","'),
        (CLEAN.replace("\t", ";"), 'separated by semicolons; add delimiter=";"', 'delimiter=";"'),
        (f"Name\tCity\tKM\n{CLEAN}", "looks like a header; add headers=true", "headers=true"),
        (f"who\twhere\thow far\n{CLEAN}", "is a header, add headers=true", "headers=true"),
        (f"Trips\nin May\n\n{CLEAN}", "looks like a title; add skip=3", "skip=3"),
        (f"Trips\t\t\n{CLEAN}", "looks like a title; add skip=1", "skip=1"),
        (CLEAN.replace("\n", "\tnote\n"), "drop surplus cells, add verbatim=true", "verbatim=true"),
        (
            '"Zoë"\t"São Paulo"\t12\n"Bob"\t"Paris"\t-3\n',
            'in quotes; set rfc4180=true and delimiter="\\t"',
            'rfc4180=true, delimiter="\\t"',
        ),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_option_that_settles_it(content, said, parameters):
    message = refusal(program(content))
    assert message.startswith("t.facts:1:")
    assert said in message
    assert answer(program(content, parameters)) == {"t": ROWS}


@pytest.mark.parametrize(
    ("content", "given", "said", "settled"),
    [
        ("name\tcity\na\tb\n", "", "looks like a header", "headers=true"),
        ("Trips\t\na\tb\n", "", "looks like a title", "skip=1"),
        ("May\t2024\nname\tcity\na\tb\n", "headers=true", "add skip=1", "headers=true, skip=1"),
        ("city\tname\nb\ta\n", "headers=true", 'add columns="1:0"', 'headers=true, columns="1:0"'),
        ('"a","b"\n', 'delimiter=","', "in quotes", "rfc4180=true"),
        ("a, b\n", 'delimiter=","', 'add delimiter=", "', 'delimiter=", "'),
    ],
)
def test_a_file_of_symbols_is_not_misread_in_silence(content, given, said, settled):
    assert said in refusal(program(content, given, SYMBOLS))
    assert answer(program(content, settled, SYMBOLS)) == {"t": [("a", "b")]}


@pytest.mark.parametrize(
    ("content", "parameters", "rows"),
    [
        ("name\tcity\n", "headers=false", [("name", "city")]),
        ("name\tcity\ncity\tx\n", "", [("city", "x"), ("name", "city")]),
        ("a\t\nb\tc\n", "skip=0", [("a", ""), ("b", "c")]),
        ('"a"\t"b"\n', "rfc4180=false", [('"a"', '"b"')]),
        ('a\t"b"\n', "", [("a", '"b"')]),
        ("\t\n", "verbatim=true", [("", "")]),
        ("", "headers=true", []),
        ("name\tcity", "headers=true", []),
    ],
)
def test_what_only_looks_odd_is_data(content, parameters, rows):
    assert answer(program(content, parameters, SYMBOLS)) == {"t": rows}


def test_a_legacy_code_page_must_be_named():
    text = program(CLEAN.encode("cp1252"))
    assert "--encoding cp1252" in refusal(text)
    assert answer(text, encoding="cp1252") == {"t": ROWS}


@pytest.mark.parametrize("numpy_pays", [0, 1 << 30], ids=["numpy", "plain"])
@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("1,5", "has a decimal comma"),
        ("1.0", "has a decimal comma, a decimal point"),
        ("2147483648", "does not fit in 32 bits"),
        ("-2147483649", "does not fit in 32 bits"),
        ("1_000", "is no number"),
        ("１２", "is no number"),
        ("", "is empty"),
    ],
)
def test_a_bad_number_is_pointed_at(cell, cause, numpy_pays, monkeypatch):
    monkeypatch.setattr(fact_files, "_NUMPY_PAYS", numpy_pays)
    message = refusal(program(f"1\t2\n3\t{cell}\n", columns=NUMBERS))
    assert message.startswith(f"t.facts:2:3: the cell {cell!r} {cause}")


def test_a_large_file_keeps_every_row_in_order():
    rows = [(n * 21_474 - 2_147_483_648, -n) for n in range(150_000)]
    lines = [f"{a}\t{b}\n" for a, b in rows]
    lines[70_000] += " \n"
    assert list(read(program("".join(lines), columns=NUMBERS)).tables[0]) == rows


def test_quoted_cells_may_span_lines_wherever_the_file_is_cut(monkeypatch):
    text = program('"a\n""b"",\n\nc",d\n\n' * 5, "rfc4180=true", SYMBOLS)
    for size in range(1, 20):
        monkeypatch.setattr(fact_columns, "_CHUNK", size)
        assert list(read(text).tables[0]) == [('a\n"b",\n\nc', "d")] * 5


def test_files_are_found_by_folder_and_name():
    folder = Path("mes données")
    folder.mkdir()
    (folder / "t.FACTS").write_text("1;2\n")
    (folder / "other one.txt").write_text("3;4\n")
    text = f'.decl t({NUMBERS})\n.input t\n.input t(filename="other one.txt")\n.output t'
    assert answer(text, facts=folder, options={"delimiter": ";"}) == {"t": [(1, 2), (3, 4)]}
    assert "there is no t.facts in .; name the folder with --facts" in refusal(text)


def test_a_textbook_program_reads_the_relations_that_it_does_not_derive():
    Path("edge.facts").write_text("a\tb\n")
    assert answer("back(Y, X) :- edge(X, Y).", facts=Path()) == {"back": [("b", "a")]}


def test_a_misspelt_parameter_gets_a_suggestion():
    assert "did you mean" in refusal(program(CLEAN, 'delimeter=","'))


def test_loaded_rows_are_printed_as_facts():
    shown = LANGUAGE.show(read(program(CLEAN)))
    Path("t.facts").unlink()
    assert answer(shown) == {"t": ROWS}
