"""The manual's examples run, and its links lead somewhere.

A block marked `title=NAME` is saved under that name. In a `console` block, each `$` line is run, and each
line after it must be in the output, where `...` matches anything. `example=NAME` runs it in a copy of that
example, and `example=.` in a folder that has `examples/`.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from harness_tools import EXAMPLES, ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r"^```(\w*) ?(?:(title|example)=(\S+))?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def named(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if "```console" in page.read_text()], ids=named)
def test_the_commands_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]))
    for kind, mark, name, text in BLOCK.findall(page.read_text()):
        if mark == "title":
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        elif mark == "example":
            shutil.copytree(
                EXAMPLES / name, tmp_path / ("examples" if name == "." else ""), dirs_exist_ok=True
            )
        for session in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:] if kind == "console" else ():
            command, *shown = session.splitlines()
            done = subprocess.run(shlex.split(command), capture_output=True, text=True)
            assert any(shown), f"{command} shows no output to check"
            for line in shown:
                pattern = ".*".join(map(re.escape, line.strip().split("...")))
                assert re.search(pattern, done.stdout + done.stderr), f"{line}\n\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                anchor
            )


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_the_other_commands_use_options_that_exist(page):
    from twinrun.cli import twinrun

    for words in re.findall(r"(?:^|`|/)twinrun ([a-z]+ [^`\n]*)", page.read_text(), re.MULTILINE):
        name, *rest = words.split()
        if name in twinrun.list_commands(None):
            known = {flag for option in twinrun.get_command(None, name).params for flag in option.opts}
            outside_quotes = re.sub(r"'[^']*'|\"[^\"]*\"", "", " ".join(rest))
            assert set(re.findall(r"(?<!\S)--[a-z-]+", outside_quotes)) <= known | {"--help"}, words
