"""Looking records up as they were written: corrected and voided ones included."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from shipmoor.logbook.read.in_force import COLUMNS, IN_FORCE, as_record, one_of
from shipmoor.ship.records import Event, Record
from shipmoor.store.journal import in_batches
from shipmoor.store.models import RevalidationRow

PAGE = 50
LET_GO = "Let go"  # the reason on a version that only completes a port call


class Attachment(NamedTuple):
    id: int
    record_id: int
    sha256: str
    name: str
    media_type: str
    size: int

    @property
    def is_photo(self) -> bool:
        return self.media_type.startswith("image/")


@dataclass
class Entry:
    record: Record
    author_id: int | None
    source: str
    replaces: int | None
    reason: str | None
    void: bool
    replaced_by: int | None
    attachments: list[Attachment] = field(default_factory=list)

    @property
    def in_force(self) -> bool:
        return not self.void and self.replaced_by is None

    @property
    def amends(self) -> bool:
        return self.replaces is not None and self.reason != LET_GO

    @property
    def standing(self) -> str:
        if self.void:
            return "strikes an entry out"
        return "replaced or struck out" if self.replaced_by else "correction" if self.amends else ""


@dataclass(frozen=True)
class Search:
    id: int | None = None
    origin: int | None = None
    about: int | None = None
    item_id: int | None = None
    position_id: int | None = None
    events: Sequence[Event] = ()
    kind: str | None = None
    since: date | None = None
    until: date | None = None
    entered_since: date | None = None
    entered_until: date | None = None
    text: str | None = None
    source: str | None = None
    amended: bool = False
    later_than_days: int | None = None
    in_force: bool = False
    before: tuple[date, int] | None = None  # where the previous page ended
    from_id: int | None = None

    def where(self) -> tuple[str, tuple[Any, ...]]:
        # Where the search names one thing, the + keeps SQLite off the index of events, which is far wider.
        narrow = "+" if self.item_id or self.position_id or self.about else ""
        clauses: list[tuple[str, Any]] = [
            ("r.id = ?", self.id),
            ("(r.id = ? OR r.origin = ?)", self.origin),
            ("r.about = ?", self.about),
            ("r.id >= ?", self.from_id),
            ("r.item_id = ?", self.item_id),
            ("r.position_id = ?", self.position_id),
            (narrow + one_of(self.events), bool(self.events) or None),
            ("+r.item_id IN (SELECT id FROM item WHERE kind = ?)", self.kind),
            ("r.day >= ?", self.since and self.since.isoformat()),
            ("r.day <= ?", self.until and self.until.isoformat()),
            ("r.entered_at >= ?", self.entered_since and self.entered_since.isoformat()),
            ("substr(r.entered_at, 1, 10) <= ?", self.entered_until and self.entered_until.isoformat()),
            (_HOLDS_TEXT, self.text and self.text.casefold()),
            ("r.source = ?", self.source),
            (AMENDS, self.amended or None),
            (LATE, self.later_than_days),
            (IN_FORCE, self.in_force or None),
        ]
        used = [(sql, value) for sql, value in clauses if value not in (None, "")]
        values = [value for sql, value in used for _ in range(sql.count("?"))]
        sql = [sql for sql, _ in used]
        if self.before:
            sql.append("(r.day, r.id) < (?, ?)")
            values += (self.before[0].isoformat(), self.before[1])
        return " AND ".join(sql) or "1", tuple(values)


AMENDS = f"r.replaces IS NOT NULL AND r.reason != '{LET_GO}'"
LATE = (
    "r.replaces IS NULL AND r.source IN ('web', 'console') "
    "AND julianday(substr(r.entered_at, 1, 10)) - julianday(r.day) > ? "
    "AND r.day >= coalesce((SELECT json_extract(particulars, '$.records_start') FROM ship), '')"
)
_HOLDS_TEXT = (
    "instr(casefold(coalesce(r.remarks, '') || ' ' || coalesce(r.done_by, '') || ' ' || r.author || ' ' || r.details "
    "|| ' ' || coalesce((SELECT tag FROM item WHERE id = r.item_id), '')), ?)"
)


def entries(connection: Connection, search: Search, limit: int = PAGE) -> list[Entry]:
    """Newest first; a limit of -1 gives all."""
    where, values = search.where()
    rows = connection.exec_driver_sql(
        f"SELECT {COLUMNS}, r.author_id, r.source, r.replaces, r.reason, r.void, "
        "(SELECT later.id FROM record later WHERE later.replaces = r.id) "
        # The + keeps SQLite from walking the whole index of days for a few new records.
        f"FROM record r WHERE {where} ORDER BY {'+' if search.from_id else ''}r.day DESC, r.id DESC LIMIT ?",
        (*values, limit),
    )
    found = {row[0]: Entry(as_record(row), *row[len(Record._fields) :]) for row in rows}
    for attachment in _attachments(connection, list(found)):
        found[attachment.record_id].attachments.append(attachment)
    return list(found.values())


def entry(connection: Connection, record_id: int) -> Entry | None:
    return next(iter(entries(connection, Search(id=record_id))), None)


_ATTACHMENTS = "SELECT id, record_id, sha256, name, media_type, size FROM attachment"


def _attachments(connection: Connection, record_ids: list[int]) -> Iterator[Attachment]:
    for batch in in_batches(record_ids):
        query = f"{_ATTACHMENTS} WHERE record_id IN ({','.join('?' * len(batch))}) ORDER BY id"
        yield from map(Attachment._make, connection.exec_driver_sql(query, tuple(batch)))


def attached_to(connection: Connection, event: Event) -> dict[int, list[Attachment]]:
    """By the id of each record of that kind."""
    return {each.record.id: each.attachments for each in entries(connection, Search(events=[event]), limit=-1)}


def attachment(connection: Connection, attachment_id: int) -> Attachment | None:
    row = connection.exec_driver_sql(f"{_ATTACHMENTS} WHERE id = ?", (attachment_id,)).first()
    return Attachment._make(row) if row else None


def revalidations(connection: Connection, plan_only: bool, before: int | None = None) -> Sequence[Any]:
    query = select(RevalidationRow).order_by(RevalidationRow.id.desc()).limit(PAGE)
    if plan_only:
        query = query.where(RevalidationRow.touches_plan)
    return connection.execute(query.where(RevalidationRow.id < before) if before else query).all()
