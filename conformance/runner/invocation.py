"""Records what is needed to repeat a command."""

import os
import platform
import secrets
import subprocess
import time
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from twinrun.model.settings import Settings
from twinrun.reports.model import Invocation


def seeded(settings: Settings) -> Settings:
    """With a fresh seed, unless they have one."""
    return settings if settings.seed is not None else replace(settings, seed=secrets.randbelow(10**9))


class Recorder:
    """Made when a command starts."""

    def __init__(self, command: str, settings: Settings) -> None:
        self._command = command
        self._settings = settings
        self._date = datetime.now(UTC).isoformat(timespec="seconds")
        self._started = time.monotonic()

    def invocation(self) -> Invocation:
        settings = {
            name.replace("_", "-"): _plain(value)
            for name, value in asdict(self._settings).items()
            if name != "seed" and value != getattr(Settings, name)
        }
        return Invocation(
            command=self._command,
            started=self._date,
            seconds=round(time.monotonic() - self._started, 3),
            seed=self._settings.seed,
            settings=settings,
            versions=versions()
            | {each.name: each.version for each in self._settings.engines if each.version},
            commit=_commit(),
            machine=f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        )


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("twinrun", "hypothesis", "llvmlite"):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def _commit() -> str:
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=10, check=True).stdout.strip()
    except (OSError, subprocess.SubprocessError):
        return ""
