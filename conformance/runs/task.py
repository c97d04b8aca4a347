"""The unit of work that is sent to a worker."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from twinrun.callbacks import unexpected
from twinrun.duel import Duel
from twinrun.errors import TwinrunError
from twinrun.runs.batch import Batch, BatchResult, Causes
from twinrun.runs.match import Match


@dataclass(frozen=True)
class Task(ABC):
    causes: Causes
    """The findings that this task knows of when it starts."""

    @abstractmethod
    def fill(self, batch: Batch) -> None: ...

    def duels(self, match: Match) -> Sequence[Duel]:
        return match.duels

    def perform(self, match: Match, tell: Callable[[BatchResult], None]) -> BatchResult:
        """Whatever ends it early, the result holds what it had found."""
        batch = Batch(match, self.duels(match), self.causes, tell)
        try:
            self.fill(batch)
        except KeyboardInterrupt:
            return batch.result(complete=False)
        except Exception as error:
            failure = error if isinstance(error, TwinrunError) else unexpected(error)
            return replace(batch.result(complete=False), error=failure)
        return batch.result(complete=True)
