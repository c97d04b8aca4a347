"""Differential conformance testing for evaluators.

The names in `__all__`, and the module `twinrun.whilelang`, are the public API. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from twinrun.api import Result, assert_agrees, cases, check, evaluate
    from twinrun.claims.catalogue import claims_of
    from twinrun.claims.testing import assert_claim
    from twinrun.engines.request import Request, engine
    from twinrun.generators.choices import Choices
    from twinrun.languages.context import Context
    from twinrun.languages.outcome import LimitReached, Outcome, ProgramError, Unsupported
    from twinrun.languages.source import Inputs, Rejected, Source
    from twinrun.model.claim import Claim, Growth, Saving, Speedup, Workload
    from twinrun.model.errors import EngineStartError, TwinrunError, UsageError
    from twinrun.model.language import Language
    from twinrun.model.law import Law, NotApplicable, Trial
    from twinrun.model.verdict import Verdict
    from twinrun.reports.model import Finding

__all__ = [
    "Choices", "Claim", "Context", "EngineStartError", "Finding", "Growth", "Inputs", "Language", "Law",
    "LimitReached", "NotApplicable", "Outcome", "ProgramError", "Rejected", "Request", "Result", "Saving",
    "Source", "Speedup", "Trial", "TwinrunError", "Unsupported", "UsageError", "Verdict", "Workload",
    "assert_agrees", "assert_claim", "cases", "check", "claims_of", "engine", "evaluate",
]  # fmt: skip

# Imported on first use: pytest loads this package in every run, for the plugin.
_HOMES = {
    "api": ("Result", "assert_agrees", "cases", "check", "evaluate"),
    "claims.catalogue": ("claims_of",),
    "claims.testing": ("assert_claim",),
    "engines.request": ("Request", "engine"),
    "generators.choices": ("Choices",),
    "languages.context": ("Context",),
    "languages.outcome": ("LimitReached", "Outcome", "ProgramError", "Unsupported"),
    "languages.source": ("Inputs", "Rejected", "Source"),
    "model.claim": ("Claim", "Growth", "Saving", "Speedup", "Workload"),
    "model.errors": ("EngineStartError", "TwinrunError", "UsageError"),
    "model.language": ("Language",),
    "model.law": ("Law", "NotApplicable", "Trial"),
    "model.verdict": ("Verdict",),
    "reports.model": ("Finding",),
}

if not TYPE_CHECKING:  # Or type checkers would accept any misspelt name.

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"twinrun.{home}"), name)
        raise AttributeError(f"module 'twinrun' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
