"""Helpers that write the demo's history through the ordinary logbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook, Writing
from shipmoor.logbook.people import CONSOLE, Person
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.items import Item
from shipmoor.ship.records import Event
from shipmoor.store.models import RecordRow
from shipmoor.units import NEWTONS

START_DAYS_AGO = 1100  # days ago


def tonnes(force: float) -> int:
    """Convert a force in tonnes to whole newtons."""
    return round(force * NEWTONS["t"])


class Story:
    """Writes to a logbook on past days. `cast` holds the people who can write, by user name."""

    def __init__(self, book: Logbook, today: date) -> None:
        self.book, self.today = book, today
        self.cast: dict[str, Person] = {"console": CONSOLE}

    def day(self, days_ago: int) -> date:
        return self.today - timedelta(days=days_ago)

    @contextmanager
    def scene(self, days_ago: int, who: str, action: str) -> Iterator[Writing]:
        """Yield a transaction by `who`, with the clock set to noon on that day, or to now if that is earlier."""
        noon = datetime.combine(self.day(days_ago), time(12)).astimezone(UTC)
        at = min(noon, clock.now())  # an entry from later today would make the next one look like a clock put back
        with clock.set_to(at), self.book.writing(self.cast[who], action) as writing:
            yield writing


def find_item(writing: Writing, tag: str) -> Item:
    return next(candidate for candidate in writing.ship.items.values() if candidate.tag == tag)


def position_id(writing: Writing, name: str) -> int:
    return next(position.id for position in writing.ship.positions.values() if position.name == name)


def log_today(writing: Writing, event: Event, tag: str | None = None, at: str | None = None, **more: Any) -> RecordRow:
    """Log a record today, for the item with `tag` and the position named `at`.

    Keywords that are not fields of a draft become the record's details.
    """
    draft_fields = {name: more.pop(name) for name in ("remarks", "about", "uploads", "done_by") if name in more}
    item_id = find_item(writing, tag).id if tag else None
    at_position_id = position_id(writing, at) if at else None
    row = log(writing, Draft(event, clock.today(), item_id, at_position_id, more, **draft_fields))
    writing.session.flush()
    return row
