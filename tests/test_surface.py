"""Pins the public surface to `formats/surface.txt`, from which no line may go.

After a deliberate addition, `python tests/test_surface.py` appends what is new.
"""

import dataclasses
import inspect
from pathlib import Path

import twinrun
import twinrun.whilelang
from twinrun.cli import twinrun as command_line
from twinrun.engines.registry import BUILT_IN, find_language
from twinrun.engines.specs import engine_names
from twinrun.model.settings import Settings

PINNED = Path(__file__).with_name("formats") / "surface.txt"
INTERNAL_FIELDS = {
    "Language": {
        "immutable",
        "symptoms_suffice",
        "read",
        "cuts",
        "later",
        "on_corpus",
        "comment",
        "inflations",
        "spellings",
        "examples",
        "coverage",
        "default_features",
        "tiers",
        "events",
        "exit_status",
        "options",
        "views",
        "suite",
        "project",
        "withheld",
        "peers",
        "mutants",
    },
    "Law": {"in_sequence", "always"},
    "Context": {"tier", "write"},
    "Outcome": {"internals", "stderr"},
}


def parameters(name, function):
    """A line each, so that a new optional one leaves the others as they were."""
    hidden = INTERNAL_FIELDS.get(name.rpartition(".")[2], ())
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name != "self" and each.name not in hidden:
            place = "keyword" if each.kind is each.KEYWORD_ONLY else f"position {position}"
            yield f"{name}({each.name}): {place}, {'required' if each.default is each.empty else 'optional'}"


def members(name, kind):
    for member, value in vars(kind).items():
        if not member.startswith("_") and member not in INTERNAL_FIELDS.get(kind.__name__, ()):
            yield f"{name}.{member}"
            if inspect.isfunction(value) and member not in getattr(kind, "__dataclass_fields__", ()):
                yield from parameters(f"{name}.{member}", value)


def python_names(module):
    for short in module.__all__:
        name, value = f"{module.__name__}.{short}", getattr(module, short)
        yield name
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            yield from parameters(name, value)
        elif inspect.isclass(value) and inspect.isfunction(value.__init__) and short != "Request":
            yield from parameters(name, value.__init__)
        if inspect.isclass(value):
            yield from members(name, value)


def commands():
    for name in command_line.list_commands(None):
        yield f"command {name}"
        for parameter in command_line.get_command(None, name).params:
            yield from (f"command {name} {flag}" for flag in parameter.opts if flag.startswith("-"))


def language_names(language):
    kinds = {
        "extension": [language.extension],
        "engine": engine_names(language),
        "feature": language.features,
        "switch": language.switches,
        "claim": [claim.id for claim in language.claims],
        "option": language.options,
        "view": language.views,
    }
    return [f"{language.name} {kind} {name}" for kind, names in kinds.items() for name in names]


def surface():
    return [
        *python_names(twinrun),
        *python_names(twinrun.whilelang),
        *commands(),
        *(f"setting {field.name.replace('_', '-')}" for field in dataclasses.fields(Settings)),
        *(line for name in BUILT_IN for line in language_names(find_language(name))),
    ]


def missing_from(lines, wanted):
    return [line for line in dict.fromkeys(wanted) if line not in lines]


def served(lines):
    """Whoever passes an argument that was required is still served once it is optional."""
    return [*lines, *(line.replace(", optional", ", required") for line in lines)]


def test_nothing_that_was_released_has_gone_or_changed():
    assert missing_from(served(surface()), PINNED.read_text().splitlines()) == []


def test_nothing_becomes_public_by_accident():
    assert missing_from(PINNED.read_text().splitlines(), surface()) == []


def test_every_public_name_is_in_the_manual():
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
    assert [name for name in twinrun.__all__ if f"`{name}`" not in page and f"`{name}(" not in page] == []


if __name__ == "__main__":
    new = missing_from(PINNED.read_text().splitlines(), surface())
    with PINNED.open("a") as file:
        file.writelines(f"{line}\n" for line in new)
