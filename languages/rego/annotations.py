"""`# METADATA` comments. As in OPA, a call of `rego.metadata.rule` or `.chain` becomes a constant."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile

from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.surface import literal
from twinrun.languages.rego.tokens import PARSE_ERROR
from twinrun.languages.rego.values import TRUE, Obj, Value, from_document
from twinrun.languages.source import Position, Rejected, Source
from twinrun.languages.tree import rewrite

_BLOCK = re.compile(r"^# METADATA *\n((?:#(?! METADATA *\n).*\n)*)", re.MULTILINE)
_AUTHOR = re.compile(r"(?P<name>.*?)\s*(?:<(?P<email>[^\s<>]+)>)?\s*", re.DOTALL)
_PLAIN_KEYS = ("scope", "title", "description", "organizations", "custom")

_Path = tuple[Value, ...]


def with_metadata(modules: tuple[s.Module, ...]) -> tuple[s.Module, ...]:
    shared: defaultdict[tuple[Value, _Path], list[Obj]] = defaultdict(list)
    for module in modules:
        for notes in _annotations(module.at, "package"):
            shared[notes["scope"], module.package].append(notes)
    callers = {m.package for m in modules if m.at and "rego.metadata." in m.at.source.text}
    own: defaultdict[int, list[Obj]] = defaultdict(list)
    for module in modules:
        for rule in module.rules if module.package in callers else ():
            for notes in _annotations(rule.at, "rule"):
                is_own = notes["scope"] == "rule"
                (own[id(rule)] if is_own else shared[notes["scope"], _path(module, rule)]).append(notes)

    def call(module: s.Module, rule: s.Rule, node: object) -> object:
        match node:
            case s.Call(("rego", "metadata", "rule"), ()):
                return literal(own[id(rule)][-1] if own[id(rule)] else Obj())
            case s.Call(("rego", "metadata", "chain"), ()):
                path, package = _path(module, rule), module.package
                wider = [("document", path), ("package", package)]
                wider += [("subpackages", package[:n]) for n in range(len(package), 0, -1)]
                links = [Obj({"annotations": notes, "path": path}) for notes in own[id(rule)][::-1]]
                rest = [Obj({"annotations": x, "path": key[1]}) for key in wider for x in shared[key]]
                return literal((*(links or [Obj({"path": path})]), *rest))
        return node

    return tuple(
        [
            replace(module, rules=tuple([rewrite(x, partial(call, module, x)) for x in module.rules]))
            if module.package in callers
            else module
            for module in modules
        ]
    )


def _path(module: s.Module, rule: s.Rule) -> _Path:
    fixed = takewhile(lambda step: isinstance(step, s.Scalar), rule.path)
    return (*module.package, rule.name, *[step.value for step in fixed if isinstance(step, s.Scalar)])


def _annotations(at: Position | None, scope: str) -> Iterator[Obj]:
    """The blocks among the comments directly above a position. `scope` is theirs if they name none."""
    if at is None:
        return
    text = at.source.text
    start = text.rfind("\n", 0, at.offset) + 1
    while start and text[(above := text.rfind("\n", 0, start - 1) + 1) : start].lstrip()[:1] in ("", "#"):
        start = above
    for block in _BLOCK.finditer(text, start, at.offset):
        from twinrun.languages.yaml_documents import parse_yaml

        place = at.source.at(block.start())
        try:
            given = from_document(parse_yaml(Source(re.sub(r"(?m)^#", "", block[1]))))
        except Rejected as error:
            raise Rejected(PARSE_ERROR, f"this METADATA is not valid YAML: {error.message}", place) from None
        if not isinstance(given, Obj):
            raise Rejected(PARSE_ERROR, "METADATA must be a YAML mapping", place)
        yield Obj([("scope", scope), *_entries(given)])


def _entries(given: Obj) -> Iterator[tuple[Value, Value]]:
    """Those that OPA keeps, in the form that it gives them."""
    for key, value in given.items():
        if value and (key in _PLAIN_KEYS or (key == "entrypoint" and value is TRUE)):
            yield key, value
        elif value and isinstance(value, tuple) and key in ("authors", "related_resources", "schemas"):
            yield key, tuple([_item(key, item) for item in value])


def _item(key: Value, item: Value) -> Value:
    match key, item:
        case "authors", str(text) if found := _AUTHOR.fullmatch(text):
            return Obj({name: part for name, part in found.groupdict().items() if part})
        case "related_resources", str(url):
            return Obj({"ref": url})
        case "schemas", Obj() as entry if len(entry) == 1:
            ((path, schema),) = entry.items()
            described = {"schema": _steps(schema)} if isinstance(schema, str) else {"definition": schema}
            return Obj([("path", _steps(str(path))), *described.items()])
    return item


def _steps(reference: str) -> _Path:
    return tuple([quoted or name for quoted, name in re.findall(r'\["([^"]*)"\]|([^.\[]+)', reference)])
