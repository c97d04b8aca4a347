"""What is to be compared with what."""

from collections.abc import Sequence
from dataclasses import dataclass

from twinrun.engines.specs import (
    REFERENCE,
    EngineSpec,
    check_switches,
    engine_names,
    is_foreign,
    spec_name,
    unknown_engine,
)
from twinrun.errors import UsageError
from twinrun.findings.known import KnownFinding, misnamed, read_known
from twinrun.registry import LanguageSpec, check_features, every_spec, find_language, name_of
from twinrun.settings import DEFAULT_KNOWN, Settings


@dataclass(frozen=True, kw_only=True)
class Pairing:
    """One engine spec against the reference, in one language. It holds no process."""

    language: LanguageSpec
    engine: EngineSpec
    reference: EngineSpec = REFERENCE
    settings: Settings
    known: tuple[KnownFinding, ...] = ()
    notes: tuple[str, ...] = ()
    accept: bool = False
    """The findings will be recorded as known, so every shape of each is wanted."""
    fail_fast: bool = False


def pair_up(
    languages: Sequence[LanguageSpec],
    engines: Sequence[EngineSpec],
    reference: EngineSpec,
    settings: Settings,
    *,
    accept: bool = False,
    fail_fast: bool = False,
) -> list[Pairing]:
    """Each engine with each of the languages that has it."""
    path = settings.known or DEFAULT_KNOWN
    known = read_known(path) if path.exists() or (settings.known and not accept) else ()
    names = [engine_names(find_language(language)) for language in languages]
    where = find_language(languages[0]).name if len(languages) == 1 else "twinrun"
    for spec in (*engines, reference):
        if not is_foreign(spec) and not any(spec in own for own in names):
            raise unknown_engine(spec_name(spec), [name for own in names for name in own], where)
    configured = [*every_spec(settings.languages), *languages]
    notes = misnamed(known, "language", {name_of(spec) for spec in configured}) if known else []
    pairings = [
        Pairing(
            language=language,
            engine=engine,
            reference=reference,
            settings=settings,
            known=(entries := tuple(entry for entry in known if entry.language == name_of(language))),
            notes=(*notes, *misnamed([e for e in entries if not is_foreign(e.engine)], "engine", own)),
            accept=accept,
            fail_fast=fail_fast,
        )
        for language, own in zip(languages, names, strict=True)
        for engine in dict.fromkeys(engines)
        if all(is_foreign(spec) or spec in own for spec in (engine, reference))
    ]
    if not pairings:
        raise UsageError(f"no language has both {spec_name(engines[0])} and {spec_name(reference)}")
    if not any(is_foreign(engine) for engine in engines):
        check_switches(settings.without, [s for p in pairings for s in find_language(p.language).switches])
    features = {feature for pairing in pairings for feature in find_language(pairing.language).features}
    check_features(settings.skip, features, where)
    return pairings
