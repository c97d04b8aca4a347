"""Options that several commands share, and their merging with the settings file."""

import shlex
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import click

from twinrun.engines.registry import every_spec, resolve_names
from twinrun.languages.source import Inputs
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import UsageError
from twinrun.model.language import Language
from twinrun.model.settings import HANG_REDUCE_TIME, REDUCE_TIME, Settings, load_settings

Function = TypeVar("Function", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)

_SETTINGS: dict[str, dict[str, Any]] = {
    "engine": {
        "metavar": "SPEC",
        "multiple": True,
        "help": "The engine under test: a name, py:FILE:NAME, cmd:COMMAND or 'exec:COMMAND {}'. "
        "Repeatable. [default: optimized]",
    },
    "reference": {"metavar": "SPEC", "help": "The engine that is taken to be right. [default: reference]"},
    "without": {"metavar": "SWITCH", "multiple": True, "help": "Turn an optimization off. Repeatable."},
    "skip": {
        "metavar": "FEATURE",
        "multiple": True,
        "help": "Leave out a feature of the language; see `list`. Repeatable.",
    },
    "include": {
        "metavar": "FEATURE",
        "multiple": True,
        "help": "Use a feature that came after twinrun's first release, or `all` of them. Repeatable.",
    },
    "corpus": {
        "type": PATH,
        "metavar": "PATH",
        "multiple": True,
        "help": "Make cases from your own programs. Repeatable.",
    },
    "grammar": {"type": PATH, "metavar": "FILE", "help": "Make cases from a Lark grammar."},
    "extension": {
        "metavar": ".EXT",
        "help": "Of your programs, in the language `text`. [default: the commonest in the corpus]",
    },
    "mask": {
        "metavar": "PATTERN",
        "multiple": True,
        "help": "In `text`, ignore output that matches this regular expression. Repeatable.",
    },
    "unordered": {
        "is_flag": True,
        "default": None,
        "help": "In `text`, ignore the order of the output's lines.",
    },
    "examples": {
        "type": int,
        "metavar": "N",
        "help": f"How many programs to generate for each language. [default: {Settings.examples}]",
    },
    "seed": {"type": int, "metavar": "N", "help": "Repeat a run. [default: a new one]"},
    "jobs": {"type": int, "metavar": "N", "help": "Worker processes. [default: one a core]"},
    "timeout": {
        "type": float,
        "metavar": "SECONDS",
        "help": f"The time limit for one program. [default: {Settings.timeout:g}]",
    },
    "memory": {
        "type": int,
        "metavar": "MIB",
        "help": f"The limit for each engine that is not built in; 0 for none. [default: {Settings.memory}]",
    },
    "reduce_time": {
        "type": float,
        "metavar": "SECONDS",
        "help": f"For reducing one finding. [default: {REDUCE_TIME:g}, and {HANG_REDUCE_TIME:g} for a hang]",
    },
    "known": {
        "type": PATH,
        "metavar": "FILE",
        "help": "Accepted findings, which do not fail the run. [default: twinrun-known.toml]",
    },
    "out": {"type": PATH, "metavar": "DIR", "help": f"The output folder. [default: {Settings.out}]"},
}

COMPARING = (
    "engine",
    "reference",
    "without",
    "skip",
    "include",
    "mask",
    "unordered",
    "jobs",
    "timeout",
    "memory",
    "reduce_time",
    "known",
    "out",
)
"""The settings of every command that compares engines."""

_INPUTS: dict[str, dict[str, Any]] = {
    "facts": {
        "type": PATH,
        "metavar": "DIR",
        "help": "Where input relations are. [default: beside the program]",
    },
    "input": {"type": PATH, "metavar": "FILE", "help": "The input document or state, in JSON or YAML."},
    "data": {"type": PATH, "metavar": "FILE", "help": "The data document, in JSON or YAML."},
    "query": {"help": "What to ask of a policy. [default: its package]"},
    "encoding": {"metavar": "NAME", "help": "Of files that are neither UTF-8 nor UTF-16, such as cp1252."},
    "option": {"metavar": "NAME=VALUE", "multiple": True, "help": "An option of the language; see `list`."},
    "language": {"metavar": "NAME", "help": "The files' language. [default: by their extension]"},
    "fuel": {"type": click.IntRange(1), "metavar": "N", "help": "The limit on a program's steps or rows."},
}


def setting_options(*names: str) -> Callable[[Function], Function]:
    return _options({name: _SETTINGS[name] for name in names})


def _options(table: Mapping[str, dict[str, Any]]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for name, attributes in reversed(list(table.items())):
            function = click.option(f"--{name.replace('_', '-')}", **attributes)(function)
        return function

    return decorate


input_options = _options(_INPUTS)

corpus_options = _options(
    {name: _SETTINGS[name] for name in ("corpus", "grammar", "extension")}
    | {name: _INPUTS[name] for name in ("facts", "input", "data", "query", "encoding", "option")}
)

tiers_option = click.option(
    "--tiers",
    is_flag=True,
    help="Print a line for each tier of an engine, such as its interpreter and its JIT.",
)
accept_option = click.option(
    "--accept", metavar="REASON", help="Record this run's findings as known, so that they stop failing runs."
)


def settings_from(given: Mapping[str, Any]) -> Settings:
    """The settings file, overridden by those options that were given."""
    chosen = {name: value for name, value in given.items() if value not in (None, ()) and name not in _INPUTS}
    return replace(load_settings(), **chosen)


def inputs_from(given: Mapping[str, Any], languages: Iterable[Language[Any]]) -> Inputs:
    languages = list(languages) if given["option"] else []
    known = [name for language in languages for name in language.options]
    options = {}
    for option in given["option"]:
        name, equals, value = option.partition("=")
        if name not in known:
            hint = suggestion(name, known) if known else f"; {languages[0].name} has none"
            raise UsageError(f"unknown option {name}{hint}")
        options[name] = value if equals else "true"
    for name in ("facts", "input", "data"):
        if given[name] is not None and not given[name].exists():
            raise UsageError(f"--{name}: there is no {given[name]}")
    return Inputs(given["facts"], given["input"], given["data"], given["query"], given["encoding"], options)


def chosen_languages(names: Sequence[str], settings: Settings) -> list[str]:
    """Those named, else those of the settings, else all."""
    from twinrun.engines.specs import is_foreign

    foreign = next((s for s in (*settings.engine, settings.reference) if is_foreign(s, settings)), None)
    if foreign and not names and not settings.languages:
        command = click.get_current_context().info_name
        example = "text" if settings.sources else "datalog"
        raise UsageError(f"name the language of {foreign}, as in: twinrun {command} {example} --engine ...")
    return resolve_names(names or settings.languages or every_spec(), settings.languages)


def command_line() -> str:
    return shlex.join(["twinrun", *sys.argv[1:]])
