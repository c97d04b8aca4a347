"""Turns a fault into the finding that reports show, and names the file in which it is saved."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from twinrun.engines.registry import TEXT, is_text, spec_for_file
from twinrun.engines.specs import REFERENCE
from twinrun.engines.wire import outcome_to_json
from twinrun.findings.constructs import constructs_of
from twinrun.languages.outcome import Outcome
from twinrun.model.digest import digest
from twinrun.model.language import Language
from twinrun.model.settings import Settings
from twinrun.oracle.oracle import Fault, Oracle
from twinrun.oracle.target import Target
from twinrun.reports.model import Finding
from twinrun.reports.ownership import ACTIVE_CONTENT

FOLDER = "findings"
INERT = ".txt"
"""Follows an extension such as .php, which a server of the published folder would run."""

_LARGEST_ANSWER = 20_000


def describe(
    target: Target,
    oracle: Oracle,
    fault: Fault,
    culprit: Sequence[str],
    origin: str,
    replayed_from: Path | None = None,
) -> Finding:
    language = oracle.engine.language
    source = language.show(fault.case)
    name = f"{language.name}-{digest([fault.signature.kind, source])[:8]}"
    file = f"{FOLDER}/{name}{language.extension}"
    file += INERT if ACTIVE_CONTENT.search(file) else ""
    size = language.size(fault.case)
    return Finding(
        id=name,
        kind=fault.signature.kind,
        source=source,
        expected=_as_json(language, fault.expected),
        actual=_as_json(language, fault.actual),
        culprit=list(culprit),
        known=False,
        replay=_replay_command(target, oracle, str(replayed_from or target.settings.out / file)),
        symptom=fault.signature.symptom,
        message=fault.signature.message,
        difference=fault.signature.difference,
        constructs=sorted(constructs_of(language, fault.case)),
        against=oracle.reference.name if fault.expected.status == "crash" else "",
        detail=fault.detail,
        law=fault.law.name if fault.law else "",
        features=sorted(language.features_of(fault.case)),
        traits=sorted(language.traits(fault.case)),
        file=file,
        origin=origin,
        size=size,
        original_size=size,
        stderr=fault.expected.stderr if fault.expected.status == "crash" else fault.actual.stderr,
    )


def _as_json(language: Language[Any], outcome: Outcome) -> dict[str, Any]:
    try:
        document = outcome_to_json(language, outcome)
        if len(repr(document)) <= _LARGEST_ANSWER:
            return document
        omitted = "too large to show"
    except Exception as error:  # A buggy engine's answer may be anything.
        omitted = f"has no JSON form: {type(error).__name__}"
    return {"status": outcome.status, "omitted": omitted}


def _replay_command(target: Target, oracle: Oracle, path: str) -> str:
    settings = target.settings
    words = ["twinrun", "diff", f"./{path}" if path.startswith("-") else path]
    if isinstance(target.language, str) and target.language.startswith("py:"):
        words += ["--language", target.language]
    elif is_text(target.language) and spec_for_file(Path(path), settings.languages):
        words += ["--language", TEXT]
    words += ["--engine", oracle.engine.spec]
    if oracle.reference.name != REFERENCE:
        words += ["--reference", oracle.reference.spec]
    for switch in sorted(oracle.without):
        words += ["--without", switch]
    for feature in settings.include:
        words += ["--include", feature] * (feature in ("all", *oracle.engine.language.later))
    if oracle.engine.language.raw:
        words += [f"--mask={mask}" for mask in settings.mask] + ["--unordered"] * settings.unordered
    if settings.timeout != Settings.timeout:
        words += ["--timeout", f"{settings.timeout:g}"]
    if settings.memory != Settings.memory:
        words += ["--memory", str(settings.memory)]
    return shlex.join(words)


def is_saved_finding(path: Path, language: Language[Any]) -> bool:
    return _is_finding_of(language.name, path)


def _is_finding_of(language: str, path: Path) -> bool:
    return re.fullmatch(rf"{re.escape(language)}-[0-9a-f]{{8}}", _as_named(path).stem) is not None


def program_extension(path: Path) -> str:
    return _as_named(path).suffix


def _as_named(path: Path) -> Path:
    return path.with_suffix("") if path.suffix == INERT and ACTIVE_CONTENT.search(path.stem) else path


def saved_findings(out: Path, language: Language[Any]) -> list[Path]:
    folder = out / FOLDER
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [
        path
        for path in paths
        if program_extension(path).lower() == language.extension.lower()
        and path.is_file()
        and (language.name == TEXT or not _is_finding_of(TEXT, path))
    ]
