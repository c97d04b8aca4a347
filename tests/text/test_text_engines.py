"""Raw outcomes and named engines, with shell scripts for programs and engines."""

import dataclasses
import shlex
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from harness_tools import EXAMPLES
from harness_tools import twinrun as command

import twinrun
from twinrun.engines.fingerprint import fingerprint
from twinrun.engines.registry import every_spec, find_language
from twinrun.engines.specs import open_engine
from twinrun.findings.known import append_known, read_known
from twinrun.languages.context import Context
from twinrun.model.printed import Comparison
from twinrun.model.settings import Settings, load_settings, named_engines
from twinrun.oracle.oracle import Oracle

TEXT = find_language("text.sh")
# Its "optimization" turns 7 into 8.
ENGINE = 'if [ "$1" = --exact ]; then sh "$2"; else sh "$1" | tr 7 8; fi\n'
SETTINGS = """\
reference = "exec:sh {}"
[engines.quick]
spec = "exec:sh bin/engine.sh {switches} {}"
switches = { other = "", digits = "--exact" }
version = "2.1"
"""


def run(spec, program, fuel=None, **table):
    settings = Settings(engines=named_engines({"mine": {"spec": spec, **table}}))
    with closing(open_engine("mine", TEXT, settings)) as engine:
        return engine.run(program, Context(fuel=fuel), 60)


@pytest.fixture
def project():
    Path("bin").mkdir()
    Path("bin/engine.sh").write_text(ENGINE)
    Path("twinrun.toml").write_text(SETTINGS)


def test_a_file_is_reduced_blamed_saved_and_replayed(project, tmp_path):
    program = b"echo 1\nif true; then\n  echo 2\n  echo 7 \xff\nfi\necho 3\n"
    Path("a.script").write_bytes(program)
    ran = command(tmp_path, "diff", "a.script", "--engine", "quick", "--jobs", 1, "--reduce-time", 200)
    (finding,) = ran.findings
    assert (ran.status, finding["culprit"], finding["source"]) == (1, ["digits"], "echo 7\n")
    assert (ran.run["engine"], ran.run["engine_version"]) == ("quick", "2.1")
    assert finding["file"].endswith(".script")
    assert command(tmp_path, *shlex.split(finding["replay"])[1:]).status == 1


def test_bytes_that_are_not_utf8_reach_the_engine_and_are_told_apart():
    Path("a.sh").write_bytes(b"echo '\xff\r'\r\n")
    one = run("exec:sh {}", TEXT.read(Path("a.sh"), None).text)
    assert one.value == "\udcff\r\r\n"
    verdict = TEXT.compare("", one, dataclasses.replace(one, value="\udcfe\r\r\n"))
    assert verdict.detail == r"expected '\xff\r\r', got '\xfe\r\r'"
    finding = twinrun.Finding(
        id="a", kind="crash", source=one.value, expected={}, actual={}, culprit=[], known=False, replay=""
    )
    append_known(Path("known.toml"), [("text", "mine", finding)], "why")
    assert read_known(Path("known.toml"))[0].program == one.value


def test_endings():
    assert run("exec:sh {}", "echo a; exit 3").kind == "exit status 3"
    assert run("exec:sh {}", "kill -TERM $$").status == "crash"
    assert run("exec:sh {}", "while :; do :; done", fuel=20).status == "limit"
    assert run("exec:sh {}", "echo bad syntax >&2", rejected="syntax").status == "rejected"
    assert run("exec:sh {}", "echo bad syntax >&2; exit 1", rejected="syntax", crash="^bad").status == "crash"
    assert run("exec:sh {}", "echo bad syntax >&2; kill -SEGV $$", rejected="syntax").status == "crash"
    assert run("exec:sh {}", "printf 'Segmentation %s' violation >&2; exit 1").status == "crash"
    assert run("exec:sh {}", "echo Segmentation violation >&2; exit 1").status == "error"


def test_a_python_engine_runs_in_a_scratch_folder_too(tmp_path):
    Path("mine.py").write_text("def run(request):\n    open('made', 'w').close()\n    return ''\n")
    assert run("py:mine.py:run", "").status == "ok"
    assert not Path("made").exists()


def test_programs_run_in_a_scratch_folder_where_relative_paths_still_work(project, tmp_path):
    before = sorted(tmp_path.iterdir())
    outcome = run("exec:sh -c 'sh bin/engine.sh --exact {}'", "echo 7 > made; cat made; pwd; echo $0")
    assert outcome.value == "7\n.\ncase.sh\n"
    assert sorted(tmp_path.iterdir()) == before


