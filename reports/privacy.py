"""Taking home-directory paths out of a report."""

import os
import re
import shlex

_USUAL_HOMES = r"/(?:home|Users)/[\w.@-]*\w|/root(?=/)"
_COMMAND_FIELDS = ("replay", "command")
_ANSWER_FIELDS = ("expected", "actual", "detail")


def without_homes(document: object) -> object:
    """A report in JSON form, with `~` for each home directory. Programs are left as they are."""
    return _Scrubber().json(document)


class _Scrubber:
    def __init__(self) -> None:
        home = os.path.expanduser("~")
        paths = {os.path.normpath(home), os.path.realpath(home)} if os.path.isabs(home) else set()
        own = [re.escape(path) for path in sorted(paths - {"/"}, key=len, reverse=True)]
        self._own_home = _path_pattern(own)
        self._any_home = _path_pattern([*own, _USUAL_HOMES])

    def json(self, value: object, quoted: str | None = None) -> object:
        """`quoted` is the program, within an answer to it: a path that it spells out is its own data."""
        match value:
            case str():
                return self._text(value, quoted or "")
            case list():
                return [self.json(item, quoted) for item in value]
            case dict() if quoted is None:
                return {self._text(key): self._field(key, value) for key in value}
            case dict():
                return {self._text(key, quoted or ""): self.json(item, quoted) for key, item in value.items()}
        return value

    def _field(self, name: str, fields: dict[str, object]) -> object:
        value = fields[name]
        if name == "source" and "id" in fields:
            return value
        if name in _COMMAND_FIELDS and isinstance(value, str):
            return self._command(value)
        if name in _ANSWER_FIELDS:  # these can be large, and seldom hold a path
            return self.json(value, str(fields.get("source", ""))) if "/" in repr(value) else value
        return self.json(value)

    def _text(self, text: str, quoted: str = "") -> str:
        if "/" not in text:
            return text
        return self._any_home.sub(lambda found: found[0] if found[0] in quoted else "~", text)

    def _command(self, command: str) -> str:
        """A shell gives the home back. Other people's homes stay, since nothing could restore them."""
        try:
            words = shlex.split(command) if self._may_hold_home(command) else []
        except ValueError:
            return self._text(command)
        if not any(self._own_home.search(word) for word in words):
            return command
        return " ".join(self._word(word) for word in words)

    def _may_hold_home(self, command: str) -> bool:
        """Splitting is slow, and only quoting can hide a path from the pattern."""
        return "'\"'" in command or self._own_home.search(command) is not None

    def _word(self, word: str) -> str:
        # A shell expands ~ only at the start of a word, and so not in py:~/engine.py:run.
        pieces = self._own_home.split(word)
        if len(pieces) == 2 and not pieces[0] and pieces[1].startswith("/"):
            return f"~/{shlex.quote(pieces[1][1:])}"
        return '"$HOME"'.join(shlex.quote(piece) if piece else "" for piece in pieces) or "''"


def _path_pattern(homes: list[str]) -> re.Pattern[str]:
    """Matches one of the homes as the start of a path: also after -I, a colour code or an escaped newline."""
    start = r"(?:(?<![\w.~-])|(?<=\s-[A-Za-z])|(?<=[\[\d]m)|(?<=\\[nt]))"
    return re.compile(rf"(?=/){start}(?:{'|'.join(homes) or '(?!)'})(?![\w-]|\.\w)")
