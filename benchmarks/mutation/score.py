"""Scores the generators on a random sample of Cosmic Ray's mutants of optimized/.

The only tests are generated cases. A survivor that cannot change an answer is listed, with the reason, in
equivalent/LANGUAGE.toml. Run it with `tox -e mutation`.
"""

import hashlib
import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

import twinrun.optimized
from twinrun.engines.registry import BUILT_IN
from twinrun.model.errors import TwinrunError
from twinrun.model.mutant import Mutant
from twinrun.model.settings import Settings
from twinrun.mutants.catalogue import hunt_all

OPTIMIZED = Path(twinrun.optimized.__file__).parent
EQUIVALENT = Path(__file__).parent / "equivalent"
GOAL = 0.9


@dataclass(frozen=True)
class Site:
    """One way to mutate one place."""

    path: Path
    operator: str
    occurrence: int
    line: int
    place: str
    """Names the place by its text, so that an edit elsewhere leaves the sample as it is."""
    variant: str

    @property
    def id(self) -> str:
        return _hash(self.place, self.variant)[:8]

    @property
    def language(self) -> str:
        package = self.path.relative_to(OPTIMIZED).parts[0].removesuffix(".py")
        # What is in no language's package is the plumbing of the JIT.
        return next((name for name, (own, _) in BUILT_IN.items() if own == package), "lisp")

    def mutant(self) -> Mutant:
        old = self.path.read_text()
        new = mutate_code(old, plugins.get_operator(self.operator)(), self.occurrence)
        parts = self.path.relative_to(OPTIMIZED).with_suffix("").parts
        module = ".".join(["twinrun", "optimized", *parts]).removesuffix(".__init__")
        before, after = (text.split("\n")[self.line - 1].strip() for text in (old, new))
        summary = f"{self.path.relative_to(OPTIMIZED)}:{self.line}\n    - {before}\n    + {after}"
        return Mutant(self.id, summary, module, old, new, witness="", culprit=None)


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def sites(path: Path) -> Iterator[Site]:
    source = path.read_text()
    lines, nodes = source.split("\n"), list(ast_nodes(get_ast(source)))
    for name in plugins.operator_names():
        if (kind := plugins.get_operator(name)).arguments():
            continue
        operator, occurrence = kind(), 0
        for node in nodes:
            for index, ((line, column), _) in enumerate(operator.mutation_positions(node)):
                if not _is_annotation(node):
                    text = lines[line - 1]
                    twins = lines[: line - 1].count(text)
                    place = _hash(path.relative_to(OPTIMIZED).as_posix(), text, twins, column)
                    yield Site(path, name, occurrence, line, place, f"{name}/{index}")
                occurrence += 1


def _is_annotation(node: Any) -> bool:
    while (parent := node.parent) is not None:
        position = next(index for index, child in enumerate(parent.children) if child is node)
        follows = getattr(parent.children[position - 1], "value", "") if position else ""
        if follows == "->" or (follows == ":" and parent.type in ("tfpdef", "annassign")):
            return True
        node = parent
    return False


def sample(size: int, seed: int) -> list[Site]:
    """Places first, then one mutation of each: `+` has eleven replacements, most of which fail at once."""
    chosen: dict[str, Site] = {}
    every = [site for path in sorted(OPTIMIZED.rglob("*.py")) for site in sites(path)]
    for site in sorted(every, key=lambda site: _hash(seed, site.id)):
        chosen.setdefault(site.place, site)
    return sorted(chosen.values(), key=lambda site: _hash(seed, site.place))[:size]


def equivalents() -> dict[str, str]:
    tables = [tomllib.loads(path.read_text()) for path in sorted(EQUIVALENT.glob("*.toml"))]
    return {name: reason for table in tables for name, reason in table.items()}


@click.command()
@click.argument("languages", nargs=-1)
@click.option("--size", default=300, show_default=True, help="Mutants in the sample.")
@click.option("--seed", default=2, show_default=True, help="Of the sample and of the cases.")
@click.option("--examples", default=2000, show_default=True, help="Cases a mutant.")
@click.option("--jobs", type=int)
@click.option("--only", multiple=True, metavar="ID", help="Hunt just this mutant, even if it is listed.")
@click.option(
    "--log", type=click.Path(path_type=Path), help="Keep results here, and hunt only those not yet dead."
)
def main(
    languages: tuple[str, ...],
    size: int,
    seed: int,
    examples: int,
    jobs: int | None,
    only: tuple[str, ...],
    log: Path | None,
) -> None:
    """Exits with 1 if under 90% of the mutants that can change an answer die."""
    chosen = [
        s for s in sample(size, seed) if s.language in (languages or BUILT_IN) and s.id in (only or [s.id])
    ]
    listed = {} if only else equivalents()
    fates = dict(map(json.loads, log.read_text().splitlines())) if log and log.exists() else {}
    fates = {name: fate for name, fate in fates.items() if fate != "survived"}
    fates = dict.fromkeys(listed, "equivalent") | fates
    bugs = [(site.language, site.mutant()) for site in chosen if site.id not in fates]
    settings = Settings(seed=seed, examples=examples, jobs=jobs, timeout=2, reduce_time=0)
    for (language, mutant), result in hunt_all(bugs, settings):
        if isinstance(result, TwinrunError):
            if not re.search(r"in plant\b|loading it raised|in find_language", str(result)):
                click.echo(f"error in {mutant.id}, counted as a survivor: {result}")
                fate = "survived"
            else:
                fate = "does not import"
        else:
            fate = "killed" if result.killed else "survived"
        fates[mutant.id] = fate
        if log:
            with log.open("a") as file:
                print(json.dumps([mutant.id, fate]), file=file)
        if fate == "survived":
            click.echo(f"survived {language} {mutant.id} {mutant.summary}")
    for language in dict.fromkeys(site.language for site in chosen):
        click.echo(f"{language}: {dict(Counter(fates[s.id] for s in chosen if s.language == language))}")
    total = Counter(fates[site.id] for site in chosen)
    score = total["killed"] / max(1, total["killed"] + total["survived"])
    click.echo(f"{len(chosen)} mutants: {dict(total)}; {score:.1%} of those that can change an answer died")
    raise SystemExit(int(score < GOAL))


if __name__ == "__main__":
    main()
