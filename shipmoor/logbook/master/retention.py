"""Looking up what is held, and the master's disposal of what is not."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook, Writing
from shipmoor.logbook.people import Person
from shipmoor.logbook.records import Draft, log, signed_by
from shipmoor.rules.checks import findings_of
from shipmoor.rules.survey.retention import STUB_SOURCE, Bundle, Stored, judge_retention
from shipmoor.ship.hours import calls_from
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store import journal, verification
from shipmoor.store.files import attachment_name, file_digest, make_folder
from shipmoor.store.models import RecordRow
from shipmoor.store.zips import ARCHIVES, writing_zip
from shipmoor.units import counted

_STORED = (
    "SELECT id, coalesce(origin, id), event, day, substr(entered_at, 1, 10), item_id, position_id, about, "
    "CASE WHEN item_id IS NULL AND position_id THEN json_extract(details, '$.winch_id') END, source, "
    "CASE WHEN event = 'proposal' THEN json_extract(details, '$.replaces') END, "
    "CASE WHEN event = 'port call' THEN details END FROM record"
)


def _stored(connection: Connection, where: str = "1", *values: object) -> Iterator[Stored]:
    rows = connection.exec_driver_sql(f"{_STORED} WHERE {where}", values)
    for record_id, origin, event, day, entered, *rest, details in rows:
        stored = Stored(record_id, origin, Event(event), date.fromisoformat(day), date.fromisoformat(entered), *rest)
        if details:
            (call,) = calls_from([Record(record_id, origin, stored.event, stored.day, json.loads(details))])
            stored = stored._replace(call=call)
        yield stored


def bundles_of(connection: Connection, ship: Ship, day: date) -> list[Bundle]:
    return judge_retention(ship.on(day), _stored(connection), day)


def why_held(connection: Connection, ship: Ship, record: Record, day: date) -> list[str]:
    """Empty if it may be disposed of."""
    own = judge_retention(ship, _stored(connection, "id = ?", record.id), day)[0].reasons
    if own:  # which spares reading all the others
        return own
    bundle = next(
        each for each in bundles_of(connection, ship, day) if any(stored.id == record.id for stored in each.records)
    )
    return [f"It goes only with the records that belong with it. {reason}" for reason in bundle.reasons]


def counts_of(bundles: list[Bundle]) -> dict[str, int]:
    return {
        "held": sum(len(each.records) for each in bundles if each.reasons),
        "disposable": sum(len(each.records) for each in bundles if not each.reasons),
    }


def disposable_digest(bundles: list[Bundle]) -> str:
    return journal.sha256_of(sorted(record.id for each in bundles if not each.reasons for record in each.records))


def _write_archive(writing: Writing, rows: dict[str, list[dict[str, Any]]]) -> Path:
    path = make_folder(writing.folder / ARCHIVES) / f"disposed-{clock.today()}-{writing.start.head.number + 1}.zip"
    with writing_zip(path, "archive", {"seal": writing.start.head.seal}) as archive:
        archive.add_rows(rows)
        archive.add_journal(writing.connection)
        for sha256 in {each["sha256"] for each in rows["attachment"]}:
            archive.add_file(attachment_name(sha256), writing.folder / attachment_name(sha256))
    return path


def _keep_what_remains(writing: Writing, record_ids: set[int], item_ids: set[int]) -> None:
    """A stub for each item; and where a disposed fitting had displaced another item, that item's own removal."""
    ship, signed = writing.ship, signed_by(writing) | {"source": STUB_SOURCE}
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
            details = {name: cause.details[name] for name in ("at", "undated") if name in cause.details}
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


def _on_board(ship: Ship, gone: set[int]) -> object:
    today = clock.today()
    items = [
        (item.id, ship.status(item), ship.position_of(item), round(ship.hours(item, today).total, 3))
        for item in ship.on_board
    ]
    return items, [each.key for each in findings_of(ship, today) if each.item_id not in gone]


def _dispose(writing: Writing, shown: str, reason: str | None) -> set[str]:
    writing.require(Role.MASTER, "dispose of records")
    before, connection = writing.ship, writing.connection
    bundles = bundles_of(connection, before, clock.today())
    if shown != disposable_digest(bundles):
        raise Outdated("What may be disposed of has changed since you opened this page. Read it again.")
    released = [each for each in bundles if not each.reasons]
    record_ids, item_ids = (
        {record.id for each in released for record in each.records},
        {key for each in released for key in each.item_ids},
    )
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
    for table in ("attachment", "record"):
        connection.exec_driver_sql(f"DELETE FROM {table} WHERE id = ?", [(row["id"],) for row in rows[table]] or [(0,)])
        for row in rows[table]:
            writing.note(table, row["id"])
    _keep_what_remains(writing, record_ids, item_ids)
    tags = ", ".join(item.tag for item in before.items.values() if item.id in item_ids)
    summary = (
        f"{counted(len(record_ids), 'record')}{f', with all those of {tags}' if tags else ''}; "
        f"archived as {archive.name}"
    )
    derived = {"summary": summary, "archive": archive.name, "sha256": file_digest(archive)}
    log(writing, Draft(Event.RECORDS_DISPOSED, clock.today(), remarks=reason, derived=derived))
    writing.current()
    if _on_board(before, item_ids) != _on_board(writing.ship, item_ids):
        raise Refused("Disposing of these would change the hours or findings of something on board, so they are kept.")
    return {each["sha256"] for each in rows["attachment"]}


def dispose_of_records(book: Logbook, person: Person, shown: str, reason: str | None) -> None:
    """`shown` is the `disposable_digest` of what the master saw."""
    with book.writing(person, "Dispose of records") as writing:
        digests = _dispose(writing, shown, reason)
    # Only after the commit; and as a write, so that nobody attaches the same file meanwhile.
    with book.writing(person, "Remove files") as writing:
        for sha256 in digests:
            if not writing.connection.exec_driver_sql("SELECT 1 FROM attachment WHERE sha256 = ?", (sha256,)).first():
                for path in (book.folder / attachment_name(sha256), *(book.folder / "previews").glob(f"{sha256}-*")):
                    with suppress(OSError):  # on Windows, while someone is reading it
                        path.unlink()
