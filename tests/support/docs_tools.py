"""Reads the manual's code blocks. It needs no twinrun, so that the packaging tests can use it too."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r"^```(\w*)((?: \w+=\S+)*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Block:
    kind: str
    marks: dict
    text: str

    @property
    def commands(self):
        """Each with the lines that are shown as its output."""
        if self.kind == "console":
            sessions = re.split(r"^\$ ", self.text, flags=re.MULTILINE)[1:]
            return [(command, shown) for command, *shown in map(str.splitlines, sessions)]
        lines = self.text.splitlines() if self.kind == "sh" else []
        return [(re.sub(r"\s+# .*", "", line), []) for line in lines if line and not line.startswith("#")]


def blocks(page):
    return [
        Block(kind, dict(mark.split("=", 1) for mark in marks.split()), text)
        for kind, marks, text in BLOCK.findall(page.read_text())
    ]
