"""The log table, into the records and out of them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.fields import Type, checked
from shipmoor.logbook import register
from shipmoor.logbook.book import Writing
from shipmoor.logbook.reading import every_version, in_force, one_of
from shipmoor.logbook.records import Draft, enter, log
from shipmoor.rules.checklists import ALL_MEASUREMENTS
from shipmoor.rules.events import EVENTS
from shipmoor.rules.records import INSPECTIONS, Event, Record
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.columns import LOG_EVENTS, TABLES
from shipmoor.spreadsheets.fitness import is_withdrawn, standing_of
from shipmoor.spreadsheets.positions import item_id_of
from shipmoor.spreadsheets.rows import ADDED, UNCHANGED, Row, each_sound
from shipmoor.units import name_key

_COMMON = frozenset({"date", "event", "tag", "position", "by", "remarks", "at", "removed"})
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
    stated = {**values, **_presumed(event, values)}
    if (
        event in INSPECTIONS
        and not stated.get("result")
        and any(values.get(name) is not None for name in ALL_MEASUREMENTS)
    ):
        stated["result"], derived = "good", {"result_unstated": True}  # the rules judge the readings themselves
    else:
        derived = {}
    remarks = "\n".join(filter(None, (values.get("remarks"), "; ".join(values.get("zones", ()))))) or None
    day, position_id = date.fromisoformat(values["date"]), position.id if position else None
    return Draft(
        event, day, item_id, position_id, checked(form.fields, stated), remarks, values.get("by"), derived=derived
    )


def _following(row: Row, draft: Draft) -> Iterator[Draft]:
    """A row may also say when the item came off again, or was withdrawn."""
    if row.values.get("removed") and draft.item_id:
        yield Draft(Event.REMOVE, date.fromisoformat(row.values["removed"]), draft.item_id)
    if is_withdrawn(row) and draft.item_id and draft.event is not Event.CONDEMN:
        standing = standing_of(row)
        yield Draft(Event.CONDEMN, standing.day or draft.day, draft.item_id, remarks=standing.remarks)


def add_drums(writing: Writing, rows: Iterable[Row]) -> None:
    """A list of what was fitted where may be the only sheet that names the drums."""
    names = {name_key(each.name) for each in writing.ship.positions.values()}

    def add(row: Row) -> None:
        name = row.values.get("position")
        listed = row.values["event"] == Event.FIT and "event" in row.values.get("given", ())
        if listed and name and name_key(name) not in names:
            register.save_position(writing, None, {"name": name})
            names.add(name_key(name))
            row.warnings.append(f"There is no position “{name}” yet, so it is made.")

    each_sound(rows, add)
    writing.current()


def store(writing: Writing, rows: Iterable[Row]) -> None:
    ship = writing.ship
    known = Counter(map(_signature, every_version(writing.connection, LOG_EVENTS)))
    faulty = {item.id for item in ship.on_board if ship.history(item).repair_asked or ship.history(item).worst}

    listed = Counter[tuple[Any, ...]]()

    def is_new(row: Row, draft: Draft) -> bool:
        """Two like rows of one sheet are two records. On two sheets they are the same one."""
        signature = _signature(draft)
        listed[key := (row.sheet, row.part, signature)] += 1
        if listed[key] <= known[signature]:
            return False
        known[signature] += 1
        return True

    def take(row: Row) -> None:
        draft, row.outcome = _draft(ship, row), UNCHANGED
        for each in (draft, *_following(row, draft)):
            if is_new(row, each):
                # The ship's own record of a withdrawal is taken from whoever may import.
                (enter if each.event is Event.CONDEMN else log)(writing, each)
                row.outcome = ADDED
        if row.outcome == UNCHANGED:
            return
        if draft.details.get("result") in ("repair", "unfit"):
            faulty.add(draft.item_id or 0)
        if draft.item_id in faulty and _presumed(draft.event, row.values).keys() & {"remedies", "repairs"}:
            column = "remedies" if draft.event is Event.CROP else "repairs"
            row.warnings.append(
                f"This {draft.event} is taken to deal with any damage found on {row.values['tag']} before it. "
                f"If it does not, put “no” in a column “{column}”."
            )

    each_sound(rows, take)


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
