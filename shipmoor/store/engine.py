"""Opens SQLite so that an acknowledged write survives a power cut."""

import json
import sqlite3
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext

from shipmoor.errors import Damaged, StorageError
from shipmoor.units import fold_for_search

DATABASE = "shipmoor.db"
BUSY_TIMEOUT_S = 60

DISK_FULL_MESSAGE = "The disk is full, so nothing was saved. Free some space on it, and try again."
DAMAGED_MESSAGE = (
    "The database is damaged, and nothing was changed. Keep the data folder as it is, "
    "and restore the newest backup: on the pages, or with “shipmoor restore”."
)
_NOT_WRITABLE = "The data folder cannot be read or written, so nothing was saved. Check its disk and permissions."
_MESSAGES_BY_CODE = {
    sqlite3.SQLITE_FULL: DISK_FULL_MESSAGE,
    sqlite3.SQLITE_IOERR: "The disk failed or is full, so nothing was saved. Check it, and try again.",
    sqlite3.SQLITE_BUSY: "Another program is holding the database, so nothing was saved. Try again.",
    sqlite3.SQLITE_READONLY: _NOT_WRITABLE,
    sqlite3.SQLITE_CANTOPEN: _NOT_WRITABLE,
}


def storage_error_for(error: BaseException) -> StorageError | None:
    """Return the user-facing error for a SQLite error, or None if it is not a storage problem."""
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF  # the primary code, without the extended part
    unreadable = isinstance(error, sqlite3.OperationalError) and str(error).startswith(("no such ", "Could not decode"))
    if unreadable or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return Damaged(DAMAGED_MESSAGE)
    return StorageError(_MESSAGES_BY_CODE[code]) if code in _MESSAGES_BY_CODE else None


def restore_stamp(connection: Connection) -> int:
    """Return the random number that the last restore gave this database, or 0. It is no part of the journal."""
    return int(connection.exec_driver_sql("PRAGMA user_version").scalar_one())


def open_engine(database: Path, foreign_keys: bool = True) -> Engine:
    """Return an engine for the database. The `writes` execution option makes a transaction lock it at once."""
    engine = create_engine(
        URL.create("sqlite", database=str(database)),
        connect_args={"timeout": BUSY_TIMEOUT_S},
        json_serializer=partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":")),
        max_overflow=-1,
        pool_use_lifo=True,
    )

    @event.listens_for(engine, "connect")
    def configure_connection(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # `begin` below starts transactions, so that DDL is inside them too
        connection.execute("PRAGMA journal_mode=WAL")
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute(f"PRAGMA foreign_keys={int(foreign_keys)}")
        # SQLite's own lower() knows only A to Z.
        connection.create_function("fold", 1, lambda text: text and fold_for_search(text), deterministic=True)

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if connection.get_execution_options().get("writes") else "BEGIN")

    @event.listens_for(engine, "handle_error")
    def raise_storage_error(context: ExceptionContext) -> None:
        if trouble := storage_error_for(context.original_exception):
            raise trouble from context.original_exception

    return engine
