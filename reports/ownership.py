"""Which files of an output folder twinrun made, and so may replace or remove."""

import itertools
import re
from collections.abc import Mapping
from pathlib import Path

from twinrun.reports.storage import ReportError, write_atomically

MANIFEST = ".twinrun-files"
ACTIVE_CONTENT = re.compile(r"\.(\w*html?|xht|svgz?|xml|xslt?|php)$|/conftest\.py$", re.IGNORECASE)
"""Names under which a program would run once the folder is published or tested."""
_ENGINE_BADGE = re.compile(r"badges/[\w-]+\.(svg|json)")


def write_owned(folder: Path, files: Mapping[str, str]) -> None:
    """Write the files, set strangers of the same name aside, and remove our badges of engines that left."""
    manifest = folder / MANIFEST
    owned = set(manifest.read_text("utf-8", "replace").splitlines()) if manifest.is_file() else set()
    for name in files.keys() - owned:
        path = inside(folder, name)
        if path.is_file() and path.read_bytes() != files[name].encode():
            set_aside(path)
    # Listed before they are written, so that an interruption leaves no file of ours looking like a stranger.
    write_atomically(manifest, _listing(owned | files.keys()))
    for name, text in files.items():
        write_atomically(inside(folder, name), text)
    for name in filter(_ENGINE_BADGE.fullmatch, owned - files.keys()):
        inside(folder, name).unlink(missing_ok=True)
    write_atomically(manifest, _listing(set(files)))


def set_aside(path: Path) -> None:
    """Rename a file to NAME.orig, or to NAME.orig2 and so on where that is taken."""
    names = (
        path.with_name(f"{path.name}.orig{number if number > 1 else ''}") for number in itertools.count(1)
    )
    path.rename(next(name for name in names if not name.exists()))


def inside(folder: Path, name: str) -> Path:
    path = folder / name
    if not path.parent.resolve().is_relative_to(folder.resolve()):
        raise ReportError(f"{path.parent}: this link leads out of the output folder; remove it")
    return path


def _listing(names: set[str]) -> str:
    return "".join(f"{name}\n" for name in sorted(names))
