"""Checks the journal's chain, every row against its digest, and every attachment against its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, func, select, union_all
from sqlalchemy.exc import DBAPIError

from shipmoor.errors import Refused, StorageError
from shipmoor.store import journal
from shipmoor.store.files import ATTACHMENTS, attachment_name, file_digest, is_sha256
from shipmoor.store.journal import Head, entries_of
from shipmoor.store.models import AttachmentRow, Base, DigestRow, ItemRow, JournalRow, PositionRow

MAX_PROBLEMS_LISTED = 500
_CLOCK_SLACK = timedelta(minutes=1)


@dataclass
class Verdict:
    """The result of a verification. Problems fail it, and notes do not. `rows` and `files` count what was checked."""

    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    seal: str | None = None
    rows: int = 0
    files: int = 0
    bad_attachments: set[str] = field(default_factory=set)  # the SHA-256 of each that is changed or missing

    @property
    def ok(self) -> bool:
        return not self.problems

    def report(self, problem: str) -> None:
        """Add a problem. Once the list is full, add one last line to say that there are more."""
        if len(self.problems) < MAX_PROBLEMS_LISTED:
            self.problems.append(problem)
        elif len(self.problems) == MAX_PROBLEMS_LISTED:
            self.problems.append("There are more problems than these.")


def parse_seal(text: str) -> Head:
    compact = re.sub(r"\s", "", text.lower())
    match = re.fullmatch(rf"([0-9]{{1,12}})[-:]([0-9a-f]{{{journal.SEAL_DIGITS},64}})", compact)
    if not match:
        raise Refused(
            f"“{text[:80]}” is not a seal. A seal is an entry number, a hyphen and "
            f"{journal.SEAL_DIGITS} letters and digits, as printed on a survey report.",
            "seal",
        )
    return Head(int(match[1]), match[2])


def check_chain(entries: Iterable[tuple[Sequence[Any], list[Any]]], verdict: Verdict, seal: Head | None) -> None:
    """Report breaks in the hash chain, and any mismatch with `seal`. Set `verdict.seal` to the last entry's seal.

    Each entry is its eight columns and its digests.
    """
    head = Head()
    previous_time = None
    sealed_entry = None
    for (*fields, stored_hash), digests in entries:
        number, _, at, _, _, action, previous = fields
        if number != head.number + 1:
            verdict.report(f"Journal entries are missing between {head.number} and {number}.")
        elif previous != head.hash:
            verdict.report(f"Journal entry {number} does not follow from the one before it.")
        if journal.entry_hash(fields, digests) != stored_hash:
            verdict.report(f"Journal entry {number} ({action}) was changed outside the program.")
        for altered in str(action).split(journal.ALTERED)[1:]:
            verdict.report(
                f"Before journal entry {number} edited it, {altered.strip()} was changed outside the program."
            )
        head = Head(number, str(stored_hash))
        if seal and number == seal.number:
            sealed_entry = head
        previous_time = _check_clock(verdict, number, at, previous_time)
    verdict.seal = head.seal
    if not head.number:
        verdict.report("The journal is empty.")
    if seal is None:
        return
    if sealed_entry is None:
        verdict.report(
            f"The seal is of entry {seal.number}, and the journal ends at {head.number}: it was "
            "rolled back, or is another ship's."
        )
    elif not sealed_entry.hash.startswith(seal.hash):
        verdict.report(
            f"Entry {seal.number} does not match the seal: the journal was rebuilt or rolled "
            "back, or the seal is mistyped."
        )
    elif verdict.ok:
        verdict.notes.append(f"The journal up to entry {seal.number} matches the seal.")


def _check_clock(verdict: Verdict, number: int, at: Any, previous_time: datetime | None) -> datetime | None:
    """Add a note if the clock ran backwards, and return the time to compare the next entry with."""
    try:
        entry_time = datetime.fromisoformat(at)
        if previous_time and entry_time < previous_time - _CLOCK_SLACK:
            verdict.notes.append(
                f"The computer's clock ran backwards at entry {number}: from {previous_time:%Y-%m-%d %H:%M} "
                f"to {entry_time:%Y-%m-%d %H:%M} UTC."
            )
    except (TypeError, ValueError):
        return previous_time  # the entry's hash has already failed
    return entry_time


def _describe_row(connection: Connection, table: str, row: Mapping[Any, Any]) -> str:
    if table != "record":
        label = f"{table.capitalize()} {row['id']}"
        name = row.get("tag") or row.get("username") or row.get("name")
        return f"{label} ({name})" if name else label
    item_tag = select(ItemRow.tag).where(ItemRow.id == row["item_id"])
    position_name = select(PositionRow.name).where(PositionRow.id == row["position_id"])
    subject = connection.scalar(union_all(item_tag, position_name))
    event = f"{row['event']} of {subject}" if subject else row["event"]
    return f"Record {row['id']} ({event}, {row['day']})"


def _check_existing_rows(connection: Connection, table: str, verdict: Verdict) -> None:
    """Report the rows of a table that were changed or added outside the program."""
    # Plain SQL, because this reads every row, and a digest covers the raw values of whatever columns the table has.
    rows = connection.exec_driver_sql(
        f"SELECT (SELECT digest FROM journal_digest WHERE table_name = '{table}' AND row_id = t.id "
        f"ORDER BY entry_id DESC LIMIT 1), t.* FROM {table} t"
    )
    columns = list(rows.keys())[1:]
    for journalled_digest, *values in rows:
        verdict.rows += 1
        row = dict(zip(columns, values, strict=True))
        if journalled_digest != journal.row_digest(row):
            description = _describe_row(connection, table, row)
            change = "changed" if journalled_digest else "added"
            verdict.report(f"{description} was {change} outside the program.")


def _check_removed_rows(connection: Connection, table: str, verdict: Verdict) -> None:
    """Report the rows of a table that the journal expects, but that no longer exist."""
    # SQLite takes a bare column from the row that holds the max().
    latest = (
        select(DigestRow.row_id, DigestRow.digest, func.max(DigestRow.entry_id).label("entry_id"))
        .where(DigestRow.table_name == table)
        .group_by(DigestRow.row_id)
        .subquery()
    )
    existing_ids = select(Base.metadata.tables[table].c.id)
    removed = (
        select(latest.c.row_id, JournalRow.action)
        .outerjoin_from(latest, JournalRow, JournalRow.id == latest.c.entry_id)
        .where(latest.c.digest.is_not(None), latest.c.row_id.not_in(existing_ids))
    )
    for row_id, action in connection.execute(removed):
        verdict.report(f"{table.capitalize()} {row_id} (written by “{action}”) was removed outside the program.")


def _check_files(connection: Connection, folder: Path, verdict: Verdict) -> None:
    """Report attachments that are changed or missing, and note files that belong to no record."""
    known_digests = set()
    attachments = select(AttachmentRow.sha256, AttachmentRow.name, func.min(AttachmentRow.record_id))
    for sha256, name, record_id in connection.execute(attachments.group_by(AttachmentRow.sha256)):
        known_digests.add(sha256)
        digest = file_digest(folder / attachment_name(sha256))
        if digest != sha256:
            verdict.bad_attachments.add(sha256)
            problem = "was changed" if digest else "is missing"
            verdict.report(f"The attachment “{name}” of record {record_id} {problem} (file {sha256}).")
    verdict.files = len(known_digests)
    for path in (folder / ATTACHMENTS).rglob("[!.]*"):
        if path.is_file() and path.name not in known_digests:
            # A power cut between storing a file and committing its record leaves one too, so it is no failure.
            cause = "left by a restore or by a save that did not finish, or added" if is_sha256(path.name) else "added"
            verdict.notes.append(f"The file {path.name} belongs to no record: it was {cause} outside the program.")


def verify(connection: Connection, folder: Path | None, seal: str | None = None) -> Verdict:
    """Check the database, the journal and every row. Check the attachment files too, if `folder` is given."""
    verdict = Verdict()
    sealed = parse_seal(seal) if seal else None
    try:
        for complaint in connection.exec_driver_sql("PRAGMA integrity_check(5)").scalars():
            if complaint != "ok":
                verdict.report(f"The database file is damaged: {complaint}")
        check_chain(entries_of(connection), verdict, sealed)
        missing_entries = select(DigestRow.entry_id).distinct().where(DigestRow.entry_id.not_in(select(JournalRow.id)))
        for number in connection.scalars(missing_entries):
            verdict.report(f"Journal entry {number} was removed outside the program.")
        for table in journal.TABLES:
            _check_existing_rows(connection, table, verdict)
            _check_removed_rows(connection, table, verdict)
        if folder:
            _check_files(connection, folder, verdict)
    except (StorageError, DBAPIError) as error:
        verdict.report(f"The database is damaged, and could not be read to its end: {getattr(error, 'orig', error)}")
    return verdict
