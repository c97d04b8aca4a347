"""Differential conformance testing for evaluators.

The names in `__all__`, and the module `twinrun.whilelang`, are the public API. All else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from twinrun.api import Result, assert_agrees, cases, check, evaluate
    from twinrun.claims.catalogue import claims_of
    from twinrun.claims.model import Claim, Growth, Saving, Speedup, Workload
    from twinrun.claims.testing import assert_claim
    from twinrun.errors import EngineStartError, TwinrunError, UsageError
    from twinrun.generators.choices import Choices
    from twinrun.language import Language
    from twinrun.languages.context import Context
    from twinrun.languages.outcome import LimitReached, Outcome, ProgramError, Unsupported
    from twinrun.languages.source import Inputs, Rejected, Source
    from twinrun.laws import Law, NotApplicable, Trial
    from twinrun.reports.model import Finding
    from twinrun.request import Request, engine
    from twinrun.verdict import Verdict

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
    "claims.model": ("Claim", "Growth", "Saving", "Speedup", "Workload"),
    "errors": ("EngineStartError", "TwinrunError", "UsageError"),
    "generators.choices": ("Choices",),
    "language": ("Language",),
    "languages.context": ("Context",),
    "languages.outcome": ("LimitReached", "Outcome", "ProgramError", "Unsupported"),
    "languages.source": ("Inputs", "Rejected", "Source"),
    "laws": ("Law", "NotApplicable", "Trial"),
    "reports.model": ("Finding",),
    "request": ("Request", "engine"),
    "verdict": ("Verdict",),
}

if not TYPE_CHECKING:  # Or type checkers would accept any misspelt name.

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"twinrun.{home}"), name)
        raise AttributeError(f"module 'twinrun' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
