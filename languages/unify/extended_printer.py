"""Writes any problem as source text."""

from twinrun.languages.unify.extended import Constraint, ExtendedProblem, Forall
from twinrun.languages.unify.printer import show_name, show_problem, show_term
from twinrun.languages.unify.syntax import Compound, Equation, Problem, Structure, Term, fold, written_sides

_SUM, _PRODUCT, _FACTOR = range(3)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT}


def show(problem: Problem) -> str:
    if not isinstance(problem, ExtendedProblem):
        return show_problem(problem)
    lines = [f":- {each.theory}({show_name(each.name)}).\n" for each in problem.declarations]
    for equation in problem.with_sides(written_sides(problem)).equations:
        text = show_equation(equation)
        lines.append(f"{{{text}}}.\n" if isinstance(equation, Constraint) else f"{text}.\n")
    return "".join(lines)


def show_equation(equation: Equation) -> str:
    if isinstance(equation, Constraint):
        return f"{_expression(equation.left)} {equation.relation} {_expression(equation.right)}"
    prefix = f"forall {', '.join(equation.names)}: " if isinstance(equation, Forall) else ""
    return f"{prefix}{show_term(equation.left)} = {show_term(equation.right)}"


def _expression(term: Term) -> str:
    return fold([term], lambda leaf: (show_term(leaf), _FACTOR), _operation)[0][0]


def _operation(term: Structure, parts: list[tuple[str, int]]) -> tuple[str, int]:
    def operand(index: int, least: int) -> str:
        text, level = parts[index]
        return text if level >= least else f"({text})"

    name = term.name if isinstance(term, Compound) else ""
    if name in _LEVELS and len(parts) == 2:
        return f"{operand(0, _LEVELS[name])} {name} {operand(1, _LEVELS[name] + 1)}", _LEVELS[name]
    if name == "-" and len(parts) == 1:
        # -1 would read back as a number, and not as a negation.
        return f"-{operand(0, _FACTOR + parts[0][0][0].isdigit())}", _FACTOR
    return show_term(term), _FACTOR
