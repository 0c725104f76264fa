"""Reading the records that are in force: neither replaced nor void."""

import json
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.ship.records import Event, Record
from shipmoor.store.models import RecordRow

COLUMNS = (
    "r.id, coalesce(r.origin, r.id), r.event, r.day, r.details, r.item_id, r.position_id, r.about, "
    "r.remarks, r.done_by, r.author, r.entered_at, "
    "iif(r.origin, (SELECT first.entered_at FROM record first WHERE first.id = r.origin), NULL)"
)
IN_FORCE = "NOT r.void AND NOT EXISTS (SELECT 1 FROM record later WHERE later.replaces = r.id)"
IN_ORDER = "r.day, coalesce(r.origin, r.id)"
# The reasons on versions that take an import back. What they cancel may be imported again.
IMPORT_UNDONE, CHANGED_AT_SOURCE = "Import undone", "Changed or deleted in a later export"
_EVENTS = {event.value: event for event in Event}


def as_record(row: Any) -> Record:
    record_id, origin, event, day, details, *rest, entered_at, first_at = row[: len(Record._fields)]
    head = record_id, origin, _EVENTS[event], date.fromisoformat(day), json.loads(details)
    return Record._make(
        (*head, *rest, datetime.fromisoformat(entered_at), first_at and datetime.fromisoformat(first_at))
    )


def one_of(events: Iterable[Event]) -> str:
    """SQL for a set of events. Their values are the program's own words, never a user's."""
    return f"r.event IN ({', '.join(repr(event.value) for event in sorted(events))})"


def every_version(connection: Connection, events: Iterable[Event]) -> Iterator[Record]:
    """Replaced ones too, so that importing a file again does not bring back what was corrected."""
    undoing = select(RecordRow.replaces, RecordRow.origin, RecordRow.void).where(
        RecordRow.replaces > 0, RecordRow.reason.in_((IMPORT_UNDONE, CHANGED_AT_SOURCE))
    )
    undone = connection.execute(undoing).all()
    ids, origins = {row.replaces for row in undone}, {row.origin for row in undone if row.void}
    query = f"SELECT {COLUMNS} FROM record r WHERE {one_of(events)} AND NOT r.void"
    records = map(as_record, connection.exec_driver_sql(query))
    return (record for record in records if record.id not in ids and record.origin not in origins)


def in_force(connection: Connection, where: str, *values: object, order: str = IN_ORDER) -> Iterator[Record]:
    query = f"SELECT {COLUMNS} FROM record r WHERE {where} AND {IN_FORCE} ORDER BY {order}"
    return map(as_record, connection.exec_driver_sql(query, values).yield_per(1000))
