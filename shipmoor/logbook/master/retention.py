"""Looks up which records must be kept, and lets the master dispose of the others."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, and_, bindparam, case, delete, func, select

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook, Writing
from shipmoor.logbook.people import Person
from shipmoor.logbook.read.in_force import ORIGIN
from shipmoor.logbook.records import Draft, author_columns, log
from shipmoor.rules.checks import findings_of
from shipmoor.rules.survey.retention import STUB_SOURCE, Bundle, StoredRecord, judge_retention
from shipmoor.ship.hours import calls_from
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.store import journal, verification
from shipmoor.store.files import attachment_name, file_digest, make_folder
from shipmoor.store.models import AttachmentRow, RecordRow
from shipmoor.store.zips import ARCHIVES, writing_zip
from shipmoor.units import show_count

_IS_ABOUT_A_POSITION = and_(RecordRow.item_id.is_(None), RecordRow.position_id.is_not(None))
# The fields of `StoredRecord`, in order. Only a port call's details are read whole, because this reads every record.
_SELECT_STORED = select(
    RecordRow.id,
    ORIGIN,
    RecordRow.event,
    RecordRow.day,
    func.substr(RecordRow.entered_at, 1, 10),
    RecordRow.item_id,
    RecordRow.position_id,
    RecordRow.about,
    case((_IS_ABOUT_A_POSITION, func.json_extract(RecordRow.details, "$.winch_id"))),
    RecordRow.source,
    case((RecordRow.event == Event.PROPOSAL, func.json_extract(RecordRow.details, "$.replaces"))),
    case((RecordRow.event == Event.PORT_CALL, RecordRow.details)),
)
_SELECT_ONE_STORED = _SELECT_STORED.where(RecordRow.id == bindparam("record_id"))


def _as_stored(row: Any) -> StoredRecord:
    record_id, origin, event, day, entered, *plain_values, call_details = row
    stored = StoredRecord(record_id, origin, Event(event), day, date.fromisoformat(entered), *plain_values)
    if not call_details:
        return stored
    (call,) = calls_from([Record(record_id, origin, stored.event, day, call_details)])
    return stored._replace(call=call)


def bundles_of(connection: Connection, ship: Ship, day: date) -> list[Bundle]:
    """Return all records in the groups that are kept or disposed of together, each with its reasons to be kept."""
    return judge_retention(ship.on(day), map(_as_stored, connection.execute(_SELECT_STORED)), day)


def why_held(connection: Connection, ship: Ship, record: Record, day: date) -> list[str]:
    """Return the reasons why a record must be kept, which are none if it may be disposed of."""
    own_row = connection.execute(_SELECT_ONE_STORED, {"record_id": record.id})
    own_reasons = judge_retention(ship, map(_as_stored, own_row), day)[0].reasons
    if own_reasons:  # there is then no need to read all the other records
        return own_reasons
    bundles = bundles_of(connection, ship, day)
    own_bundle = next(bundle for bundle in bundles if any(stored.id == record.id for stored in bundle.records))
    return [f"It goes only with the records that belong with it. {reason}" for reason in own_bundle.reasons]


def retention_counts(bundles: list[Bundle]) -> dict[str, int]:
    """Return the numbers of records that are held and that are disposable."""
    return {
        "held": sum(len(bundle.records) for bundle in bundles if bundle.reasons),
        "disposable": sum(len(bundle.records) for bundle in bundles if not bundle.reasons),
    }


def disposable_digest(bundles: list[Bundle]) -> str:
    """Return a digest of the disposable records' ids, which identifies what the master was shown."""
    return journal.sha256_of(sorted(record.id for bundle in bundles if not bundle.reasons for record in bundle.records))


def _write_archive(writing: Writing, rows: dict[str, list[dict[str, Any]]]) -> Path:
    path = make_folder(writing.folder / ARCHIVES) / f"disposed-{clock.today()}-{writing.start.head.number + 1}.zip"
    with writing_zip(path, "archive", {"seal": writing.start.head.seal}) as archive:
        archive.add_rows(rows)
        archive.add_journal(writing.connection)
        for sha256 in {row["sha256"] for row in rows["attachment"]}:
            archive.add_file(attachment_name(sha256), writing.folder / attachment_name(sha256))
    return path


