"""Finds what each past import wrote, and undoes an import.

The journal lists the rows that each transaction wrote, so an earlier release's import can be undone too.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, func, select

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.equipment.void_and_merge import void_item
from shipmoor.logbook.read.in_force import IMPORT_UNDONE
from shipmoor.logbook.read.search import Entry, Search, entries
from shipmoor.logbook.records import Draft, copy_as_new_version, log, write_void
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Kind
from shipmoor.ship.positions import LEAD_FIELDS, NAME
from shipmoor.ship.record_kinds.installation import UndoneImport
from shipmoor.ship.record_kinds.plan import Pattern, Towing
from shipmoor.ship.record_kinds.port_calls import PortCall
from shipmoor.ship.record_kinds.register import Edit
from shipmoor.ship.records import INSPECTIONS, Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.models import DigestRow, JournalRow, RecordRow
from shipmoor.units import first_few, show_count, show_day

# These describe a transaction. They say nothing about the equipment.
_BOOKKEEPING = frozenset(
    {Event.PARTICULARS, Event.CLEARED, Event.EXPORT_READ, Event.LIMITS_PROPOSED, Event.LIMITS_APPROVED}
)
# These only comment on an item or a record, so nothing is lost when that is cancelled.
_COMMENTS = frozenset(
    {Event.ACCEPTANCE, Event.DECLARATION, Event.CHANGE_REVIEW, Event.DEFECT_SEEN, Event.LIMITS_APPROVED}
)
_NOUNS = {
    Kind.WINCH: ("winch", "winches"),
    Kind.GEAR: ("item of gear", "items of gear"),
}


class PastImport(NamedTuple):
    number: int  # of its entry in the journal
    at: datetime
    author: str
    action: str
    is_undone: bool


def past_imports(connection: Connection, ship: Ship) -> list[PastImport]:
    """Return every import that changed something, the newest first."""
    undone = {UndoneImport(record).number for record in ship.records(Event.IMPORT_UNDONE)}
    rows = connection.execute(select(JournalRow).where(JournalRow.source == "import").order_by(JournalRow.id.desc()))
    return [
        PastImport(row.id, datetime.fromisoformat(row.at), row.author, row.action, row.id in undone) for row in rows
    ]


@dataclass
class Contents:
    """The records that one import wrote. Their ids are consecutive, because it held the write lock."""

    last_id: int
    edits: list[Entry]  # of items and positions, the newest first
    records: list[Row[Any]]  # all others

    @classmethod
    def between(cls, connection: Connection, first_id: int, last_id: int) -> "Contents":
        """Return the records with ids from `first_id` to `last_id`, inclusive."""
        edits = entries(connection, Search(from_id=first_id, events=[Event.PARTICULARS]), limit=-1)
        columns = (RecordRow.id, RecordRow.event, RecordRow.item_id, RecordRow.origin, RecordRow.replaces)
        written = select(*columns).where(RecordRow.id.between(first_id, last_id), RecordRow.event != Event.PARTICULARS)
        own_edits = sorted((edit for edit in edits if edit.record.id <= last_id), key=lambda edit: -edit.record.id)
        return cls(last_id, own_edits, list(connection.execute(written)))

    @classmethod
    def of_import(cls, connection: Connection, number: int) -> "Contents":
        """Return what the import with this journal number wrote. Raise Refused if any of it was disposed of."""
        ids = select(func.min(DigestRow.row_id), func.max(DigestRow.row_id), func.count())
        first_id, last_id, count = connection.execute(
            ids.where(DigestRow.entry_id == number, DigestRow.table_name == "record")
        ).one()
        if not count:
            return cls(last_id=0, edits=[], records=[])
        contents = cls.between(connection, first_id, last_id)
        if len(contents.edits) + len(contents.records) < count:
            raise Refused("Some records of this import have been disposed of, so it cannot be undone.")
        return contents

    @property
    def new_item_ids(self) -> set[int]:
        return {edit.record.item_id for edit in self.edits if edit.record.item_id and Edit(edit.record).first}

    @property
    def new_position_ids(self) -> set[int]:
        return {edit.record.position_id for edit in self.edits if edit.record.position_id and Edit(edit.record).first}

    def totals(self, ship: Ship) -> str:
        """Return the contents in the ship's terms, such as "23 lines, 16 drums, 5 withdrawn, 24 port calls"."""
        new_items, new_positions = self.new_item_ids, self.new_position_ids
        kinds = Counter(ship.items[item_id].kind for item_id in new_items)
        records = [row for row in self.records if row.event not in _BOOKKEEPING]
        events = Counter(row.event for row in records if not row.replaces)
        withdrawn = {row.item_id for row in records if row.event in (Event.CONDEMN, Event.DISPOSE) and not row.replaces}
        del events[Event.CONDEMN], events[Event.DISPOSE]
        edited_items = {edit.record.item_id for edit in self.edits} - new_items - {None}
        edited_positions = {edit.record.position_id for edit in self.edits} - new_positions - {None}
        counts: list[tuple[Any, ...]] = [
            *((kinds[kind], *_NOUNS.get(kind, (kind.value,))) for kind in Kind),
            (sum(1 for position_id in new_positions if not ship.positions[position_id].loose), "drum"),
            (len(withdrawn), "withdrawn", "withdrawn"),
            (events.pop(Event.PORT_CALL, 0), "port call"),
            (sum(events.pop(event, 0) for event in INSPECTIONS), "inspection"),
            (events.pop(Event.BRAKE_TEST, 0), "brake test"),
            (events.pop(Event.DEFECT, 0), "defect"),
            (events.pop(Event.FIT, 0) + events.pop(Event.REMOVE, 0), "change of rigging", "changes of rigging"),
            (events.total(), "other record"),
            (len(edited_items), "item changed", "items changed"),
            (len(edited_positions), "drum changed", "drums changed"),
            (sum(1 for row in records if row.replaces), "record changed", "records changed"),
        ]
        return ", ".join(show_count(*count) for count in counts if count[0])


