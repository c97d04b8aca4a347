"""`text`: any language that twinrun does not know. Its engines and its programs are the user's."""

from pathlib import Path
from typing import NoReturn

from twinrun.languages.files import read_bytes, read_source
from twinrun.languages.source import Source
from twinrun.model.deferred import deferred
from twinrun.model.errors import UsageError
from twinrun.model.language import Language
from twinrun.model.printed import to_text


def read(path: Path, encoding: str | None) -> Source:
    """Engines get a file's own bytes, whatever its encoding and line ends, unless `--encoding` is given."""
    if encoding is not None:
        return read_source(path, encoding)
    return Source(to_text(read_bytes(path)), str(path), path)


def _generate(*_: object) -> NoReturn:
    raise UsageError("text has no programs of its own: it needs a corpus or a grammar")


LANGUAGE: Language[str] = Language(
    name="text",
    extension="",
    parse=lambda source, inputs: source.text,
    show=lambda case: case,
    generate=_generate,
    read=read,
    immutable=True,
    on_corpus=deferred("twinrun.builtin.text.sources", "on_corpus"),
)
