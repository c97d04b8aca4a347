"""Shows a run as it goes: a bar for each engine on a terminal, and now and then a plain line in a log."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from twinrun.claims.ticker import Ticker
from twinrun.engines.registry import name_of
from twinrun.engines.specs import spec_name
from twinrun.oracle.target import Target
from twinrun.reports.text import one_line, plural
from twinrun.runner.schedule import Schedule

_BAR = 20

Share = Callable[[Schedule], float]
"""How much of a schedule is done, from 0 to 1."""


class Display:
    """Observes the schedules. The ticker's clock goes on while they are silent, as in a long reduction."""

    def __init__(self, targets: Sequence[Target], share: Share, ticker: Ticker) -> None:
        self._titles = {
            id(t): one_line(f"{name_of(t.language)} / {spec_name(t.engine)}", 40) for t in targets
        }
        self._states = dict.fromkeys(self._titles, (0.0, "starting"))
        self._share, self._ticker = share, ticker
        self._show()

    def __call__(self, schedule: Schedule) -> None:
        share = min(self._share(schedule), 1)
        words = f"{share:.0%}, {plural(schedule.cases, 'case')}" if schedule.cases else "starting"
        if schedule.error is not None:
            words = "stopped by an error"
        elif any(not finding.known for finding in schedule.findings()):
            words += ", found a failure"
        self._states[id(schedule.target)] = share, words
        self._show()

    def say(self, text: str) -> None:
        with self._ticker.paused():
            click.echo(text)

    def _show(self) -> None:
        rows = [(self._titles[key], *state) for key, state in self._states.items()]
        if self._ticker.live:
            width = max(len(title) for title, _, _ in rows)
            bars = [
                f"{title:<{width}}  [{'#' * int(_BAR * share):<{_BAR}}] {words}"
                for title, share, words in rows
            ]
            self._ticker.update("\n".join(["comparing", *bars]))
        else:
            self._ticker.update("; ".join(f"{title}: {words}" for title, _, words in rows))


@contextmanager
def progress(targets: Sequence[Target], share: Share) -> Iterator[Display]:
    with Ticker(first=1) as ticker:
        yield Display(targets, share, ticker)
