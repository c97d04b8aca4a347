"""From an engine's spec to the engine."""

import os
import re
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeAlias

from twinrun.engines.base import Engine, Evaluator
from twinrun.engines.callbacks import check_arguments
from twinrun.engines.function import EngineFunction, evaluator_of
from twinrun.engines.loading import load_object, split_spec
from twinrun.engines.local import LocalEngine
from twinrun.engines.request import Declaration, declaration_of
from twinrun.languages.context import AUTO, Context
from twinrun.languages.outcome import Outcome, Unsupported
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import EngineStartError, UsageError
from twinrun.model.language import Language, Peer, Tier
from twinrun.model.named import SCHEMES
from twinrun.model.settings import Settings

EngineSpec: TypeAlias = str | EngineFunction

REFERENCE = "reference"
OPTIMIZED = "optimized"


def is_foreign(spec: EngineSpec, settings: Settings | None = None) -> bool:
    """Whether it is a user's own engine. With the settings, those that they name count too."""
    return not isinstance(spec, str) or spec.startswith(SCHEMES) or bool(settings and settings.named(spec))


def engine_names(language: Language[Any]) -> list[str]:
    """Every engine of a language that goes by a name."""
    tiers = [f"{OPTIMIZED}@{name}" for name in (AUTO, *(tier.name for tier in language.tiers))]
    return [
        *([REFERENCE] if language.reference else []),
        *([OPTIMIZED, *tiers] if language.optimized else []),
        *(p.name for p in language.peers),
    ]


def spec_name(spec: EngineSpec) -> str:
    """For a function, the spec that finds it again if it stands at the top of a file."""
    if isinstance(spec, str):
        return spec
    name = getattr(spec, "__qualname__", type(spec).__name__)
    code = getattr(spec, "__code__", None)
    return f"py:{os.path.relpath(code.co_filename) if code else type(spec).__module__}:{name}"


def with_tiers(spec: EngineSpec, language: Language[Any]) -> list[tuple[EngineSpec, Tier | None]]:
    """The engines that a spec stands for in a comparison, each but the first with its tier."""
    tiers = language.tiers if spec == OPTIMIZED else ()
    return [(spec, None), *((f"{OPTIMIZED}@{tier.name}", tier) for tier in tiers)]


def is_installed(peer: Peer) -> bool:
    import shutil

    kind, _, program = peer.requires.partition(":")
    return bool(shutil.which(program) if kind == "program" else find_spec(peer.requires))


def unknown_engine(spec: str, known: list[str], where: str) -> UsageError:
    hint = suggestion(spec, dict.fromkeys(known))
    if " " in spec or "/" in spec or ":" in spec or spec.endswith(".py"):
        hint = "; an engine of your own starts with py:, cmd: or exec:"
    if spec in (REFERENCE, OPTIMIZED) and REFERENCE not in known:
        option = "--reference" if spec == REFERENCE else "--engine"
        hint = f": name one of your own, as in {option} 'exec:COMMAND {{}}'"
    return UsageError(f"{where} has no engine {spec}{hint}")


def check_switches(without: Sequence[str], switches: Sequence[str]) -> None:
    for switch in without:
        if switch not in switches:
            hint = suggestion(switch, set(switches)) if switches else "; the engine declares none"
            raise UsageError(f"unknown switch {switch}{hint}")


