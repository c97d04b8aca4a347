"""Robinson's algorithm on a substitution map. It walks terms as trees, so it can take exponential time."""

from twinrun.languages.context import Context
from twinrun.languages.outcome import LimitReached
from twinrun.languages.unify.syntax import (
    Atom,
    Compound,
    Equation,
    Float,
    Integer,
    Object,
    Rational,
    String,
    Term,
    Var,
)

Substitution = dict[str, Term]


def unify(equations: tuple[Equation, ...], context: Context) -> Substitution | None:
    """A most general unifier in triangular form, or None."""
    substitution: Substitution = {}
    pending = [(equation.left, equation.right) for equation in reversed(equations)]
    while pending:
        left, right = pending.pop()
        left, right = walk(left, substitution, context), walk(right, substitution, context)
        match left, right:
            case Var(x), Var(y) if x == y:
                pass
            case (Var(name), term) | (term, Var(name)):
                if occurs(name, term, substitution, context):
                    return None
                substitution[name] = term
            case Compound(f, xs), Compound(g, ys) if f == g and len(xs) == len(ys):
                pending += zip(reversed(xs), reversed(ys), strict=True)
            case Object(keys, xs), Object(other_keys, ys) if set(keys) == set(other_keys):
                others = dict(zip(other_keys, ys, strict=True))
                pending += [(value, others[key]) for key, value in zip(keys, xs, strict=True)]
            case Atom() | Integer() | Float() | String() | Rational(), _ if (
                type(left) is type(right) and left == right
            ):
                pass
            case _:
                return None
    return substitution


def occurs(name: str, term: Term, substitution: Substitution, context: Context) -> bool:
    pending = [term]
    while pending:
        match walk(pending.pop(), substitution, context):
            case Var(other) if other == name:
                return True
            case Compound(_, args) | Object(_, args):
                pending += args
    return False


def walk(term: Term, substitution: Substitution, context: Context) -> Term:
    """Follow a variable's bindings to the end. Each term looked at costs one step of fuel."""
    context.work += 1
    while isinstance(term, Var) and term.name in substitution:
        term = substitution[term.name]
        context.work += 1
    if context.fuel is not None and context.work > context.fuel:
        raise LimitReached("fuel", f"no answer within {context.fuel} steps")
    return term
