"""Recorded counts of work. A bound lets a constant factor through, and these do not."""

from pathlib import Path

import msgspec

from twinrun.languages.files import read_source
from twinrun.languages.source import Rejected
from twinrun.model.claim import Claim
from twinrun.model.errors import UsageError
from twinrun.reports.model import ClaimResult
from twinrun.reports.storage import write_atomically

COUNTS_FILE = Path("twinrun-counts.json")

Counts = dict[str, dict[int, int]]
"""By claim, and then by size."""

_FORMAT = 1


class _Stored(msgspec.Struct):
    format: int
    counts: Counts = {}


def load_counts(path: Path) -> Counts:
    if not path.exists():
        return {}
    try:
        stored = msgspec.json.decode(read_source(path).text, type=_Stored)
    except (msgspec.MsgspecError, Rejected) as error:
        raise UsageError(f"{path}: {error}") from None
    if stored.format > _FORMAT:
        raise UsageError(f"{path} has format {stored.format}, from a newer twinrun")
    return stored.counts


def save_counts(path: Path, counts: Counts) -> None:
    """One claim a line, so that a change reads well in a diff."""
    encode = msgspec.json.encode
    lines = [b"  %b: %b" % (encode(name), encode(counts[name])) for name in sorted(counts) if counts[name]]
    write_atomically(path, b'{"format": %d, "counts": {\n%b\n}}\n' % (_FORMAT, b",\n".join(lines)))


def counts_of(result: ClaimResult) -> dict[int, int]:
    own = [each for each in result.series if (each.engine, each.metric) == (result.engine, "work")]
    return dict(zip(own[0].sizes, map(round, own[0].values), strict=True)) if own else {}


def check_drift(claim: Claim, result: ClaimResult, recorded: Counts) -> None:
    """Add a problem to a result whose work has risen, and a remark to one whose record is out of date."""
    before, now = recorded.get(claim.id), counts_of(result)
    if not before or result.problems:
        return
    advice = "if that is meant, run: twinrun bench --quick --record"
    shared = [size for size in now if before.get(size)]
    if not shared:
        result.problems.append(f"no work is counted at the recorded sizes; {advice}")
        return
    size = max(shared, key=lambda size: now[size] / before[size])
    change = f"at n = {size:,}, from the recorded {before[size]:,} to {now[size]:,}"
    if now[size] > before[size] * (1 + claim.drift):
        result.problems.append(f"work has risen {change}; {advice}")
    elif now[size] < before[size] * (1 - claim.drift):
        result.detail += f"; work has fallen {change}, which --record would keep"