def open_engine(
    spec: EngineSpec, language: Language[Any], settings: Settings, isolate: bool | None = None
) -> Engine:
    """A started engine. A built-in one gets its own process if `isolate`, by default in a native tier."""
    name = spec_name(spec)
    if definition := settings.named(spec):
        from twinrun.engines.named import SettingsEngine

        return SettingsEngine(definition, lambda inner: open_engine(inner, language, settings))
    if name.startswith("cmd:"):
        from twinrun.engines.command import CommandEngine

        return CommandEngine(name, language, settings.memory, settings.timeout)
    if name.startswith("exec:"):
        from twinrun.engines.oneshot import OneShotEngine
        from twinrun.engines.raw import RawEngine

        return (RawEngine if language.raw else OneShotEngine)(name, language, settings.memory)

    base, _, tier = name.partition("@")
    built_in = base in (REFERENCE, OPTIMIZED)
    advice = "import it in Python, from this folder, to see what is missing"
    if is_foreign(spec):
        split_spec(name)
    elif name not in engine_names(language):
        raise unknown_engine(
            name, [*engine_names(language), *(e.name for e in settings.engines)], language.name
        )
    elif not built_in:
        advice = _installed_peer(name, language).install
    if isolate is None:
        isolate = any(known.native for known in language.tiers if known.name == tier)
    if built_in and not isolate:
        return LocalEngine(name, language, *load_evaluator(spec, language))

    from twinrun.engines.hosted import HostedEngine

    memory = 0 if built_in else settings.memory
    return HostedEngine(
        name,
        language,
        lambda: load_evaluator(spec, language),
        built_in=built_in,
        memory=memory,
        advice=advice,
    )


def load_evaluator(spec: EngineSpec, language: Language[Any]) -> tuple[Evaluator, Declaration]:
    """The Python code behind a name, a `py:` spec or a function, loaded into this process."""
    if is_foreign(spec):
        function: Any = load_object(spec) if isinstance(spec, str) else spec
        check_arguments("it", function, "request")
        return evaluator_of(language, function), declaration_of(function)
    if spec == REFERENCE and language.reference:
        check_arguments(f"reference of the language {language.name}", language.reference, "case, context")
        return language.reference, Declaration()
    engine, _, tier = spec_name(spec).partition("@")
    if engine == OPTIMIZED and (optimized := language.optimized):
        check_arguments(f"optimized of the language {language.name}", optimized, "case, context")

        def evaluate(case: Any, context: Context) -> Outcome:
            context.tier = tier or AUTO
            return optimized(case, context)

        return evaluate, Declaration(switches=tuple(language.switches))
    peer = _installed_peer(engine, language)
    adapter = import_module(peer.module)
    version = adapter.version()
    if (found := _release(version)) and found < _release(peer.oldest):
        upgrade = f"{peer.install} --upgrade" if peer.install.startswith("pip ") else peer.install
        raise EngineStartError(
            f"{peer.name} is version {version}, but {peer.oldest} or later is needed: run `{upgrade}`"
        )
    return adapter.evaluate, Declaration(
        tuple(peer.features), switches=tuple(getattr(adapter, "SWITCHES", ())), version=version
    )


def _release(version: str) -> list[int]:
    """The first dotted number in a version, to compare. `5.8` is `5.8.0`."""
    found = re.search(r"[0-9]+(\.[0-9]+)*", version)
    return [*map(int, found[0].split(".")), 0, 0, 0][:4] if found else []


def _installed_peer(name: str, language: Language[Any]) -> Peer:
    peer = next(peer for peer in language.peers if peer.name == name)
    if not is_installed(peer):
        raise EngineStartError(f"the engine {name} is not installed\n  try: {peer.install}")
    return peer


def evaluate_once(
    spec: EngineSpec | None,
    language: Language[Any],
    case: object,
    context: Context,
    settings: Settings,
    timeout: float | None = None,
) -> Outcome:
    """Without a spec, on the language's fastest engine, or else on that of the settings."""
    if spec is None and not (language.optimized or language.reference):
        spec = settings.engine[0]
    spec = spec or (OPTIMIZED if language.optimized else REFERENCE)
    # A built-in engine runs here, where its output can stream, unless it may have to be killed.
    with closing(open_engine(spec, language, settings, isolate=timeout is not None)) as engine:
        check_switches(sorted(context.without), engine.switches)
        features = engine.takes(settings.include)
        if len(features) < len(language.features) and (lacking := language.features_of(case) - features):
            return Unsupported(
                "feature", f"{engine.name} does not support {', '.join(sorted(lacking))}"
            ).outcome()
        return engine.run(case, context, timeout or float("inf"))
