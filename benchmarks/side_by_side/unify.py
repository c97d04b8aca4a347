"""Unification on the four families of the claims."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from side_by_side.processes import self_timed
from side_by_side.table import OURS, Cost, Failed, Row, Table, Unsound, package_version, program_version
from twinrun.claims.catalogue import claims_of
from twinrun.claims.contenders import Contender, RunFailed
from twinrun.claims.exercise import Exercise, WrongAnswer
from twinrun.model.claim import Claim
from twinrun.model.settings import Settings

_SIZE = 10_000
_PROLOG = "SWI-Prolog"
_LIBRARIES = ("logical-unification", "sympy")


def families() -> Table:
    note = (
        "One call on parsed terms, and the memory that it adds. The Python libraries' figures include turning"
        " the terms into theirs and back. SWI-Prolog's are of `unify_with_occurs_check/2` alone."
    )
    peers = {_PROLOG: program_version("swipl", "--version", 2)}
    peers |= {name: package_version(name) for name in _LIBRARIES}
    return Table(f"Unification, n = {_SIZE:,}", note, peers, _rows())


def _rows() -> Iterator[Row]:
    for claim in claims_of("unify"):
        if not claim.id.startswith("unify-linear-"):
            continue
        # The check knows only our form of the answer, so it vouches for ours, and ours for the others.
        unchecked = replace(claim, workload=replace(claim.workload, check=None), metrics=("time",))
        with (
            closing(Exercise(claim, Settings())) as ours,
            closing(Exercise(unchecked, Settings(reference="optimized", timeout=2))) as theirs,
        ):
            runs = {name: partial(_call, theirs, name) for name in _LIBRARIES}
            runs |= {OURS: partial(_call, ours, "optimized"), _PROLOG: partial(_prolog, claim)}
            yield claim.workload.name.capitalize(), runs


def _call(exercise: Exercise, engine: str) -> Cost:
    contender = Contender("unify", engine)
    with exercise.fresh_probes([contender]) as (probe,):
        try:
            sample = exercise.sample(probe, contender, _SIZE)
        except WrongAnswer as failure:
            raise Unsound(failure) from None
        except RunFailed as failure:
            raise Failed(_cause(str(failure))) from None
    bindings = json.loads(exercise.answers[engine, _SIZE])["value"]["bindings"]
    return Cost(sample["time"], sample["memory"], len(bindings))


def _cause(failure: str) -> str:
    if "RecursionError" in failure or "SIGSEGV" in failure:
        return "overflows the stack"
    return "no answer in 10 s" if "no answer within" in failure else "crashes"


def _prolog(claim: Claim) -> Cost:
    """Not through the adapter, whose time would be mostly that of its pipe."""
    with tempfile.NamedTemporaryFile("w", suffix=".pl") as file:
        equations = claim.workload.build(_SIZE).removesuffix(".\n").replace(".\n", ",\n")
        print(f"[{equations}].", file=file, flush=True)
        script = Path(__file__).with_name("drivers") / "time_unify.pl"
        return self_timed(["swipl", "-f", "none", "--no-packs", script, "--", file.name], peak=False)
