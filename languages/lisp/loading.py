"""Finds and reads the text that `require` and `parse` are given."""

import os
from pathlib import Path

from twinrun.languages.files import read_source
from twinrun.languages.lisp import errors
from twinrun.languages.lisp.reader import parse_case, read_first
from twinrun.languages.lisp.syntax import Case, Datum
from twinrun.languages.source import Rejected, Source


def find_required(name: str, caller: Source) -> Path:
    """The canonical path of a file beside the source that holds the `require` form, or else as given."""
    beside = [caller.path.parent / name] if caller.path else []
    for path in [*beside, Path(name)]:
        if os.path.isfile(path):
            return path.resolve()
    raise errors.missing_file(name)


def read_required(path: Path) -> Case:
    try:
        return parse_case(read_source(path))
    except Rejected as refusal:
        if refusal.kind == "file":
            raise errors.missing_file(str(path)) from None
        raise errors.unreadable(str(refusal)) from None


def read_string(text: str) -> Datum:
    """The first datum, for `parse`. Its offsets point into no file, so an engine ignores them."""
    try:
        return read_first(Source(text))
    except Rejected as refusal:
        raise errors.unreadable(refusal.message) from None
