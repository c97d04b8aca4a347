"""The known-findings file: findings that a team has accepted, each with its reason."""

import json
import re
from collections.abc import Collection, Iterable
from itertools import chain, repeat
from pathlib import Path

import msgspec

from twinrun.languages.files import read_source
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import UsageError
from twinrun.model.known import KnownFinding
from twinrun.model.settings import read_toml
from twinrun.reports.model import Finding
from twinrun.reports.storage import write_atomically

FORMAT = 1

# TOML cannot hold a byte that is not UTF-8, so a private-use character stands in for each.
_STAND_INS = {0xDC00 + byte: 0x10FE00 + byte for byte in range(0x80, 0x100)}
_BYTES = {stand_in: byte for byte, stand_in in _STAND_INS.items()}


def read_known(path: Path) -> tuple[KnownFinding, ...]:
    document = read_toml(path)
    if not document:
        return ()
    version, tables = document.pop("format", None), document.pop("finding", [])
    if version != FORMAT:
        newer = type(version) is int and version > FORMAT
        problem = (
            f"has format {version}: upgrade twinrun" if newer else f"must begin with `format = {FORMAT}`"
        )
        raise UsageError(f"{path} {problem}")
    if document or not isinstance(tables, list):
        raise UsageError(
            f"{path}: unexpected {next(iter(document), 'table')}; each entry starts with [[finding]]"
        )
    lines = read_source(path).text.split("\n")
    places = [
        f"{path}:{line}" for line, text in enumerate(lines, 1) if text.strip().startswith("[[finding]]")
    ]
    return tuple(map(_entry, tables, chain(places, repeat(str(path)))))


def _entry(table: object, place: str) -> KnownFinding:
    fields = [field for field in KnownFinding.__struct_fields__ if field != "place"]
    try:
        for key in table if isinstance(table, dict) else ():
            if key not in fields:
                raise ValueError(f"unknown key {key}{suggestion(key, fields)}")
        entry = msgspec.convert(table, KnownFinding)
        if not entry.reason.strip():
            raise ValueError("the reason is empty")
    except (ValueError, msgspec.ValidationError) as problem:
        raise UsageError(f"{place}: in this entry, {problem}") from None
    program, *variants = (text.translate(_BYTES) for text in (entry.program, *entry.variants))
    return msgspec.structs.replace(entry, place=place, program=program, variants=tuple(variants))


def misnamed(entries: Iterable[KnownFinding], key: str, names: Collection[str]) -> list[str]:
    """Warnings about entries whose `language` or `engine` is none of the names, and so cover nothing.

    Only a name in the wrong case is an error, since any other may be defined for another run.
    """
    warnings = []
    for entry in entries:
        if (given := getattr(entry, key)) in names:
            continue
        if meant := next((name for name in names if name.lower() == given.strip().lower()), None):
            raise UsageError(f"{entry.place}: in this entry, unknown {key} {given}; did you mean {meant}?")
        warnings.append(
            f"{entry.place}: this entry is not used: unknown {key} {given}{suggestion(given, names)}"
        )
    return warnings


def append_known(path: Path, findings: Iterable[tuple[str, str, Finding]], reason: str) -> None:
    """Add `(language, engine, finding)` entries, leaving what the file already says as it is."""
    text = read_source(path).text if path.exists() else ""
    if not path.exists() or not read_toml(path):
        text += f"{chr(10) if text else ''}format = {FORMAT}\n"
    for language, engine, finding in findings:
        keys = {"id": finding.id, "language": language, "engine": engine, "symptom": finding.symptom}
        keys["reason"] = reason
        # The reference's words are twinrun's own, and may change in any release.
        if finding.message and finding.expected.get("status") != "rejected":
            keys["message"] = finding.message
        lines = [f"{key} = {_quoted(value)}" for key, value in keys.items()]
        lines += [f"culprit = [{', '.join(map(_quoted, finding.culprit))}]"] if finding.culprit else []
        lines.append(f"program = {_block(finding.source)}")
        if variants := [f"{_block(variant.source)}," for variant in finding.variants]:
            lines += ["variants = [", *variants, "]"]
        text = "\n".join([text.rstrip("\n"), "", "[[finding]]", *lines, ""])
    write_atomically(path, text.translate(_STAND_INS).encode(errors="replace"))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _block(text: str) -> str:
    literal = "'''" not in text and not re.search(r"[\x00-\x08\x0b-\x1f\x7f]|'\Z", text)
    return f"'''\n{text}'''" if literal else _quoted(text)
