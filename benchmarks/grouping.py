"""Scores grouping and known findings on the catalogue's bugs, planted alone and in pairs.

python benchmarks/grouping.py [--pairs 20] [--seeds 10] [--seed 1]
"""

import argparse
import json
import pickle
import random
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from twinrun.engines.registry import BUILT_IN, find_language

_PLANTED = """
import pickle, sys
from twinrun.mutants.planting import plant
plant(*pickle.load(sys.stdin.buffer))
from twinrun.cli import main
main()
"""


def check(language: str, bugs: Sequence[Any], seed: int, *options: str) -> list[dict[str, Any]]:
    """The new findings of a run, in a folder of its own."""
    with tempfile.TemporaryDirectory() as folder:
        words = ["check", language, f"--seed={seed}", "--timeout=5", *options]
        command = [sys.executable, "-c", _PLANTED, *words]
        done = subprocess.run(command, input=pickle.dumps(bugs), cwd=folder, capture_output=True)
        if done.returncode > 1:
            sys.exit(done.stderr.decode())
        runs = json.loads(Path(folder, "twinrun-report", "report.json").read_text())["runs"]
    return list({f["id"]: f for run in runs for f in run["findings"] if not f["known"]}.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="*", default=list(BUILT_IN))
    for name, default in (("pairs", 20), ("seeds", 10), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    draw = random.Random(given.seed)
    apart = red = few = green = pairs = 0
    while pairs < given.pairs:
        language = given.languages[pairs % len(given.languages)]
        # The thresholds in findings/causes.py were set on the other half of the catalogue.
        # A bug in a parser is left out, since it may keep the known file from being read.
        bugs = [bug for bug in list(find_language(language).mutants)[1::2] if ".optimized." in bug.module]
        first, second = draw.sample(bugs, 2)
        alone = [check(language, [bug], given.seed) for bug in (first, second)]
        if not all(alone):  # A bug that this seed misses says nothing about grouping.
            continue
        together = check(language, [first, second], given.seed)
        with tempfile.TemporaryDirectory() as folder:
            known = f"--known={folder}/known.toml"
            check(language, [first], given.seed, known, "--accept=planted")
            is_red = bool(check(language, [first, second], given.seed, known))
            fresh = range(given.seed + 1, given.seed + 1 + given.seeds)
            passes = sum(not check(language, [first], seed, known) for seed in fresh)
        pairs, apart, red = pairs + 1, apart + (len(together) >= 2), red + is_red
        few, green = few + sum(len(each) <= 3 for each in alone), green + passes
        print(
            f"{first.id} + {second.id}: alone {len(alone[0])} and {len(alone[1])} findings, together "
            f"{len(together)}; first known: {'red' if is_red else 'GREEN'} with both, "
            f"green on {passes} of {given.seeds} seeds alone",
            flush=True,
        )
    print(f"pairs with two findings or more: {apart} of {pairs}; red with one known: {red} of {pairs}")
    print(f"bugs with three findings at most: {few} of {2 * pairs}")
    print(f"fresh seeds that stay green once a bug is known: {green} of {pairs * given.seeds}")


if __name__ == "__main__":
    main()
