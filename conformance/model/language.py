"""A language: the one value through which the runner, reducer, reports and CLI know it."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from twinrun.generators.reduction import structural_steps
from twinrun.generators.text.tokens import Edit, marks, token_count
from twinrun.languages.context import Context
from twinrun.languages.files import read_source
from twinrun.languages.outcome import Outcome
from twinrun.languages.source import Inputs, Source
from twinrun.languages.tree import node_count, node_kinds, tree_to_json
from twinrun.model import printed
from twinrun.model.verdict import Verdict, compare_outcomes

if TYPE_CHECKING:
    from twinrun.generators.choices import Choices
    from twinrun.generators.spelling import Spelling
    from twinrun.model.claim import Claim
    from twinrun.model.inflation import Inflation
    from twinrun.model.law import Law
    from twinrun.model.mutant import Mutant

Case = TypeVar("Case")
Given = TypeVar("Given", contravariant=True)


@dataclass(frozen=True)
class Tier:
    """A forced setting of the optimized engine's thresholds, named `optimized@NAME`."""

    name: str
    description: str
    every: int = 1
    """Along with `optimized` it runs on one generated case in this many. Named alone, it runs on all."""
    native: bool = False
    """Small cases reach machine code in this tier, so it runs in a child process."""
    campaign_every: int | None = None
    """In place of `every` in `fuzz`, whose cases are too cheap to pay for a slow tier as often."""
    slow: bool = False
    """On a program of real size it would seem to hang, so `diff` runs it only if it is named."""

    def takes(self, index: int, in_campaign: bool) -> bool:
        return index % ((in_campaign and self.campaign_every) or self.every) == 0


@dataclass(frozen=True)
class Peer:
    """A third-party engine. Its adapter has `version()`, `evaluate(case, context)` and maybe `SWITCHES`."""

    name: str
    module: str
    features: frozenset[str]
    install: str
    """The command that installs it."""
    requires: str
    """The Python module that it needs, or `program:NAME` for one on the PATH."""
    oldest: str = ""
    """The oldest version that the adapter works with, such as `0.7.6`. An older one does not start."""


@dataclass(frozen=True)
class Example(Generic[Case]):
    """One case of a public suite, with the suite's own expected outcome."""

    name: str
    load: Callable[[], Case]
    """May raise `Rejected` or `Unsupported`, which then is every engine's outcome."""
    expected: Outcome | None
    """None where the reference decides."""


@dataclass(frozen=True)
class Suite(Generic[Case]):
    """A layout of test files that `diff` understands."""

    extensions: tuple[str, ...]
    read: Callable[[Path, Inputs], Sequence[Example[Case]]]
    """The examples in a file: none if it is not in this layout."""


@dataclass(frozen=True)
class Project(Generic[Case]):
    """How several files, a folder or an archive make one program."""

    archives: tuple[str, ...]
    """The endings of the names of archives, such as `.tar.gz`."""
    load: Callable[[Sequence[Path], Inputs], Case]
    members: Callable[[Path, Sequence[Path], Inputs], Collection[Path]]
    """Those of a folder's files that make one program. The others are taken one by one."""
    examples: Callable[[Path, Inputs], Sequence[Example[Case]]]
    """The cases that `diff` runs for such a folder, or for an archive."""

    def is_whole(self, path: Path) -> bool:
        return path.is_dir() or path.name.lower().endswith(self.archives)


@dataclass(frozen=True)
class Corpus:
    """A user's own programs or grammar, from which cases are to be made."""

    paths: tuple[Path, ...] = ()
    grammar: Path | None = None
    inputs: Inputs = field(default_factory=Inputs)
    extension: str = ""
    """Of the programs in its folders."""


class RunReference(Protocol[Given]):
    def __call__(self, case: Given, /, fuel: int | None = None) -> Outcome:
        """By default with the language's fuel."""


@dataclass(frozen=True)
class Coverage(Generic[Case]):
    """Things that a run should reach, such as the rules of a user's program. Reports say which it missed."""

    name: str
    """As in "45 of 48 rules fired"."""
    goals: Callable[[], Iterable[str]]
    reached: Callable[[Case], Iterable[str]]
    lists_missed: bool = True
    """Whether the terminal names the goals that were missed."""


def _size(case: object) -> int:
    return token_count(case) if isinstance(case, str) else node_count(case)


def _traits(case: object) -> frozenset[str]:
    return marks(case) if isinstance(case, str) else node_kinds(case)


