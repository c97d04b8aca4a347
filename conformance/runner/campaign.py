"""`campaign.json`: where a `fuzz` campaign has got to."""

import json
from pathlib import Path
from typing import Annotated

import msgspec

from twinrun.languages.files import read_source
from twinrun.languages.source import Rejected
from twinrun.model.errors import UsageError
from twinrun.reports.storage import plain_json, write_atomically
from twinrun.runner.schedule import Progress

FORMAT = 1
FILE = "campaign.json"


class Campaign(msgspec.Struct, kw_only=True):
    format: int = FORMAT
    seed: Annotated[int, msgspec.Meta(ge=0)]
    shard: tuple[int, int]
    subject: str
    """A digest of the languages, engines and switches. Only the same ones can resume it."""
    finished: bool = False
    tracks: list[Progress]


def read_campaign(folder: Path) -> Campaign | None:
    path = folder / FILE
    if not path.exists():
        return None
    try:
        document = json.loads(read_source(path).text)
        if isinstance(document, dict) and document.get("format") != FORMAT:
            raise UsageError(
                f"{path} has format {document.get('format')}: upgrade twinrun, or use another --out"
            )
        return msgspec.convert(document, Campaign, str_keys=True)
    except (Rejected, ValueError, RecursionError, msgspec.ValidationError) as error:
        raise damaged(folder, error) from None


def damaged(folder: Path, problem: object) -> UsageError:
    return UsageError(f"{folder / FILE} is damaged ({problem}); delete it to start a new campaign")


def write_campaign(campaign: Campaign, folder: Path) -> None:
    try:
        write_atomically(folder / FILE, json.dumps(plain_json(campaign)))
    except OSError as error:
        raise UsageError(f"{folder / FILE}: cannot save the campaign: {error.strerror}") from None
