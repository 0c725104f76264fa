"""The hash chain that reveals changes made outside the program. docs/formats.md gives its format."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import Connection

FORM = 1
TABLES = ("ship", "account", "item", "position", "record", "attachment", "revalidation")
GENESIS = "0" * 64
SEAL_DIGITS = 32  # 128 bits: short enough to copy from paper
ALTERED = "\n! found altered:"  # in an entry's action, before a row that no longer matched its digest
_IDS_PER_QUERY = 500

IdsByTable = Mapping[str, set[int]]  # ids by table
_encode = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=repr).encode


class Head(NamedTuple):
    """A journal entry's number and hash. The default is the head of an empty journal."""

    number: int = 0
    hash: str = GENESIS

    @property
    def seal(self) -> str:
        return f"{self.number}-{self.hash[:SEAL_DIGITS]}"


def sha256_of(value: Any) -> str:
    return hashlib.sha256(_encode(value).encode()).hexdigest()


def row_digest(row: Mapping[str, Any]) -> str:
    """Return the digest of a row's raw SQLite values.

    Nulls are left out, so that a column added later changes no digest.
    """
    return sha256_of({column: value for column, value in row.items() if value is not None})


def entry_hash(fields: Sequence[Any], digests: Iterable[Sequence[Any]]) -> str:
    """Return the hash of a journal entry.

    `fields` are id, form, at, author, source, action and previous. `digests` are sorted by table, then by id.
    """
    return sha256_of([*fields, [list(digest) for digest in digests]])


def entries_of(
    connection: Connection, after: int = -(2**63), last: int = 2**63 - 1
) -> Iterator[tuple[Sequence[Any], list[Any]]]:
    """Yield each entry's eight columns and its digests, for the entries after `after` up to `last`."""
    rows = connection.exec_driver_sql(
        "SELECT id, form, at, author, source, action, previous, hash, table_name, row_id, digest FROM journal "
        "LEFT JOIN journal_digest ON entry_id = id WHERE id > ? AND id <= ? ORDER BY id, table_name, row_id",
        (after, last),
    )
    for fields, group in groupby(rows, key=lambda row: row[:8]):
        yield fields, [row[8:] for row in group]


def encoded_entries_after(connection: Connection, number: int, last: int) -> Iterator[bytes]:
    """Yield each entry after `number` up to `last`, as the exact text whose SHA-256 is its hash."""
    for (*fields, _), digests in entries_of(connection, number, last):
        yield _encode([*fields, digests]).encode()


def first_entry_hash(connection: Connection) -> str | None:
    """Return the hash of the first entry, which distinguishes one ship's records from another's."""
    return connection.exec_driver_sql("SELECT hash FROM journal WHERE id = 1").scalar()


def head_of(connection: Connection) -> Head:
    row = connection.exec_driver_sql("SELECT id, hash FROM journal ORDER BY id DESC LIMIT 1").first()
    return Head(*row) if row else Head()


def in_batches(ids: Iterable[int]) -> Iterator[list[int]]:
    ordered = sorted(ids)
    return (ordered[start : start + _IDS_PER_QUERY] for start in range(0, len(ordered), _IDS_PER_QUERY))


def rows_of(connection: Connection, table: str, column: str, ids: Iterable[int]) -> Iterator[dict[str, Any]]:
    """Yield the raw SQLite values of the rows whose `column` is one of `ids`."""
    for batch in in_batches(ids):
        query = f"SELECT * FROM {table} WHERE {column} IN ({','.join('?' * len(batch))})"
        rows = connection.exec_driver_sql(query, tuple(batch))
        columns = list(rows.keys())
        yield from (dict(zip(columns, row, strict=True)) for row in rows)


def digests_of(connection: Connection, table: str, ids: set[int]) -> dict[int, str | None]:
    """Return the current digest of each row by id, or None for a row that does not exist."""
    present = {row["id"]: row_digest(row) for row in rows_of(connection, table, "id", ids)}
    return {row_id: present.get(row_id) for row_id in sorted(ids)}


def matches_journal(connection: Connection, table: str, row_id: int) -> bool:
    """Return whether a row still has the digest that the journal last recorded for it."""
    query = "SELECT digest FROM journal_digest WHERE table_name = ? AND row_id = ? ORDER BY entry_id DESC LIMIT 1"
    journalled = connection.exec_driver_sql(query, (table, row_id)).scalar()
    return bool(journalled == digests_of(connection, table, {row_id})[row_id])


def append(
    connection: Connection, head: Head, at: str, author: str, source: str, action: str, written: IdsByTable
) -> Head:
    """Add an entry with the digests of the `written` rows, and return the new head."""
    digests = [
        (table, row_id, digest)
        for table in sorted(written)
        for row_id, digest in digests_of(connection, table, written[table]).items()
    ]
    fields = (head.number + 1, FORM, at, author, source, action, head.hash)
    new_head = Head(head.number + 1, entry_hash(fields, digests))
    connection.exec_driver_sql(
        "INSERT INTO journal (id, form, at, author, source, action, previous, hash) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (*fields, new_head.hash),
    )
    connection.exec_driver_sql(
        "INSERT INTO journal_digest (entry_id, table_name, row_id, digest) VALUES (?, ?, ?, ?)",
        [(new_head.number, *row) for row in digests],
    )
    return new_head


def written_since(connection: Connection, head: Head, most: int) -> IdsByTable | None:
    """Return the ids of the rows written after `head`, by table.

    Return None if there are more than `most` rows, or if `head` is no longer part of this journal.
    """
    if connection.exec_driver_sql("SELECT hash FROM journal WHERE id = ?", (head.number,)).scalar() != head.hash:
        return None
    query = "SELECT table_name, row_id FROM journal_digest WHERE entry_id > ? LIMIT ?"
    rows = connection.exec_driver_sql(query, (head.number, most + 1)).all()
    written: dict[str, set[int]] = {}
    for table, row_id in rows:
        written.setdefault(table, set()).add(row_id)
    return written if len(rows) <= most else None
