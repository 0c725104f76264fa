"""Checking the journal's chain, every row against its digest, and every attachment against its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from shipmoor.errors import Refused, StorageTrouble
from shipmoor.store import journal
from shipmoor.store.files import ATTACHMENTS, attachment_name, file_digest, is_sha256
from shipmoor.store.journal import Head
from shipmoor.store.journal import entries_of as entries_of

PROBLEMS_NAMED = 500
_CLOCK_SLACK = timedelta(minutes=1)


@dataclass
class Verdict:
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    seal: str | None = None
    rows: int = 0
    files: int = 0

    @property
    def ok(self) -> bool:
        return not self.problems

    def report(self, problem: str) -> None:
        if len(self.problems) < PROBLEMS_NAMED:
            self.problems.append(problem)
        elif len(self.problems) == PROBLEMS_NAMED:
            self.problems.append("There are more problems than these.")


def parse_seal(text: str) -> Head:
    match = re.fullmatch(rf"([0-9]{{1,12}})[-:]([0-9a-f]{{{journal.SEAL_DIGITS},64}})", re.sub(r"\s", "", text.lower()))
    if not match:
        raise Refused(
            f"“{text[:80]}” is not a seal. A seal is an entry number, a hyphen and "
            f"{journal.SEAL_DIGITS} letters and digits, as printed on a survey report.",
            "seal",
        )
    return Head(int(match[1]), match[2])


def check_chain(entries: Iterable[tuple[Sequence[Any], list[Any]]], verdict: Verdict, seal: Head | None) -> None:
    """Each entry comes as its eight columns, with its digests."""
    head, latest, sealed = Head(), None, None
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
            sealed = head
        latest = _note_clock(verdict, number, at, latest)
    verdict.seal = head.seal
    if not head.number:
        verdict.report("The journal is empty.")
    if seal is None:
        return
    if sealed is None:
        verdict.report(
            f"The seal is of entry {seal.number}, and the journal ends at {head.number}: it was "
            "rolled back, or is another ship's."
        )
    elif not sealed.hash.startswith(seal.hash):
        verdict.report(
            f"Entry {seal.number} does not match the seal: the journal was rebuilt or rolled "
            "back, or the seal is mistyped."
        )
    elif verdict.ok:
        verdict.notes.append(f"The journal up to entry {seal.number} matches the seal.")


def _note_clock(verdict: Verdict, number: int, at: Any, latest: datetime | None) -> datetime | None:
    try:
        now = datetime.fromisoformat(at)
        if latest and now < latest - _CLOCK_SLACK:
            verdict.notes.append(
                f"The computer's clock ran backwards at entry {number}: from {latest:%Y-%m-%d %H:%M} "
                f"to {now:%Y-%m-%d %H:%M} UTC."
            )
    except (TypeError, ValueError):
        return latest  # the entry's hash has already failed
    return now


def _described(connection: Connection, table: str, row: Mapping[Any, Any]) -> str:
    if table != "record":
        name = row.get("tag") or row.get("username") or row.get("name")
        return f"{table.capitalize()} {row['id']}{f' ({name})' if name else ''}"
    query = "SELECT tag FROM item WHERE id = ? UNION ALL SELECT name FROM position WHERE id = ?"
    subject = connection.exec_driver_sql(query, (row["item_id"], row["position_id"])).scalar()
    return f"Record {row['id']} ({row['event']}{f' of {subject}' if subject else ''}, {row['day']})"


def _check_table(connection: Connection, table: str, verdict: Verdict) -> None:
    # SQLite takes a bare column from the row that holds the max().
    latest = (
        "SELECT row_id, digest, max(entry_id) AS entry_id FROM journal_digest "
        f"WHERE table_name = '{table}' GROUP BY row_id"
    )
    rows = connection.exec_driver_sql(
        f"SELECT (SELECT digest FROM journal_digest WHERE table_name = '{table}' AND row_id = t.id "
        f"ORDER BY entry_id DESC LIMIT 1), t.* FROM {table} t"
    )
    columns = list(rows.keys())[1:]
    for journalled, *values in rows:
        verdict.rows += 1
        row = dict(zip(columns, values, strict=True))
        if journalled != journal.row_digest(row):
            what = _described(connection, table, row)
            verdict.report(f"{what} was {'changed' if journalled else 'added'} outside the program.")
    for row_id, action in connection.exec_driver_sql(
        f"SELECT row_id, action FROM ({latest}) LEFT JOIN journal ON journal.id = entry_id "
        f"WHERE digest IS NOT NULL AND row_id NOT IN (SELECT id FROM {table})"
    ):
        verdict.report(f"{table.capitalize()} {row_id} (written by “{action}”) was removed outside the program.")


def _check_files(connection: Connection, folder: Path, verdict: Verdict) -> None:
    known = set()
    for sha256, name, record_id in connection.exec_driver_sql(
        "SELECT sha256, name, min(record_id) FROM attachment GROUP BY sha256"
    ):
        known.add(sha256)
        digest = file_digest(folder / attachment_name(sha256))
        if digest != sha256:
            fate = "was changed" if digest else "is missing"
            verdict.report(f"The attachment “{name}” of record {record_id} {fate} (file {sha256}).")
    verdict.files = len(known)
    for path in (folder / ATTACHMENTS).rglob("[!.]*"):
        if path.is_file() and path.name not in known:
            # A power cut between storing a file and committing its record leaves one too, so it is no failure.
            cause = "left by a save that did not finish, or added" if is_sha256(path.name) else "added"
            verdict.notes.append(f"The file {path.name} belongs to no record: it was {cause} outside the program.")


def verify(connection: Connection, folder: Path | None, seal: str | None = None) -> Verdict:
    """With no `folder`, the attachments' files are not looked at."""
    verdict, sealed = Verdict(), parse_seal(seal) if seal else None
    try:
        for complaint in connection.exec_driver_sql("PRAGMA integrity_check(5)").scalars():
            if complaint != "ok":
                verdict.report(f"The database file is damaged: {complaint}")
        check_chain(entries_of(connection), verdict, sealed)
        query = "SELECT DISTINCT entry_id FROM journal_digest WHERE entry_id NOT IN (SELECT id FROM journal)"
        for number in connection.exec_driver_sql(query).scalars():
            verdict.report(f"Journal entry {number} was removed outside the program.")
        for table in journal.TABLES:
            _check_table(connection, table, verdict)
        if folder:
            _check_files(connection, folder, verdict)
    except (StorageTrouble, DBAPIError) as error:
        verdict.report(f"The database is damaged, and could not be read to its end: {getattr(error, 'orig', error)}")
    return verdict
