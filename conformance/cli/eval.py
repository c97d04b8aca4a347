"""`twinrun eval`."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from twinrun.cli.options import PATH, input_options, inputs_from, setting_options, settings_from
from twinrun.engines.callbacks import guarded
from twinrun.engines.registry import TEXT, find_language, resolve_names, spec_for_program, unknown_extension
from twinrun.engines.specs import evaluate_once, is_foreign
from twinrun.engines.wire import outcome_to_json
from twinrun.languages.context import Context
from twinrun.languages.files import decode
from twinrun.languages.outcome import Outcome, Stop
from twinrun.languages.source import Source
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import UsageError
from twinrun.model.language import Language
from twinrun.model.printed import printed, to_bytes
from twinrun.reports.text import visible

_EXIT_STATUS = {"ok": 0, "error": 1, "limit": 1, "timeout": 1, "rejected": 2, "unsupported": 2, "crash": 3}


@click.command("eval")
@click.argument("path", metavar="FILE", type=PATH)
@click.argument("more", metavar="[FILE]...", nargs=-1, type=PATH)
@click.option("--engine", "spec", metavar="SPEC", help="As for `check`. [default: optimized]")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON.")
@click.option(
    "--show",
    "view",
    metavar="VIEW",
    help="Print a view, such as the compiled code, and do not run; see `list`.",
)
@click.option("--timeout", type=float, metavar="SECONDS", help="Stop it after this long. [default: never]")
@setting_options("without", "include", "memory")
@input_options
def command(
    path: Path, more: tuple[Path, ...], spec: str | None, as_json: bool, view: str | None, **given: Any
) -> int:
    """Run one program on one engine, with no limit on steps or time unless you set one.

    FILE may be - for standard input. A Rego policy may also be several files, a folder or a bundle.
    """
    settings = replace(settings_from(given), without=given["without"])
    named = given["language"] and resolve_names([given["language"]], settings.languages)[0]
    found = named or (
        TEXT
        if settings.languages == (TEXT,) and spec
        else spec_for_program((path, *more), settings.languages)
    )
    if not found and not is_foreign(spec or settings.engine[0], settings):
        raise unknown_extension(path, settings.languages)
    if not found or found == TEXT:
        found = TEXT + path.suffix
    language = guarded(find_language(found))
    inputs = inputs_from(given, [language])
    is_inflating = view == "inflated" and bool(language.comment)
    if view is not None and view not in language.views and not is_inflating:
        raise UsageError(f"{language.name} has no view {view}{suggestion(view, language.views)}")
    context = Context(
        frozenset(settings.without), fuel=given["fuel"], write=None if as_json else sys.stdout.write
    )
    try:
        if is_inflating:
            from twinrun.oracle.derived import written_out

            click.echo(
                written_out(language, _read(language, path, inputs.encoding), inputs).removesuffix("\n")
            )
            return 0
        if language.project and (more or language.project.is_whole(path)):
            case = language.project.load((path, *more), inputs)
        elif more:
            raise UsageError(f"a {language.name} program is one file; `twinrun diff` takes several")
        else:
            case = language.parse(_read(language, path, inputs.encoding), inputs)
        if view is not None:
            click.echo(language.views[view](case, context).removesuffix("\n"))
            return 0
        outcome = evaluate_once(spec, language, case, context, settings, given["timeout"])
    except Stop as stop:
        case, outcome = None, stop.outcome()
    if as_json:
        sys.set_int_max_str_digits(0)
        click.echo(json.dumps(outcome_to_json(language, outcome)))
    else:
        _print(language, case, outcome)
    chosen = language.exit_status(outcome)
    return _EXIT_STATUS[outcome.status] if chosen is None else chosen


def _read(language: Language[Any], path: Path, encoding: str | None) -> Source:
    if str(path) == "-":
        return Source(decode(sys.stdin.buffer.read(), "<stdin>", encoding), "<stdin>")
    return language.read(path, encoding)


def _print(language: Language[Any], case: object, outcome: Outcome) -> None:
    if language.raw and outcome.status in ("ok", "error"):
        sys.stdout.flush()
        sys.stdout.buffer.write(to_bytes(printed(outcome)))
        sys.stdout.flush()
        click.echo(visible(outcome.stderr or outcome.message), err=True, nl=False)
        return
    sys.stdout.write(outcome.output)
    if outcome.status == "ok":
        sys.stdout.writelines(language.render(case, outcome.value))
    elif language.raw or language.exit_status(outcome) is None:
        sys.stdout.flush()
        what = f"{outcome.kind}: " if outcome.status == "crash" else ""
        label = "" if outcome.status == "rejected" else f"{outcome.status}: {what}"
        click.echo(visible(f"{outcome.stderr}{label}{outcome.message}"), err=True)
