"""The settings of a run, and the files that they can come from."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from twinrun.languages.files import read_source
from twinrun.languages.source import Rejected
from twinrun.languages.suggest import suggestion
from twinrun.model.errors import UsageError
from twinrun.model.named import BadKey, NamedEngine, named_engine, pattern_problem

FULL_SIZE = 1000
"""The default number of cases: enough that a switch which never fires is a fault of the generator."""

REDUCE_TIME = 20.0
HANG_REDUCE_TIME = 6.0

DEFAULT_KNOWN = Path("twinrun-known.toml")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each field is a key of the settings file and, but for `languages` and `engines`, an option too."""

    languages: tuple[str, ...] = ()
    engine: tuple[str, ...] = ("optimized",)
    reference: str = "reference"
    without: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    corpus: tuple[Path, ...] = ()
    grammar: Path | None = None
    extension: str | None = None
    mask: tuple[str, ...] = ()
    unordered: bool = False
    engines: tuple[NamedEngine, ...] = ()
    seed: int | None = None
    jobs: int | None = None
    timeout: float = 10.0
    memory: int = 4096
    out: Path = Path("twinrun-report")
    examples: int = FULL_SIZE
    time: float = 60.0
    reduce_time: float | None = None
    known: Path | None = None
    claims: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in ("jobs", "timeout", "examples", "time"):
            if (value := getattr(self, name)) is not None and not 0 < value < float("inf"):
                raise UsageError(f"{name} must be a positive number, not {value}")
        for name in ("seed", "memory", "reduce_time"):
            if (value := getattr(self, name)) is not None and not 0 <= value < float("inf"):
                raise UsageError(f"{name.replace('_', '-')} must be 0 or more, not {value}")
        if not self.engine:
            raise UsageError("engine must name at least one engine")
        for problem in filter(None, map(pattern_problem, self.mask)):
            raise UsageError(f"mask: {problem}")
        if self.extension is not None and not re.fullmatch(r"\.?[\w+-]*", self.extension, re.ASCII):
            raise UsageError(f"extension must be like .lua, not {self.extension}")

    def named(self, spec: object) -> NamedEngine | None:
        return next((engine for engine in self.engines if engine.name == spec), None)

    @property
    def sources(self) -> list[Path]:
        """The corpus and the grammar."""
        return [*self.corpus, *filter(None, [self.grammar])]

    @property
    def patience(self) -> float:
        """The time limit for a language's own parts, such as its generator."""
        return max(10.0, self.timeout)

    def seconds_to_reduce(self, hang: bool = False) -> float:
        """Less for a hang unless a time is set, since each step that succeeds costs a time limit."""
        return (HANG_REDUCE_TIME if hang else REDUCE_TIME) if self.reduce_time is None else self.reduce_time

    @property
    def workers(self) -> int:
        if self.jobs is not None:
            return self.jobs
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def read_toml(path: Path) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(read_source(path).text)
    except Rejected as error:
        raise UsageError(str(error).replace("name it (as in --encoding cp1252) or ", "")) from None
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{path}: {error}") from None
    except RecursionError:
        raise UsageError(f"{path}: values are nested too deeply") from None


def load_settings(folder: Path = Path()) -> Settings:
    """From `twinrun.toml`, else from `[tool.twinrun]` in `pyproject.toml`, else the defaults."""
    own, project = folder / "twinrun.toml", folder / "pyproject.toml"
    if own.is_file():
        document = read_toml(own)
        return _from_table(_tool_table(document) if document.keys() == {"tool"} else document, own)
    # Another tool's faults in pyproject.toml are not ours to report.
    if project.is_file() and b"twinrun" in project.read_bytes().replace(b"\0", b""):
        return _from_table(_tool_table(read_toml(project)), project)
    return Settings()


def _tool_table(document: Mapping[str, Any]) -> object:
    tool = document.get("tool")
    return tool.get("twinrun", {}) if isinstance(tool, dict) else {}


def _texts(value: object) -> tuple[str, ...] | None:
    items: list[Any] = value if isinstance(value, list) else [value]
    return tuple(items) if all(isinstance(item, str) for item in items) else None


_READERS: dict[object, tuple[str, Callable[[Any], object]]] = {
    tuple[str, ...]: ("a string or a list of strings", _texts),
    tuple[Path, ...]: (
        "a path or a list of paths",
        lambda value: (texts := _texts(value)) and tuple(map(Path, texts)),
    ),
    **dict.fromkeys((str, str | None), ("a string", lambda value: value if isinstance(value, str) else None)),
    bool: ("true or false", lambda value: value if isinstance(value, bool) else None),
    **dict.fromkeys(
        (float, float | None),
        ("a number", lambda value: float(value) if type(value) in (int, float) else None),
    ),
    **dict.fromkeys(
        (int, int | None), ("a whole number", lambda value: value if type(value) is int else None)
    ),
    **dict.fromkeys(
        (Path, Path | None), ("a path", lambda value: Path(value) if type(value) is str else None)
    ),
}


def _from_table(table: object, path: Path) -> Settings:
    if not isinstance(table, dict):
        raise UsageError(f"{path}: tool.twinrun must be a table")
    known = {field.name.replace("_", "-"): field for field in fields(Settings)}
    values: dict[str, Any] = {}
    for key, value in table.items():
        if key not in known:
            raise UsageError(f"{_place_of(key, path)}: unknown setting {key}{suggestion(key, known)}")
        if key == "engines":
            values[key] = named_engines(value, path)
            continue
        wanted, read = _READERS[known[key].type]
        if (converted := read(value)) is None:
            raise UsageError(f"{_place_of(key, path)}: {key} must be {wanted}, not {value!r}")
        try:
            Settings(**{known[key].name: converted})  # type: ignore[arg-type]
        except UsageError as error:
            raise UsageError(f"{_place_of(key, path)}: {error}") from None
        values[known[key].name] = converted
    return Settings(**values)


def named_engines(tables: object, path: Path | None = None) -> tuple[NamedEngine, ...]:
    """From the `engines` table of a settings file, or its like."""
    if not isinstance(tables, Mapping):
        place = f"{_place_of('engines', path)}: " if path else ""
        raise UsageError(f"{place}engines holds tables such as [engines.NAME]; did you mean engine?")
    engines = []
    for name, table in tables.items():
        try:
            engines.append(table if isinstance(table, NamedEngine) else named_engine(name, table))
        except BadKey as mistake:
            place = f"{_place_of(mistake.key, path, name)}: " if path else ""
            raise UsageError(f"{place}the engine {name}: {mistake}") from None
    return tuple(engines)


def _place_of(key: str, path: Path, engine: str | None = None) -> str:
    """The file and line that set a key, or else the engine's table. The TOML reader keeps no positions."""
    lines = read_source(path).text.split("\n")
    start = next((number for number, line in enumerate(lines) if line.strip() == "[tool.twinrun]"), 0)
    heading = re.compile(rf"""(^|engines\.)["']?{re.escape(engine or "")}["']?\s*[]=]""")
    table = next((n for n in range(start, len(lines)) if engine and heading.search(lines[n])), None)
    for number, line in enumerate(lines[table or start :], (table or start) + 1):
        if table is not None and number > table + 1 and line.startswith("["):
            break
        if key and line.partition("=")[0].strip(" \t\"'[]") == key:
            return f"{path}:{number}"
    return str(path) if table is None else f"{path}:{table + 1}"
