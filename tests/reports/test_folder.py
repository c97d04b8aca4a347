import os
import shlex
import subprocess
import sys

import pytest
from reports_samples import finding, invocation, report, run

from twinrun.reports.folder import write_folder
from twinrun.reports.storage import ReportError, load_report


def contents(folder):
    return {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*") if path.is_file()}


def test_the_folder_is_rendered_from_the_report_alone(tmp_path):
    write_folder(report(run(findings=[finding()]), invocations=[invocation()]), tmp_path / "a")
    write_folder(load_report(tmp_path / "a"), tmp_path / "b")
    written = contents(tmp_path / "a")
    assert written == contents(tmp_path / "b")
    assert written["findings/datalog-3fa9c1d2.dl"] == finding().source
    assert {"index.html", "summary.md", "junit.xml", "badge.svg"} < written.keys()


def test_only_our_own_files_are_replaced_or_removed(tmp_path):
    theirs = {name: f"my {name}" for name in ("notes.txt", "badges/mine.svg", "findings/datalog-3fa9c1d2.dl")}
    in_the_way = {name: f"my {name}" for name in ("index.html", "report.json")}
    for name, text in (theirs | in_the_way).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    write_folder(report(run(engine="gone", findings=[finding()])), tmp_path)
    write_folder(report(run()), tmp_path)
    after = contents(tmp_path)
    assert theirs.items() <= after.items()
    assert {name[:-5]: text for name, text in after.items() if ".orig" in name} == in_the_way
    assert not any("gone" in name for name in after)


def test_a_damaged_list_of_our_files_removes_nothing_else(tmp_path):
    write_folder(report(run()), tmp_path / "out")
    (tmp_path / "precious").write_text("kept")
    (tmp_path / "out" / ".twinrun-files").write_text("../precious\nbadges/../../precious\n")
    write_folder(report(run()), tmp_path / "out")
    assert (tmp_path / "precious").read_text() == "kept"


@pytest.mark.parametrize(
    "name",
    ["../x.dl", "findings/../../x.dl", "{tmp}/x.dl", "findings/x.html", "x.dl", "findings/\0", "findings"],
)
def test_a_program_is_saved_only_as_a_plain_file_under_findings(tmp_path, name):
    found = finding(file=name.format(tmp=tmp_path), source="program")
    write_folder(report(run(findings=[found])), tmp_path / "out")
    written = contents(tmp_path)
    assert "program" not in written.values()
    assert "download" not in written["out/index.html"]


def test_a_link_is_not_followed_out_of_the_folder(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out" / "findings").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(ReportError, match="leads out of the output folder"):
        write_folder(report(run(findings=[finding()])), tmp_path / "out")
    assert not contents(tmp_path / "elsewhere")
    assert load_report(tmp_path / "out").runs[0].findings


def test_a_folder_that_cannot_be_made_gets_a_clear_message(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ReportError, match="cannot write the report"):
        write_folder(report(), tmp_path / "file" / "out")


def test_matplotlib_is_not_imported_without_charts(tmp_path):
    write_folder(report(run(findings=[finding()])), tmp_path)
    program = """if True:
        import sys
        from twinrun.reports import folder, storage
        folder.write_folder(storage.load_report("."), ".")
        print(sorted({"matplotlib", "numpy"} & sys.modules.keys()))
    """
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True) == "[]\n"


@pytest.fixture(params=["/home/ada", "/srv/ada o'neil"])
def home(request, monkeypatch):
    monkeypatch.setenv("HOME", request.param)
    return request.param


def test_no_file_holds_a_home_directory(tmp_path, home):
    log = f'File "{home}/e.py"\n\x1b[1m{home}/a cc -I{home}/b file://{home} /Users/ada.b/c /home/adam/d'
    command = shlex.join(["twinrun", "--engine", f"py:{home}/e.py:run"])
    found = finding(stderr=log, origin=log, detail=log, actual={"error": {"message": log}}, replay=command)
    failed = run(engine=f"py:{home}/e.py:run", findings=[found], problems=[log], reasons={log: 1})
    write_folder(report(failed, invocations=[invocation(command=command, settings={"out": home})]), tmp_path)
    assert not [name for name, text in contents(tmp_path).items() if "ada" in name + text]
    assert load_report(tmp_path).runs[0].problems == ['File "~/e.py"\n\x1b[1m~/a cc -I~/b file://~ ~/c ~/d']


def test_a_scrubbed_command_means_the_same_to_a_shell(tmp_path, home):
    words = [
        f"{home}/a b.dl",
        f"py:{home}/e.py:run",
        f"cmd:{home}/x '{home}/$y'",
        home,
        f"{home}m/z",
        "",
        "*",
    ]
    write_folder(report(run(findings=[finding(replay=shlex.join(["printf", r"%s\n", *words]))])), tmp_path)
    replay = load_report(tmp_path).runs[0].findings[0].replay
    assert subprocess.check_output(["sh", "-c", replay], text=True, env=os.environ).splitlines() == words


def test_programs_their_answers_and_other_paths_are_left_alone(tmp_path, home):
    answer = {"status": "ok", "value": [f"{home}/x", "/home/bob"]}
    found = finding(source=f'p("{home}/x", "/home/bob").', expected=answer, stderr="/usr/home/x /rootless/y")
    write_folder(report(run(findings=[found])), tmp_path)
    assert load_report(tmp_path).runs[0].findings == [found]
