"""Tries `twinrun bench --against` many times: on unchanged code, and on each of three planted regressions.

Each trial runs the real command in a clone of this repository's last commit, while another process keeps a
core busy. It fails on any false alarm, or if more than one run in twenty misses a regression.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import click

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Change:
    claims: tuple[str, ...]
    """Those that the gate is given. It judges each claim alone, so more could only add to what it catches."""
    file: str = ""
    old: str = ""
    new: str = ""

    def apply(self, tree: Path) -> None:
        if self.file:
            source = (tree / self.file).read_text()
            if source.count(self.old) != 1:
                raise click.ClickException(f"{self.file} does not hold this exactly once: {self.old}")
            (tree / self.file).write_text(source.replace(self.old, self.new))


_SOLVE = "def solve(problem: Problem, context: Context) -> Answer:\n"
_SLOWER_SOLVE = f"""{_SOLVE}\
    from time import process_time

    started = process_time()
    answer = _solve(problem, context)
    until = started + 1.3 * (process_time() - started)
    while process_time() < until:
        pass
    return answer


{_SOLVE.replace("solve", "_solve")}"""

CHANGES = {
    "unchanged": Change(("unify-linear-chain",)),
    "slowdown": Change(("unify-linear-chain",), "optimized/unify/solver.py", _SOLVE, _SLOWER_SOLVE),
    "list-copy": Change(
        ("unify-linear-chain",),
        "optimized/unify/union_find.py",
        "                root = self._union(left, right)\n",
        "                root = self._union(left, right)\n                pending.copy()\n",
    ),
    "naive": Change(
        ("datalog-semi-naive",),
        "optimized/datalog/semi_naive.py",
        "planner.plan(clause, place)",
        "planner.plan(clause)",
    ),
}


@contextmanager
def busy_cores(count: int) -> Iterator[None]:
    """Each allocates as it spins, so that it competes for caches and memory too."""
    churn = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: dict.fromkeys(range(500_000))"
    processes = [subprocess.Popen([sys.executable, "-c", churn]) for _ in range(count)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def gate_fails(tree: Path, claims: Sequence[str]) -> bool:
    languages = [claim.partition("-")[0] for claim in claims]
    words = ["bench", *languages, "--against=HEAD", "--jobs=1", *(f"--claim={claim}" for claim in claims)]
    done = subprocess.run(
        [sys.executable, "-P", "-m", "twinrun", *words], cwd=tree, capture_output=True, text=True
    )
    if done.returncode not in (0, 1):
        raise click.ClickException(f"the gate could not run\n{done.stdout}{done.stderr}")
    for result in json.loads((tree / "twinrun-report" / "report.json").read_text())["claims"]:
        # A crash or a wrong answer would fail the gate too, and say nothing of its statistics.
        if not result["series"]:
            raise click.ClickException(f"{result['id']} was not measured\n{done.stdout}")
        click.echo(f"  {result['id']} {result['verdict']}: {result['detail']}", err=True)
    return done.returncode == 1


def failures(change: Change, claims: Sequence[str], runs: int) -> int:
    with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
        change.apply(Path(folder))
        return sum(gate_fails(Path(folder), claims) for _ in range(runs))


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(CHANGES)))
@click.option("--runs", type=click.IntRange(1), default=20, show_default=True)
@click.option("--busy", type=click.IntRange(0), default=1, show_default=True, help="Cores to keep busy.")
@click.option("--claim", "claims", metavar="ID", multiple=True, help="Gate on this claim. Repeatable.")
@click.option("--all-claims", is_flag=True, help="Gate on every claim, which takes minutes a run.")
def main(names: tuple[str, ...], runs: int, busy: int, claims: tuple[str, ...], all_claims: bool) -> None:
    passed = True
    with busy_cores(busy):
        for name in names or CHANGES:
            change = CHANGES[name]
            failed = failures(change, () if all_claims else claims or change.claims, runs)
            click.echo(f"{name}: the gate failed {failed} of {runs} runs")
            passed &= failed >= 0.95 * runs if change.file else failed == 0
    sys.exit(0 if passed else 1)


if __name__ == "__main__":
    main()
