"""The log table, into the records and out of them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.fields import Type, checked
from shipmoor.logbook.book import Writing
from shipmoor.logbook.reading import every_version, in_force, one_of
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.events import EVENTS
from shipmoor.rules.records import Event, Record
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.columns import LOG_EVENTS, TABLES
from shipmoor.spreadsheets.positions import item_id_of
from shipmoor.spreadsheets.rows import ADDED, UNCHANGED, Row, each_sound

_COMMON = frozenset({"date", "event", "tag", "position", "by", "remarks", "at"})
_NO_REPAIR = re.compile(r"(?i)lubric|greas|\boil|paint|mark|clean|wash|rins")
_PARTED = re.compile(r"(?i)(?<!not )(?<!almost )(?<!nearly )\bparted\b")


def _signature(record: Record | Draft) -> tuple[Any, ...]:
    figures = [record.details.get(each.name) for each in EVENTS[record.event].fields if each.type is not Type.TICK]
    return (
        record.event,
        record.day,
        record.item_id,
        record.position_id,
        record.done_by,
        record.remarks,
        *figures,
    )


def _presumed(event: Event, values: Mapping[str, Any]) -> dict[str, bool]:
    """What a row means when it has no column to say it."""
    remarks = values.get("remarks") or ""
    presumed = {
        "remedies": event is Event.CROP,
        "repairs": event is Event.MAINTENANCE and ("repair" in remarks.lower() or not _NO_REPAIR.search(remarks)),
        "brake_work": event in (Event.MAINTENANCE, Event.REPAIR) and "brake" in remarks.lower(),
        "parted": event is Event.DEFECT and bool(_PARTED.search(remarks)),
    }
    return {name: True for name, holds in presumed.items() if holds and values.get(name) is None}


def _draft(ship: Ship, row: Row) -> Draft:
    values, event = row.values, Event(row.values["event"])
    form = EVENTS[event]
    item_id = item_id_of(ship, values["tag"]) if values.get("tag") and form.kinds else None
    if item_id is None and form.kinds and not form.optional_item:
        raise Refused(f"“{event}” needs a tag.")
    position = None
    if form.position is not False and (form.position or values.get("position")):
        position = ship.position_named(values.get("position") or "")
        if position is None:
            named = values.get("position")
            raise Refused(f"There is no position “{named}”." if named else f"“{event}” needs a position.")
    names = {each.name for each in form.fields}
    for column in TABLES["log"].values():
        if values.get(column.key) not in (None, False) and column.key not in names | _COMMON:
            row.warnings.append(f"“{event}” has no {column.name}, so that cell is left out.")
    details = checked(form.fields, {**values, **_presumed(event, values)})
    day = date.fromisoformat(values["date"])
    return Draft(
        event, day, item_id, position.id if position else None, details, values.get("remarks"), values.get("by")
    )


def store(writing: Writing, rows: Iterable[Row]) -> None:
    ship = writing.ship
    known = Counter(map(_signature, every_version(writing.connection, LOG_EVENTS)))
    faulty = {item.id for item in ship.on_board if ship.history(item).repair_asked or ship.history(item).worst}

    def enter(row: Row) -> None:
        draft = _draft(ship, row)
        if known[signature := _signature(draft)] > 0:
            known[signature] -= 1
            row.outcome = UNCHANGED
            return
        log(writing, draft)
        row.outcome = ADDED
        if draft.details.get("result") in ("repair", "unfit"):
            faulty.add(draft.item_id or 0)
        if draft.item_id in faulty and _presumed(draft.event, row.values).keys() & {"remedies", "repairs"}:
            column = "remedies" if draft.event is Event.CROP else "repairs"
            row.warnings.append(
                f"This {draft.event} is taken to deal with any damage found on {row.values['tag']} before it. "
                f"If it does not, put “no” in a column “{column}”."
            )

    each_sound(rows, enter)


def as_row(ship: Ship, record: Record) -> dict[str, Any]:
    item, position = ship.items.get(record.item_id or 0), ship.positions.get(record.position_id or 0)
    ticks = {each.name: False for each in EVENTS[record.event].fields if each.type is Type.TICK}
    return {
        **ticks,
        **record.details,
        "date": record.day.isoformat() + (f"T{record.details['at']}" if "at" in record.details else ""),
        "event": record.event.value,
        "tag": item and item.tag,
        "position": position and position.name,
        "by": record.done_by,
        "remarks": record.remarks,
    }


def stored(ship: Ship, connection: Connection) -> Iterator[dict[str, Any]]:
    return (as_row(ship, record) for record in in_force(connection, one_of(LOG_EVENTS)))
