"""`twinrun init`."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from twinrun.api import check
from twinrun.cli.options import setting_options
from twinrun.engines.registry import TEXT
from twinrun.model.errors import UsageError
from twinrun.model.named import SCHEMES, SWITCHES
from twinrun.model.settings import load_settings, named_engines
from twinrun.reports.storage import write_atomically
from twinrun.reports.terminal import summarize

FILE = Path("twinrun.toml")

_TRIAL_CASES = 25
_TEMPLATE = """\
# Two ways to run a program, which should print the same and end with the same status.
# `twinrun check` compares them. In a command, {{}} stands for the program's file.
languages = ["text"]
engine = "{name}"
reference = {reference}

# Programs are made from the parts of your examples, or from a Lark grammar, or both.
# They run in a scratch folder, but with your rights: they can do whatever their parts can.
{corpus}
{grammar}
{extension}

# What to ignore in the output.
# mask = ["0x[0-9a-f]+"]
# unordered = true

[engines.{name}]
spec = {spec}
# The words that turn each optimization off. They go where the spec has {{switches}},
# and a finding names the one that cures it.
{switches}
# version = "1.0"
# Patterns on standard error that tell a refusal, and a crash, whatever the exit status.
# rejected = "syntax error"
# crash = "internal error"
"""


@click.command("init")
@click.option(
    "--engine", metavar="COMMAND", help="Runs a program on the engine under test, as in 'luajit {}'."
)
@click.option("--reference", metavar="COMMAND", help="Runs it on the one that is taken to be right.")
@click.option(
    "--switch",
    metavar="NAME=WORDS",
    multiple=True,
    help="The words that turn an optimization off. Repeatable.",
)
@setting_options("corpus", "grammar", "extension")
def command(engine: str | None, reference: str | None, switch: tuple[str, ...], **given: Any) -> int:
    """Write a commented twinrun.toml for two commands in any language, and try it on a few programs."""
    if FILE.exists():
        raise UsageError(f"there is a {FILE} already: edit it, or remove it first")
    if (old := load_settings()) != type(old)():
        raise UsageError(
            f"pyproject.toml has settings for twinrun, which a {FILE} would hide: edit them there"
        )
    spec = _spec(engine or _ask("--engine", "The command under test, with {} for the file"))
    trusted = _spec(reference or _ask("--reference", "The command that is taken to be right"))
    corpus, grammar = given["corpus"], given["grammar"]
    if not (corpus or grammar):
        path = Path(_ask("--corpus or --grammar", "A folder of example programs, or a .lark grammar"))
        corpus, grammar = ((), path) if path.suffix == ".lark" else ((path,), None)
    if bad := next((each for each in switch if not all(each.partition("="))), None):
        raise UsageError(f"--switch is NAME=WORDS, as in fold=-O-fold, not {bad}")
    switches = dict(each.split("=", 1) for each in switch)
    if switches and SWITCHES not in spec:
        spec = spec.replace(" {}", f" {SWITCHES} {{}}", 1)
    name = _name(spec)
    named_engines({name: {"spec": spec, "switches": switches}})
    table = ", ".join(
        f"{key if key.isidentifier() and key.isascii() else _quoted(key)} = {_quoted(words)}"
        for key, words in switches.items()
    )
    text = _TEMPLATE.format(
        name=name,
        reference=_quoted(trusted),
        spec=_quoted(spec),
        corpus=f"corpus = {_quoted(list(map(str, corpus)))}" if corpus else '# corpus = ["tests"]',
        grammar=f"grammar = {_quoted(str(grammar))}" if grammar else '# grammar = "language.lark"',
        extension=f"extension = {_quoted(given['extension'])}"
        if given["extension"]
        else '# extension = ".lua"',
        switches=f"switches = {{ {table} }}" if switches else '# switches = { fold = "-O-fold" }',
    )
    write_atomically(FILE, text)
    click.echo(f"wrote {FILE}; trying it on {_TRIAL_CASES} programs\n")
    load_settings()
    result = check(
        TEXT,
        name,
        reference=trusted,
        examples=_TRIAL_CASES,
        seed=0,
        fail_fast=True,
        **given | {"corpus": corpus, "grammar": grammar},
    )
    click.echo(summarize(result.report))
    if any(run.problems for run in result.report.runs):
        click.echo(f"\nedit {FILE}, and then run: twinrun check")
        return 1
    click.echo("\nboth commands work; now run: twinrun check")
    return 0


def _ask(option: str, question: str) -> str:
    if not sys.stdin.isatty():
        raise UsageError(
            f"init needs {option}, as in:\n"
            "  twinrun init --engine 'luajit {}' --reference 'luajit -joff {}' --corpus tests"
        )
    return str(click.prompt(question))


def _spec(command: str) -> str:
    if command.startswith(SCHEMES):
        return command
    return f"exec:{command}" if "{}" in command else f"exec:{command} {{}}"


def _name(spec: str) -> str:
    """That of the program which the command runs."""
    stem = Path(next(iter(spec.partition(":")[2].split()), "").partition(":")[0]).stem
    return (
        stem if stem.isidentifier() and stem.isascii() and stem not in ("reference", "optimized") else "mine"
    )


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
