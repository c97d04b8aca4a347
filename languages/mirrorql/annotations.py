"""The rules of the five annotations."""

from twinrun.languages.mirrorql.syntax import ANNOTATIONS, Attribute, Predicate
from twinrun.languages.source import Rejected
from twinrun.languages.suggest import suggestion

_INPUT_SETTINGS = ("id", "db", "io")


def check_annotations(predicate: Predicate) -> None:
    annotation = None
    seen = set()
    for attribute in predicate.attributes:
        if attribute.name in seen:
            raise Rejected("annotation", f"{attribute.name} is given twice", attribute.at)
        seen.add(attribute.name)
        if fault := _attribute_fault(attribute, annotation, predicate):
            raise Rejected("annotation", fault, attribute.at)
        if attribute.name in ANNOTATIONS:
            annotation = attribute.name
    if fault := _predicate_fault(predicate, annotation):
        raise Rejected("annotation", fault, predicate.at)


def _attribute_fault(attribute: Attribute, earlier: str | None, predicate: Predicate) -> str | None:
    name = attribute.name
    if name in _INPUT_SETTINGS:
        if not predicate.marked("input"):
            return f"{name} belongs to an input predicate"
        return f'{name} needs a value, as in {name}="..."' if attribute.value is None else None
    if name not in ANNOTATIONS:
        return f"unknown annotation {name}{suggestion(name, ANNOTATIONS)}"
    if earlier is not None:
        return f"{predicate.name} cannot be both {earlier} and {name}: a predicate takes one annotation"
    return None if attribute.value is None else f"{name} takes no value"


def _predicate_fault(predicate: Predicate, annotation: str | None) -> str | None:
    name = predicate.name
    if annotation in ("input", "external"):
        if predicate.body is not None:
            return f"{annotation} predicate {name} cannot have a body; end it with ;"
    elif predicate.body is None:
        return f"{name} needs a body, since it is neither input nor external"
    if annotation in ("input", "output", "eqrel") and predicate.result is not None:
        return f"{annotation} predicate {name} cannot have a result"
    if annotation == "eqrel":
        types = [parameter.type for parameter in predicate.parameters]
        if len(types) != 2 or types[0] != types[1]:
            return f"eqrel predicate {name} needs exactly two parameters of one type"
    return None
