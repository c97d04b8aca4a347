"""What is to be compared with what."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from twinrun.engines.adapting import adapted
from twinrun.engines.callbacks import guarded
from twinrun.engines.registry import LanguageSpec, find_language
from twinrun.engines.specs import REFERENCE, EngineSpec, check_switches, is_foreign, open_engine, with_tiers
from twinrun.languages.context import Context
from twinrun.languages.nesting import headroom
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.source import Inputs
from twinrun.model.errors import UsageError, check_exists
from twinrun.model.known import KnownFinding
from twinrun.model.language import Corpus, Language
from twinrun.model.settings import Settings
from twinrun.oracle.derived import with_derived_cases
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
    inputs: Inputs = field(default_factory=Inputs)
    """How to read the corpus of the settings."""
    generates: bool = True
    """False in `diff`, where a grammar only helps to reduce."""

    @cached_property
    def resolved(self) -> Language[Any]:
        """The language, which makes its cases from the corpus if the settings name one."""
        if not self.generates:
            return adapted(find_language(self.language), self.settings)
        return with_corpus(find_language(self.language), self.reference, self.settings, self.inputs)

    def __getstate__(self) -> dict[str, Any]:
        """A cluster's worker loads the language for itself, from its spec."""
        return {name: value for name, value in vars(self).items() if name != "resolved"}

    def open(self, stack: ExitStack, isolate: bool) -> list[Oracle]:
        """An oracle for each of the engine's tiers. Their engines run until the stack is closed."""
        settings = self.settings
        oracles: list[Oracle] = []

        def ask_reference(case: object, fuel: int | None) -> Outcome:
            return oracles[0].ask_reference(case, fuel)

        language = with_derived_cases(guarded(self.resolved, settings.patience), ask_reference)
        reference = stack.enter_context(
            closing(open_engine(self.reference, language, settings, isolate or None))
        )
        for spec, tier in with_tiers(self.engine, language):
            engine = stack.enter_context(closing(open_engine(spec, language, settings, isolate or None)))
            if is_foreign(spec, settings) and len(settings.engine) == 1:
                check_switches(settings.without, engine.switches)
            without = frozenset(settings.without).intersection(engine.switches)
            features = (engine.takes(settings.include) & reference.takes(settings.include)).difference(
                settings.skip
            )
            oracles.append(
                Oracle(reference, engine, features, without, language.fuel, settings.timeout, tier)
            )
        return oracles


def with_corpus(
    language: Language[Any], reference: EngineSpec, settings: Settings, inputs: Inputs
) -> Language[Any]:
    language = adapted(language, settings)
    if not settings.sources:
        return language
    if language.on_corpus is None:
        raise UsageError(
            f"{language.name} takes no --corpus or --grammar; `twinrun diff` runs your files as they are"
        )
    for path in settings.sources:
        check_exists(path)
    with ExitStack() as stack, headroom():
        started = cache(
            lambda: stack.enter_context(closing(open_engine(reference, language, settings, True)))
        )

        def run(case: object, fuel: int | None = None) -> Outcome:
            return started().run(case, Context(fuel=fuel or language.fuel), settings.timeout)

        try:
            corpus = Corpus(settings.corpus, settings.grammar, inputs, language.extension)
            return adapted(language.on_corpus(corpus, run), settings)
        except Stop as stop:
            raise UsageError(str(stop)) from None
