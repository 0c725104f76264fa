"""What a restore would lose. A restore is no remedy, so each danger among that is entered again."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection

from shipmoor.logbook import lookup
from shipmoor.logbook.book import Writing
from shipmoor.logbook.lookup import Entry
from shipmoor.logbook.reading import in_force
from shipmoor.logbook.records import Draft, Upload, enter
from shipmoor.rules.checks import findings_of
from shipmoor.rules.remedies import standing_dangers
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.ship.stations import looks_of
from shipmoor.store.files import attachment_name
from shipmoor.units import show_day

Summary = Callable[[Ship, Record], str]
_OF_THE_SENDING = ("marked_at", "phone_revision")


class Losses(NamedTuple):
    ship: Ship  # as she was before the restore
    lines: list[str]  # one for each entry that the backup lacks
    dangers: list[Draft]
    withdrawn: list[str]  # entries from phones that were then corrected or struck out, and must not come back


def _bad_news(ship: Ship, day: date) -> Iterator[Record]:
    """The records from which her dangers come, each reduced to what can stand by itself."""
    for item in ship.items.values():
        history = ship.history(item)
        yield from filter(None, [history.condemned])
        for danger in (each.danger for each in ([] if history.disposed else standing_dangers(ship, item))):
            if danger.raised.event is Event.PORT_CALL:
                yield danger.raised._replace(event=Event.LOAD, item_id=item.id, details={"force_n": danger.value})
            else:
                yield danger.raised
    yield from (each.report for each in ship.defects if each.parted or not each.closed)
    set_wrongly = {each.position_id for each in findings_of(ship, day) if each.code == "winch.brake_setting"}
    for position_id, brake in ship.brakes.items():
        yield from filter(None, (brake.test if position_id in set_wrongly else None, brake.disturbed))
    for look in (each for each in looks_of(ship, day) if each.answer == "no"):
        if look.record:
            yield look.record._replace(details={"station": look.station, "answers": {look.point.key: "no"}})


def _draft(folder: Path, record: Record, entry: Entry, submission: str | None, day: date) -> Draft:
    paths = ((each.name, folder / attachment_name(each.sha256)) for each in entry.attachments)
    return Draft(
        record.event,
        min(record.day, day),
        record.item_id,
        record.position_id,
        record.details,
        record.remarks,
        record.done_by or record.author,
        uploads=[Upload(name, path.read_bytes()) for name, path in paths if path.is_file()],
        derived=record.details,
        submission=submission if record == entry.record else None,
    )


def _line(ship: Ship, entry: Entry, summary_of: Summary) -> str:
    record = entry.record
    about = f"{show_day(record.day)}, {ship.subject_of(record)}: {EVENTS[record.event].label}"
    resent = "its phone sends it again" if "phone_revision" in record.details and not entry.amends else None
    parts = (about, entry.standing, summary_of(ship, record), f"by {record.done_by or record.author}", resent)
    return " · ".join(filter(None, parts))


def losses_of(folder: Path, ship: Ship, own: Connection, backup: Connection, summary_of: Summary) -> Losses:
    """The backup may be of a history that went on another way, so the two are compared record by record."""
    query = "SELECT id, entered_at, event, item_id, submission FROM record"
    lacking = {row.id: row.submission for row in set(own.exec_driver_sql(query)) - set(backup.exec_driver_sql(query))}
    later = lookup.entries(own, lookup.Search(from_id=min(lacking)), limit=-1) if lacking else []
    lost = {each.record.id: each for each in reversed(later) if each.record.id in lacking}
    # An import is left out: undoing one is a common reason to restore, and its file still has what it said.
    dangers = [
        _draft(folder, record, lost[record.id], lacking[record.id], ship.today)
        for record in sorted(_bad_news(ship, ship.today), key=lambda each: each.order)
        if record.id in lost and lost[record.id].source != "import"
    ]
    withdrawn = [
        lacking[key] for key, each in lost.items() if each.replaced_by and "phone_revision" in each.record.details
    ]
    lines = [_line(ship, each, summary_of) for each in lost.values() if each.replaced_by is None]
    return Losses(ship, lines, dangers, sorted({*filter(None, withdrawn), *withdrawn_entries(ship)}))


def withdrawn_entries(ship: Ship) -> set[str]:
    return {each for record in ship.records(Event.RESTORED) for each in record.details.get("withdrawn", ())}


def _what_it_says(details: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in details.items() if name not in _OF_THE_SENDING}


def enter_again(writing: Writing, draft: Draft) -> bool:
    """False if the restored records have it already, or do not have its item on board."""
    item = writing.ship.items.get(draft.item_id or 0)
    if draft.item_id and (item is None or writing.ship.history(item).disposed):
        return False
    alike = "r.day = ? AND +r.event = ? AND r.item_id IS ? AND r.position_id IS ? AND r.remarks IS ?"
    values = draft.day.isoformat(), draft.event.value, draft.item_id, draft.position_id, draft.remarks
    held = list(in_force(writing.connection, alike, *values))
    if any(_what_it_says(each.details) == _what_it_says(draft.details) for each in held):
        return False
    enter(writing, draft)
    return True
