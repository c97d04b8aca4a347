"""Keeps every builtin outside our scope, `http.send` among them, away from real engines."""

from dataclasses import replace

from twinrun.builtin.rego.comparison import FILE_FUEL
from twinrun.languages.context import Context
from twinrun.languages.outcome import Stop, Unsupported
from twinrun.languages.rego import syntax as s
from twinrun.languages.rego.library import LOCAL_ZONE
from twinrun.languages.rego.signatures import SIGNATURES, is_out_of_scope
from twinrun.languages.tree import nodes
from twinrun.reference import rego as reference


def refuse_other_builtins(case: s.Case) -> None:
    """Goes by names alone, so that it holds even for a policy which only our own checks refuse."""
    for module in (*case.modules, None):
        own = {"data"}
        if module is not None:
            own.update(
                rule.name for other in case.modules if other.package == module.package for rule in other.rules
            )
            own.update(item.alias or item.path[-1] for item in module.imports)
        parts = list(nodes(module or case.query))
        variables = {"input", *[name for part in parts for name in _declared(part)]}
        for part in parts:
            if isinstance(part, s.Call):
                _vet(part.function, own)
            elif isinstance(part, s.With) and (names := s.names_of(part.value)):
                _vet(names, own | variables if names[1:] else {names[0]})
    _refuse_local_time(case)


def refuse_missing(case: s.Case, missing: tuple[str, ...]) -> None:
    """For an engine that has all but a few of the builtins of a feature."""
    for name in sorted(_mentioned(case).intersection(missing)):
        raise Unsupported(name, f"this engine does not have the builtin {name}")


def _mentioned(case: s.Case) -> set[str]:
    """The functions that a case calls, or may put in the place of others."""
    parts = list(nodes((case.modules, case.query)))
    called = [part.function for part in parts if isinstance(part, s.Call)]
    stand_ins = [s.names_of(part.value) or () for part in parts if isinstance(part, s.With)]
    return {".".join(names) for names in called + stand_ins}


def _refuse_local_time(case: s.Case) -> None:
    """The zone "Local" is the host's. The name may be computed, so the reference looks for it."""
    if any(name.startswith("time.") for name in _mentioned(case)):
        try:
            reference.evaluate(replace(case, strict=False), Context(fuel=FILE_FUEL))
        except Stop as stop:
            if stop.kind == LOCAL_ZONE:
                raise


def _declared(node: object) -> list[str]:
    match node:
        case s.Unify(":=", pattern, _):
            patterns: object = pattern
        case s.SomeIn(key, value, _) | s.Every(key, value, _, _):
            patterns = key, value
        case s.Some(names) | s.Rule(params=names):
            patterns = names
        case _:
            return []
    return [part.name for part in nodes(patterns) if isinstance(part, s.Var)]


def _vet(names: tuple[str, ...], roots: set[str]) -> None:
    name = ".".join(names)
    if name not in (*SIGNATURES, "eq") and (names[0] not in roots or is_out_of_scope(names)):
        raise Unsupported(name, f"the builtin {name} is not supported")