def later_entries(connection: Connection, contents: Contents) -> list[Entry]:
    """Return the entries in force that were made after an import, and that refer to something that it added."""
    item_ids, position_ids = contents.new_item_ids, contents.new_position_ids
    added = {row.id for row in contents.records if not row.replaces and row.event != Event.CLEARED}
    is_export = any(row.event == Event.EXPORT_READ for row in contents.records)

    def refers_to_it(entry: Entry) -> bool:
        record = entry.record
        items, positions = {record.item_id}, {record.position_id}
        if record.event is Event.PORT_CALL:
            items.update(item_id for item_id, _ in PortCall(record).lines)
            positions.update(PortCall(record).position_ids or (), dict(PortCall(record).loads))
        elif record.event is Event.PATTERN:
            positions.update(map(int, Pattern(record).lines))
        elif record.event is Event.TOWING:
            items.update(Towing(record).fittings)
        elif record.event is Event.PLAN_REVISION:
            return bool(item_ids or position_ids)
        elif record.event is Event.EXPORT_READ:  # a later export left out what this one had brought
            return is_export
        if entry.reason == IMPORT_UNDONE and record.origin in added:  # it is this import's own record, brought back
            return False
        return bool(items & item_ids or positions & position_ids) or record.origin in added or record.about in added

    later = entries(connection, Search(from_id=contents.last_id + 1, in_force=True), limit=-1)
    return list(filter(refers_to_it, later))


def prevents_undo(entry: Entry) -> bool:
    """Return whether this later entry would be lost if the import that it refers to were undone."""
    return EVENTS[entry.record.event].voidable and entry.record.event not in _COMMENTS


