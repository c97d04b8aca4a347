"""The one reader for users' files: every program, table, document and settings file is decoded here."""

import codecs
from pathlib import Path

from twinrun.languages.source import Rejected, Source

MAX_FILE_BYTES = 1 << 30

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_END_OF_FILE_MARK = "\x1a"


def read_source(path: Path, encoding: str | None = None) -> Source:
    """Read a text file. `encoding` applies only where the file does not show its own."""
    return Source(decode(read_bytes(path), str(path), encoding), str(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Rejected("file", f"cannot read {path}: {error.strerror}") from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise Rejected("size", f"{path} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return data


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text with LF line ends and no byte-order mark. A legacy code page is never guessed."""
    codec = _own_encoding(data) or encoding or "utf-8"
    try:
        return _tidy(data.decode(codec))
    except LookupError:
        raise Rejected("encoding", f"unknown encoding {codec!r}; try utf-8, cp1252 or latin-1") from None
    except UnicodeDecodeError as error:
        before = _tidy(data[: error.start].decode(codec, "replace"))
        shown = Source(_tidy(data[: error.start + 200].decode(codec, "replace")), name)
        raise Rejected(
            "encoding",
            f"byte 0x{data[error.start]:02x} is not valid {codec.upper()}; if the file is in a legacy code "
            "page, name it (as in --encoding cp1252) or save the file as UTF-8",
            shown.at(len(before)),
        ) from None


def _own_encoding(data: bytes) -> str | None:
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    # Mostly-ASCII text in UTF-16 has a NUL in every other byte, which no other text has.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > len(head) // 4 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _tidy(text: str) -> str:
    text = text.lstrip("\ufeff").removesuffix(_END_OF_FILE_MARK)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def find_file(folder: Path, name: str) -> Path | None:
    """The file of that name in a folder, whatever the case of its extension."""
    wanted = folder / name
    if wanted.is_file():
        return wanted
    if wanted.parent.is_dir():
        for path in sorted(wanted.parent.iterdir()):
            if path.stem == wanted.stem and path.suffix.lower() == wanted.suffix.lower() and path.is_file():
                return path
    return None
