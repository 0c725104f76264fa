"""Remembers what earlier exports brought in, so that a later one adds only what is new.

Each import leaves a record of the export's keys, with each row's content and the id of what the row became. A row whose
content is the same is skipped, so a correction that was made on board is kept.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.in_force import CHANGED_AT_SOURCE, IMPORT_UNDONE
from shipmoor.logbook.read.search import Search, entries
from shipmoor.logbook.records import Draft, log, write_void
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.installation import ExportRead
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.digimoor._export import Export, Source
from shipmoor.spreadsheets.model.rows import UNCHANGED, UPDATED, Change, Row
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn
from shipmoor.store.journal import sha256_of
from shipmoor.store.models import RecordRow
from shipmoor.units import show_day

_DELETED = "deleted"
_NOT_TAKEN = "A later export says otherwise, so this row is not taken. If it is right, correct the record by hand."
_HOURS = frozenset({"opening_hours", "hours_as_of"})
_NO_ID = 0  # stored for a row that became nothing


class _KnownRow(NamedTuple):
    """What an earlier import stored about one key."""

    id: int  # of the item, position or record that the row became
    content: Any  # the values of an item or a drum, a digest of a record, an outboard end, or _DELETED


def _id_made_from(ship: Ship, row: Row) -> int:
    """Return the id of the item or position that a stored row became, or the origin of its record."""
    made: Any = row.record
    if row.table == "equipment":
        made = ship.item_with_tag(row.values["tag"])
    elif row.table == "positions":
        made = ship.position_named(row.values["position"])
    if not made:
        return _NO_ID
    made_id: int = getattr(made, "origin", None) or made.id
    return made_id


class Earlier:
    """Compares this export with the exports that were imported before it."""

    def __init__(self, ship: Ship, export: Export, ropes: Iterable[Source]) -> None:
        self.ship, self.export = ship, export
        self.new_content: dict[str, Any] = {}  # by this export's keys
        self.outboard_ends: dict[str, str] = {}
        records = sorted(ship.records(Event.EXPORT_READ), key=lambda record: record.id)
        imported = [ExportRead(record) for record in records]
        self.known = {key: _KnownRow(*pair) for other in imported for key, pair in other.rows.items()}
        agreements = [self._is_same_rope(rope) for rope in ropes if self.id_of(rope.key)]
        if 2 * sum(agreements) < len(agreements):  # it is from another database, whose keys mean other things
            self.known, imported = {}, []
        own_dates = export.made_on.isoformat(), export.as_of.isoformat()
        self.is_older = any(own_dates < (other.made_on, other.as_of) for other in imported)
        self.last_day = max([export.as_of, *(date.fromisoformat(other.as_of) for other in imported)])

    def _is_same_rope(self, rope: Source) -> bool:
        """Return whether the rope's tag or certificate is as it was under this key, or neither can be compared."""
        old = self.known[rope.key].content
        pairs = ((old.get("marked"), rope.text("UniqueId")), (old.get("certificate"), rope.text("CertificateNumber")))
        matches = [was == now for was, now in pairs if was and now]
        return any(matches) or not matches

    def id_of(self, key: str) -> int | None:
        """Return the id of the item, position or record that a row became, if it became one."""
        known = self.known.get(key)
        return None if known is None or known.id == _NO_ID else known.id

    def last_value(self, key: str, name: str) -> Any:
        """Return what the last export gave for one value of an item."""
        return self.known[key].content.get(name) if self.id_of(key) else None

    def is_deleted_since(self, key: str) -> bool:
        """Return whether a later export, which is already imported, has this item as deleted."""
        return self.is_older and self.known.get(key) == _KnownRow(_NO_ID, _DELETED)

    def note_deleted(self, key: str) -> None:
        """Note a deleted item that no export has brought in, so that an older export does not bring it in either."""
        if key not in self.known:
            self.new_content[key] = _DELETED

    def outboard_end(self, item: Item, stated: str | None) -> str | None:
        """Return the end that the newest export has outboard. `stated` is what this one says."""
        key = f"Outboard {item.id}"
        if self.is_older and key in self.known:
            return str(self.known[key].content)
        if stated:
            self.outboard_ends[key] = stated
        return stated

    def item(self, key: str) -> Item | None:
        """Return the item that a row became, or the item into which that has since been merged."""
        item = self.ship.item_or_none(self.id_of(key))
        return self.ship.item_known_as(item.tag) if item else None

    @property
    def has_all_hours(self) -> bool:
        """Return whether every port call and count of hours on board came from an export."""
        rows = self.known.values()
        imported_origins = {row.id for row in rows if isinstance(row.content, str)}
        imported_hours = {(row.id, row.content.get("opening_hours")) for row in rows if isinstance(row.content, dict)}
        ship_hours = {(item.id, item.opening_hours) for item in self.ship.usable if item.opening_hours}
        return ship_hours <= imported_hours and all(call.origin in imported_origins for call in self.ship.calls.calls)

    def keep_new_values(self, row: Row) -> None:
        """Drop from the row of an item or a drum each value that the last export gave too."""
        is_known = self.id_of(row.key) is not None
        before = self.known[row.key].content if is_known else {}
        content = {name: str(value) if name == "standing" else value for name, value in row.values.items()}
        compared_names = content.keys() - {"tag", "position"}
        new = {name: content[name] for name in compared_names if content[name] != before.get(name)}
        item = self.item(row.key) if row.table == "equipment" else None
        if is_known and self.is_older:
            # Only a withdrawal is taken, since the order of two exports is not always certain.
            is_newly_withdrawn = item in self.ship.usable and is_withdrawn(row) and not before.get("standing")
            new = {"standing": content["standing"]} if is_newly_withdrawn else {}
        elif item and item not in self.ship.usable and before.get("standing") and "standing" not in content:
            row.warnings.append("Digimoor no longer has it out of service. Here it is until that record is cancelled.")
            new["standing"] = None
        if is_known and not new:
            row.outcome, row.is_settled, row.warnings = UNCHANGED, True, []
            return
        self.new_content[row.key] = before | new
        kept_names = {"tag", "kind", "position", *new}
        if _HOURS & new.keys():  # the hours and their date only make sense together
            kept_names |= _HOURS
        row.values = {name: value for name, value in row.values.items() if name in kept_names}

    def settle_unless_new(self, row: Row, *content: object) -> bool:
        """Return whether a record's row is new or changed. If it is neither, mark it as unchanged.

        `content` is what is compared. It leaves out the names that may change on board.
        """
        digest = sha256_of(content)[:12]
        known = self.known.get(row.key)
        if known and (self.is_older or known.content == digest):
            row.outcome, row.is_settled = UNCHANGED, True
            row.warnings = [] if known.content in (digest, _DELETED) else [_NOT_TAKEN]
        else:
            self.new_content[row.key] = digest
        return not row.is_settled

    def cancelling_row(self, source: Source, table: str, tag: str | None) -> Row | None:
        """Return a row that cancels what an earlier export made of this deleted record, if it made anything."""
        origin = self.id_of(source.key)
        if source.key in self.known and (self.is_older or origin is None):
            return None
        self.new_content[source.key] = _DELETED  # so that an older export does not bring it back
        if origin is None:
            return None
        row = Row(source.number, sheet=source.sheet, table=table, key=source.key, outcome=UPDATED, is_settled=True)
        row.values["tag"] = tag
        row.changes.append(Change("The record", "imported from an earlier export", "cancelled"))
        return row

    def cancel_outdated(self, writing: Writing, rows: list[Row]) -> None:
        """Cancel the earlier version of each record that Digimoor has since changed or deleted."""
        for row in rows:
            is_changed_record = isinstance(self.new_content.get(row.key), str)
            origin = self.id_of(row.key)
            if not is_changed_record or origin is None:
                continue
            versions = entries(writing.connection, Search(origin=origin))
            answers = entries(writing.connection, Search(about=origin, in_force=True))
            id_in_force = next((version.record.id for version in versions if version.in_force), None)
            if answers or any(version.source != "import" and version.reason != IMPORT_UNDONE for version in versions):
                row.warnings.append(
                    "Its earlier version was entered, corrected or answered on board, and stays. Check it."
                )
            elif id_in_force:
                write_void(writing, writing.editable(RecordRow, id_in_force), CHANGED_AT_SOURCE)
        writing.current()

    def remember(self, writing: Writing, rows: list[Row]) -> None:
        """Write the record of this export's new keys, if it has any."""
        stored = {key: [_NO_ID, content] for key, content in self.new_content.items() if content == _DELETED}
        for row in rows:
            if row.key in self.new_content and not row.is_settled:
                stored[row.key] = [_id_made_from(writing.ship, row), self.new_content[row.key]]
        if not stored:
            return
        stored |= {key: [_NO_ID, end] for key, end in self.outboard_ends.items()}
        derived = {
            "as_of": self.export.as_of.isoformat(),
            "made_on": self.export.made_on.isoformat(),
            "rows": stored,
            "summary": f"Up to {show_day(self.export.as_of)}",
        }
        log(writing, Draft(Event.EXPORT_READ, clock.today(), derived=derived))
