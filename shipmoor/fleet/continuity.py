"""Whether a ship's history continues from file to file. The office works out each hash for itself."""

import hashlib
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from enum import StrEnum
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.fleet.status_file import ACTION, DAMAGED, Restore, StatusFile
from shipmoor.store.journal import Head
from shipmoor.units import show_day

_JSON_STRING = rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"'  # possessive, or matching takes memory for each escape
# The start of one journal entry, as the file carries it.
_LINK = re.compile(
    rb'\[(?P<number>[0-9]{1,12}),[0-9]+,(?:%s,){3}(?P<action>%s),"(?P<previous_hash>[0-9a-f]{64})",\['
    % (_JSON_STRING, _JSON_STRING)
)
_STATUS_FILE_ACTION = f'"{ACTION}"'.encode()


class HistoryState(StrEnum):
    FIRST = "first"
    CONTINUES = "continues"
    UNPROVEN = "unproven"
    BROKEN = "broken"


class FileSpan(NamedTuple):
    """What the office keeps of one status file: its cover, and the stretch of the journal that it carries."""

    path: Path
    name: str
    imo_number: str | None
    origin: str
    made: datetime
    day: date
    first: bool
    start: int  # the number of the journal entry that its links follow
    end: int  # the number of its last entry
    seal: str
    sound: bool  # its links follow one from another, and give its seal
    seals: dict[int, str]  # by number, for the entries from `start` to `end` in which a file may have ended
    restores: list[Restore]


def _lines_of(text: bytes) -> Iterator[bytes]:
    """Yield what `split` would return, one line at a time, so that a damaged file is refused at its first fault."""
    start = 0
    while (end := text.find(b"\n", start)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def span_of(path: Path, file: StatusFile) -> FileSpan:
    """Follow the file's chain of hashes, and return its span. Raise Refused if a link cannot be read."""
    cover = file.cover
    seals: dict[int, str] = {}
    is_chained = True
    last_number, last_hash = 0, b""
    for line in _lines_of(file.links):
        link = _LINK.match(line)
        if not link:
            raise Refused(DAMAGED)
        number, previous_hash = int(link["number"]), link["previous_hash"]
        if not seals:  # the first link says where the span starts
            seals[number - 1] = Head(number - 1, previous_hash.decode()).seal
        elif number != last_number + 1 or previous_hash != last_hash:
            is_chained = False
        last_number, last_hash = number, hashlib.sha256(line).hexdigest().encode()
        if link["action"] == _STATUS_FILE_ACTION:
            seals[number] = Head(number, last_hash.decode()).seal
    return FileSpan(
        path=path,
        name=cover.name,
        imo_number=cover.imo_number,
        origin=cover.origin,
        made=cover.made,
        day=cover.day,
        first=cover.first,
        start=min(seals),
        end=last_number,
        seal=cover.seal,
        sound=is_chained and seals.get(last_number) == cover.seal,
        seals=seals,
        restores=cover.restores,
    )


class Break(NamedTuple):
    """Two files that cannot both belong to one history. For a file that contradicts itself, both are that file."""

    before: FileSpan
    after: FileSpan
    why: str


def _by_time(spans: Sequence[FileSpan]) -> list[FileSpan]:
    return sorted(spans, key=lambda span: span.made)


def _by_entry(spans: Sequence[FileSpan]) -> list[FileSpan]:
    return sorted(spans, key=lambda span: (span.end, span.made))


def _rollback_between(*spans: FileSpan) -> Break:
    before, after = _by_time(spans)
    how = "rolled back or rebuilt" if before.origin == after.origin else "begun again"
    why = f"The file of {show_day(after.day)} does not follow from that of {show_day(before.day)}."
    return Break(before, after, f"{why} The records were {how}.")


def _all_breaks(spans: Sequence[FileSpan]) -> Iterator[Break]:
    by_entry = _by_entry(spans)
    ends = [span.end for span in by_entry]
    for span in by_entry:
        if not span.sound:
            yield Break(span, span, f"The journal in the file of {show_day(span.day)} does not give that file's seal.")
        if span.first and span.end > ends[0]:
            yield _rollback_between(span, by_entry[0])
        ending_within = by_entry[bisect_left(ends, span.start) : bisect_right(ends, span.end)]
        for other in ending_within:
            if span.seals.get(other.end) != other.seal:
                yield _rollback_between(span, other)
    for earlier, later in pairwise(_by_time(spans)):
        if earlier.origin != later.origin:
            yield _rollback_between(earlier, later)
    # Across a gap, only the clock can show that a later file has a shorter history.
    for shorter, longer in pairwise(by_entry):
        if longer.start > shorter.end and shorter.made > longer.made:
            yield _rollback_between(shorter, longer)


def _is_within_one_file(break_: Break) -> bool:
    return break_.before is break_.after


def breaks_of(spans: Sequence[FileSpan]) -> list[Break]:
    """Return the breaks, oldest first. One rollback shows between many pairs of files; only the nearest is kept."""
    candidates = sorted(_all_breaks(spans), key=lambda break_: (break_.after.made, -break_.before.made.timestamp()))
    nearest: list[Break] = []
    for candidate in candidates:
        same_sort = (kept for kept in nearest if _is_within_one_file(kept) == _is_within_one_file(candidate))
        if all(kept.before.made < candidate.before.made for kept in same_sort):
            nearest.append(candidate)
    return nearest


def _gap_message(spans: Sequence[FileSpan]) -> str | None:
    """Return what to tell the office if a file is missing between these spans, which are in order of entry."""
    reached = spans[-1]  # among the files that are chained to the newest, the one that reaches furthest back
    for span in reversed(spans[:-1]):
        if span.end < reached.start:
            return (
                f"A file between {show_day(span.day)} and {show_day(reached.day)} has not arrived. Ask for it, "
                f"or for a new one with the journal since {show_day(span.day)}."
            )
        if span.start < reached.start:
            reached = span
    return None


def judge_history(spans: Sequence[FileSpan]) -> tuple[HistoryState, str, list[FileSpan]]:
    """Return the state of one ship's history, the reason for it, and the files from the newest back.

    While the chain is unbroken, it decides which file is the newest. Otherwise the ship's clock does.
    """
    if breaks := breaks_of(spans):
        reasons = dict.fromkeys(break_.why for break_ in breaks)
        return HistoryState.BROKEN, " ".join(reasons), sorted(spans, key=lambda span: span.made, reverse=True)
    by_entry = _by_entry(spans)
    if why := _gap_message(by_entry):
        return HistoryState.UNPROVEN, why, by_entry[::-1]
    if by_entry[0].end == by_entry[-1].end:
        return HistoryState.FIRST, "Only one of the ship's files is here, so there is nothing to compare yet.", by_entry
    return HistoryState.CONTINUES, f"It is unbroken since the file of {show_day(by_entry[0].day)}.", by_entry[::-1]
