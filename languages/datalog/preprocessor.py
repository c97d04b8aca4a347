"""The C preprocessor, which Soufflé runs on every program. Positions stay those of the user's own files."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field

from twinrun.languages.source import Inputs, Position, Source

OPTIONS = {
    "define": "macros for the preprocessor, as in 'DEBUG DEPTH=2'",
    "include": "more folders in which #include looks, with colons between them",
}

_NEEDED = re.compile(
    r'^[ \t]*(?:#[ \t]*(?:include|define|undef|if|pragma|error|warning|line)|\.include\s*"|\.once\b)'
    r"|\bRAM_DOMAIN_SIZE\b|\b__(?:LINE|FILE)__\b",
    re.MULTILINE,
)


@dataclass(frozen=True, slots=True)
class Expanded(Source):
    """What the preprocessor wrote. A macro's text stands where the macro was used."""

    starts: list[int] = field(default_factory=list, repr=False, compare=False)
    origins: list[Position] = field(default_factory=list, repr=False, compare=False)

    def at(self, offset: int) -> Position:
        return self.origins[bisect_right(self.starts, offset) - 1]


def preprocessed(source: Source, inputs: Inputs) -> Source:
    """Most programs need none, and then do not wait for the library."""
    if not inputs.options.get("define") and not _NEEDED.search(source.text):
        return source
    from twinrun.languages.datalog.macros import expand

    pieces, starts, origins, length = [], [0], [source.at(0)], 0
    for text, origin in expand(source, inputs):
        if origin is not None:
            starts.append(length)
            origins.append(origin)
        pieces.append(text)
        length += len(text)
    return Expanded("".join(pieces), source.name, source.path, starts, origins)
