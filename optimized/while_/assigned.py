"""Which variables a command may change."""

from twinrun.languages.while_.syntax import Assign, Command, If, Seq, While


def assigned(command: Command) -> set[str]:
    names = set()
    commands = [command]
    for part in commands:
        if isinstance(part, Assign):
            names.add(part.name)
        elif isinstance(part, Seq):
            commands += part.commands
        elif isinstance(part, If):
            commands += (part.then, part.otherwise)
        elif isinstance(part, While):
            commands.append(part.body)
    return names
