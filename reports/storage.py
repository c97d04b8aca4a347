"""Reading and writing `report.json`."""

import json
import math
import os
import secrets
from decimal import Decimal
from pathlib import Path

import msgspec

from twinrun.reports.model import FORMAT, Report

REPORT_FILE = "report.json"
MAX_DEPTH = 200
"""An answer is cut off below this depth, because many readers of JSON recurse."""
_MAX_INTEGER_BITS = 14_000  # Python reads no integer of more than 4,300 digits from JSON


class ReportError(Exception):
    """A report cannot be read, merged or written. The message is for the user."""


def load_report(path: str | os.PathLike[str]) -> Report:
    """Read a `report.json`, or the one in a folder."""
    file = Path(path)
    if file.is_dir():
        file /= REPORT_FILE
    return report_from_json(_read_json(file), file)


def report_from_json(document: object, file: Path) -> Report:
    if not isinstance(document, dict) or type(document.get("format")) is not int or document["format"] < 1:
        raise ReportError(f'{file}: not a twinrun report: it has no "format" number')
    if document["format"] > FORMAT:
        raise ReportError(
            f"{file}: this report has format {document['format']}, which is newer than this twinrun reads "
            f"(format {FORMAT}); upgrade twinrun"
        )
    if not document.keys() & {"runs", "claims", "mutants"}:
        raise ReportError(f'{file}: not a twinrun report: it has no "runs", "claims" or "mutants"')
    try:
        # Not strict, because an infinite float is stored as a string.
        report = msgspec.convert(document, Report, strict=False, str_keys=True)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise ReportError(f"{file}: damaged report: {error}") from None
    for index, run in enumerate(report.runs):
        if run.disagreed < 0:
            raise ReportError(f"{file}: damaged report: the counts exceed `cases` - at `$.runs[{index}]`")
    return report


def _read_json(file: Path) -> object:
    try:
        # Given bytes, json detects UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
        return json.loads(file.read_bytes())
    except OSError as error:
        raise ReportError(f"{file}: cannot read the report: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise ReportError(
            f"{file}:{error.lineno}:{error.colno}: damaged report: not valid JSON ({error.msg})"
        ) from None
    except UnicodeDecodeError as error:
        raise ReportError(f"{file}: damaged report: byte {error.start} is not text") from None
    except (RecursionError, ValueError):
        raise ReportError(f"{file}: damaged report: a value is too long or too deeply nested") from None


def encode_json(document: object) -> bytes:
    """In ASCII, which keeps lone surrogates."""
    try:
        return msgspec.json.format(json.dumps(document).encode(), indent=1) + b"\n"
    except msgspec.DecodeError:  # msgspec indents much faster, but refuses a lone surrogate
        return json.dumps(document, indent=1).encode() + b"\n"


def plain_json(value: object, depth: int = 0) -> object:
    """The value in strict JSON's types. What those cannot hold, such as NaN, becomes a string."""
    if depth > MAX_DEPTH:
        return "(nested too deeply to show)"
    # Commonest first, and no `match`, which is slow over large answers.
    if isinstance(value, int):
        return value if value.bit_length() <= _MAX_INTEGER_BITS else str(Decimal(value))
    if isinstance(value, str) or value is None:
        return value
    if isinstance(value, (list, tuple)):
        return [plain_json(item, depth + 1) for item in value]
    if isinstance(value, msgspec.Struct):
        value = dict(zip(value.__struct_encode_fields__, msgspec.structs.astuple(value), strict=True))
    if isinstance(value, dict):
        return {str(key): plain_json(item, depth + 1) for key, item in value.items()}
    return value if isinstance(value, float) and math.isfinite(value) else repr(value)


def write_program(path: Path, source: str) -> None:
    """Bytes that were not UTF-8 are held as lone surrogates, and are written as they were."""
    try:
        write_atomically(path, source.encode(errors="surrogateescape"))
    except UnicodeEncodeError:
        write_atomically(path, source)


def write_atomically(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Write a file, and the folders above it, so that a reader sees the old content or the new."""
    file = Path(path)
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".twinrun-{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(data.encode(errors="backslashreplace") if isinstance(data, str) else data)
        draft.replace(file)
    except OSError as error:
        error.filename = str(file)
        raise
    finally:
        draft.unlink(missing_ok=True)
