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

_TEXT = rb'"[^"\\]*(?:\\.[^"\\]*)*"'
_LINK = re.compile(rb'\[([0-9]{1,12}),[0-9]+,(?:%s,){3}(%s),"([0-9a-f]{64})",\[' % (_TEXT, _TEXT))
_ENDS_A_FILE = f'"{ACTION}"'.encode()


class History(StrEnum):
    FIRST = "first"
    CONTINUES = "continues"
    UNPROVEN = "unproven"
    BROKEN = "broken"


class Span(NamedTuple):
    """What is kept of each file."""

    path: Path
    name: str
    imo_number: str | None
    origin: str
    made: datetime
    day: date
    first: bool
    start: int  # the entry that its links follow
    end: int
    seal: str
    sound: bool  # its links follow one from another, and give its seal
    seals: dict[int, str]  # of the entries in which a file may have ended, from `start` to `end`
    restores: list[Restore]


def span_of(path: Path, file: StatusFile) -> Span:
    cover, seals, sound = file.cover, dict[int, str](), True
    number, last = 0, b""
    for line in file.links.split(b"\n"):
        if not (link := _LINK.match(line)):
            raise Refused(DAMAGED)
        if not seals:
            number, last = int(link[1]) - 1, link[3]
            seals[number] = Head(number, last.decode()).seal
        sound = sound and (int(link[1]), link[3]) == (number + 1, last)
        number, last = int(link[1]), hashlib.sha256(line).hexdigest().encode()
        if link[2] == _ENDS_A_FILE:
            seals[number] = Head(number, last.decode()).seal
    sound = sound and seals.get(number) == cover.seal
    about = cover.name, cover.imo_number, cover.origin, cover.made, cover.day, cover.first
    return Span(path, *about, min(seals), number, cover.seal, sound, seals, cover.restores)


class Break(NamedTuple):
    before: Span
    after: Span
    why: str


def _rolled_back(*spans: Span) -> Break:
    before, after = sorted(spans, key=lambda each: each.made)
    how = "rolled back or rebuilt" if before.origin == after.origin else "begun again"
    why = f"Her file of {show_day(after.day)} does not follow from that of {show_day(before.day)}."
    return Break(before, after, f"{why} Her records were {how}.")


def _breaks_in(spans: Sequence[Span]) -> Iterator[Break]:
    by_entry = sorted(spans, key=lambda each: (each.end, each.made))
    ends = [each.end for each in by_entry]
    for span in by_entry:
        if not span.sound:
            yield Break(span, span, f"The journal in her file of {show_day(span.day)} does not give that file's seal.")
        if span.first and span.end > ends[0]:
            yield _rolled_back(span, by_entry[0])
        covered = by_entry[bisect_left(ends, span.start) : bisect_right(ends, span.end)]
        yield from (_rolled_back(span, other) for other in covered if span.seals.get(other.end) != other.seal)
    by_time = sorted(spans, key=lambda each: each.made)
    yield from (_rolled_back(a, b) for a, b in pairwise(by_time) if a.origin != b.origin)
    # Across a gap, only the clock can show that a later file has a shorter history.
    yield from (_rolled_back(a, b) for a, b in pairwise(by_entry) if b.start > a.end and a.made > b.made)


def breaks_of(spans: Sequence[Span]) -> list[Break]:
    """Oldest first. One rollback shows between many pairs of files, and the nearest pair stands for them all."""
    nearest: list[Break] = []
    for each in sorted(_breaks_in(spans), key=lambda each: (each.after.made, -each.before.made.timestamp())):
        earlier = (one for one in nearest if (one.before is one.after) == (each.before is each.after))
        if all(one.before.made < each.before.made for one in earlier):
            nearest.append(each)
    return nearest


def _gap_in(spans: Sequence[Span]) -> str | None:
    reached = spans[-1]  # the file that reaches furthest back, of those that are tied to the newest
    for span in reversed(spans[:-1]):
        if span.end < reached.start:
            return (
                f"A file between {show_day(span.day)} and {show_day(reached.day)} has not arrived. Ask her for it, "
                f"or for a new one with the journal since {show_day(span.day)}."
            )
        reached = min(reached, span, key=lambda each: each.start)
    return None


def history_of(spans: Sequence[Span]) -> tuple[History, str, list[Span]]:
    """With the reason, and her files from the newest back. While the chain holds, it comes before her clock."""
    by_entry = sorted(spans, key=lambda each: (each.end, each.made))
    if breaks := breaks_of(spans):
        return (
            History.BROKEN,
            " ".join(dict.fromkeys(each.why for each in breaks)),
            sorted(spans, key=lambda each: each.made, reverse=True),
        )
    if why := _gap_in(by_entry):
        return History.UNPROVEN, why, by_entry[::-1]
    if by_entry[0].end == by_entry[-1].end:
        return History.FIRST, "Only one of her files is here, so there is nothing to compare yet.", by_entry
    return History.CONTINUES, f"It is unbroken since her file of {show_day(by_entry[0].day)}.", by_entry[::-1]
