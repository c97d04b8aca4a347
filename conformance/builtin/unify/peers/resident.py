"""A third-party program that stays running, and answers one request after another."""

import subprocess
from collections.abc import Callable


class Resident:
    def __init__(self, *command: str) -> None:
        self._command = command
        self._process: subprocess.Popen[str] | None = None

    def ask(self, request: str, is_last: Callable[[str], bool] = lambda line: True) -> list[str]:
        """The lines of the reply. The program is started on first use, and again after it has died."""
        if self._process is None:
            self._process = subprocess.Popen(
                self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="ascii"
            )
        process = self._process
        assert process.stdin is not None and process.stdout is not None
        print(request, file=process.stdin, flush=True)
        lines = []
        while (line := process.stdout.readline()).endswith("\n"):
            lines.append(line.strip())
            if is_last(lines[-1]):
                return lines
        self._process = None
        raise RuntimeError(f"{self._command[0]} ended with status {process.wait()}")


def output_of(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
