"""What the rules of a policy mention, read off their text."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from twinrun.languages.rego import syntax as s
from twinrun.languages.tree import field_names, nodes

Path = tuple[object, ...]


def global_names(case: s.Case, module: s.Module) -> dict[str, Path]:
    own = [rule.name for other in case.modules if other.package == module.package for rule in other.rules]
    known: dict[str, Path] = {name: ("data", *module.package, name) for name in own}
    known |= {item.alias or item.path[-1]: item.path for item in module.imports}
    return known | {"input": ("input",), "data": ("data",)}


def fixed_steps(steps: Sequence[s.Term]) -> Iterator[object]:
    for step in steps:
        if not isinstance(step, s.Scalar):
            return
        yield step.value


def meet(one: Path, other: Path) -> bool:
    return one[: len(other)] == other[: len(one)]


def may_recurse(case: s.Case) -> bool:
    mentions: dict[Path, list[Path]] = {}
    for module in case.modules:
        known = global_names(case, module)
        for rule in module.rules:
            paths, head = mentions.setdefault(("data", *module.package, rule.name), []), None
            for node in nodes(rule):
                if isinstance(node, s.Call) and node.function[0] in known:
                    paths.append(known[node.function[0]] + node.function[1:])
                elif isinstance(node, s.Ref) and isinstance(head := node.head, s.Var) and head.name in known:
                    paths.append((*known[head.name], *fixed_steps(node.path)))
                elif isinstance(node, s.Var) and node is not head and node.name in known:
                    paths.append(known[node.name])
                head = head if isinstance(node, s.Ref) else None
    needs = {
        own: [x for x in mentions if any(meet(x, path) for path in paths)] for own, paths in mentions.items()
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError:
        return True
    return False


def is_pattern(term: s.Term, constants: bool = True) -> bool:
    if isinstance(term, s.Object):
        keys = [key for key, _ in term.pairs if isinstance(key, s.Scalar)]
        return len(set(keys)) == len(term.pairs) and all(is_pattern(x, constants) for _, x in term.pairs)
    if isinstance(term, s.Array):
        return all(is_pattern(item, constants) for item in term.items)
    return isinstance(term, s.Var) or (constants and isinstance(term, s.Scalar))


def open_names(parts: Sequence[Any]) -> set[str]:
    """The variables outside closures."""
    found, pending = set(), list(parts)
    for part in pending:
        if isinstance(part, s.Var):
            found.add(part.name)
        elif isinstance(part, s.Every):
            pending.append(part.domain)
        elif isinstance(part, tuple):
            pending += part
        elif not isinstance(part, s.Comprehension | s.Template | s.Scalar):
            kind: type = type(part)
            pending += [getattr(part, name) for name in field_names(kind) or ()]
    return found
