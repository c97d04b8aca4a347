"""Saved findings: plain programs in the output folder, which `diff` replays and `check` runs first."""

import re
from pathlib import Path
from typing import Any

from twinrun.findings.describe import FOLDER
from twinrun.language import Language


def is_saved_finding(path: Path, language: Language[Any]) -> bool:
    return re.fullmatch(rf"{re.escape(language.name)}-[0-9a-f]{{8}}", path.stem) is not None


def saved_findings(out: Path, language: Language[Any]) -> list[Path]:
    folder = out / FOLDER
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if path.suffix.lower() == language.extension.lower() and path.is_file()]
