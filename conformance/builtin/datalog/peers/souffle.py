"""Soufflé, given source text. It exits with 1 both when it refuses a program and when it crashes."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from twinrun.builtin.datalog.peers.extensions import refuse_extensions, refuse_for
from twinrun.builtin.datalog.printed import read_printed
from twinrun.languages.context import Context
from twinrun.languages.datalog.printer import show
from twinrun.languages.datalog.syntax import Declaration, Program
from twinrun.languages.outcome import Outcome
from twinrun.languages.tree import rewrite

# Later stages come first: a fault in one may need an earlier stage to show, but seldom the reverse.
SWITCHES = {
    "magic-sets": "MagicSetTransformer",
    "minimise-program": "MinimiseProgramTransformer",
    "partition-body-literals": "PartitionBodyLiteralsTransformer",
    "reduce-existentials": "ReduceExistentialsTransformer",
    "replace-singleton-variables": "ReplaceSingletonVariablesTransformer",
    "remove-redundant-sums": "RemoveRedundantSumsTransformer",
    "simplify-constant-constraints": "SimplifyConstantBinaryConstraintsTransformer",
    "remove-relation-copies": "RemoveRelationCopiesTransformer",
    "remove-empty-relations": "RemoveEmptyRelationsTransformer",
    "remove-redundant-relations": "RemoveRedundantRelationsTransformer",
    "inline-relations": "InlineRelationsTransformer",
}

_REFUSED = re.compile(r"errors generated, evaluation aborted\s*\Z")
_WARNING = re.compile(r"^Warning: .*\n(?:.*\n-*\^-*\n)?|^warning: .*\n", re.MULTILINE)
_ASSERTION = re.compile(r"^.*?(\w+\.(?:cpp|h)):[0-9]+: .*(Assertion .*)", re.MULTILINE)
_ERROR = re.compile(r"^Error: (.*?)(?: in file .* at line [0-9]+)?$", re.MULTILINE)


def version() -> str:
    """A build from source may have none."""
    printed = subprocess.run(["souffle", "--version"], capture_output=True, text=True, check=False).stdout
    found = re.search(r"Version: *(\S+)", printed)
    return found[1] if found else "unknown"


def evaluate(program: Program, context: Context, threads: int = 1) -> Outcome:
    refuse_extensions(program)
    if not context.enabled("magic-sets"):
        program = rewrite(program, _without_magic)
    command = ["souffle", "--no-preprocessor", "--no-warn", "-D-", f"--jobs={threads}"]
    if off := [transformer for switch, transformer in SWITCHES.items() if not context.enabled(switch)]:
        command.append(f"--disable-transformers={','.join(off)}")
    with TemporaryDirectory(prefix="twinrun-") as folder:
        Path(folder, "case.dl").write_text(show(replace(program, shows_hints=True)), encoding="utf-8")
        done = subprocess.run([*command, "case.dl"], cwd=folder, capture_output=True, check=False)
    stdout, stderr = [raw.decode(errors="replace") for raw in (done.stdout, done.stderr)]
    return outcome_of(program, done.returncode, stdout, stderr)


def _without_magic(node: object) -> object:
    """Magic sets are a pipeline, which no name disables, but it runs only where it is asked for."""
    if isinstance(node, Declaration):
        return replace(node, hints=tuple([hint for hint in node.hints if hint != "magic"]))
    return replace(node, pragmas=()) if isinstance(node, Program) else node


def outcome_of(program: Program, status: int, stdout: str, stderr: str) -> Outcome:
    if status == 0:
        try:
            return read_printed(program, stdout)
        except ValueError as error:
            return Outcome("crash", kind="unreadable output", message=str(error), stderr=stderr)
    if _REFUSED.search(stderr):
        errors = _ERROR.findall(stderr) or [stderr.strip()]
        refuse_for(program, errors)
        return Outcome(
            "rejected", kind=re.sub(r"\b\w*[0-9_.]\w*\b", "…", errors[0]), message=errors[0], stderr=stderr
        )
    if status == -8 or "Floating-point arithmetic exception" in stderr or "wrong string provided" in stderr:
        refuse_for(program, ["arithmetic exception"])
    if assertion := _ASSERTION.search(stderr):
        # Without the path of the build, a known finding holds on any machine.
        stderr = stderr.replace(assertion[0], f"{assertion[1]}: {assertion[2]}")
    lines = [line for line in _WARNING.sub("", stderr).splitlines() if line.strip()]
    said = re.search(r"Segmentation violation|what\(\): +\S+", stderr)
    kind = (
        f"assertion in {assertion[1]}" if assertion else said[0].strip() if said else f"exit status {status}"
    )
    message = assertion[2] if assertion else lines[0][-300:] if lines else kind
    return Outcome("crash", kind=kind, message=message, stderr=stderr)
