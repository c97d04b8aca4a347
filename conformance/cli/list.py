"""`twinrun list`."""

import json
from typing import Any

import click

from twinrun.engines.registry import every_spec, find_language, resolve_names
from twinrun.engines.specs import OPTIMIZED, REFERENCE, is_installed
from twinrun.model.language import Language
from twinrun.model.settings import Settings, load_settings


@click.command("list")
@click.argument("names", metavar="[LANGUAGE]...", nargs=-1)
@click.option("--json", "as_json", is_flag=True, help="Print it as JSON.")
def command(names: tuple[str, ...], as_json: bool) -> None:
    """Show each language's engines, features, switches, laws, claims, options and views."""
    settings = load_settings()
    configured = settings.languages
    languages = [find_language(spec) for spec in resolve_names(names or every_spec(configured), configured)]
    if as_json:
        catalogue = {
            each.name: {"extension": each.extension, **_sections(each, settings)} for each in languages
        }
        click.echo(json.dumps(catalogue, indent=2))
        return
    for language in languages:
        click.secho(f"{language.name} ({language.extension or 'any extension'})", bold=True)
        for heading, rows in _sections(language, settings).items():
            width = max(map(len, rows), default=0)
            lines = [f"    {name:<{width}}  {text}".rstrip() for name, text in rows.items()]
            if lines:
                click.echo("\n".join([f"  {heading}", *lines]))
        click.echo()


def _sections(language: Language[Any], settings: Settings) -> dict[str, dict[str, str]]:
    engines = {REFERENCE: "the executable specification"} if language.reference else {}
    if language.optimized:
        engines[OPTIMIZED] = "the fast engine" + (
            ", compared along with its forced tiers" if language.tiers else ""
        )
        engines |= {f"{OPTIMIZED}@{tier.name}": tier.description for tier in language.tiers}
    for peer in language.peers:
        engines[peer.name] = "third party, " + (
            "installed" if is_installed(peer) else f"missing: {peer.install}"
        )
    for each in settings.engines:
        switches = f"; switches: {', '.join(dict(each.switches))}" * bool(each.switches)
        engines[each.name] = f"{each.version}{', ' * bool(each.version)}{each.spec}{switches}"
    return {
        "engines": engines,
        "features": dict(language.features),
        "switches": dict(language.switches),
        "laws": {law.name: "" for law in language.laws},
        "claims": {claim.id: claim.statement for claim in language.claims},
        "options": dict(language.options),
        "views": dict.fromkeys(language.views, ""),
    }
