"""`skip` is the unit of `;`, and a branch between two of them is `skip` since its test has no effect.

A loop around `skip` stays: it may never end.
"""

from twinrun.languages.context import Context
from twinrun.languages.while_.syntax import Command, If, Seq, Skip, While, sequence


def remove_skips(command: Command, context: Context) -> Command:
    match command:
        case Seq():
            parts = [remove_skips(part, context) for part in command.commands]
            kept = [part for part in parts if not isinstance(part, Skip)]
            if len(kept) < len(parts):
                context.fire("skip-removal")
            return sequence(*kept)
        case If():
            then, otherwise = remove_skips(command.then, context), remove_skips(command.otherwise, context)
            if isinstance(then, Skip) and isinstance(otherwise, Skip):
                context.fire("skip-removal")
                return Skip()
            return If(command.test, then, otherwise)
        case While():
            return While(command.test, remove_skips(command.body, context))
    return command
