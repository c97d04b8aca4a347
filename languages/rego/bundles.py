"""The files of a policy as they lie on disk, or in a bundle's archive, and the data that they hold."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from twinrun.languages.document_files import parse_document
from twinrun.languages.documents import parse_json
from twinrun.languages.files import decode, read_source
from twinrun.languages.rego.slices import Route
from twinrun.languages.rego.values import Obj, Value, from_document
from twinrun.languages.source import Rejected, Source

ARCHIVES = (".tar.gz", ".tgz")
DOCUMENTS = (".json", ".yaml", ".yml")
MANIFEST = ".manifest"

_MAX_UNPACKED_BYTES = 256 << 20
_TAR_HEADER_BYTES = 512


class File(NamedTuple):
    path: PurePosixPath
    """Within its folder or archive. A data file's folders are its path under `data`."""
    read: Callable[[], Source]
    on_disk: Path | None
    named: bool = False
    """Whether the user named it, and not just its folder."""

    @property
    def is_document(self) -> bool:
        return self.path.suffix.lower() in DOCUMENTS

    @property
    def is_module(self) -> bool:
        return not self.is_document if self.named else self.path.suffix.lower() == ".rego"

    @property
    def is_data(self) -> bool:
        return self.is_document and (self.named or self.path.stem == "data")


def files_at(paths: Iterable[Path], encoding: str | None) -> list[File]:
    """A file that is found twice counts once."""
    found: dict[object, File] = {}
    for path in paths:
        if path.is_dir():
            files = [
                File(PurePosixPath(file.relative_to(path)), partial(read_source, file, encoding), file)
                for file in _walk(path)
            ]
        elif path.name.lower().endswith(ARCHIVES):
            files = _unpacked(path, encoding)
        else:
            files = [File(PurePosixPath(path.name), partial(read_source, path, encoding), path, named=True)]
        for file in files:
            found.setdefault(file.on_disk.resolve() if file.on_disk else (path, file.path), file)
    return list(found.values())


def _walk(folder: Path) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise Rejected("file", f"cannot read {folder}: {error.strerror}") from None
    for path in paths:
        if path.name == MANIFEST or not path.name.startswith("."):
            if path.is_dir() and not path.is_symlink():
                yield from _walk(path)
            elif path.is_file():
                yield path


def _unpacked(archive: Path, encoding: str | None) -> list[File]:
    """Into memory, so that no name in the archive can lead anywhere on disk."""
    import tarfile
    import zlib

    def source(content: bytes, name: str) -> Source:
        return Source(decode(content, name, encoding), name)

    files, total = [], 0
    try:
        with tarfile.open(archive, "r|gz") as tar:
            for member in tar:
                if (total := total + _TAR_HEADER_BYTES + member.size) > _MAX_UNPACKED_BYTES:
                    raise Rejected("size", f"{archive} unpacks to more than {_MAX_UNPACKED_BYTES >> 20} MiB")
                path = PurePosixPath(member.name.lstrip("/"))
                hidden = any(part.startswith(".") and part != MANIFEST for part in path.parts)
                if member.isfile() and not hidden and (content := tar.extractfile(member)):
                    files.append(File(path, partial(source, content.read(), f"{archive}/{path}"), None))
    except (OSError, EOFError, tarfile.TarError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise Rejected("file", f"cannot read {archive} as a bundle: {reason}") from None
    return sorted(files, key=lambda file: file.path)


def declared_version(files: Sequence[File]) -> str | None:
    """The version of Rego that a bundle's manifest gives for all of its modules."""
    manifests = [file for file in files if file.path == PurePosixPath(MANIFEST)]
    match parse_json(manifests[0].read()) if len(manifests) == 1 else None:
        case {"rego_version": 0 | 1 as version, **others} if not others.get("file_rego_versions"):
            return f"v{version}"
    return None


def stored_data(files: Sequence[File], routes: Iterable[Route]) -> Obj:
    """Each `data.json` and `data.yaml` at the path of its folder, and each document that was named.

    Outside a bundle, OPA loads every other document too. Here one counts only if the policy reads it by one
    of these routes, since folders also hold samples and settings that were never meant as data.
    """
    is_bundle = any(file.path.name == MANIFEST for file in files)
    wanted = set() if is_bundle else set(routes)
    stored = Obj()
    for file in files:
        at = file.path.parent.parts
        if file.is_data:
            stored = _merged(stored, _placed(at, source := file.read()), source, ())
        elif file.is_document and file.on_disk and any(_meet(at, route) for route in wanted):
            source, keys = file.read(), []
            with suppress(Rejected):
                document = parse_document(source)
                keys = list(document) if isinstance(document, dict) else []
            if any(_meet((*at, key), route) for key in keys for route in wanted):
                stored = _merged(stored, _placed(at, source), source, ())
    return stored


def _meet(path: Sequence[str], route: Route) -> bool:
    return all(step in (None, key) for key, step in zip(path, route, strict=False))


def _placed(at: Sequence[str], source: Source) -> Obj:
    value = from_document(parse_document(source))
    for key in reversed(at):
        value = Obj({key: value})
    if not isinstance(value, Obj):
        raise Rejected("data", "the data must be an object", source.at(0))
    return value


def _merged(stored: Obj, more: Obj, source: Source, at: tuple[Value, ...]) -> Obj:
    merged = Obj(stored)
    for key, value in more.items():
        held = merged.setdefault(key, value)
        if held is not value and isinstance(held, Obj) and isinstance(value, Obj):
            merged[key] = _merged(held, value, source, (*at, key))
        elif held != value:
            where = ".".join(map(str, ("data", *at, key)))
            raise Rejected("data", f"another file has already given {where} a value", source.at(0))
    return merged


def overlaid(stored: Obj, given: Obj) -> Obj:
    """Objects merge at every depth. Anywhere else, what is given wins."""
    merged = Obj(stored | given)
    for key, value in given.items():
        if isinstance(value, Obj) and isinstance(held := stored.get(key), Obj):
            merged[key] = overlaid(held, value)
    return merged
