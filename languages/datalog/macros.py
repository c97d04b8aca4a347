"""Driving pcpp: files are read as all others are, and its complaints become refusals with positions."""

import io
import os
import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pcpp import Preprocessor

from twinrun.languages.files import read_source
from twinrun.languages.source import Inputs, Position, Rejected, Source

MAX_INCLUDE_DEPTH = 100
MAX_EXPANDED_TOKENS = 5_000_000

_GAP = "\ue000"
"""Keeps two question marks apart, which pcpp would take for a trigraph."""


def expand(source: Source, inputs: Inputs) -> Iterator[tuple[str, Position | None]]:
    """Each piece of text, and unless it is blank, where it comes from."""
    driver = _Driver(source, inputs)
    line, column = None, 0
    try:
        while (token := driver.token()) is not None:
            text = token.value.replace(_GAP, "")
            if not text.strip():
                yield text, None
                continue
            start = driver.place(token.source, token.lineno)
            if line != (token.source, token.lineno):
                line, column = (token.source, token.lineno), start.offset
            whole = start.source.text
            found = whole.find(text, column, whole.find("\n", column) + 1 or len(whole))
            if found >= 0 and not getattr(token, "expanded_from", None):
                column = found + len(text)
            else:
                found = column + whole.startswith(" ", column)
            yield text, start.source.at(found)
    except (IndexError, AttributeError, AssertionError, RecursionError):
        raise Rejected("syntax", "the preprocessor cannot read this", driver.latest()) from None


class _Driver(Preprocessor):  # type: ignore[misc]
    def __init__(self, source: Source, inputs: Inputs) -> None:
        super().__init__()
        self._main = source
        self._encoding = inputs.encoding
        self._files: dict[str, Source] = {}
        self._lines: dict[str, list[int]] = {}
        self._expanded = 0
        self.rewrite_paths: list[object] = []
        self.lastdirective: Any = None
        self.define("RAM_DOMAIN_SIZE 32")
        try:
            macros = shlex.split(inputs.options.get("define", ""), posix=False)
        except ValueError as error:
            raise Rejected("option", f"cannot read the option define: {error}") from None
        for macro in macros:
            name, equals, value = macro.partition("=")
            if not re.fullmatch(r"[A-Za-z_]\w*(\([\w,]*\))?", name):
                raise Rejected("option", f"define takes NAME or NAME=TEXT, not {macro!r}")
            self.define(f"{name} {value if equals else 1}")
        folders = [str(source.path.parent) if source.path else "."]
        folders += filter(None, inputs.options.get("include", "").split(os.pathsep))
        self.path = [os.path.abspath(folder) for folder in folders]
        name = os.path.abspath(source.path or source.name)
        self.ignore: dict[str, object] = {}
        self.parser = self.parsegen(self._opened(name, source), source.name, name)

    def place(self, file: str | None, line: int) -> Position:
        if file not in self._files:
            return self._main.at(0)
        starts = self._lines[file]
        return self._files[file].at(starts[min(max(line, 1), len(starts)) - 1])

    def latest(self) -> Position:
        directive = self.lastdirective
        return self.place(directive.source, directive.lineno) if directive else self._main.at(0)

    def _opened(self, name: str, source: Source) -> str:
        self._files[name] = source
        self._lines[name] = [0, *[found.end() for found in re.finditer("\n", source.text)]]
        text = re.sub(r'(?m)^([ \t]*)\.include(?=\s*")', r"\1#include", source.text)
        text = re.sub(r"(?m)^([ \t]*)\.once\b", r"\1#pragma once", text)
        return re.sub(r"\?(?=\?)", f"?{_GAP}", text)

    def expand_macros(self, tokens: list[Any], expanding_from: Any = ()) -> Any:
        self._expanded += len(tokens) * bool(expanding_from)
        if self._expanded > MAX_EXPANDED_TOKENS:
            message = f"the macros expand to more than {MAX_EXPANDED_TOKENS} tokens"
            raise Rejected("size", message, self.latest())
        return super().expand_macros(tokens, list(expanding_from))

    def on_file_open(self, is_system_include: bool, includepath: str) -> io.StringIO:
        if not Path(includepath).is_file():
            raise FileNotFoundError(includepath)
        if self.include_depth > MAX_INCLUDE_DEPTH:
            raise Rejected("size", "this file includes itself; add #pragma once to it", self.latest())
        shown = Path(includepath)
        shown = shown.relative_to(Path.cwd()) if shown.is_relative_to(Path.cwd()) else shown
        return io.StringIO(self._opened(includepath, read_source(shown, self._encoding)))

    def on_error(self, file: str, line: int, msg: str) -> None:
        raise Rejected("syntax", msg, self.place(file, line) if file in self._files else self.latest())

    def on_include_not_found(self, is_malformed: bool, is_system: bool, folder: str, name: str) -> None:
        message = f"cannot find {name} to include; name its folder with --option include=FOLDER"
        raise Rejected("file", message, self.latest())

    def on_directive_unknown(self, directive: Any, toks: list[Any], *_: object) -> bool:
        if directive.value not in ("pragma", "warning", "line"):
            said = "".join([token.value for token in toks]).strip()
            message = (
                f"#error {said}" if directive.value == "error" else f"unknown directive #{directive.value}"
            )
            raise Rejected("syntax", message, self.place(directive.source, directive.lineno))
        return True
