"""A folder or a bundle as the cases that `diff` compares: its tests, and the packages that they leave out."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.analysis import analyse
from twinrun.languages.rego.bundles import DOCUMENTS
from twinrun.languages.rego.parser import is_whole_case
from twinrun.languages.rego.policies import Policy, survey
from twinrun.languages.rego.printer import show_body
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.model.language import Example


def members(folder: Path, files: Sequence[Path], inputs: Inputs) -> set[Path]:
    """A policy's documents are its own, data or not. Only OPA's case files among them are still run."""
    modules = {text.file.on_disk for text in survey([folder], inputs).members if text.file.on_disk}
    documents = [file for file in files if modules and file.suffix.lower() in DOCUMENTS]
    return modules | {file for file in documents if not _may_hold_cases(file)}


def _may_hold_cases(file: Path) -> bool:
    try:
        return b"want_" in file.read_bytes()
    except OSError:
        return True  # It is then refused by name.


def examples(path: Path, inputs: Inputs) -> list[Example[s.Case]]:
    found = survey([path], inputs)
    # In a folder, a file that cannot be read is no member, and is refused on its own.
    if found.refused and not path.is_dir():
        raise found.refused[0]
    if (policy := found.policy) is None:
        raise Rejected("file", f"there is no Rego module in {path}")
    whole = policy.case(Source(""))
    cases = [(x.source.name, policy.case(x.source)) for x in policy.texts if is_whole_case(x.source)]
    if inputs.query is not None:
        cases = cases or [(f"{path}: {inputs.query}", whole)]
    else:
        tests = list(policy.tests())
        cases += [(f"{rule.at}: {rule.name}", replace(whole, query=query)) for rule, query in tests]
        tested = {module.package for module in policy.slicer.sliced(sum([x for _, x in tests], ()))}
        queries = [s.package_query(x) for x in policy.packages() if inputs.input or x not in tested]
        if not (cases or queries):
            queries = [s.package_query(())]
        cases += [(f"{path}: {show_body(query)}", replace(whole, query=query)) for query in queries]
    return [Example(name, partial(_needed, policy, case), None) for name, case in cases]


def _needed(policy: Policy, case: s.Case) -> s.Case:
    """An engine gets only what the query may need, so a builtin that it lacks elsewhere does no harm."""
    case = replace(case, modules=policy.slicer.sliced(case.query))
    analyse(case)  # An adapter would place a mistake in the printed text, and not in the user's file.
    return case
