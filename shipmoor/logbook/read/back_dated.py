"""Finds the records that were dated by a clock that was behind: they were entered after records of a later day."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from shipmoor.logbook.read.in_force import ORIGIN, records_in_force
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import Dating
from shipmoor.store.models import RecordRow

_A_DAY = timedelta(days=1)  # the ship's date may differ from the computer's by this much
_DAY_OF_ENTRY = func.substr(RecordRow.entered_at, 1, 10)


class BackDated(NamedTuple):
    records: list[Record]
    not_before: date  # the day of the last entry before the clock went back


class _EntryDay(NamedTuple):
    """A day by the computer's clock, in UTC, and the first and last records that were entered on it."""

    day: date
    first_id: int
    last_id: int


def _entry_days(connection: Connection, among_last: int | None) -> list[_EntryDay]:
    """Return the days on which records were entered, the latest first."""
    query = select(_DAY_OF_ENTRY, func.min(RecordRow.id), func.max(RecordRow.id)).group_by(_DAY_OF_ENTRY)
    if among_last:
        newest = select(RecordRow.id).order_by(RecordRow.id.desc()).limit(among_last)
        query = query.where(RecordRow.id.in_(newest))
    rows = connection.execute(query)
    return sorted((_EntryDay(date.fromisoformat(day), first, last) for day, first, last in rows), reverse=True)


def _is_trusted(ship: Ship, entry_day: _EntryDay) -> bool:
    """Return whether the master has not declared that the clock was ahead on that day."""
    declarations = ship.records(Event.CLOCK_CORRECTED)
    return not any(entry_day.first_id < record.id and entry_day.day > record.day + _A_DAY for record in declarations)


def _took_the_clocks_date(record: Record) -> bool:
    """Return whether the record still has the date that the clock gave, rather than one that somebody typed."""
    dating = Dating(record)
    made_at: datetime | None = dating.marked_at or record.first_entered_at or record.entered_at
    is_as_given = made_at is not None and abs(record.day - made_at.astimezone().date()) <= _A_DAY
    return is_as_given and EVENTS[record.event].correctable and not dating.was_behind


def back_dated_records(connection: Connection, ship: Ship, among_last: int | None = None) -> BackDated:
    """Return the records of the first spell in which the clock was behind, and that have not been re-dated.

    Each spell is wrong by its own number of days. While the clock is still behind, there are none.
    `among_last` limits the search to that many of the newest entries, for a page that must be quick.
    """
    days = [] if ship.clock_is_behind else _entry_days(connection, among_last)
    trusted = [entry_day for entry_day in days if _is_trusted(ship, entry_day)]
    spells: dict[date, list[Record]] = {}
    later_count, lowest_later_id = 0, None
    for day, _, last_id in days:
        while later_count < len(trusted) and trusted[later_count].day > day + _A_DAY:
            first_id = trusted[later_count].first_id
            later_count, lowest_later_id = later_count + 1, min(first_id, lowest_later_id or first_id)
        if lowest_later_id is None or last_id < lowest_later_id:
            continue
        entered = select(RecordRow.id).where(
            RecordRow.entered_at.between(str(day), str(day + _A_DAY)),
            RecordRow.id > lowest_later_id,
            RecordRow.source != "import",
        )
        near_that_day = RecordRow.day <= day + 2 * _A_DAY
        for record in filter(_took_the_clocks_date, records_in_force(connection, near_that_day, ORIGIN.in_(entered))):
            not_before = next(earlier.day for earlier in trusted if earlier.first_id < record.origin)
            spells.setdefault(not_before, []).append(record)
    first_spell = min(spells, default=date.min)
    return BackDated(sorted(spells.get(first_spell, []), key=lambda record: record.order), first_spell)
