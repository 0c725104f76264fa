"""Reading whatever has arrived, and sorting it by ship."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.fleet.history import History, Span, history_of, span_of
from shipmoor.store.status_file import GREATEST_FILE, Cover, News, StatusFile
from shipmoor.units import counted, name_key, show_day

OUR_FOLDER = ".shipmoor-fleet"  # marks a folder of pages, which is never read as mail
_LEVELS = ("fail", "unknown", "warn", "clear")


class Unread(NamedTuple):
    file: str
    why: str


@dataclass
class Reported:
    """One ship, by her newest file that can be read."""

    cover: Cover
    news: News
    history: History
    why: str
    age_days: int
    is_silent: bool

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
            (counts["warn"], "warn", counted(counts["warn"], "warning")),
            (lacking, "warn", f"{counted(lacking, 'survey requirement')} not shown as met"),
            (counts["declared"], "warn", f"{counted(counts['declared'], 'figure')} declared unobtainable"),
        )
        notes = [(level, words) for found, level, words in candidates if found]
        return notes or [("clear", f"Nothing open on {show_day(self.cover.day)}")]

    @property
    def rank(self) -> tuple[int, bool, int, bool, int, str]:
        unexplained = not self.cover.intact or (self.history is History.BROKEN and not self.cover.restores)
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


def _by_ship(spans: Sequence[Span]) -> list[list[Span]]:
    """By IMO number. A file with none goes by its journal, and then by her name, so that a rebuilt history is seen."""
    by_age, ships = sorted(spans, key=lambda each: each.made), dict[str, list[Span]]()
    numbers = {each.origin: each.imo_number for each in by_age if each.imo_number}
    names = {each.origin: name_key(each.name) for each in by_age}
    named: dict[str, set[str]] = {}
    for origin, number in numbers.items():
        named.setdefault(names[origin], set()).add(number)
    for span in by_age:
        namesakes = named.get(names[span.origin], set())
        by_name = min(namesakes) if len(namesakes) == 1 else f"name {names[span.origin]}"
        ships.setdefault(span.imo_number or numbers.get(span.origin) or by_name, []).append(span)
    return list(ships.values())


def read_fleet(folder: Path, day: date, silent_after: int) -> tuple[list[Reported], list[Unread]]:
    """The ships, worst first; and the files that were passed over."""
    spans, ships, unread = list[Span](), list[Reported](), list[Unread]()

    def pass_over(path: Path, refusal: Refused) -> None:
        name = os.fsencode(path.relative_to(folder).as_posix()).decode(errors="replace")
        unread.append(Unread(name, str(refusal)))

    for path in _paths(folder, unread):
        try:
            spans.append(span_of(path, _opened(path)))
        except Refused as refusal:
            pass_over(path, refusal)
    for hers in _by_ship(spans):
        while hers:
            history, why, (newest, *_) = history_of(hers)
            try:
                news = (file := _opened(newest.path)).news()
            except Refused as refusal:
                pass_over(newest.path, refusal)
                hers.remove(newest)
                continue
            if not file.cover.intact:
                history, why = History.BROKEN, "Her own verification found records that were changed, damaged or lost."
            age_days = (day - newest.day).days
            ships.append(Reported(file.cover, news, history, why, age_days, not -1 <= age_days <= silent_after))
            break
    return sorted(ships, key=lambda each: each.rank), unread
