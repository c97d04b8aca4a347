"""Laws for what both engines take from `languages/unify`: a problem's variables, and the printed answer."""

from collections import Counter

from twinrun.builtin.unify import forms, laws
from twinrun.generators.unify.pairs import is_plain
from twinrun.languages.outcome import Stop
from twinrun.languages.tree import nodes
from twinrun.languages.unify.syntax import Problem, Var
from twinrun.model.law import Law, NotApplicable, Trial


def _answers_as_written(trial: Trial[Problem]) -> str | None:
    problem, outcome = trial.case, trial.outcome
    if outcome.status != "ok" or not is_plain(problem):
        raise NotApplicable
    uses = Counter([node.name for node in nodes(problem.equations) if isinstance(node, Var)])
    if "_" in uses or any([uses[name] > 1 for name in problem.anonymous]):
        return "two occurrences of _ are one variable"
    if list(problem.variables) != [name for name in uses if name not in problem.anonymous]:
        return f"the answer is for the variables {', '.join(problem.variables)}, which are not the problem's"
    try:
        printed = forms.read_printed(problem, "".join(forms.render(problem, outcome.value)))
    except (ValueError, Stop) as error:
        return f"the printed answer cannot be read: {error}"
    verdict = trial.compare(problem, outcome, printed)
    return f"the printed answer is another: {verdict.detail}" if verdict.result == "disagree" else None


LAWS = (*laws.LAWS, Law("answers-as-written", _answers_as_written, always=True))
