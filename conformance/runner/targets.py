"""From settings to the targets of a run."""

from collections.abc import Sequence
from contextlib import closing, suppress

from twinrun.engines.registry import (
    TEXT,
    LanguageSpec,
    check_features,
    every_spec,
    find_language,
    is_text,
    name_of,
)
from twinrun.engines.specs import (
    EngineSpec,
    check_switches,
    engine_names,
    is_foreign,
    open_engine,
    spec_name,
    unknown_engine,
)
from twinrun.findings.known import misnamed, read_known
from twinrun.languages.source import Inputs
from twinrun.model.errors import EngineStartError, UsageError
from twinrun.model.known import KnownFinding
from twinrun.model.settings import DEFAULT_KNOWN, Settings
from twinrun.oracle.target import Target


def targets_of(
    languages: Sequence[LanguageSpec],
    engines: Sequence[EngineSpec],
    reference: EngineSpec,
    settings: Settings,
    *,
    accept: bool = False,
    fail_fast: bool = False,
    inputs: Inputs | None = None,
    generates: bool = True,
) -> list[Target]:
    """Each engine with each of the languages that has it."""
    path = settings.known or DEFAULT_KNOWN
    known = read_known(path) if path.exists() or (settings.known and not accept) else ()
    named = [engine.name for engine in settings.engines]
    names = [[*engine_names(find_language(language)), *named] for language in languages]
    where = find_language(languages[0]).name if len(languages) == 1 else "twinrun"
    for spec in (*engines, reference):
        if not is_foreign(spec) and not any(spec in own for own in names):
            raise unknown_engine(spec_name(spec), [name for own in names for name in own], where)
    if generates and any(map(is_text, languages)):
        check_sources(settings)
    configured = [*every_spec(settings.languages), TEXT, *languages]
    notes = misnamed(known, "language", {name_of(spec) for spec in configured}) if known else []
    targets = [
        Target(
            language=language,
            engine=engine,
            reference=reference,
            settings=settings,
            known=(entries := tuple(entry for entry in known if entry.language == name_of(language))),
            notes=(*notes, *_misnamed_engines(entries, own, language, engines, settings)),
            accept=accept,
            fail_fast=fail_fast,
            inputs=inputs or Inputs(),
            generates=generates,
        )
        for language, own in zip(languages, names, strict=True)
        for engine in dict.fromkeys(engines)
        if all(is_foreign(spec) or spec in own for spec in (engine, reference))
    ]
    if not targets:
        raise UsageError(f"no language has both {spec_name(engines[0])} and {spec_name(reference)}")
    if not any(is_foreign(engine, settings) for engine in engines):
        check_switches(settings.without, [s for p in targets for s in find_language(p.language).switches])
    features = {feature for target in targets for feature in find_language(target.language).features}
    check_features(settings.skip, features, where)
    check_features(settings.include, {*features, "all"}, where)
    return targets


def check_sources(settings: Settings) -> None:
    if not settings.sources:
        raise UsageError(
            "text has no programs of its own: give some with --corpus PATH, or a --grammar FILE.lark"
        )


def _misnamed_engines(
    entries: Sequence[KnownFinding],
    known: Sequence[str],
    language: LanguageSpec,
    engines: Sequence[EngineSpec],
    settings: Settings,
) -> list[str]:
    doubtful = [entry for entry in entries if not is_foreign(entry.engine) and entry.engine not in known]
    names = list(known)
    # The name that a Python engine declares is known only once it has been loaded.
    for spec in engines if doubtful else ():
        if spec_name(spec).startswith("py:"):
            with (
                suppress(EngineStartError),
                closing(open_engine(spec, find_language(language), settings)) as e,
            ):
                names.append(e.name)
    return misnamed(doubtful, "engine", names)
