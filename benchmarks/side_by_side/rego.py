"""Prepared decisions on a large policy, against the reference, OPA and Regorus."""

import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from side_by_side.processes import driver, self_timed
from side_by_side.table import OURS, Row, Table, package_version
from twinrun.builtin.rego import LANGUAGE
from twinrun.generators.rego import workloads
from twinrun.languages.source import Inputs, Source

_DRIVERS = {
    OURS: "optimized",
    "the reference": "reference",
    "OPA, bindings": "opa",
    "Regorus": "regorus",
}
# With a field of the input, and another value for it, which is denied.
_POLICIES = (
    ("One of {:,} rules", workloads.many_rules, 10_000, {"role": "nobody"}),
    ("A role among {:,} bindings in the data", workloads.role_lookup, 2000, {"action": "delete"}),
)


def decisions() -> Table:
    note = (
        "One decision on a prepared policy, from a Python value to a Python value, and the peak of the whole"
        " process. An allowed and a denied request take turns, and the decisions are compared."
    )
    # Regorus's bytecode engine is left out: it refuses both policies as too long.
    peers = {"the reference": "", "OPA, bindings": package_version("opa-golib-python-bindings")}
    return Table("Rego", note, peers | {"Regorus": package_version("gordon-to-regorus")}, _rows())


def _rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory(prefix="twinrun-") as folder:
        job = Path(folder, "job.json")
        for label, build, n, denied in _POLICIES:
            source = build(n)
            # The comments at the top hold the input and the data.
            top, package, rest = source.partition("package app\n")
            given = LANGUAGE.inputs(LANGUAGE.parse(Source(top + package), Inputs()))
            requests = [given["input"], given["input"] | denied]
            job.write_text(
                json.dumps({"policy": package + rest, "data": given["data"], "requests": requests})
            )
            runs = {
                name: partial(self_timed, [*driver("decide"), each, job]) for name, each in _DRIVERS.items()
            }
            yield label.format(n), runs
