"""An entry of the known-findings file."""

import msgspec


class KnownFinding(msgspec.Struct, frozen=True, kw_only=True):
    """What the entry covers is not stored: it is worked out each time, by running its programs."""

    id: str
    language: str
    engine: str
    symptom: str
    reason: str
    program: str
    message: str | None = None
    """What the engine said as it failed. An entry from before this key was added has none."""
    culprit: tuple[str, ...] = ()
    variants: tuple[str, ...] = ()
    place: str = ""
    """The file and line. It is no key of the file."""
