"""Compares snapshots without regard to which pairs are shared, which only a write to one could show."""

import re
from collections.abc import Hashable

from twinrun.languages.lisp.answers import Snapshot
from twinrun.languages.lisp.syntax import Case, data

_WAYS_TO_WRITE = ("setcar", "setcdr", "parse", "require")
_TOKEN = re.compile(
    r'"(?:[^"\\]|\\.)*+"|\(\. \.\)|(?:#\d+=)?\(|\)|<(?:prim|cfunction) [^ ()]+|[^ ()]+',
    re.DOTALL,
)


def can_see_sharing(case: Case) -> bool:
    return any(datum in _WAYS_TO_WRITE for datum in data(case.forms))


class Shapes:
    """Gives equal structures equal numbers, in time that is linear even where expanding them is not."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[Hashable, Hashable], int] = {}

    def of(self, snapshot: Snapshot) -> tuple[Hashable, dict[str, Hashable]]:
        labels: dict[str, Hashable] = {}
        result = self._read(snapshot.result, labels)
        return result, {name: self._read(text, labels) for name, text in snapshot.globals.items()}

    def _read(self, text: str, labels: dict[str, Hashable]) -> Hashable:
        open_lists: list[tuple[str, list[Hashable]]] = [("", [])]
        for token in _TOKEN.findall(text):
            if token.endswith("("):
                open_lists.append((token.removesuffix("(").replace("=", "#"), []))
            elif token == ")":
                label, items = open_lists.pop()
                labels[label] = shape = self._list(items)
                open_lists[-1][1].append(shape)
            else:
                open_lists[-1][1].append(labels.get(token, token))
        return open_lists[0][1][0]

    def _list(self, items: list[Hashable]) -> Hashable:
        shape, items = (items[-1], items[:-2]) if items[-2:-1] == ["."] else ("nil", items)
        for item in reversed(items):
            shape = self._numbers.setdefault((item, shape), len(self._numbers))
        return shape