def test_a_reference_that_differs_from_itself_gives_no_finding():
    with closing(open_engine("exec:sh {}", TEXT, Settings())) as engine:
        verdict = Oracle(engine, engine, frozenset(), frozenset(), None, 60).examine("echo $$")
    assert (verdict.result, verdict.symptom) == ("incomparable", "the reference differs from itself")


@pytest.mark.parametrize(
    ("comparison", "got", "symptom"),
    [
        (Comparison(), "a 0x1\nnan\n", "wrong number"),
        (Comparison(), "1\na 0x1\n", "lines in another order"),
        (Comparison(), "a 0x1\n1", "wrong output"),
        (Comparison(unordered=True), "1\na 0x1\n", ""),
        (Comparison(unordered=True), "1\n1\na 0x1\n", "extra lines"),
        (Comparison(["0x[0-9a-f]+"]), "a 0xff\n1\n", ""),
    ],
)
def test_comparison(comparison, got, symptom):
    assert comparison("", twinrun.Outcome("ok", "a 0x1\n1\n"), twinrun.Outcome("ok", got)).symptom == symptom


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('spec = "luajit {}"', "toml:3: the engine a: it needs a spec that starts"),
        ('spec = "exec:a {}"\nswitches = { b = "-b" }', r"toml:3: .* needs \{switches\}"),
        ('spec = "exec:a {}"\ncrash = "("', "toml:4: .* no regular expression"),
        ('spec = "exec:a {}"\nversoin = "1"', "toml:4: .* did you mean version"),
        ("", "toml:2: the engine a"),
    ],
)
def test_a_bad_table_is_explained(table, message):
    Path("twinrun.toml").write_text(f"seed = 1\n[engines.a]\n{table}\n")
    with pytest.raises(twinrun.UsageError, match=message):
        load_settings()


def test_a_name_works_in_the_api_and_its_files_are_in_the_fingerprint(project):
    assert twinrun.evaluate("text", "echo 7", "quick")["value"] == "8\n"
    assert twinrun.evaluate("text", "echo 7", "quick", without=["digits"])["value"] == "7\n"
    before = fingerprint("text", ["quick"], load_settings(), twinrun.Inputs())
    assert fingerprint("text", ["quick"], load_settings(), twinrun.Inputs(query="a")) != before
    Path("bin/engine.sh").write_text("")
    assert fingerprint("text", ["quick"], load_settings(), twinrun.Inputs()) != before


def test_a_named_engine_of_a_built_in_language_keeps_the_working_directory():
    Path("twinrun.toml").write_text("""[engines.no]\nspec = "exec:sh -c 'pwd >&2' {}"\nrejected = "^/.*"\n""")
    outcome = twinrun.evaluate("unify", "a = a.", "no")
    assert (outcome["status"], outcome["error"]["message"]) == ("rejected", str(Path.cwd()))


def test_a_language_of_strings_needs_no_reference_and_gets_the_reducer(project):
    language = twinrun.Language(
        name="echoes",
        extension=".sh",
        parse=lambda source, inputs: source.text,
        show=lambda case: case,
        generate=lambda choices, features, scale: f"echo nan\necho {choices.below(3)} 7 b\necho c\n",
    )
    result = twinrun.check(language, "quick", reference="exec:sh {}", examples=2, seed=1, reduce_time=200)
    assert [finding.source for finding in result.findings] == ["echo 7\n"]
    with pytest.raises(twinrun.UsageError, match="name one of your own, as in --reference"):
        twinrun.check(language, "quick")
    assert "text" not in every_spec()


def test_init_writes_settings_that_work_and_keeps_those_that_are_there(tmp_path):
    Path("a.sh").write_text("echo 7\n")
    Path("engine.sh").write_text(ENGINE)
    words = ["init", "--engine", "sh engine.sh", "--reference", "sh {}", "--corpus", "a.sh"]
    ran = command(tmp_path, *words, "--switch", "digits=--exact")
    assert (ran.status, "culprit  digits" in ran.out) == (0, True)
    assert load_settings().engines[0].spec == "exec:sh engine.sh {switches} {}"
    assert "already" in command(tmp_path, *words).err


@pytest.mark.peer
@pytest.mark.parametrize(("name", "programs"), [("luajit", ["luajit"]), ("jq", ["jq", "gojq"])])
def test_the_example_pairs_compare_most_programs(name, programs, tmp_path):
    if not all(map(shutil.which, programs)):
        pytest.skip(f"needs {' and '.join(programs)}")
    shutil.copytree(EXAMPLES / name, tmp_path, dirs_exist_ok=True)
    ran = command(tmp_path, "check", "--seed", 1, "--examples", 60, "--jobs", 1, "--reduce-time", 0)
    assert ran.run["nontrivial"] >= 30
    assert not ran.run["problems"]
