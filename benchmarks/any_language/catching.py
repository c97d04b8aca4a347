"""How many of Pebble's eight planted bugs each source of programs finds and blames.

python benchmarks/any_language/catching.py [corpus|grammar] [--seed N]
"""

import argparse
from pathlib import Path

import pebble

import twinrun

HERE = Path(__file__).parent
SOURCES = {"corpus": HERE / "examples", "grammar": HERE / "pebble.lark"}


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("sources", nargs="*", default=list(SOURCES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--examples", type=int, default=3000)
    given = parser.parse_args()
    for example in SOURCES["corpus"].iterdir():
        text = example.read_text()
        assert pebble.run(text) == pebble.run(text, pebble.SWITCHES), f"{example} shows a bug already"
    for name in given.sources:
        options = {"examples": given.examples, "seed": given.seed, name: SOURCES[name]}
        result = twinrun.check("text", pebble.optimizing, reference=pebble.plain, **options)
        print(result)
        blamed = {finding.culprit[0] for finding in result.findings if len(finding.culprit) == 1}
        run, missed = result.report.runs[0], ", ".join(sorted(set(pebble.SWITCHES) - blamed)) or "none"
        print(f"{name}: {len(blamed)} of 8 blamed in {run.cases:,} cases; missed: {missed}")
        print(f"{name}: {run.nontrivial / run.cases:.0%} ran to the end on the reference, and printed\n")


if __name__ == "__main__":
    main()
