"""The unit of work that is sent to a worker."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from twinrun.duel import Duel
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

    def perform(self, match: Match) -> BatchResult:
        batch = Batch(match, self.duels(match), self.causes)
        try:
            self.fill(batch)
        except KeyboardInterrupt:
            return batch.result(complete=False)
        return batch.result(complete=True)