@dataclass(frozen=True, kw_only=True)
class Language(Generic[Case]):
    """A language's parts. The first five are required; cases and answers must be picklable."""

    name: str
    extension: str
    parse: Callable[[Source, Inputs], Case]
    """Raises `Rejected` for bad syntax. Static checks belong to the evaluators, so that a generated
    invalid case still prints and reads back."""
    show: Callable[[Case], str]
    """Source text that holds the whole case, inputs included, and parses back to it."""
    generate: Callable[[Choices, frozenset[str], int], Case]
    """A case that uses only the given features. The integer is a scale: 1 in `check`, up to 4 in `fuzz`."""
    reference: Callable[[Case, Context], Outcome] | None = None
    """Returns an outcome, or raises `ProgramError`, `Rejected`, `LimitReached` or `Unsupported`."""
    raw: bool | None = None
    """An outcome is what the program printed, and its exit status. Programs may not end, or may differ from
    run to run. By default so in a language with no `reference`, `read_printed` or `from_json`."""
    read: Callable[[Path, str | None], Source] = read_source
    """Reads a program's file, with `--encoding`."""

    immutable: bool = False
    """No evaluator can change a case, so they need no copies of their own."""
    optimized: Callable[[Case, Context], Outcome] | None = None
    switches: Mapping[str, str] = field(default_factory=dict)
    """Name and description. Where either of two would cure a finding, the earlier is blamed."""
    tiers: Sequence[Tier] = ()
    events: Mapping[str, str] = field(default_factory=dict)
    """What else the optimized engine fires, such as a fall-back. Reports count these beside the switches."""
    fuel: int | None = None
    """`Context.fuel` for generated cases."""
    file_fuel: int | None = None
    """`Context.fuel` for users' files in `diff`."""

    features: Mapping[str, str] = field(default_factory=dict)
    """Name and description."""
    later: frozenset[str] = frozenset()
    """The features that came after the first release. A foreign engine gets them only on request."""
    withheld: frozenset[str] = frozenset()
    """The later features that `--include all` leaves out, since a foreign engine could do harm with them."""
    features_of: Callable[[Case], frozenset[str]] = lambda case: frozenset()
    traits: Callable[[Case], frozenset[str]] = _traits
    """Marks finer than features (operators, builtins), by which reduced findings are told apart."""
    nontrivial: Callable[[Case, Outcome], bool] = lambda case, outcome: outcome.status == "ok"
    """Whether the reference's outcome is one that a lazy engine could not guess."""
    size: Callable[[Case], int] = _size
    steps: Callable[[Case], Iterable[Case]] = structural_steps
    """Simpler variants, boldest first. The reducer keeps one that still fails and has a smaller `size`,
    or the same size and a shorter or alphabetically earlier text. By default, a string is reduced as text."""
    cuts: Callable[[str], Iterable[Edit]] | None = None
    """Steps along a grammar, for cases that are reduced as text."""

    compare: Callable[[Case, Outcome, Outcome], Verdict] = lambda case, a, b: compare_outcomes(a, b)
    """Judges the expected and the actual outcome, each `ok`, `error` or `rejected`."""
    symptoms_suffice: bool = False
    """Its symptoms say how two answers differ, better than their JSON forms would."""
    laws: Sequence[Law[Case]] = ()
    comment: str = ""
    """What starts a line of comment. The next two need it, to say in a saved finding how it was made."""
    inflations: Sequence[Inflation[Case]] = ()
    spellings: Sequence[Spelling[Case]] = ()
    """At most one: a second printer, through which a share of the cases goes back to the parser."""

    to_json: Callable[[Any], Any] = lambda value: value
    """From `Outcome.value` to the `value` of the protocol, of reports and of `eval --json`."""
    from_json: Callable[[Case, Any], Any] = lambda case, value: value
    """The way back, for a foreign engine's reply. Raises `ValueError`, saying what is wrong with it."""
    render: Callable[[Case, Any], Iterable[str]] = lambda case, value: (json.dumps(value), "\n")
    """What `eval` prints for an `Outcome.value`, in pieces."""
    read_printed: Callable[[Case, str], Outcome] = lambda case, text: Outcome("ok", json.loads(text))
    """The way back, from all that an `exec:` engine printed. Raises `ValueError`."""
    ast: Callable[[Case], Any] = tree_to_json
    inputs: Callable[[Case], Mapping[str, Any]] = lambda case: {}
    """With `ast`, the JSON that the protocol sends beside the source."""
    exit_status: Callable[[Outcome], int | None] = lambda outcome: None
    """The status with which `eval` ends, where the program chose one."""

    options: Mapping[str, str] = field(default_factory=dict)
    """Name and description of each `--option NAME=VALUE` that `parse` understands."""
    views: Mapping[str, Callable[[Case, Context], str]] = field(default_factory=dict)
    """What `eval --show NAME` prints in place of the answer."""
    on_corpus: Callable[[Corpus, RunReference[Case]], Language[Case]] | None = None
    """The language with its cases made from a corpus. It may try cases on the run's reference, which it is
    given, but must come out the same each time. Raises `UsageError` or `Rejected`."""
    examples: Sequence[Case] = ()
    """Cases that run before the generated ones, such as a corpus's own."""
    coverage: Sequence[Coverage[Case]] = ()
    suite: Suite[Case] | None = None
    project: Project[Case] | None = None
    peers: Sequence[Peer] = ()
    claims: Sequence[Claim] = ()
    mutants: Sequence[Mutant] = ()

    def __post_init__(self) -> None:
        def is_default(part: str) -> bool:
            return getattr(self, part) is getattr(Language, part)

        if self.raw is None:
            object.__setattr__(self, "raw", all(map(is_default, ("reference", "read_printed", "from_json"))))
        for part, value in _RAW_PARTS.items() if self.raw else ():
            if is_default(part):
                object.__setattr__(self, part, value)

    def default_features(self, include: Collection[str] = ()) -> list[str]:
        """Those of the first release, and the later ones that are included."""
        left_out = self.withheld if "all" in include else self.later
        return [name for name in self.features if name not in left_out or name in include]


_RAW_PARTS: dict[str, object] = {
    "compare": printed.Comparison(),
    "from_json": printed.read_value,
    "render": lambda case, value: (value,),
    "nontrivial": lambda case, outcome: outcome.status == "ok" and bool(printed.printed(outcome)),
    "exit_status": printed.exit_status,
}
