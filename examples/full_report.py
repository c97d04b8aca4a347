"""Builds one report that compares every installed engine, with the claims and the planted bugs.

Findings do not stop it: they are what the report is for.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TWINRUN = [sys.executable, "-m", "twinrun"]
KNOWN = Path(__file__).parent / "findings" / "known.toml"


def twinrun(*words: str) -> None:
    if (status := subprocess.run([*TWINRUN, *words]).returncode) > 1:
        sys.exit(status)


def main(out: Path, examples: int | None, engines_only: bool) -> None:
    languages = json.loads(subprocess.check_output([*TWINRUN, "list", "--json"]))
    check = ["check"] if examples is None else ["check", f"--examples={examples}"]
    runs = [check] if engines_only else [check, ["bench"], ["mutants"]]
    for name, language in languages.items():
        peers = [engine for engine, about in language["engines"].items() if about == "third party, installed"]
        if peers:
            runs.append([*check, name, f"--known={KNOWN}", *(f"--engine={peer}" for peer in peers)])
    with tempfile.TemporaryDirectory() as scratch:
        results = [f"{scratch}/{number}.json" for number in range(len(runs))]
        previous = []
        if (out / "report.json").exists():
            previous = ["--previous", str(shutil.copy(out / "report.json", f"{scratch}/previous.json"))]
        # Every run writes to the one folder, so that its replay commands name files that are there.
        for words, result in zip(runs, results, strict=True):
            twinrun(*words, f"--out={out}")
            shutil.copy(out / "report.json", result)
        twinrun("report", *results, *previous, f"--out={out}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", nargs="?", type=Path, default="twinrun-report", help="the output folder")
    parser.add_argument("--examples", type=int, metavar="N", help="cases for each engine")
    parser.add_argument("--engines-only", action="store_true", help="no claims and no planted bugs")
    main(**vars(parser.parse_args()))
