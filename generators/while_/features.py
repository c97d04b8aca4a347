"""The features of a case."""

from twinrun.languages.while_.syntax import (
    Add,
    And,
    Bool,
    Case,
    Command,
    Const,
    If,
    Mul,
    Not,
    Seq,
    Skip,
    Sub,
    While,
)

DEEP = 20

FEATURES = {
    "addition": "a + b",
    "subtraction": "a - b",
    "multiplication": "a * b",
    "negative-numbers": "negative numbers, in the program or its input",
    "big-numbers": "numbers beyond 32 bits, in the program or its input",
    "booleans": "true and false",
    "and": "p && q",
    "not": "!p",
    "skip": "skip",
    "if": "if",
    "while": "while",
    "nested-loops": "a loop inside a loop",
    "deep-nesting": f"more than {DEEP} loops and branches inside one another",
    "input": "a starting state",
    "long-names": "names of more than one letter, which a compiler may be using itself",
}
_CONSTRUCTS: dict[type, str] = {
    Add: "addition",
    Sub: "subtraction",
    Mul: "multiplication",
    Bool: "booleans",
    And: "and",
    Not: "not",
    Skip: "skip",
    If: "if",
    While: "while",
}


def features_of(case: Case) -> frozenset[str]:
    numbers = [0, *[node.value for node in case.nodes if type(node) is Const], *case.state.values()]
    blocks, loops = _nesting(case.program)
    marks = {
        "negative-numbers": min(numbers) < 0,
        "big-numbers": min(numbers) < -(2**31) or max(numbers) >= 2**31,
        "nested-loops": loops > 1,
        "deep-nesting": blocks > DEEP,
        "input": bool(case.state),
        "long-names": max(map(len, case.variables), default=0) > 1,
    }
    constructs = [_CONSTRUCTS[kind] for kind in set(map(type, case.nodes)) if kind in _CONSTRUCTS]
    return frozenset(constructs + [name for name, present in marks.items() if present])


def _nesting(program: Command) -> tuple[int, int]:
    """The most blocks that enclose a command, and the most loops."""
    places = [(program, 0, 0)]
    for command, blocks, loops in places:
        if isinstance(command, Seq):
            places += [(part, blocks, loops) for part in command.commands]
        elif isinstance(command, If):
            places += [(command.then, blocks + 1, loops), (command.otherwise, blocks + 1, loops)]
        elif isinstance(command, While):
            places.append((command.body, blocks + 1, loops + 1))
    _, all_blocks, all_loops = zip(*places, strict=True)
    return max(all_blocks), max(all_loops)
