"""Reading whatever has arrived, and sorting it by ship."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.fleet.history import History, Span, history_of, last_break, span_of
from shipmoor.store.status_file import GREATEST_FILE, Cover, News, Parting, Restore, StatusFile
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
    restores: list[Restore]  # since the break; with no break, the recent ones
    lost: list[Parting]  # that she reported before the break, and no longer has
    files_before: list[str]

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
            (counts["warn"], "warn", counted(counts["warn"], "warning")),
            (lacking, "warn", f"Survey: {lacking} open"),
            (counts["declared"], "warn", f"{counted(counts['declared'], 'figure')} declared unobtainable"),
        )
        notes = [(level, words) for found, level, words in candidates if found]
        return notes or [("clear", f"Nothing open on {show_day(self.cover.day)}")]

    @property
    def rank(self) -> tuple[int, bool, int, bool, int, str]:
        unexplained = not self.cover.intact or (self.history is History.BROKEN and not self.restores)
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
    return _joined(list(ships.values()))


def _joined(ships: list[list[Span]]) -> list[list[Span]]:
    """A ship whose IMO number was corrected: under the same name, her journal goes on from her last file."""
    by_seal: dict[tuple[str, str], list[Span]] = {}
    for spans in sorted(ships, key=lambda each: each[-1].made):
        name = name_key(spans[0].name)
        earlier = next(filter(None, (by_seal.pop((name, seal), None) for seal in spans[0].seals.values())), [])
        by_seal[name_key(spans[-1].name), spans[-1].seal] = earlier + spans
    return list(by_seal.values())


def _reported(spans: list[Span], history: History, why: str, newest: Span, day: date, silent_after: int) -> Reported:
    file, broken = _opened(newest.path), last_break(spans) if history is History.BROKEN else None
    cover, news, age_days = file.cover, file.news(), (day - newest.day).days
    lost, files_before, since = list[Parting](), list[str](), cover.day - timedelta(days=silent_after)
    if broken:
        since, known = broken.before.day, {(each.day, each.tag) for each in news.partings}
        files_before = [_printable(each.path.name) for each in spans if each.made <= broken.before.made]
        with suppress(Refused):
            lost = [each for each in _opened(broken.before.path).news().partings if (each.day, each.tag) not in known]
    if not cover.intact:
        history, why = History.BROKEN, "Her own verification found records that were changed, damaged or lost."
    restores = [each for each in cover.restores if each.day >= since]
    return Reported(
        cover, news, history, why, age_days, not -1 <= age_days <= silent_after, restores, lost, files_before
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
