"""The one reader of files that may be JSON or YAML."""

from pathlib import Path

from twinrun.languages.documents import Document, parse_json
from twinrun.languages.files import read_source
from twinrun.languages.source import Rejected, Source


def read_document(path: Path, encoding: str | None = None) -> Document:
    return parse_document(read_source(path, encoding))


def parse_document(source: Source) -> Document:
    """JSON or YAML, by the extension of the source's name. With any other name, JSON is tried first."""
    extension = Path(source.name).suffix.lower()
    if extension not in (".yaml", ".yml"):
        try:
            return parse_json(source)
        except Rejected:
            if extension == ".json" or source.text.lstrip()[:1] in ("{", "[", ""):
                raise
    from twinrun.languages.yaml_documents import parse_yaml

    return parse_yaml(source)
