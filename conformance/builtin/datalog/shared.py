"""All the laws, with those that watch code which the built-in engines share: checks, readers and writers."""

import json
from collections.abc import Callable
from dataclasses import replace

from twinrun.builtin.datalog import answers, laws, printed
from twinrun.builtin.datalog.validity import valid_by_the_manual
from twinrun.generators.datalog.features import LATER, features_of, size
from twinrun.generators.datalog.spelling import write_as_textbook
from twinrun.generators.spelling import Hand
from twinrun.languages.datalog.parser import parse
from twinrun.languages.datalog.rows import Answer
from twinrun.languages.datalog.syntax import Program
from twinrun.languages.source import Inputs, Rejected, Source
from twinrun.model.law import Law, NotApplicable, Trial

_DECLARED = LATER | {"eqrel", "inline", "types", "printsize", "invalid"}
"""What the textbook syntax cannot say."""


def _textbook(trial: Trial[Program]) -> str | None:
    program = trial.case
    has_more = program.types or program.components or program.shows_hints or program.tables
    if has_more or not _DECLARED.isdisjoint(features_of(program)):
        raise NotApplicable
    if not all([declared.name.isalnum() and declared.name.islower() for declared in program.declarations]):
        raise NotApplicable
    text = write_as_textbook(program, Hand(trial.choices.below(1 << 16) + size(program)))
    try:
        read = parse(Source(text), Inputs())
    except Rejected as error:
        return f"in the textbook syntax it is refused: {error}"
    derived = {head.relation for rule in program.rules for head in rule.heads}
    if set(read.outputs) != derived:
        return f"the outputs are {', '.join(read.outputs)}, and not the derived relations, of:\n{text}"
    if not {declared.name for declared in read.declarations}.issuperset(program.outputs):
        raise NotApplicable
    problem = trial.unchanged(replace(read, outputs=program.outputs), "the textbook syntax")
    return problem and f"{problem}\n{text}"


def _reads_back(trial: Trial[Program]) -> str | None:
    program, outcome = trial.case, trial.outcome
    if outcome.status != "ok":
        raise NotApplicable
    forms: dict[str, Callable[[], Answer]] = {
        "printed": lambda: (
            printed.read_printed(program, "".join(printed.render(program, outcome.value))).value
        ),
        "as JSON": lambda: answers.from_json(program, json.loads(json.dumps(answers.to_json(outcome.value)))),
    }
    for form, read_back in forms.items():
        try:
            verdict = answers.compare_answers(outcome.value, read_back())
        except ValueError as error:
            return f"{form}, the answer cannot be read back: {error}"
        if verdict.result != "agree":
            return f"{form} and read back, {verdict.detail}"
    return None


LAWS: tuple[Law[Program], ...] = (
    *laws.LAWS,
    Law("textbook", _textbook, always=True),
    Law("reads-back", _reads_back, always=True),
    Law("valid-by-the-manual", valid_by_the_manual, on_rejected=True, always=True),
)
