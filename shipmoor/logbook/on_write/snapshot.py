"""Building the `Ship` that the rules judge, and keeping it up with the journal.

It lives in memory only. `load` builds it from nothing; `refresh` must give the same from the rows just written.
"""

from collections.abc import Mapping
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
from shipmoor.rules.wear.intervals import PARTICULARS, SETTINGS
from shipmoor.ship.defects import defects_of
from shipmoor.ship.events import BRAKE_EVENTS, DEFECT_EVENTS, RIGGING_EVENTS, events_kept_in
from shipmoor.ship.history import NO_HISTORY, Brake, History, brake_of, history_of
from shipmoor.ship.hours import PortCalls, calls_from
from shipmoor.ship.items import Item
from shipmoor.ship.particulars import SHIP_FIELDS, Particulars
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.declaration import Kept
from shipmoor.ship.record_kinds.installation import UndoneImport
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import Rigging, rigging_of
from shipmoor.ship.roles import Role
from shipmoor.ship.settings import Settings
from shipmoor.ship.ship import Ship
from shipmoor.store.journal import Head, Written
from shipmoor.store.models import AccountRow, ItemRow, PositionRow, ShipRow
from shipmoor.units import natural_order

MOST_ROWS_REFRESHED = 400  # beyond this, loading afresh is as quick

_HISTORY_EVENTS = events_kept_in(Kept.HISTORY)
_STANDING_EVENTS = events_kept_in(Kept.LIST | Kept.LATEST)
_LATEST_ONLY = events_kept_in(Kept.LATEST)
_CALL_EVENTS = events_kept_in(Kept.CALLS)
_EDIT_EVENTS = events_kept_in(Kept.EDITS)


@dataclass(frozen=True)
class Snapshot:
    head: Head
    people: Mapping[int, Person]
    ship: Ship | None  # None until the ship is set up

    def is_of(self, day: date) -> bool:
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


def _ship_row(connection: Connection) -> dict[str, Any]:
    row = connection.execute(select(ShipRow)).first()
    if row is None:
        return {}
    particulars = Particulars(**with_dates(SHIP_FIELDS, row.particulars))
    return {"particulars": particulars, "settings": Settings(**row.settings), "version": row.version}


def _items(connection: Connection, known: Mapping[int, Item], ids: set[int] | None) -> dict[int, Item]:
    rows = connection.execute(select(ItemRow) if ids is None else select(ItemRow).where(ItemRow.id.in_(ids)))
    items = {
        **known,
        **{row.id: Item.of(row.id, row.tag, row.kind, row.particulars, row.version) for row in rows},
    }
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
    return {key or 0: brake_of(group, today) for key, group in groupby(records, key=lambda record: record.position_id)}


def _rigging(connection: Connection, items: Mapping[int, Item]) -> Rigging:
    return rigging_of(in_force(connection, one_of(RIGGING_EVENTS)), {item.id: item.kind for item in items.values()})


def _earlier_names(connection: Connection) -> dict[str, dict[str, int]]:
    """What an undone import had added never existed, so its names are free again."""
    undone = [UndoneImport(record) for record in _standing(connection, Event.IMPORT_UNDONE)]
    no_item = {None, *(key for undo in undone for key in undo.item_ids)}
    no_position = {None, *(key for undo in undone for key in undo.position_ids)}
    rows = connection.exec_driver_sql(
        "SELECT json_extract(r.details, iif(r.item_id, '$.changes.tag[0]', '$.changes.name[0]')) AS was, "
        f"r.item_id, r.position_id FROM record r WHERE {one_of([Event.PARTICULARS])} AND was IS NOT NULL ORDER BY r.id"
    ).all()
    return {
        "earlier_tags": {row.was: row.item_id for row in rows if row.item_id not in no_item},
        "earlier_names": {row.was: row.position_id for row in rows if row.position_id not in no_position},
    }


def _standing(connection: Connection, event: Event) -> tuple[Record, ...]:
    order = "r.id DESC LIMIT 1" if event in _LATEST_ONLY else IN_ORDER
    return tuple(in_force(connection, one_of([event]), order=order))


def _interval_changes(connection: Connection) -> tuple[Record, ...]:
    names = " OR ".join(f"json_type(r.details, '$.changes.{name}') NOT NULL" for name in {*SETTINGS, *PARTICULARS})
    where = f"{one_of([Event.PARTICULARS])} AND json_type(r.details, '$.first') IS NULL AND ({names})"
    return tuple(in_force(connection, where, order="r.id"))


