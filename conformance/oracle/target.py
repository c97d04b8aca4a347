"""What is to be compared with what."""

from contextlib import ExitStack, closing
from dataclasses import dataclass

from twinrun.engines.callbacks import guarded
from twinrun.engines.registry import LanguageSpec, find_language
from twinrun.engines.specs import REFERENCE, EngineSpec, check_switches, is_foreign, open_engine, with_tiers
from twinrun.model.known import KnownFinding
from twinrun.model.settings import Settings
from twinrun.oracle.oracle import Oracle


@dataclass(frozen=True, kw_only=True)
class Target:
    """One engine spec against the reference, in one language. It holds no process."""

    language: LanguageSpec
    engine: EngineSpec
    reference: EngineSpec = REFERENCE
    settings: Settings
    known: tuple[KnownFinding, ...] = ()
    notes: tuple[str, ...] = ()
    accept: bool = False
    """The findings will be recorded as known, so every form of each is wanted."""
    fail_fast: bool = False

    def open(self, stack: ExitStack, isolate: bool) -> list[Oracle]:
        """An oracle for each of the engine's tiers. Their engines run until the stack is closed."""
        settings, oracles = self.settings, []
        language = guarded(find_language(self.language), settings.patience)
        reference = stack.enter_context(
            closing(open_engine(self.reference, language, settings, isolate or None))
        )
        for spec, tier in with_tiers(self.engine, language):
            engine = stack.enter_context(closing(open_engine(spec, language, settings, isolate or None)))
            if is_foreign(spec) and len(settings.engine) == 1:
                check_switches(settings.without, engine.switches)
            without = frozenset(settings.without).intersection(engine.switches)
            features = (engine.features & reference.features).difference(settings.skip)
            oracles.append(
                Oracle(reference, engine, features, without, language.fuel, settings.timeout, tier)
            )
        return oracles
