"""Corrects the records that were entered while the computer's clock was ahead, or behind."""

from dataclasses import replace
from datetime import date, datetime, timedelta

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.back_dated import back_dated_records
from shipmoor.logbook.records import Draft, checked_not_in_future, derived_details, log, write_new_version
from shipmoor.rules.record_checks import future_dated_records
from shipmoor.ship.events import EVENTS
from shipmoor.ship.record_kinds.declaration import DAY
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.views import View
from shipmoor.store.models import RecordRow
from shipmoor.units import show_day


def declare_clock_was_wrong(writing: Writing, remarks: str | None) -> None:
    """Record the master's declaration that today's date is right, and that the later dates in the journal are wrong."""
    ship = writing.ship
    if not ship.clock_is_behind:
        raise Refused("The computer's clock is not behind the records.")
    summary = f"Entries dated up to {show_day(ship.last_entry)} were made under a wrong clock."
    log(writing, Draft(Event.CLOCK_CORRECTED, clock.today(), remarks=remarks, derived={"summary": summary}))
    writing.current()


def _moved_back(record: Record, shift: timedelta, flag: str = "was_ahead") -> Draft:
    """Return a draft of the record with its dates earlier by `shift`, and its day no later than today.

    A negative shift moves it forward. `flag` is the value of `Dating` that says why it was moved.
    """
    details = dict(View(record).values)
    for field in EVENTS[record.event].fields:
        if field.name in ("all_fast", "let_go") and field.name in details:
            details[field.name] = datetime.fromisoformat(details[field.name]) - shift
        elif field.past and details.get(field.name, "") > clock.today().isoformat():
            details[field.name] = min(date.fromisoformat(details[field.name]) - shift, clock.today())
    derived = derived_details(record.event, View(record).values) | {flag: True}
    day = min(record.day - shift, clock.today())
    return Draft(
        record.event, day, record.item_id, record.position_id, details, record.remarks, record.done_by, derived=derived
    )


def redate(writing: Writing, true_day: date) -> int:
    """Move back the records that are dated ahead, and return how many there were.

    The latest of them moves to `true_day`, and the others move by the same number of days.
    """
    writing.require(Role.MASTER, "re-date records")
    if writing.ship.clock_is_behind:
        raise Refused("First confirm that the computer's date is right.")
    records = future_dated_records(writing.ship, clock.today())
    shift = max((record.day for record in records), default=true_day) - true_day
    reason = f"It was dated by a clock that was {shift.days:,} days ahead."
    for record in sorted(records, key=lambda record: record.origin):
        write_new_version(writing, writing.editable(RecordRow, record.id), _moved_back(record, shift), reason)
    return len(records)


def move_forward(writing: Writing, true_day: date) -> int:
    """Move forward the records of the first spell in which the clock was behind, and return how many there were.

    The latest of them moves to `true_day`. Giving the day that it already has confirms their dates.
    """
    writing.require(Role.MASTER, "re-date records")
    checked_not_in_future([DAY], {"day": true_day})
    records, not_before = back_dated_records(writing.connection, writing.ship)
    shift = true_day - max((record.day for record in records), default=true_day)
    if shift and true_day < not_before:
        raise Refused(
            f"They were entered after an entry of {show_day(not_before)}. Give that day or a later one.", "day"
        )
    reason = f"It was dated by a clock that was {shift.days:,} days behind." if shift else "Its date is confirmed."
    for record in sorted(records, key=lambda record: record.origin):
        draft = _moved_back(record, -shift, "was_behind")
        draft = replace(draft, done_by=record.done_by or record.author)
        write_new_version(writing, writing.editable(RecordRow, record.id), draft, reason)
    return len(records)
