"""Scores the default `twinrun check` on bugs that were written without sight of its generators and laws.

python benchmarks/held_out/score.py --verify
python benchmarks/held_out/score.py [--seeds 1 2 3] [--jobs 2] [--log held-out.jsonl]

The log lets a run be stopped and resumed. Start a new one whenever twinrun or the bugs have changed.
"""

import argparse
import importlib.util
import json
import pickle
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twinrun.languages.context import AUTO
from twinrun.model.mutant import Mutant
from twinrun.mutants.planting import StaleMutant, edited

_CHECK = """
import pickle, sys
from twinrun.mutants.planting import plant
plant(pickle.load(sys.stdin.buffer))
from twinrun.cli import main
main()
"""
_EVALUATE = """
import json, pickle, sys
from twinrun.mutants.planting import plant
mutants, cases = pickle.load(sys.stdin.buffer)
plant(*mutants)
import twinrun
print(json.dumps([twinrun.evaluate(*case) for case in cases]))
"""
_WITNESS_SECONDS = 300

Result = dict[str, Any]
"""A line of the log: `id`, `seed`, `verdict` (caught, missed or error) and `detail`."""


@dataclass(frozen=True)
class Bug:
    kind: str
    language: str
    mutant: Mutant

    @property
    def id(self) -> str:
        return self.mutant.id


def load(path: Path) -> list[Bug]:
    bugs = []
    for entry in tomllib.loads(path.read_text(encoding="utf-8"))["bug"]:
        kind, language, witness = entry.pop("kind"), entry.pop("language"), entry.pop("witness")
        text = witness if isinstance(witness, str) else eval(witness["python"], {})
        bugs.append(Bug(kind, language, Mutant(**entry, witness=text, culprit=None)))
    return bugs


def is_stale(bug: Bug) -> bool:
    try:
        spec = importlib.util.find_spec(bug.mutant.module)
        if spec is None or spec.origin is None:
            return True
        edited(bug.mutant, Path(spec.origin).read_text(encoding="utf-8"))
    except (ModuleNotFoundError, StaleMutant):
        return True
    return False


def _failure(done: subprocess.CompletedProcess[bytes]) -> str:
    return f"exit status {done.returncode}: {done.stderr.decode(errors='replace').strip()[-300:]}"


def outcomes(bugs: Sequence[Bug], planted: bool) -> list[dict[str, Any]]:
    """Of the witnesses, from one fresh process. The wording of a message is no part of an outcome."""
    cases = [
        (bug.language, bug.mutant.witness, "optimized" + f"@{bug.mutant.tier}" * (bug.mutant.tier != AUTO))
        for bug in bugs
    ]
    given = pickle.dumps(([bug.mutant for bug in bugs if planted], cases))
    command = [sys.executable, "-c", _EVALUATE]
    done = subprocess.run(command, input=given, capture_output=True, timeout=_WITNESS_SECONDS)
    if done.returncode:
        raise subprocess.SubprocessError(_failure(done))
    found: list[dict[str, Any]] = json.loads(done.stdout)
    for outcome in found:
        outcome.get("error", {}).pop("message", None)
    return found


def verify(bugs: Sequence[Bug], jobs: int) -> bool:
    def shows(bug: Bug, right: dict[str, Any]) -> tuple[bool, str]:
        try:
            (wrong,) = outcomes([bug], planted=True)
        except subprocess.SubprocessError as error:
            return False, str(error)
        return wrong != right, f"{json.dumps(right)[:110]} -> {json.dumps(wrong)[:110]}"

    shown = 0
    with ThreadPoolExecutor(jobs) as pool:
        verdicts = pool.map(shows, bugs, outcomes(bugs, planted=False))
        for bug, (differs, detail) in zip(bugs, verdicts, strict=True):
            shown += differs
            print(f"{'ok' if differs else 'FAILED':6} {bug.id}: {detail}", flush=True)
    print(f"witnesses that show their bug: {shown} of {len(bugs)}")
    return shown == len(bugs)


def check(bug: Bug, seed: int) -> Result:
    words = ["check", bug.language, f"--seed={seed}", "--fail-fast", "--reduce-time=0", "--jobs=1"]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", _CHECK, *words]
        done = subprocess.run(command, input=pickle.dumps(bug.mutant), cwd=folder, capture_output=True)
        report = Path(folder, "twinrun-report", "report.json")
        if done.returncode not in (0, 1) or not report.exists():
            verdict, detail = "error", _failure(done)
        elif any(run["findings"] for run in json.loads(report.read_text(encoding="utf-8"))["runs"]):
            verdict, detail = "caught", ""
        else:
            verdict, detail = "missed", _failure(done) if done.returncode else ""
    return {"id": bug.id, "seed": seed, "verdict": verdict, "detail": detail}


def score(bugs: Sequence[Bug], seeds: Sequence[int], jobs: int, log: Path) -> list[Result]:
    lines = log.read_text(encoding="utf-8").splitlines() if log.exists() else []
    results = {(result["id"], result["seed"]): result for result in map(json.loads, lines)}
    pool = ThreadPoolExecutor(jobs)
    try:
        for seed in seeds:
            runs = [pool.submit(check, bug, seed) for bug in bugs if (bug.id, seed) not in results]
            # Only this thread writes, so a run that Ctrl-C cuts short is not logged as an error.
            for run in as_completed(runs):
                result = run.result()
                results[result["id"], seed] = result
                with log.open("a", encoding="utf-8") as file:
                    print(json.dumps(result), file=file)
                print(f"seed {seed} {result['verdict']:6} {result['id']} {result['detail']}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return [results[bug.id, seed] for seed in seeds for bug in bugs]


def summarize(bugs: Sequence[Bug], results: Sequence[Result]) -> None:
    kinds = {bug.id: bug.kind for bug in bugs}
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(kinds[result["id"]], []).append(result)
    for result in results:
        groups.setdefault(f"seed {result['seed']}", []).append(result)
    for name, group in (groups | {"overall": list(results)}).items():
        caught = sum(result["verdict"] == "caught" for result in group)
        print(f"{name}: caught {caught} of {len(group)} ({caught / max(len(group), 1):.0%})")
    for verdict in ("missed", "error"):
        for bug in bugs:
            if seeds := [str(r["seed"]) for r in results if (r["id"], r["verdict"]) == (bug.id, verdict)]:
                print(f"{verdict}: {bug.id} ({bug.kind}; seeds {', '.join(seeds)})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("ids", nargs="*", help="only these bugs")
    parser.add_argument("--verify", action="store_true", help="check the witnesses, and score nothing")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time")
    parser.add_argument("--log", type=Path, default=Path("held-out.jsonl"))
    parser.add_argument("--bugs", type=Path, default=Path(__file__).with_name("bugs.toml"))
    given = parser.parse_args()
    chosen = [bug for bug in load(given.bugs) if not given.ids or bug.id in given.ids]
    if unknown := set(given.ids) - {bug.id for bug in chosen}:
        parser.error(f"no such bug: {', '.join(sorted(unknown))}")
    stale = [bug for bug in chosen if is_stale(bug)]
    bugs = [bug for bug in chosen if bug not in stale]
    if given.verify:
        is_sound = verify(bugs, given.jobs)
    else:
        results = score(bugs, list(dict.fromkeys(given.seeds)), given.jobs, given.log)
        summarize(bugs, results)
        is_sound = all(result["verdict"] != "error" for result in results)
    for bug in stale:
        print(f"stale, and not counted: {bug.id}")
    sys.exit(0 if is_sound and not stale else 1)


if __name__ == "__main__":
    main()
