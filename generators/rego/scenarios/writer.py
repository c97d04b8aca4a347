"""The means to write a scenario's text, with its parts drawn at random."""

from functools import cache

from twinrun.generators.rego.bodies import Bodies
from twinrun.generators.rego.shapes import Shape
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.parser import parse_value
from twinrun.languages.rego.values import Value
from twinrun.languages.source import Source

_Option = str | tuple[str, str]
"""Text, or the features that it needs and then the text."""


@cache
def _value(text: str) -> Value:
    return parse_value(Source(text))


@cache
def needed(features: str) -> frozenset[str]:
    return frozenset(features.split())


class Writer:
    def __init__(self, make: Bodies) -> None:
        self._make = make
        self._choices = make.choices

    def _has(self, needs: str) -> bool:
        return needed(needs) <= self._make.features

    def _one(self, *options: _Option) -> str:
        """One of the options that the features allow."""
        pairs = [("", option) if isinstance(option, str) else option for option in options]
        return self._choices.pick([text for needs, text in pairs if not needs or self._has(needs)])

    def _given(self, shape: Shape, root: str = "") -> str:
        return ".".join(s.names_of(self._make.field(shape, root)) or ())

    def _pinned(self, root: str, name: str, text: str) -> str:
        self._make.pinned[root, name] = _value(text)
        return f"{root}.{name}"
