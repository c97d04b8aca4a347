"""Hides the types in a residual rule from the static checks: `max([x])` is x, and may be anything."""

from dataclasses import replace
from itertools import count

from twinrun.languages.rego import core


def erased(rule: core.Rule, veil: str) -> core.Rule:
    """The same rule, with each value passed through the builtin `veil`."""
    eraser = _Eraser(veil)
    params = tuple([core.Bind(f"_p{number}") for number in range(len(rule.params))])
    matches = [core.Match(old, core.Var(new.name)) for old, new in zip(rule.params, params, strict=True)]
    body = eraser.body((*matches, *rule.body))
    *keys, value = [eraser.hidden(term, body) for term in (*rule.keys, rule.value)]
    otherwise = tuple([erased(branch, veil) for branch in rule.otherwise])
    return core.Rule(params, tuple(keys), value, tuple(body), rule.contains, otherwise)


class _Eraser:
    def __init__(self, veil: str) -> None:
        self._veil = veil
        self._numbers = count(1)

    def hidden(self, term: core.Term, out: list[core.Statement]) -> core.Var:
        name = self._fresh()
        out.append(core.Call(core.Bind(name), self._veil, (core.Build("array", (term,)),)))
        return core.Var(name)

    def body(self, body: core.Body) -> list[core.Statement]:
        out: list[core.Statement] = []
        for statement in body:
            self._add(statement, out)
        return out

    def _fresh(self) -> str:
        return f"_e{next(self._numbers)}"

    def _add(self, statement: core.Statement, out: list[core.Statement]) -> None:
        match statement:
            case core.Not(body) | core.With(_, body):
                out.append(replace(statement, body=tuple(self.body(body))))
            case core.Every(_, _, domain, body):
                out.append(replace(statement, domain=self.hidden(domain, out), body=tuple(self.body(body))))
            case core.Match(result, term):
                out.append(core.Match(result, self.hidden(term, out)))
            case core.Lookup(_, root):
                self._give(
                    replace(statement, root=root if isinstance(root, str) else self.hidden(root, out)), out
                )
            case core.Call(function="print"):  # It takes any type, and has no value.
                out.append(statement)
            case core.Call(_, _, args):
                self._give(replace(statement, args=tuple([self.hidden(arg, out) for arg in args])), out)
            case core.Collect(_, _, _, body):
                self._give(replace(statement, body=tuple(self.body(body))), out)

    def _give(self, statement: core.Lookup | core.Call | core.Collect, out: list[core.Statement]) -> None:
        name = self._fresh()
        out.append(replace(statement, result=core.Bind(name)))
        self._add(core.Match(statement.result, core.Var(name)), out)
