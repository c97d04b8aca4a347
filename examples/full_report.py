"""Builds one report from every kind of run, with each third-party engine that is installed.

Its argument is the output folder. Findings do not stop it: they are what the report is for.
"""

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


def main(out: Path) -> None:
    languages = json.loads(subprocess.check_output([*TWINRUN, "list", "--json"]))
    runs = [["check"], ["bench"], ["mutants"]]
    for name, language in languages.items():
        peers = [engine for engine, about in language["engines"].items() if about == "third party, installed"]
        if peers:
            runs.append(["check", name, f"--known={KNOWN}", *(f"--engine={peer}" for peer in peers)])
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
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "twinrun-report"))
