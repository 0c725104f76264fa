"""Builds the `Ship` that the rules judge, and keeps it up to date from the journal.

The snapshot is held in memory only. `load` builds it from nothing, and `refresh` must give the same result from the
rows that were just written. Records are read with SQL text, because this runs at every start and on every write.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.fields import with_dates
from shipmoor.logbook import clock
from shipmoor.logbook.people import Person
from shipmoor.logbook.read.gaps import tallies
from shipmoor.logbook.read.in_force import COLUMNS, IN_ORDER, as_record, in_force, one_of
from shipmoor.rules.wear.intervals import INTERVAL_PARTICULARS, INTERVAL_SETTINGS
from shipmoor.ship.defects import defects_of
from shipmoor.ship.events import BRAKE_EVENTS, DEFECT_EVENTS, RIGGING_EVENTS, events_kept_in
from shipmoor.ship.history import NO_HISTORY, Brake, History, brake_of, history_of
from shipmoor.ship.hours import PortCalls, calls_from
from shipmoor.ship.items import Item
from shipmoor.ship.particulars import SHIP_FIELDS, Particulars
from shipmoor.ship.positions import LEAD_FIELDS, Position
from shipmoor.ship.record_kinds.declaration import Kept
from shipmoor.ship.record_kinds.installation import UndoneImport
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import Rigging, rigging_of
from shipmoor.ship.roles import Role
from shipmoor.ship.settings import Settings
from shipmoor.ship.ship import Ship
from shipmoor.store.engine import restore_stamp
from shipmoor.store.journal import Head, IdsByTable
from shipmoor.store.models import AccountRow, ItemRow, PositionRow, ShipRow
from shipmoor.units import natural_order

MAX_ROWS_REFRESHED = 400  # beyond this, loading afresh is as quick

_HISTORY_EVENTS = events_kept_in(Kept.HISTORY)
_LISTED_EVENTS = events_kept_in(Kept.LIST | Kept.LATEST)
_LATEST_ONLY = events_kept_in(Kept.LATEST)
_CALL_EVENTS = events_kept_in(Kept.CALLS)
_EDIT_EVENTS = events_kept_in(Kept.EDITS)


@dataclass(frozen=True)
class Snapshot:
    """The ship and the accounts as they were at one entry of the journal."""

    head: Head
    people: Mapping[int, Person]
    ship: Ship | None  # None until the ship is set up
    restore_stamp: int = 0

    def is_valid_on(self, day: date) -> bool:
        """Return whether the snapshot is valid on this day."""
        return self.ship is None or self.ship.today == day

    @property
    def has_master(self) -> bool:
        return any(person.role is Role.MASTER for person in self.people.values())


def _people(connection: Connection) -> dict[int, Person]:
    return {
        row.id: Person(
            row.id,
            row.username,
            row.name,
            row.rank,
            Role(row.role),
            row.sign_in_token,
            row.last_day,
            row.closed,
        )
        for row in connection.execute(select(AccountRow))
    }


def _ship_fields(connection: Connection) -> dict[str, Any]:
    """Return the fields of `Ship` that come from the ship's own row, which are none before it is set up."""
    row = connection.execute(select(ShipRow)).first()
    if row is None:
        return {}
    particulars = Particulars(**with_dates(SHIP_FIELDS, row.particulars))
    return {"particulars": particulars, "settings": Settings(**row.settings), "version": row.version}


def _items(connection: Connection, known: Mapping[int, Item], ids: set[int] | None) -> dict[int, Item]:
    """Return the known items in order of tag, with those in `ids` read again. If `ids` is None, read all."""
    query = select(ItemRow) if ids is None else select(ItemRow).where(ItemRow.id.in_(ids))
    items = dict(known)
    for row in connection.execute(query):
        items[row.id] = Item.of(row.id, row.tag, row.kind, row.particulars, row.version)
    return {item.id: item for item in sorted(items.values(), key=lambda item: (natural_order(item.tag), item.id))}


def _positions(connection: Connection) -> dict[int, Position]:
    return {
        row.id: Position(row.id, row.name, row.winch_id, tuple(row.lead), row.particulars, row.version)
        for row in connection.execute(select(PositionRow).order_by(PositionRow.id))
    }


def _histories(connection: Connection, items: list[Item], today: date) -> dict[int, History]:
    where = f"r.item_id = ? AND +{one_of(_HISTORY_EVENTS)}"  # the + keeps SQLite on the item's index
    return {
        item.id: history_of(in_force(connection, where, item.id), item.length_m, NO_HISTORY, item.kind, today)
        for item in items
    }


