"""From settings to the targets of a run."""

from collections.abc import Sequence

from twinrun.engines.registry import LanguageSpec, check_features, every_spec, find_language, name_of
from twinrun.engines.specs import (
    EngineSpec,
    check_switches,
    engine_names,
    is_foreign,
    spec_name,
    unknown_engine,
)
from twinrun.findings.known import misnamed, read_known
from twinrun.languages.source import Inputs
from twinrun.model.errors import UsageError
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
) -> list[Target]:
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
    targets = [
        Target(
            language=language,
            engine=engine,
            reference=reference,
            settings=settings,
            known=(entries := tuple(entry for entry in known if entry.language == name_of(language))),
            notes=(*notes, *misnamed([e for e in entries if not is_foreign(e.engine)], "engine", own)),
            accept=accept,
            fail_fast=fail_fast,
            inputs=inputs or Inputs(),
        )
        for language, own in zip(languages, names, strict=True)
        for engine in dict.fromkeys(engines)
        if all(is_foreign(spec) or spec in own for spec in (engine, reference))
    ]
    if not targets:
        raise UsageError(f"no language has both {spec_name(engines[0])} and {spec_name(reference)}")
    if not any(is_foreign(engine) for engine in engines):
        check_switches(settings.without, [s for p in targets for s in find_language(p.language).switches])
    features = {feature for target in targets for feature in find_language(target.language).features}
    check_features(settings.skip, features, where)
    check_features(settings.include, {*features, "all"}, where)
    return targets
