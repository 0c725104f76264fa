"""What earlier exports brought in, so that a later one adds only what is new.

Each import leaves a record of the export's keys, with what each row said and what it became. A row that still says the
same is passed over, so a correction that was made on board stands.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any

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


class Earlier:
    def __init__(self, ship: Ship, export: Export, ropes: Iterable[Source]) -> None:
        self.ship, self.export = ship, export
        self.said: dict[str, Any] = {}  # by this export's keys, where that is new
        self.ends: dict[str, str] = {}
        exports = [ExportRead(record) for record in sorted(ship.records(Event.EXPORT_READ), key=lambda each: each.id)]
        self.known = {key: tuple(pair) for export in exports for key, pair in export.rows.items()}
        agreeing = [self._agrees(rope) for rope in ropes if self.id_of(rope.key)]
        if 2 * sum(agreeing) < len(agreeing):  # it is from another database, whose keys mean other things
            self.known, exports = {}, []
        own_dates = export.made_on.isoformat(), export.as_of.isoformat()
        self.is_older = any(own_dates < (other.made_on, other.as_of) for other in exports)
        self.last_day = max([export.as_of, *(date.fromisoformat(other.as_of) for other in exports)])

    def _agrees(self, rope: Source) -> bool:
        said = self.known[rope.key][1]
        pairs = ((said.get("marked"), rope.text("UniqueId")), (said.get("certificate"), rope.text("CertificateNumber")))
        compared = [was == now for was, now in pairs if was and now]
        return any(compared) or not compared

    def id_of(self, key: str) -> int:
        """Return the id of the item, position or record that a row became, or 0."""
        return int(self.known.get(key, (0,))[0])

    def last_value(self, key: str, name: str) -> Any:
        """Return what the last export gave for one value of an item."""
        return self.known[key][1].get(name) if self.id_of(key) else None

    def is_deleted_since(self, key: str) -> bool:
        return self.is_older and self.known.get(key) == (0, _DELETED)

    def note_deleted(self, key: str) -> None:
        """For an item that no export has brought in. An older export then does not bring it in either."""
        if key not in self.known:
            self.said[key] = _DELETED

    def outboard_end(self, item: Item, stated: str | None) -> str | None:
        """Return the end that the newest export has outboard. `stated` is what this one says."""
        key = f"Outboard {item.id}"
        if self.is_older and key in self.known:
            return str(self.known[key][1])
        if stated:
            self.ends[key] = stated
        return stated

    def item(self, key: str) -> Item | None:
        item = self.ship.items.get(self.id_of(key))
        return item and self.ship.item_known_as(item.tag)

    @property
    def has_all_hours(self) -> bool:
        """Whether every port call and count of hours on board came from an export."""
        records = {row_id for row_id, said in self.known.values() if isinstance(said, str)}
        hours = {(row_id, said.get("opening_hours")) for row_id, said in self.known.values() if isinstance(said, dict)}
        counted = {(item.id, item.opening_hours) for item in self.ship.usable if item.opening_hours}
        return counted <= hours and all(call.origin in records for call in self.ship.calls.calls)

    def keep_new_values(self, row: Row) -> None:
        """For an item or a drum: drop each value that the last export gave too."""
        is_known = bool(self.id_of(row.key))
        before = self.known[row.key][1] if is_known else {}
        said = {name: str(value) if name == "standing" else value for name, value in row.values.items()}
        new = {name: said[name] for name in said.keys() - {"tag", "position"} if said[name] != before.get(name)}
        item = self.item(row.key) if row.table == "equipment" else None
        if is_known and self.is_older:
            # Only a withdrawal is taken, since the order of two exports cannot always be told.
            is_news = item in self.ship.usable and is_withdrawn(row) and not before.get("standing")
            new = {"standing": said["standing"]} if is_news else {}
        elif item and item not in self.ship.usable and before.get("standing") and "standing" not in said:
            row.warnings.append("Digimoor no longer has it out of service. Here it is until that record is cancelled.")
            new["standing"] = None
        if is_known and not new:
            row.outcome, row.is_settled, row.warnings = UNCHANGED, True, []
            return
        self.said[row.key] = before | new
        kept = {"tag", "kind", "position", *new, *(_HOURS if _HOURS & new.keys() else ())}
        row.values = {name: value for name, value in row.values.items() if name in kept}

    def is_new(self, row: Row, *content: object) -> bool:
        """For a record: return whether it is new or changed. `content` leaves out names that may change on board."""
        said = sha256_of(content)[:12]
        if row.key in self.known and (self.is_older or self.known[row.key][1] == said):
            row.outcome, row.is_settled = UNCHANGED, True
            row.warnings = [] if self.known[row.key][1] in (said, _DELETED) else [_NOT_TAKEN]
        else:
            self.said[row.key] = said
        return not row.is_settled

    def cancelled(self, source: Source, table: str, tag: str | None) -> Row | None:
        """For a deleted record: return a row that cancels what an earlier export made of it."""
        if source.key in self.known and (self.is_older or not self.id_of(source.key)):
            return None
        self.said[source.key] = _DELETED  # so that an older export does not bring it back
        row = Row(source.number, sheet=source.sheet, table=table, key=source.key, outcome=UPDATED, is_settled=True)
        row.values["tag"] = tag
        row.changes.append(Change("The record", "imported from an earlier export", "cancelled"))
        return row if self.id_of(source.key) else None

    def cancel_outdated(self, writing: Writing, rows: list[Row]) -> None:
        """Cancel the earlier version of each record that Digimoor has since changed or deleted."""
        for row in rows:
            if isinstance(self.said.get(row.key), str) and (origin := self.id_of(row.key)):
                versions = entries(writing.connection, Search(origin=origin))
                answers = entries(writing.connection, Search(about=origin, in_force=True))
                present = next((version.record.id for version in versions if version.in_force), None)
                if answers or any(each.source != "import" and each.reason != IMPORT_UNDONE for each in versions):
                    row.warnings.append(
                        "Its earlier version was entered, corrected or answered on board, and stays. Check it."
                    )
                elif present:
                    write_void(writing, writing.editable(RecordRow, present), CHANGED_AT_SOURCE)
        writing.current()

    def remember(self, writing: Writing, rows: list[Row]) -> None:
        ship, stored = writing.ship, {key: [0, said] for key, said in self.said.items() if said == _DELETED}
        for row in (row for row in rows if row.key in self.said and not row.is_settled):
            if row.table == "equipment":
                made: Any = ship.tagged(row.values["tag"])
            else:
                made = ship.position_named(row.values["position"]) if row.table == "positions" else row.record
            stored[row.key] = [(getattr(made, "origin", None) or made.id) if made else 0, self.said[row.key]]
        if stored:
            stored |= {key: [0, end] for key, end in self.ends.items()}
            as_of, made_on = self.export.as_of, self.export.made_on
            dates = {"as_of": as_of.isoformat(), "made_on": made_on.isoformat()}
            derived = {**dates, "rows": stored, "summary": f"Up to {show_day(as_of)}"}
            log(writing, Draft(Event.EXPORT_READ, clock.today(), derived=derived))
