"""Reading whatever has arrived, and sorting it by ship."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.fleet.continuity import Break, History, Span, breaks_of, history_of, span_of
from shipmoor.fleet.status_file import GREATEST_FILE, Cover, News, Parting, Restore, StatusFile
from shipmoor.units import counted, name_key, show_day

OUR_FOLDER = ".shipmoor-fleet"  # marks a folder of pages, which is never read as mail
_LEVELS = ("fail", "unknown", "warn", "clear")
_NEWS_FOR = timedelta(days=35)  # our own figure: how long a restore or a new name is pointed out
_NOT_INTACT = "Her own verification found records that were changed, damaged or lost."


class Unread(NamedTuple):
    file: str
    why: str


class Rupture(NamedTuple):
    """One break in her history, as the office is told of it."""

    why: str
    reasons: list[Restore]
    lost: list[Parting]  # that she reported before it, and no longer has


@dataclass
class Reported:
    """One ship, by her newest file that can be read."""

    cover: Cover
    news: News
    history: History
    why: str
    age_days: int
    is_silent: bool
    restores: list[Restore]  # those that explain a break, and the recent ones
    ruptures: list[Rupture]
    files_before: list[str]  # her last break
    former_names: dict[str, date]  # each with the day of its last file
    is_newly_named: bool

    @property
    def other_restores(self) -> list[Restore]:
        return [each for each in self.restores if not any(each in rupture.reasons for rupture in self.ruptures)]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(each.state for each in self.news.findings)

    @property
    def age(self) -> str:
        if self.age_days < -1:
            return "dated in the future"
        return "today" if self.age_days <= 0 else f"{counted(self.age_days, 'day')} old"

    @cached_property
    def notes(self) -> list[tuple[str, str]]:
        """Each is a level and a few words, the worst first. Only fresh news with nothing open is clear."""
        counts, lacking = self.counts, sum(each.state != "Met" for each in self.news.readiness if each.survey)
        silence = "Her clock may be wrong" if self.age_days < 0 else f"Silent since {show_day(self.cover.day)}"
        candidates = (
            (counts["fail"], "fail", counted(counts["fail"], "fail")),
            (not self.cover.intact, "fail", "Her records do not verify"),
            (self.history is History.BROKEN, "fail", "History broken"),
            (self.is_silent, "unknown", silence),
            (counts["unknown"], "unknown", f"{counted(counts['unknown'], 'figure')} not known"),
            (self.history is History.UNPROVEN, "warn", "History unproven"),
            (self.restores, "warn", "Restored a backup: entries may be lost"),
            (self.is_newly_named, "warn", "Her name has changed"),
            (counts["warn"], "warn", counted(counts["warn"], "warning")),
            (lacking, "warn", f"{counted(lacking, 'survey requirement')} still open"),
            (counts["declared"], "warn", f"{counted(counts['declared'], 'figure')} declared unobtainable"),
        )
        notes = [(level, words) for found, level, words in candidates if found]
        return notes or [("clear", f"Nothing open on {show_day(self.cover.day)}")]

    @property
    def rank(self) -> tuple[int, bool, int, bool, int, str]:
        unexplained = not all(each.reasons for each in self.ruptures)
        level, counts = _LEVELS.index(self.notes[0][0]), self.counts
        return level, not unexplained, -counts["fail"], not self.is_silent, -len(self.news.findings), self.cover.name


def _paths(folder: Path, unread: list[Unread]) -> Iterator[Path]:
    def unlisted(error: OSError) -> None:
        unread.append(Unread(str(error.filename), f"This folder cannot be read: {error.strerror}."))

    for parent, folders, names in os.walk(folder, onerror=unlisted):
        folders[:] = sorted(each for each in folders if not Path(parent, each, OUR_FOLDER).exists())
        yield from (Path(parent, name) for name in sorted(names))


def _opened(path: Path) -> StatusFile:
    try:
        if not path.is_file():
            raise Refused("It is not an ordinary file.")
        with path.open("rb") as file:
            return StatusFile(file.read(min(path.stat().st_size, GREATEST_FILE) + 1))
    except OSError as error:
        raise Refused(f"It cannot be read: {error.strerror}.") from error


@cache
def _bare(name: str) -> str:
    return name_key(re.sub(r"(?i)^\s*[ms][./]?[vts]\.?\s+", "", name))  # without MV, M/T or the like


def _by_ship(spans: Sequence[Span]) -> list[list[Span]]:
    """By the latest IMO number of her journal under that name; with none, by name, so that a rebuilt ship is known."""
    by_age, ships = sorted(spans, key=lambda each: each.made), dict[str, list[Span]]()
    numbers = {(each.origin, _bare(each.name)): each.imo_number for each in by_age if each.imo_number}
    numbered, last_names = {origin for origin, _ in numbers}, {each.origin: _bare(each.name) for each in by_age}
    named: dict[str, set[str]] = {}
    for (_, name), number in numbers.items():
        named.setdefault(name, set()).add(number)
    for span in by_age:
        # In a journal with no number, a new name is a renaming. Beside a numbered ship, it may be a copied sister.
        name = _bare(span.name) if span.origin in numbered else last_names[span.origin]
        namesakes = named.get(name, set())
        by_name = min(namesakes) if len(namesakes) == 1 else f"name {name}"
        ships.setdefault(numbers.get((span.origin, name), by_name), []).append(span)
    return list(ships.values())


def _runs_of_names(by_age: Sequence[Span]) -> list[list[Span]]:
    return [list(run) for _, run in groupby(by_age, lambda each: _bare(each.name))]


def _rupture(broken: Break, spans: Sequence[Span], news: News) -> Rupture:
    """A restore explains it only if the earlier file did not know of it, and it was done by the day of the later."""
    later = Counter[Restore]()
    for span in (each for each in spans if each.made >= broken.after.made):
        later |= Counter(span.restores)
    reasons = [each for each in later - Counter(broken.before.restores) if each.day <= broken.after.day]
    lost = []

    def is_kept(old: Parting) -> bool:  # its tag may have been changed since
        alike = (
            each.tag == old.tag or (old.remarks and each.remarks == old.remarks)
            for each in news.partings
            if each.day == old.day
        )
        return any(alike)

    with suppress(Refused):
        lost = [each for each in _opened(broken.before.path).news().partings if not is_kept(each)]
    return Rupture(broken.why, reasons, lost)


def _restores_heard_of(by_age: Sequence[Span], since: date) -> list[Restore]:
    """By the day of the first file that told of each; a restore before her first file, by its own day."""
    heard = {each: each.day for each in by_age[0].restores}
    for span in by_age[1:]:
        heard |= {each: span.day for each in span.restores if each not in heard}
    return [each for each, day in heard.items() if day >= since]


def _reported(spans: list[Span], history: History, why: str, newest: Span, day: date, silent_after: int) -> Reported:
    file, by_age = _opened(newest.path), sorted(spans, key=lambda each: each.made)
    cover, news, age_days = file.cover, file.news(), (day - newest.day).days
    breaks = breaks_of(spans) if history is History.BROKEN else []
    ruptures = [_rupture(each, spans, news) for each in breaks]
    if not cover.intact:
        history, why = History.BROKEN, f"{why} {_NOT_INTACT}" if breaks else _NOT_INTACT
        ruptures.append(Rupture(_NOT_INTACT, [], []))
    names = _runs_of_names(by_age)
    recent = _restores_heard_of(by_age, cover.day - _NEWS_FOR)
    return Reported(
        cover,
        news,
        history,
        why,
        age_days,
        is_silent=not -1 <= age_days <= silent_after,
        restores=list(dict.fromkeys([*(each for rupture in ruptures for each in rupture.reasons), *recent])),
        ruptures=ruptures,
        files_before=[_printable(each.path.name) for each in by_age if breaks and each.made <= breaks[-1].before.made],
        former_names={each.name: each.day for each in by_age if _bare(each.name) != _bare(cover.name)},
        is_newly_named=len(names) > 1 and names[-1][0].day >= cover.day - _NEWS_FOR,
    )


def _printable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


def read_fleet(folder: Path, day: date, silent_after: int) -> tuple[list[Reported], list[Unread]]:
    """The ships, worst first; and the files that were passed over."""
    spans, ships, unread = list[Span](), list[Reported](), list[Unread]()

    def pass_over(path: Path, refusal: Refused) -> None:
        unread.append(Unread(_printable(path.relative_to(folder).as_posix()), str(refusal)))

    for path in _paths(folder, unread):
        try:
            spans.append(span_of(path, _opened(path)))
        except Refused as refusal:
            pass_over(path, refusal)
    for hers in _by_ship(spans):
        while hers:
            history, why, (newest, *_) = history_of(hers)
            try:
                ships.append(_reported(hers, history, why, newest, day, silent_after))
                break
            except Refused as refusal:
                pass_over(newest.path, refusal)
                hers.remove(newest)
    return sorted(ships, key=lambda each: each.rank), unread