def _reverse_records(writing: Writing, contents: Contents) -> None:
    """Cancel each record that the import added, and bring back the earlier version of each that it changed."""
    own = [row for row in contents.records if row.event != Event.CLEARED]
    first_id = min((row.id for row in own), default=contents.last_id + 1)
    versions = writing.session.scalars(select(RecordRow).where(RecordRow.id >= first_id).order_by(RecordRow.id))
    latest = {version.origin or version.id: version for version in versions}
    for row in own:
        present = latest[row.origin or row.id]
        if not row.replaces and not present.void:
            write_void(writing, present, IMPORT_UNDONE)
        elif row.replaces and (present.id == row.id or present.reason == IMPORT_UNDONE):
            copy_as_new_version(writing, row.replaces, IMPORT_UNDONE, replacing=present.id)


def _earlier_values(edit: Entry, present: dict[str, Any]) -> dict[str, Any]:
    """Return the old value of each field that the edit changed. A field that was changed again since is left."""
    return {name: was for name, (was, now) in Edit(edit.record).changes.items() if present.get(name) == now}


def _item_ids(ship: Ship, tags: str | None) -> Iterator[int]:
    """Yield the id of each known item in a text such as "PR1 > C2"."""
    for tag in (tags or "").split(" > "):
        if item := ship.item_known_as(tag):
            yield item.id


def _reverse_edits(writing: Writing, contents: Contents) -> None:
    """Put back the values that the import changed on items and positions that existed before it."""
    new_items, new_positions = contents.new_item_ids, contents.new_position_ids
    for edit in contents.edits:
        ship, item_id, position_id = writing.ship, edit.record.item_id, edit.record.position_id
        if item_id and item_id not in new_items and not ship.history(ship.items[item_id]).voided:
            register.change_item(writing, item_id, _earlier_values(edit, dict(ship.items[item_id].particulars)))
        elif position_id and position_id not in new_positions:
            values = _earlier_values(edit, register.position_values(ship, ship.positions[position_id]))
            for lead in LEAD_FIELDS:
                if lead.name in values:
                    values[lead.name] = list(_item_ids(ship, values[lead.name]))
            if "winch" in values:
                values["winch_id"] = next(_item_ids(ship, values["winch"]), None)
            register.save_position(writing, position_id, values)


def _cancel_position(writing: Writing, position_id: int) -> None:
    """Close the position and free its name. Its row stays, because cancelled records refer to it."""
    name = f"{writing.ship.positions[position_id].name[: NAME.max_characters - 24]} (cancelled {position_id})"
    no_leads: dict[str, Any] = {lead.name: [] for lead in LEAD_FIELDS}
    register.save_position(writing, position_id, {"name": name, "closed": True, "winch_id": None, **no_leads})


def undo_import(writing: Writing, number: int, reason: str) -> None:
    """Cancel all that an import added, and reverse all that it changed. Every record stays visible."""
    writing.require(Role.MASTER, "undo an import")
    ship = writing.ship
    done = next((past for past in past_imports(writing.connection, ship) if past.number == number), None)
    if done is None or done.is_undone:
        raise Outdated("There is no such import, or it has already been undone.")
    contents = Contents.of_import(writing.connection, number)
    dependent = [entry.record for entry in later_entries(writing.connection, contents) if prevents_undo(entry)]
    if dependent:
        named = [
            f"{EVENTS[record.event].label}, {ship.subject_of(record)}, {show_day(record.day)}" for record in dependent
        ]
        raise Refused(f"Later records depend on this import: {first_few(named, 10, '; ')}. Nothing was undone.")
    derived = {
        "number": number,
        "summary": f"{done.action}, of {show_day(done.at)}: {contents.totals(ship)}",
        "item_ids": sorted(contents.new_item_ids),
        "position_ids": sorted(contents.new_position_ids),
    }
    log(writing, Draft(Event.IMPORT_UNDONE, clock.today(), remarks=reason, derived=derived))
    _reverse_records(writing, contents)
    _reverse_edits(writing, contents)
    for position_id in sorted(contents.new_position_ids):
        _cancel_position(writing, position_id)
    writing.current()
    for item_id in sorted(contents.new_item_ids):
        if not ship.history(ship.items[item_id]).voided:
            void_item(writing, item_id, f"The import that added it was undone. {reason}"[:2000])