def _brakes(connection: Connection, today: date) -> dict[int, Brake]:
    records = in_force(connection, one_of(BRAKE_EVENTS), order=f"r.position_id, {IN_ORDER}")
    by_position = groupby(records, key=lambda record: record.position_id)
    return {position_id: brake_of(group, today) for position_id, group in by_position if position_id is not None}


def _rigging(connection: Connection, items: Mapping[int, Item]) -> Rigging:
    return rigging_of(in_force(connection, one_of(RIGGING_EVENTS)), {item.id: item.kind for item in items.values()})


def _earlier_names(connection: Connection) -> dict[str, dict[str, int]]:
    """Return the fields of `Ship` that give the id for each former tag and each former name of a position.

    Items and positions that an undone import had added never existed, so their names are free again.
    """
    undone_imports = [UndoneImport(record) for record in _listed_records(connection, Event.IMPORT_UNDONE)]
    skipped_item_ids = {None, *(item_id for undone in undone_imports for item_id in undone.item_ids)}
    skipped_position_ids = {None, *(position_id for undone in undone_imports for position_id in undone.position_ids)}
    rows = connection.exec_driver_sql(
        "SELECT json_extract(r.details, iif(r.item_id, '$.changes.tag[0]', '$.changes.name[0]')) AS was, "
        f"r.item_id, r.position_id FROM record r WHERE {one_of([Event.PARTICULARS])} AND was IS NOT NULL ORDER BY r.id"
    ).all()
    return {
        "earlier_tags": {row.was: row.item_id for row in rows if row.item_id not in skipped_item_ids},
        "earlier_names": {row.was: row.position_id for row in rows if row.position_id not in skipped_position_ids},
    }


def _listed_records(connection: Connection, event: Event) -> tuple[Record, ...]:
    """Return what `Ship.records(event)` gives: all in force, or only the last for a kind that is kept so."""
    order = "r.id DESC LIMIT 1" if event in _LATEST_ONLY else IN_ORDER
    return tuple(in_force(connection, one_of([event]), order=order))


def _edits_of(connection: Connection, field_names: Iterable[str]) -> tuple[Record, ...]:
    """Return the edits of settings and particulars that changed any of these fields."""
    names = " OR ".join(f"json_type(r.details, '$.changes.{name}') NOT NULL" for name in set(field_names))
    where = f"{one_of([Event.PARTICULARS])} AND json_type(r.details, '$.first') IS NULL AND ({names})"
    return tuple(in_force(connection, where, order="r.id"))


def _date_fields(connection: Connection, ship: Ship, corrected_id: int) -> dict[str, Any]:
    """Return the fields of `Ship` that give the day of the last entry, and the records dated after today.

    Entries before the record `corrected_id` are ignored, because the master has declared that the clock was wrong.
    """
    query = "SELECT entered_at FROM record WHERE +id >= ? ORDER BY entered_at DESC LIMIT 1"
    latest = connection.exec_driver_sql(query, (corrected_id,)).scalar()
    return {
        "last_entry": datetime.fromisoformat(latest).astimezone().date() if latest else date.min,
        "ahead": tuple(in_force(connection, "r.day > ?", ship.today.isoformat())),
    }


def on_day(known: Snapshot, today: date) -> Snapshot | None:
    """Return the snapshot moved to another day, or None if it must be loaded again.

    It must be loaded again whenever different records may now be dated in the future.
    """
    ship = known.ship
    if ship is None or ship.today == today:
        return known
    if today < ship.today or ship.ahead:
        return None
    return replace(known, ship=replace(ship, today=today))


def _reloaded(connection: Connection, ship: Ship, events: set[Event]) -> Ship:
    """Return the ship with every part that depends on these events read again, except the items' histories."""
    parts: dict[str, Any] = {}
    if events & RIGGING_EVENTS:
        parts["rigging"] = _rigging(connection, ship.items)
    if events & BRAKE_EVENTS:
        parts["brakes"] = _brakes(connection, ship.today)
    if events & DEFECT_EVENTS:
        parts["defects"] = defects_of(in_force(connection, one_of(DEFECT_EVENTS)), ship.today)
    if events & _EDIT_EVENTS:
        parts |= _earlier_names(connection)
        parts["interval_changes"] = _edits_of(connection, (*INTERVAL_SETTINGS, *INTERVAL_PARTICULARS))
        parts["lead_changes"] = _edits_of(connection, [field.name for field in LEAD_FIELDS])
    if events & _CALL_EVENTS:
        parts["calls"] = PortCalls(calls_from(in_force(connection, one_of(_CALL_EVENTS))))
    records_by_event = dict(ship.standing)
    for event in events & _LISTED_EVENTS:
        records_by_event[event] = _listed_records(connection, event)
    corrected_id = max((record.id for record in records_by_event.get(Event.CLOCK_CORRECTED, ())), default=0)
    return replace(ship, standing=records_by_event, **parts, **_date_fields(connection, ship, corrected_id))


