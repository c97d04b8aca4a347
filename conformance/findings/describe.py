"""Turns a fault into the finding that reports show."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from twinrun.digest import digest
from twinrun.duel import Duel, Fault
from twinrun.engines.specs import REFERENCE
from twinrun.findings.constructs import constructs_of
from twinrun.language import Language
from twinrun.languages.outcome import Outcome
from twinrun.reports.model import Finding
from twinrun.runs.pairing import Pairing
from twinrun.settings import Settings
from twinrun.wire import outcome_to_json

FOLDER = "findings"

_LARGEST_ANSWER = 20_000


def describe(
    pairing: Pairing,
    duel: Duel,
    fault: Fault,
    culprit: Sequence[str],
    origin: str,
    replayed_from: Path | None = None,
) -> Finding:
    language = duel.engine.language
    source = language.show(fault.case)
    name = f"{language.name}-{digest([fault.signature.kind, source])[:8]}"
    file = f"{FOLDER}/{name}{language.extension}"
    size = language.size(fault.case)
    return Finding(
        id=name,
        kind=fault.signature.kind,
        source=source,
        expected=_as_json(language, fault.expected),
        actual=_as_json(language, fault.actual),
        culprit=list(culprit),
        known=False,
        replay=_replay_command(pairing, duel, str(replayed_from or pairing.settings.out / file)),
        symptom=fault.signature.symptom,
        message=fault.signature.message,
        difference=fault.signature.difference,
        constructs=sorted(constructs_of(language, fault.case)),
        against=duel.reference.name if fault.expected.status == "crash" else "",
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


def _replay_command(pairing: Pairing, duel: Duel, path: str) -> str:
    settings = pairing.settings
    words = ["twinrun", "diff", f"./{path}" if path.startswith("-") else path]
    if isinstance(pairing.language, str) and pairing.language.startswith("py:"):
        words += ["--language", pairing.language]
    words += ["--engine", duel.engine.name]
    if duel.reference.name != REFERENCE:
        words += ["--reference", duel.reference.name]
    for switch in sorted(duel.without):
        words += ["--without", switch]
    if settings.timeout != Settings.timeout:
        words += ["--timeout", f"{settings.timeout:g}"]
    if settings.memory != Settings.memory:
        words += ["--memory", str(settings.memory)]
    return shlex.join(words)