def _write_stubs(writing: Writing, record_ids: set[int], item_ids: set[int]) -> None:
    """Write the records that must remain after a disposal.

    Each item whose records go gets a stub of its landing. Where a disposed record of rigging had displaced another
    item, that item gets its own record of removal.
    """
    ship, signed = writing.ship, author_columns(writing) | {"source": STUB_SOURCE}
    for item in ship.items.values():
        if item.id in item_ids and (landed := ship.history(item).disposed):
            remarks = f"Its records were archived and disposed of on {clock.today()}."
            writing.session.add(
                RecordRow(
                    event=Event.DISPOSE.value,
                    day=landed.day,
                    item_id=item.id,
                    details={"archived": True},
                    remarks=remarks,
                    **signed,
                )
            )
            continue
        for cause in (stint.ended for stint in ship.stints(item) if stint.ended and stint.ended.id in record_ids):
            values = View(cause).values
            details = {name: values[name] for name in ("at", "undated") if name in values}
            remarks = f"Displaced by {ship.subject_of(cause)}, whose records have been disposed of."
            writing.session.add(
                RecordRow(
                    event=Event.REMOVE.value,
                    day=cause.day,
                    item_id=item.id,
                    details=details,
                    remarks=remarks,
                    origin=cause.origin,
                    **signed,
                )
            )


def _state_on_board(ship: Ship, disposed_item_ids: set[int]) -> object:
    """Return what a disposal must not change: each item's status, position and hours, and the findings."""
    today = clock.today()
    items = [
        (item.id, ship.status(item), ship.position_of(item), round(ship.hours(item, today).total, 3))
        for item in ship.on_board
    ]
    return items, [finding.key for finding in findings_of(ship, today) if finding.item_id not in disposed_item_ids]


def _delete_rows(writing: Writing, model: type[AttachmentRow | RecordRow], rows: list[dict[str, Any]]) -> None:
    row_ids = [row["id"] for row in rows]
    for batch in journal.in_batches(row_ids):
        writing.connection.execute(delete(model).where(model.id.in_(batch)))
    for row_id in row_ids:
        writing.note(model.__tablename__, row_id)


def _dispose(writing: Writing, shown: str, reason: str | None) -> set[str]:
    """Archive and delete the disposable records, and return the SHA-256 digests of their attachments."""
    writing.require(Role.MASTER, "dispose of records")
    before, connection = writing.ship, writing.connection
    bundles = bundles_of(connection, before, clock.today())
    if shown != disposable_digest(bundles):
        raise Outdated("What may be disposed of has changed since you opened this page. Read it again.")
    disposable = [bundle for bundle in bundles if not bundle.reasons]
    record_ids = {record.id for bundle in disposable for record in bundle.records}
    item_ids = {item_id for bundle in disposable for item_id in bundle.item_ids}
    if not record_ids:
        raise Refused("No record may be disposed of yet.")
    if not verification.verify(connection, writing.folder).ok:
        raise Refused("The records do not verify, and disposal could hide why. Look at “Verify the records”.")
    rows = {
        "record": list(journal.rows_of(connection, "record", "id", record_ids)),
        "attachment": list(journal.rows_of(connection, "attachment", "record_id", record_ids)),
        "item": list(journal.rows_of(connection, "item", "id", item_ids)),
    }
    archive = _write_archive(writing, rows)
    _delete_rows(writing, AttachmentRow, rows["attachment"])
    _delete_rows(writing, RecordRow, rows["record"])
    _write_stubs(writing, record_ids, item_ids)
    tags = ", ".join(item.tag for item in before.items.values() if item.id in item_ids)
    of_items = f", with all those of {tags}" if tags else ""
    summary = f"{show_count(len(record_ids), 'record')}{of_items}; archived as {archive.name}"
    derived = {"summary": summary, "archive": archive.name, "sha256": file_digest(archive)}
    log(writing, Draft(Event.RECORDS_DISPOSED, clock.today(), remarks=reason, derived=derived))
    writing.current()
    if _state_on_board(before, item_ids) != _state_on_board(writing.ship, item_ids):
        raise Refused("Disposing of these would change the hours or findings of something on board, so they are kept.")
    return {row["sha256"] for row in rows["attachment"]}


def _delete_file_if_unused(writing: Writing, sha256: str) -> None:
    """Delete an attached file and its previews, unless another record still has it."""
    if writing.connection.scalar(select(AttachmentRow.id).where(AttachmentRow.sha256 == sha256)) is not None:
        return
    for path in (writing.folder / attachment_name(sha256), *(writing.folder / "previews").glob(f"{sha256}-*")):
        with suppress(OSError):  # Windows cannot delete a file while someone is reading it
            path.unlink()


def dispose_of_records(book: Logbook, person: Person, shown: str, reason: str | None) -> None:
    """Archive and delete the disposable records. `shown` is the `disposable_digest` of what the master saw."""
    with book.writing(person, "Dispose of records") as writing:
        digests = _dispose(writing, shown, reason)
    # Files go only after the commit, and under the write lock, so that nobody attaches the same file meanwhile.
    with book.writing(person, "Remove files") as writing:
        for sha256 in digests:
            _delete_file_if_unused(writing, sha256)
