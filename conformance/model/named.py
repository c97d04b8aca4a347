"""An engine that the settings define under a name, as `[engines.NAME]`."""

import re
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any

from twinrun.languages.suggest import suggestion

SCHEMES = ("py:", "cmd:", "exec:")
SWITCHES = "{switches}"


class BadKey(ValueError):
    """A mistake in an engine's table. `key` is empty if it is in the table as a whole."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


@dataclass(frozen=True)
class NamedEngine:
    name: str
    spec: str
    switches: tuple[tuple[str, str], ...] = ()
    """Each one's name, and the words that turn it off."""
    version: str = ""
    features: tuple[str, ...] | None = None
    rejected: tuple[str, ...] = ()
    """Patterns on standard error, as is `crash`."""
    crash: tuple[str, ...] = ()

    def expanded(self, without: Collection[str] = ()) -> tuple[str, frozenset[str]]:
        """The spec with these switches off, and those of them that the engine must be told of by name."""
        if SWITCHES not in self.spec:
            return self.spec, frozenset(without)
        scheme, _, command = self.spec.partition(":")
        flags = [word for name, words in self.switches if name in without for word in shlex.split(words)]
        words = []
        for word in shlex.split(command):
            words += flags if word == SWITCHES else [word.replace(SWITCHES, shlex.join(flags))]
        return f"{scheme}:{shlex.join(words)}", frozenset(without).difference(dict(self.switches))


def check_name(name: object) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w.+-]*", name):
        raise BadKey("", f"an engine's name is made of letters, digits and . + - _, unlike {name!r}")
    if name in ("reference", "optimized"):
        raise BadKey("", f"the name {name} is taken by a language's own engine")


def named_engine(name: str, table: object) -> NamedEngine:
    """Raises `BadKey`."""
    check_name(name)
    if not isinstance(table, Mapping):
        raise BadKey("", 'it must be a table with a spec, such as spec = "exec:./engine {}"')
    keys = [field.name for field in fields(NamedEngine)][1:]
    for key in table:
        if key not in keys:
            hint = suggestion(key, keys) or f"; settings of the whole run go above [engines.{name}]"
            raise BadKey(key, f"unknown key {key}{hint}")
    spec, version = table.get("spec"), table.get("version", "")
    if not isinstance(spec, str) or not spec.startswith(SCHEMES):
        raise BadKey("spec", 'it needs a spec that starts with py:, cmd: or exec:, as in "exec:./engine {}"')
    if not isinstance(version, str):
        raise BadKey("version", f'version must be a string, such as "{version}"')
    if not spec.startswith("py:"):
        _check_words("spec", spec)
    features = None if table.get("features") is None else _strings(table, "features")
    patterns = _patterns(table, "rejected"), _patterns(table, "crash")
    return NamedEngine(name, spec, _switches(spec, table.get("switches", {})), version, features, *patterns)


def _switches(spec: str, table: object) -> tuple[tuple[str, str], ...]:
    if not isinstance(table, Mapping) or not all(isinstance(words, str) for words in table.values()):
        raise BadKey("switches", 'switches must give the words that turn each off: { fold = "-O-fold" }')
    if table and spec.startswith("exec:") and SWITCHES not in spec:
        raise BadKey("spec", f"it has switches, so its spec needs {SWITCHES} where their words go")
    for words in table.values():
        _check_words("switches", words)
    return tuple(table.items())


def _check_words(key: str, words: str) -> None:
    try:
        shlex.split(words)
    except ValueError as error:
        raise BadKey(key, f"cannot split {words} into words: {str(error).lower()}") from None


def _strings(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    value = table.get(key, [])
    items = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, str) for item in items):
        raise BadKey(key, f"{key} must be a string or a list of strings, not {value!r}")
    return tuple(items)


def _patterns(table: Mapping[str, Any], key: str) -> tuple[str, ...]:
    for pattern in (patterns := _strings(table, key)):
        if problem := pattern_problem(pattern):
            raise BadKey(key, f"{key}: {problem}")
    return patterns


def pattern_problem(pattern: str) -> str:
    try:
        return f"the pattern {pattern!r} matches even an empty text" * bool(re.search(pattern, ""))
    except (re.error, OverflowError) as error:
        return f"{pattern} is no regular expression: {error}"
