"""YAML as JSON in another notation: the 1.2 core schema, so that `no` and `2024-01-01` are strings."""

import re
from dataclasses import dataclass, field

import yaml

from twinrun.languages.documents import (
    MAX_DIGITS,
    Document,
    exact_number,
    repeated_key,
    whole_characters,
)
from twinrun.languages.nesting import MAX_NESTING, too_deep
from twinrun.languages.source import Position, Rejected, Source

MAX_ALIASED_VALUES = 1_000_000
"""How many values aliases may add to a document."""
MAX_ALIASED_TEXT = 16_000_000
"""And how many characters."""

_TAG = "tag:yaml.org,2002:"
_WORDS: dict[str, Document] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_DECIMAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_RADIX = re.compile(r"0x[0-9a-fA-F]+|0o[0-7]+")
_LEADING_ZERO = re.compile(r"[-+]?0[0-9]+")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")


@dataclass(slots=True)
class _Node:
    value: Document
    position: Position
    anchor: str | None = None
    spelling: str | None = None
    """A scalar as it is written, which is what it means as a key."""
    merges: bool = False
    size: int = 1
    characters: int = 0
    height: int = 0
    parts: list["_Node"] = field(default_factory=list)


def parse_yaml(source: Source) -> Document:
    try:
        return _build(source)
    except yaml.MarkedYAMLError as error:
        position = source.at(error.problem_mark.index if error.problem_mark else 0)
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and may reach its own limit first
            raise too_deep(position) from None
        raise Rejected("syntax", f"invalid YAML: {error.problem}", position) from None
    except yaml.reader.ReaderError as error:
        offset = max(0, source.text.find(chr(error.character))) if error.character >= 0 else 0
        raise Rejected("syntax", f"invalid YAML: {error.reason}", source.at(offset)) from None


def _build(source: Source) -> Document:
    root = _Node(None, source.at(0))
    unfinished = [root]
    anchors: dict[str | None, _Node] = {}
    aliased = aliased_text = 0
    for event in yaml.parse(source.text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        position = source.at(event.start_mark.index if event.start_mark else 0)
        if isinstance(event, yaml.DocumentStartEvent) and root.parts:
            raise Rejected("syntax", "a second YAML document starts here; a file may hold only one", position)
        if isinstance(event, yaml.CollectionStartEvent):
            _refuse_tag(event.tag, ("map", "seq"), position)
            if len(unfinished) > MAX_NESTING:
                raise too_deep(position)
            empty: Document = {} if isinstance(event, yaml.MappingStartEvent) else []
            unfinished.append(_Node(empty, position, event.anchor))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            node = _finished(unfinished.pop())
        elif isinstance(event, yaml.ScalarEvent):
            merges = event.value == "<<" and not event.style
            node = _Node(
                _scalar(event, position), position, event.anchor, event.value, merges, 1, len(event.value)
            )
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise Rejected("syntax", f"no complete value has the anchor &{event.anchor}", position)
            node = anchors[event.anchor]
            aliased += node.size
            if aliased > MAX_ALIASED_VALUES:
                raise Rejected("size", f"aliases expand to more than {MAX_ALIASED_VALUES:,} values", position)
            aliased_text += node.characters
            if aliased_text > MAX_ALIASED_TEXT:
                raise Rejected(
                    "size", f"aliases expand to more than {MAX_ALIASED_TEXT:,} characters", position
                )
            if len(unfinished) - 1 + node.height > MAX_NESTING:
                raise too_deep(position)
        else:
            continue
        anchors[node.anchor] = node
        unfinished[-1].parts.append(node)
    if not root.parts:
        raise Rejected("syntax", "invalid YAML: the document is empty", root.position)
    return root.parts[0].value


def _finished(node: _Node) -> _Node:
    parts, node.parts = node.parts, []
    node.size += sum(part.size for part in parts)
    node.characters = sum(part.characters for part in parts)
    node.height = 1 + max((part.height for part in parts), default=0)
    node.value = _mapping(parts) if isinstance(node.value, dict) else [part.value for part in parts]
    return node


def _mapping(parts: list[_Node]) -> Document:
    own: dict[str, Document] = {}
    inherited: dict[str, Document] = {}
    for key, item in zip(parts[::2], parts[1::2], strict=True):
        if key.spelling is None:
            raise Rejected("syntax", "a key must be a scalar", key.position)
        if key.merges:
            for other in item.value if isinstance(item.value, list) else [item.value]:
                if not isinstance(other, dict):
                    raise Rejected("syntax", "<< takes a mapping or a list of mappings", key.position)
                inherited = other | inherited
        elif key.spelling in own:
            raise repeated_key(key.spelling, key.position)
        else:
            own[key.spelling] = item.value
    return inherited | own


def _scalar(event: yaml.ScalarEvent, position: Position) -> Document:
    text = whole_characters(event.value, position)
    _refuse_tag(event.tag, ("str", "int", "float", "bool", "null"), position)
    if event.tag in ("!", f"{_TAG}str") or (event.style and event.tag is None):
        return text
    if text in _WORDS:
        return _WORDS[text]
    if _LEADING_ZERO.fullmatch(text):
        raise Rejected("syntax", f"{text} may be octal, decimal or text; drop the zero or quote it", position)
    if _NOT_FINITE.fullmatch(text):
        raise Rejected("syntax", f"{text} is not a finite number; quote it if it is text", position)
    if _DECIMAL.fullmatch(text):
        return exact_number(text, position)
    if _RADIX.fullmatch(text):
        if len(text) > MAX_DIGITS // 2:
            raise Rejected("size", "this number has too many digits", position)
        return int(text, 0)
    if event.tag is not None:
        raise Rejected("syntax", f"this is not a valid {event.tag.removeprefix(_TAG)}", position)
    return text


def _refuse_tag(tag: str | None, allowed: tuple[str, ...], position: Position) -> None:
    if tag not in (None, "!") and tag not in [_TAG + name for name in allowed]:
        raise Rejected("syntax", f"the tag {str(tag).replace(_TAG, '!!')} has no meaning in JSON", position)
