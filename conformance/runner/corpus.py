"""Writes generated cases with their expected outcomes, as a corpus for any test suite."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from twinrun.engines.registry import check_features
from twinrun.engines.specs import open_engine
from twinrun.engines.wire import outcome_to_json
from twinrun.languages.context import Context
from twinrun.model.errors import TwinrunError
from twinrun.model.language import Language
from twinrun.model.settings import Settings
from twinrun.reports.storage import write_atomically, write_program
from twinrun.runner.sources.seeded import seeded_case

FORMAT = 1
EXPECTED = ".expected.json"

_MOST_SKIPPED = 1000


def chosen_features(
    language: Language[Any], names: Iterable[str] | None, include: Sequence[str] = ()
) -> list[str]:
    """In the language's order, on which a seed's cases depend. None is those of the first release."""
    wanted = list(language.default_features(include) if names is None else names)
    check_features(wanted, language.features, language.name)
    return [name for name in language.features if name in wanted]


def write_corpus(
    language: Language[Any], features: Sequence[str], settings: Settings, index: int | None
) -> Iterator[Path]:
    """`settings.examples` cases that the reference finishes, or the one at `index` whatever its outcome."""
    seed, written, current = settings.seed or 0, 0, index or 0
    with closing(open_engine(settings.reference, language, settings, isolate=True)) as reference:
        features = [name for name in features if name in reference.takes(features)]
        while written < (settings.examples if index is None else 1):
            case = seeded_case(language, features, seed, current)
            outcome = reference.run(case, Context(fuel=language.fuel), settings.timeout)
            if index is not None or outcome.status in ("ok", "error", "rejected"):
                path = settings.out / f"{language.name}-{seed}-{current:06}{language.extension}"
                about = {"format": FORMAT, "features": sorted(language.features_of(case))}
                document = outcome_to_json(language, outcome) | about | {"inputs": language.inputs(case)}
                write_program(path, language.show(case))
                write_atomically(path.with_suffix(EXPECTED), json.dumps(document) + "\n")
                written += 1
                yield path
            elif current > _MOST_SKIPPED + 10 * written:
                raise TwinrunError(f"{reference.name} finishes hardly any case: {outcome.message}")
            current += 1