def load(connection: Connection, head: Head) -> Snapshot:
    """Return a snapshot that is built from the whole database."""
    ship_fields = _ship_fields(connection)
    if not ship_fields:
        return Snapshot(head, _people(connection), None, restore_stamp(connection))
    today = clock.today()
    items = _items(connection, {}, None)
    histories = _histories(connection, list(items.values()), today)
    ship = Ship(**ship_fields, items=items, positions=_positions(connection), histories=histories, today=today)
    ship = replace(ship, tallies=tallies(connection, ship.settings.late_entry_days, {}, None))
    return Snapshot(head, _people(connection), _reloaded(connection, ship, set(Event)), restore_stamp(connection))


def _refreshed_histories(
    connection: Connection,
    ship: Ship,
    items: Mapping[int, Item],
    edited_item_ids: Iterable[int],
    new_records: Iterable[tuple[Record, int | None]],
) -> dict[int, History]:
    """Return the items' histories after these new records, each of which comes with the id that it replaces.

    A record that belongs at the end of a history is added to it. After any other change, the history is read again.
    """
    histories = dict(ship.histories)
    stale_ids: set[int | None] = set(edited_item_ids)
    for record, replaced_id in new_records:
        if record.event not in _HISTORY_EVENTS:
            continue
        if replaced_id:  # a correction may also have moved the record from another item
            query = "SELECT item_id FROM record WHERE id = ?"
            stale_ids |= {record.item_id, connection.exec_driver_sql(query, (replaced_id,)).scalar_one()}
        elif record.item_id is not None:
            item, history = items[record.item_id], histories.get(record.item_id, NO_HISTORY)
            if record.order < history.last_order or history.ahead:
                stale_ids.add(item.id)
            else:
                histories[item.id] = history_of([record], item.length_m, history, item.kind, ship.today)
    stale_items = [items[item_id] for item_id in stale_ids if item_id is not None]
    return histories | _histories(connection, stale_items, ship.today)


def refresh(connection: Connection, before: Snapshot, head: Head, written: IdsByTable | None) -> Snapshot:
    """Return the snapshot after these rows were written. If they are unknown or too many, load it again."""
    ship = before.ship
    if ship is None or written is None or sum(map(len, written.values())) > MAX_ROWS_REFRESHED:
        return load(connection, head)
    stamp = restore_stamp(connection)
    people = _people(connection) if "account" in written else before.people
    if written.keys().isdisjoint({"ship", "item", "position", "record"}):
        return Snapshot(head, people, ship, stamp)

    record_ids = tuple(written.get("record", ()))
    placeholders = ",".join("?" * len(record_ids))
    query = f"SELECT {COLUMNS}, r.replaces FROM record r WHERE r.id IN ({placeholders}) ORDER BY r.id"
    rows = connection.exec_driver_sql(query, record_ids).all()
    if len(rows) < len(record_ids):  # some were disposed of
        return load(connection, head)
    new_records = [(as_record(row), row.replaces) for row in rows]

    parts: dict[str, Any] = {}
    if "ship" in written:  # the ship's settings and the start of its records decide what is late, so count again
        parts = _ship_fields(connection)
        parts["tallies"] = tallies(connection, parts.get("settings", ship.settings).late_entry_days, {}, None)
    else:
        parts["tallies"] = tallies(connection, ship.settings.late_entry_days, ship.tallies, record_ids)
    if "position" in written:
        parts["positions"] = _positions(connection)
    items = _items(connection, ship.items, written["item"]) if "item" in written else ship.items
    edited_item_ids = written.get("item", ())
    histories = _refreshed_histories(connection, ship, items, edited_item_ids, new_records)

    events = {record.event for record, _ in new_records}
    known_items = [ship.items[item_id] for item_id in edited_item_ids if item_id in ship.items]
    if any(item.kind is not items[item.id].kind for item in known_items):
        events |= RIGGING_EVENTS
    ship = replace(ship, items=items, histories=histories, **parts)
    return Snapshot(head, people, _reloaded(connection, ship, events), stamp)
