"""A pairing with its engines started."""

from twinrun.callbacks import guarded
from twinrun.duel import Duel
from twinrun.engines.base import Engine
from twinrun.engines.specs import EngineSpec, check_switches, is_foreign, open_engine, with_tiers
from twinrun.language import Tier
from twinrun.registry import find_language
from twinrun.runs.pairing import Pairing


class Match:
    """The duels of one engine spec: one for each of its tiers, all on the same cases."""

    def __init__(self, pairing: Pairing, isolate: bool = False) -> None:
        self.pairing = pairing
        self.language = guarded(find_language(pairing.language), pairing.settings.patience)
        self._isolate = isolate
        self._engines: list[Engine] = []
        try:
            reference = self._open(pairing.reference)
            self.duels = [
                self._duel(reference, spec, tier) for spec, tier in with_tiers(pairing.engine, self.language)
            ]
        except BaseException:
            self.close()
            raise
        self.features = [name for name in self.language.features if name in self.duels[0].features]
        """Those of the duels, in the language's order."""

    def close(self) -> None:
        for engine in self._engines:
            engine.close()

    def _open(self, spec: EngineSpec) -> Engine:
        self._engines.append(open_engine(spec, self.language, self.pairing.settings, self._isolate or None))
        return self._engines[-1]

    def _duel(self, reference: Engine, spec: EngineSpec, tier: Tier | None) -> Duel:
        engine, settings = self._open(spec), self.pairing.settings
        if is_foreign(spec) and len(settings.engine) == 1:
            check_switches(settings.without, engine.switches)
        without = frozenset(settings.without).intersection(engine.switches)
        features = (engine.features & reference.features).difference(settings.skip)
        return Duel(reference, engine, features, without, self.language.fuel, settings.timeout, tier)
