"""twinrun's reducer against Picire (by lines, then by characters, with its cache) on ten padded files.

    pip install picire && python benchmarks/any_language/reducing.py

Both get the same test. A run is one text put to it, and a size is in bytes, with and without white space.
"""

import random
import re
from pathlib import Path

import pebble
import picire

from twinrun.generators.text.reduction import reduction
from twinrun.languages.outcome import Stop

FAILING = [
    ("fold", "let rate = 40 + -17 / 5;\nsay rate * 3;\n"),
    ("shift", "let big = 1500000000;\nlet twice = big * 2;\nsay twice + 1;\n"),
    ("identity", "let debt = 25;\nif debt > 3 {\n  say (0 - debt) * 7;\n}\n"),
    ("invert", "for k in 1 .. 4 {\n  if not k < 3 {\n    say k;\n  }\n}\n"),
    ("branch", "if -4 {\n  say 10 + 1;\n} else {\n  say 20;\n}\n"),
    ("unroll", "let seen = 1 + 1;\nfor k in 5 .. 2 {\n  seen = seen + k;\n}\nsay seen;\n"),
    ("propagate", "let mode = 6;\nif mode > 9 {\n  say 1;\n} else {\n  mode = mode + 2;\n}\nsay mode;\n"),
    ("inline", "fn less(p, q) = p - q;\nlet p = 8;\nlet q = 3;\nsay less(q, p);\n"),
    ("fold", "fn mean(u, v) = (u + v) / 2 + 9 / -2;\nfor k in 1 .. 3 {\n  say mean(k, 11);\n}\n"),
    ("shift", "let acc = 1;\nfor k in 1 .. 40 {\n  acc = acc * 2;\n}\nsay acc % 1000;\n"),
]
EXAMPLES = [path.read_text() for path in sorted(Path(__file__).with_name("examples").iterdir())]


def padded(text, seed):
    """Its statements among those of six examples, in their order."""
    chance = random.Random(seed)
    programs = [text, *chance.sample(EXAMPLES, len(EXAMPLES)), chance.choice(EXAMPLES)]
    parts = [re.findall(r"(?m)^\w.*\n(?:[ }].*\n)*", program) for program in programs]
    pieces = []
    while parts := [part for part in parts if part]:
        pieces.append(chance.choice(parts).pop(0))
    return "".join(pieces)


class Test:
    def __init__(self, switch):
        self.switch, self.runs = switch, 0

    def fails(self, text):
        self.runs += 1
        try:
            return pebble.run(text) != pebble.run(text, [self.switch])
        except Stop:
            return False


def by_twinrun(text, test):
    attempts, fails = reduction(text), None
    try:
        while True:
            candidate = attempts.send(fails)
            text = candidate if (fails := test.fails(candidate)) else text
    except StopIteration:
        return text


def by_picire(text, test):
    def tester(test_builder):
        return lambda config, _: picire.Outcome["FAIL" if test.fails(test_builder(config)) else "PASS"]

    classes = {"reduce_class": picire.DD, "tester_class": tester, "cache_class": picire.ContentCache}
    return picire.reduce(text, reduce_config={}, tester_config={}, atom="both", **classes)


def main():
    print("bug        bytes   twinrun: bytes solid  runs   Picire: bytes solid  runs   ratio")
    for seed, (switch, core) in enumerate(FAILING):
        text, cells, sizes = padded(core, seed), [], []
        assert Test(switch).fails(text)
        for reduce in (by_twinrun, by_picire):
            result = reduce(text, test := Test(switch))
            sizes.append(len(result))
            cells.append(f"{len(result):>16} {len(''.join(result.split())):>5} {test.runs:>5}")
        print(f"{switch:<10} {len(text):>5} {''.join(cells)} {sizes[0] / sizes[1]:>7.2f}", flush=True)


if __name__ == "__main__":
    main()
