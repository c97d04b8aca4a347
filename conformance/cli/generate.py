"""`twinrun generate`."""

from pathlib import Path
from typing import Any

import click

from twinrun.cli.options import PATH, corpus_options, inputs_from, setting_options, settings_from
from twinrun.engines.callbacks import guarded
from twinrun.engines.registry import TEXT, check_features, every_spec, find_language, resolve_names
from twinrun.oracle.target import with_corpus
from twinrun.processes import watchdog
from twinrun.reports.text import plural
from twinrun.runner.corpus import chosen_features, write_corpus
from twinrun.runner.invocation import seeded
from twinrun.runner.output import claimed
from twinrun.runner.targets import check_sources


@click.command("generate")
@click.argument("name", metavar="LANGUAGE")
@click.option("--examples", type=int, default=100, show_default=True, metavar="N", help="Cases to write.")
@click.option(
    "--index", type=click.IntRange(0, 2**48 - 1), metavar="N", help="Only this case of a `fuzz` campaign."
)
@click.option("--features", metavar="A,B", help="Use only these. [default: those of the first release]")
@click.option("--out", type=PATH, default=Path("twinrun-corpus"), show_default=True, metavar="DIR")
@setting_options("seed", "skip", "include", "reference", "timeout")
@corpus_options
def command(name: str, index: int | None, features: str | None, **given: Any) -> None:
    """Write cases, each as a program and a JSON file with its expected outcome."""
    settings = seeded(settings_from(given))
    language = find_language(resolve_names([name], settings.languages)[0])
    if language.name == TEXT:
        check_sources(settings)
    language = with_corpus(language, settings.reference, settings, inputs_from(given, [language]))
    language = guarded(language, settings.patience)
    watchdog.start(stuck_after=2 * settings.patience)
    check_features(settings.include, {*language.features, "all"}, language.name)
    wanted = chosen_features(
        language, None if features is None else features.replace(",", " ").split(), settings.include
    )
    known = (
        [feature for spec in every_spec(settings.languages) for feature in find_language(spec).features]
        if settings.skip
        else []
    )
    check_features(settings.skip, known, language.name)
    wanted = [feature for feature in wanted if feature not in settings.skip]
    with claimed(settings.out):
        paths = list(write_corpus(language, wanted, settings, index))
    what = paths[0] if index is not None else f"{plural(len(paths), 'case')} to {settings.out}"
    click.echo(f"wrote {what}; seed {settings.seed}")