def _dates(connection: Connection, ship: Ship, corrected_id: int) -> dict[str, Any]:
    """Entries that the master has said were made under a wrong clock no longer speak of the time."""
    query = "SELECT entered_at FROM record WHERE +id >= ? ORDER BY entered_at DESC LIMIT 1"
    latest = connection.exec_driver_sql(query, (corrected_id,)).scalar()
    return {
        "last_entry": datetime.fromisoformat(latest).astimezone().date() if latest else date.min,
        "ahead": tuple(in_force(connection, "r.day > ?", ship.today.isoformat())),
    }


def on_day(known: Snapshot, today: date) -> Snapshot | None:
    """None if it must be loaded afresh, because other records are now dated ahead."""
    ship = known.ship
    if ship is None or ship.today == today:
        return known
    return None if today < ship.today or ship.ahead else replace(known, ship=replace(ship, today=today))


def _reloaded(connection: Connection, ship: Ship, events: set[Event]) -> Ship:
    """With every part that depends on these events read again, but for the items' histories."""
    parts: dict[str, Any] = {}
    if events & RIGGING_EVENTS:
        parts["rigging"] = _rigging(connection, ship.items)
    if events & BRAKE_EVENTS:
        parts["brakes"] = _brakes(connection, ship.today)
    if events & DEFECT_EVENTS:
        parts["defects"] = defects_of(in_force(connection, one_of(DEFECT_EVENTS)), ship.today)
    if events & _EDIT_EVENTS:
        parts |= _earlier_names(connection)
        parts["interval_changes"] = _interval_changes(connection)
    if events & _CALL_EVENTS:
        parts["calls"] = PortCalls(calls_from(in_force(connection, one_of(_CALL_EVENTS))))
    standing = {**ship.standing, **{event: _standing(connection, event) for event in events & _STANDING_EVENTS}}
    corrected_id = max((each.id for each in standing.get(Event.CLOCK_CORRECTED, ())), default=0)
    return replace(ship, standing=standing, **parts, **_dates(connection, ship, corrected_id))


def load(connection: Connection, head: Head) -> Snapshot:
    own = _ship_row(connection)
    if not own:
        return Snapshot(head, _people(connection), None)
    items = _items(connection, {}, None)
    histories = _histories(connection, list(items.values()), today := clock.today())
    ship = Ship(**own, items=items, positions=_positions(connection), histories=histories, today=today)
    ship = replace(ship, tallies=tallies(connection, ship.settings.late_entry_days, {}, None))
    return Snapshot(head, _people(connection), _reloaded(connection, ship, set(Event)))


def refresh(connection: Connection, before: Snapshot, head: Head, written: Written | None) -> Snapshot:
    ship = before.ship
    if ship is None or written is None or sum(map(len, written.values())) > MOST_ROWS_REFRESHED:
        return load(connection, head)
    people = _people(connection) if "account" in written else before.people
    if not written.keys() & {"ship", "item", "position", "record"}:
        return Snapshot(head, people, ship)
    ids = tuple(written.get("record", ()))
    query = f"SELECT {COLUMNS}, r.replaces FROM record r WHERE r.id IN ({','.join('?' * len(ids))}) ORDER BY r.id"
    rows = connection.exec_driver_sql(query, ids).all()
    if len(rows) < len(ids):  # some were disposed of
        return load(connection, head)
    parts = _ship_row(connection) if "ship" in written else {}
    if "position" in written:
        parts["positions"] = _positions(connection)
    items = _items(connection, ship.items, written["item"]) if "item" in written else ship.items
    histories, stale = dict(ship.histories), set(written.get("item", ()))
    records = [as_record(row) for row in rows]
    for record, row in zip(records, rows, strict=True):
        if record.event not in _HISTORY_EVENTS:
            continue
        history = histories.get(record.item_id or 0, NO_HISTORY)
        if row.replaces:  # a correction may also have moved it from another item
            query = "SELECT item_id FROM record WHERE id = ?"
            stale |= {record.item_id or 0, connection.exec_driver_sql(query, (row.replaces,)).scalar_one() or 0}
        elif record.item_id is None:
            continue
        elif record.order < history.last_order or history.ahead:
            stale.add(record.item_id)
        else:
            histories[record.item_id] = history_of(
                [record], (item := items[record.item_id]).length_m, history, item.kind, ship.today
            )
    histories |= _histories(connection, [items[item_id] for item_id in stale if item_id], ship.today)
    late_days = parts.get("settings", ship.settings).late_entry_days
    recount = "ship" in written  # her settings and her records' start say what is late
    parts["tallies"] = tallies(connection, late_days, {} if recount else ship.tallies, None if recount else ids)
    events = {record.event for record in records}
    if any(key in ship.items and ship.items[key].kind is not items[key].kind for key in written.get("item", ())):
        events |= RIGGING_EVENTS
    ship = replace(ship, items=items, histories=histories, **parts)
    return Snapshot(head, people, _reloaded(connection, ship, events))
