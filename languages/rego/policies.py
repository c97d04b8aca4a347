"""One policy in many files, and which of a folder's files make one."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from twinrun.languages.collector import collector_paused
from twinrun.languages.outcome import Stop
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.bundles import MANIFEST, File, declared_version, files_at, overlaid, stored_data
from twinrun.languages.rego.modules import Parsed, linked, parse_file
from twinrun.languages.rego.parser import case_of, is_whole_case, version_of
from twinrun.languages.rego.slices import Slicer
from twinrun.languages.rego.values import Obj
from twinrun.languages.source import Inputs, Rejected, Source

_WRITTEN_BY_TWINRUN = re.compile(r"rego-([0-9a-f]{8}|.+-[0-9]{6,})")


class Text(NamedTuple):
    """A file of modules."""

    file: File
    source: Source
    parsed: list[Parsed]


def is_test(rule: s.Rule) -> bool:
    return rule.name.startswith("test_") and not rule.params


class Policy:
    """Modules, with the data files that lie among them."""

    def __init__(self, texts: Sequence[Text], files: Sequence[File], inputs: Inputs) -> None:
        self.texts = texts
        self.inputs = inputs
        self._files = [file for file in files if not _is_given(file, inputs)]
        self.modules = linked([module for text in texts for module in text.parsed])

    @cached_property
    def slicer(self) -> Slicer:
        return Slicer(self.modules)

    @cached_property
    def data(self) -> Obj:
        numbers = (
            range(len(self.modules)) if any(x.is_document and not x.is_data for x in self._files) else ()
        )
        routes = {route for number in numbers for route in self.slicer.routes(number)}
        return stored_data(self._files, [route for route in routes if not self.slicer.providers(route)])

    def case(self, source: Source) -> s.Case:
        """With the parts that the command line gives, or else the comments of this file."""
        own = [module for module in self.modules if module.at and module.at.source is source]
        others = [module for module in self.modules if not (module.at and module.at.source is source)]
        case = case_of((*own, *others), source, self.inputs)
        return replace(case, data=overlaid(self.data, case.data))

    def without_tests(self) -> list[s.Module]:
        """Without the tests, and without the modules that are there only for them."""
        return [
            replace(module, rules=tuple([rule for rule in module.rules if not is_test(rule)]))
            for module in self.modules
            if not _is_for_tests(module)
        ]

    def packages(self) -> list[tuple[str, ...]]:
        """Those with rules to ask about, other than tests and functions."""
        modules = [module for module in self.without_tests() if any(not rule.params for rule in module.rules)]
        return list(dict.fromkeys([module.package for module in modules]))

    def tests(self) -> Iterator[tuple[s.Rule, s.Body]]:
        """The first definition of each test, and the query that runs it."""
        seen = set()
        for module in self.modules:
            for rule in filter(is_test, module.rules):
                if (path := (*module.package, rule.name)) not in seen:
                    seen.add(path)
                    yield rule, s.package_query(path)


def _is_for_tests(module: s.Module) -> bool:
    name = module.at.source.name if module.at else ""
    return module.package[-1].endswith("_test") or name.endswith("_test.rego")


def _is_given(file: File, inputs: Inputs) -> bool:
    given = [path.resolve() for path in (inputs.input, inputs.data) if path]
    return bool(given and file.is_document and file.on_disk and file.on_disk.resolve() in given)


def _texts(files: Sequence[File], inputs: Inputs, refused: list[Stop] | None = None) -> list[Text]:
    """Raises the first error, unless there is a list for them."""
    version, texts = version_of(inputs) or declared_version(files), []
    with collector_paused():
        for file in files:
            try:
                if file.is_module:
                    texts.append(Text(file, source := file.read(), parse_file(source, version)))
            except Stop as stop:
                if refused is None:
                    raise
                refused.append(stop)
    return texts


def _distinct(texts: Sequence[Text]) -> list[Text]:
    """A library is often copied into each folder that needs it."""
    return list({text.source.text: text for text in reversed(texts)}.values())[::-1]


def load(paths: Sequence[Path], inputs: Inputs) -> s.Case:
    """All the files as one case. A folder's default query is its only package, or else all of `data`."""
    files = files_at(paths, inputs.encoding)
    texts = _distinct(_texts(files, inputs))
    policy = Policy(texts, files, inputs)
    if not policy.modules:
        raise Rejected("file", f"there is no Rego module in {', '.join(map(str, paths))}")
    if named := [text for text in texts if text.file.named]:
        return policy.case(named[0].source)
    case, packages = policy.case(Source("")), policy.packages()
    if inputs.query is None:
        case = replace(case, query=s.package_query(packages[0] if len(packages) == 1 else ()))
    return case


class Survey(NamedTuple):
    members: list[Text]
    """The files that make one policy, if some do."""
    policy: Policy | None
    others: list[Text]
    """Programs of their own, such as saved findings."""
    refused: list[Stop]


def survey(paths: Sequence[Path], inputs: Inputs) -> Survey:
    files = files_at(paths, inputs.encoding)
    refused: list[Stop] = []
    texts = _texts(files, inputs, refused)
    is_bundle = any(file.path.name == MANIFEST or file.on_disk is None for file in files)
    members = texts if is_bundle else _members(texts, any(file.is_data for file in files))
    taken = set(map(id, members))
    policy = Policy(_distinct(members), files, inputs) if members else None
    return Survey(members, policy, [text for text in texts if id(text) not in taken], refused)


def _members(texts: Sequence[Text], has_data: bool) -> list[Text]:
    """Files are one policy if they have tests or data, read one another, or add to one package.

    A file whose comments make it a whole case stays apart, unless it is tied to one that is not.
    """
    texts = [x for x in texts if len(x.parsed) == 1 and not _WRITTEN_BY_TWINRUN.fullmatch(x.file.path.stem)]
    modules = [text.parsed[0].module for text in texts]
    whole = [is_whole_case(text.source) for text in texts]
    slicer, tied = Slicer(modules), set()
    for number in range(len(texts)):
        for route in set(slicer.routes(number)):
            if number not in (providers := slicer.providers(route)):
                tied.update([x for n in providers if not (whole[n] and whole[number]) for x in (n, number)])
    numbers = [number for number in range(len(texts)) if number in tied or not whole[number]]
    modules = [modules[number] for number in numbers]
    has_tests = any(is_test(rule) for module in modules for rule in module.rules)
    return [texts[n] for n in numbers] if tied or has_data or has_tests or _share_a_package(modules) else []


def _share_a_package(modules: Sequence[s.Module]) -> bool:
    """Unrelated programs often do, but then they give one name several values."""
    claims = Counter(
        [
            claim
            for module in modules
            for claim in {
                (module.package, rule.name, rule.default)
                for rule in module.rules
                if rule.value and not (rule.contains or rule.path)
            }
        ]
    )
    return len({module.package for module in modules}) < len(modules) and max(claims.values(), default=0) < 2
