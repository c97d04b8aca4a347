"""What the harness needs of an engine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from typing import Any

from twinrun.engines.request import Declaration
from twinrun.languages.context import Context
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import cannot_start
from twinrun.model.language import Language

Evaluator = Callable[[Any, Context], Outcome]

ENDED = "the process ended"
"""How the message of a crash begins where the engine itself gave none."""


class Engine(ABC):
    """Turns a case into an outcome. Whatever the engine does, `run` returns, unless it cannot be started."""

    def __init__(self, name: str, language: Language[Any], built_in: bool) -> None:
        self.name = self.spec = name
        """Reports use the name, and commands the spec. They differ where an engine declares a name."""
        self.language = language
        self.built_in = built_in
        """It is the language's own reference or optimized engine."""
        self.features = frozenset(language.features if built_in else language.default_features())
        self.declares_features = False
        self.switches: tuple[str, ...] = ()
        self.version = ""

    def takes(self, include: Collection[str]) -> frozenset[str]:
        """Its features, and those included. An engine that lists its own gets no others by `all`."""
        if self.declares_features:
            is_adapter = any(peer.name == self.spec.partition("@")[0] for peer in self.language.peers)
            return self.features if is_adapter else self.features | self.language.later.intersection(include)
        return self.features.union(self.language.default_features(include))

    @abstractmethod
    def run(self, case: Any, context: Context, timeout: float) -> Outcome:
        """Also fills in the context's `fired` and `work`."""

    @abstractmethod
    def close(self) -> None:
        """End its process, if it has one. A later `run` starts a fresh one."""

    def declare(self, declaration: Declaration) -> None:
        known = self.language.features
        for feature in declaration.features or ():
            if feature not in known:
                problem = f"it declares the unknown feature {feature}{suggestion(feature, known)}"
                raise cannot_start(self.name, problem, "", f"twinrun list {self.language.name}")
        if declaration.features is not None:
            self.features, self.declares_features = frozenset(declaration.features), True
        self.switches = tuple(dict.fromkeys(declaration.switches))
        self.version = declaration.version
        self.name = declaration.name or self.name


def evaluate_safely(evaluate: Evaluator, case: object, context: Context) -> Outcome:
    """An evaluator's outcome, with any exception that the language does not define as a crash."""
    try:
        return evaluate(case, context)
    except Stop as stop:
        return stop.outcome()
    except Exception as error:
        return crashed(error)


def crashed(error: BaseException) -> Outcome:
    import traceback

    # Without the frames that lead here, and without the middle of a runaway recursion.
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    trace = "".join(traceback.format_exception(error, limit=-min(8, max(1, len(frames) - 1)), chain=False))
    kind = type(error).__name__
    if frames and not isinstance(error, RecursionError | MemoryError):
        kind += f" in {frames[-1].f_code.co_name}"
    return Outcome("crash", kind=kind, message=str(error)[:1000], stderr=trace[-4000:])


def timed_out(seconds: float) -> Outcome:
    return Outcome("timeout", kind="timeout", message=f"no answer within {seconds:g} s")
