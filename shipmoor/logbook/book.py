"""Opens one ship's data folder, keeps its snapshot up to date, and provides the one way to write."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import Any

from sqlalchemy import Connection, event
from sqlalchemy.orm import Session

from shipmoor.errors import Damaged, NotAllowed, Refused, StorageError
from shipmoor.logbook import clock
from shipmoor.logbook.on_write import snapshot
from shipmoor.logbook.on_write.cleared_fails import cleared_fails_details
from shipmoor.logbook.on_write.impossible import refuse_the_impossible
from shipmoor.logbook.on_write.revalidation import Outcome, revalidate
from shipmoor.logbook.on_write.snapshot import Snapshot
from shipmoor.logbook.people import Person
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store import journal
from shipmoor.store.backup import make_backup, restore_while_running, writing_lock
from shipmoor.store.engine import DATABASE, open_engine, restore_stamp
from shipmoor.store.files import ATTACHMENTS, make_folder
from shipmoor.store.migrate import known_revisions, revision_of, upgrade
from shipmoor.store.models import RecordRow, RevalidationRow
from shipmoor.store.zips import ARCHIVES

BACKUP_STATUS = "backup-status.json"
NO_SHIP = "No ship is set up in {folder}. Run “shipmoor serve” or “shipmoor init”, or give the folder with --data."


class Writing:
    """One write transaction. The logbook's functions take it, check the person's role, and add rows."""

    def __init__(self, folder: Path, connection: Connection, person: Person, action: str, start: Snapshot) -> None:
        self.folder, self.connection, self.person, self.action = folder, connection, person, action
        self.at = clock.now().isoformat(timespec="seconds")
        self.session = Session(connection, autoflush=False, expire_on_commit=False)
        self.written: dict[str, set[int]] = {}
        self.outcome: Outcome | None = None
        self.start = self._snapshot = start
        self._not_in_snapshot: dict[str, set[int]] = {}
        event.listen(self.session, "after_flush", self._note_flush)

    def _note_flush(self, session: Session, _: Any) -> None:
        for row in (*session.new, *session.dirty, *session.deleted):
            self.note(row.__tablename__, row.id)

    def note(self, table: str, row_id: int) -> None:
        """Mark a row as written. Only a row that is written without the session needs this call."""
        self.written.setdefault(table, set()).add(row_id)
        self._not_in_snapshot.setdefault(table, set()).add(row_id)

    def require(self, role: Role, doing: str) -> None:
        """Raise NotAllowed if the person's role is below `role`. `doing` completes "Only the master may ..."."""
        if not self.person.role.covers(role):
            who = {Role.MASTER: "the master", Role.OFFICER: "an officer or the master"}.get(role, "the ship's crew")
            raise NotAllowed(f"Only {who} may {doing}.")

    def editable(self, model: type[Any], row_id: int) -> Any:
        """Return a row that is about to be changed.

        If the row was altered outside the program, add that to the action, or journalling the row would hide it.
        """
        row = self.session.get(model, row_id)
        if row is None:
            raise Refused(f"There is no such {model.__tablename__}.")
        table = model.__tablename__
        if row_id not in self.written.get(table, ()) and not journal.matches_journal(self.connection, table, row_id):
            self.action += f" {journal.ALTERED} {table} {row_id}"
        return row

    @property
    def ship(self) -> Ship:
        """Return the ship as it was at the start of the transaction, or at the last call of `current`."""
        if self._snapshot.ship is None:
            raise Refused(NO_SHIP.format(folder=self.folder))
        return self._snapshot.ship

    def current(self) -> Snapshot:
        """Update the snapshot with all that this transaction has written so far, and return it."""
        self.session.flush()
        if self._not_in_snapshot:
            self._snapshot = snapshot.refresh(self.connection, self._snapshot, self.start.head, self._not_in_snapshot)
            self._not_in_snapshot = {}
        return self._snapshot

    def _record_cleared_fails(self) -> Snapshot:
        """Add a record of any fails that this transaction cleared without a remedy, and return the new snapshot."""
        before, record_ids = self.start.ship, self.written.get("record")
        if before is None or not record_ids:
            return self.current()
        details = cleared_fails_details(self.connection, before, self.ship, min(record_ids), self.person, self.action)
        if details:
            self.session.add(RecordRow(event=Event.CLEARED.value, day=clock.today(), details=details, **self.signed))
        return self.current()

    @property
    def signed(self) -> dict[str, Any]:
        """Return the columns of a record that say who entered it, and when."""
        person = self.person
        return {"author_id": person.id, "author": person.signature, "source": person.source, "entered_at": self.at}

    def finish(self) -> Snapshot:
        """Check, revalidate and journal what was written, and return the new snapshot. The caller commits."""
        after = self.current()
        if not self.written:
            return after
        if after.ship and after.ship is not self.start.ship:
            refuse_the_impossible(self.start.ship, after.ship)
            after = self._record_cleared_fails()
            assert after.ship
            self.outcome = outcome = revalidate(self.start.ship, after.ship, clock.today())
            self.session.add(
                RevalidationRow(
                    at=self.at,
                    author=self.person.signature,
                    action=self.action,
                    touches_plan=outcome["like_for_like"] is not None,
                    outcome=dict(outcome),
                )
            )
            self.session.flush()
        person = self.person
        head = journal.append(
            self.connection,
            self.start.head,
            self.at,
            person.signature,
            person.source,
            self.action,
            self.written,
        )
        return replace(after, head=head)


class Logbook:
    """One ship's data folder. Opening it upgrades the database, after making a backup."""

    def __init__(self, folder: Path, create: bool = False) -> None:
        self.folder = folder.absolute()
        database = self.folder / DATABASE
        if not create and not database.exists():
            self._refuse_if_database_is_lost()
            raise Refused(NO_SHIP.format(folder=self.folder))
        make_folder(self.folder)
        self.engine = open_engine(database)
        self._writer = self.engine.execution_options(writes=True)
        self._snapshot: Snapshot | None = None
        self._previous: Snapshot | None = None
        self._catching_up, self._writing = threading.Lock(), threading.RLock()
        self._holds_file_lock = False
        try:
            self._migrate(database)
        except BaseException:
            self.close()
            raise

    def _migrate(self, database: Path) -> None:
        with self.engine.connect() as connection:
            revision = revision_of(connection)
        if revision is None:
            self._refuse_if_database_is_lost()
            upgrade(database)
        elif revision != known_revisions()[-1]:
            copy = make_folder(self.folder / "backups") / f"before-upgrade-from-{revision}-{clock.today()}.zip"
            make_backup(self.folder, copy, verify=False)
            try:
                upgrade(database)
            except Exception as error:
                raise StorageError(
                    f"The upgrade failed, and the records are as they were: the earlier shipmoor still opens them. "
                    f"A backup is in {copy}. The cause: {error}"
                ) from error

    def _refuse_if_database_is_lost(self) -> None:
        """Raise Damaged if a folder without a database holds other files of a ship."""
        traces = (f"{ATTACHMENTS}/*/*", f"{ARCHIVES}/*.zip", "backups/*/*.zip", "set-aside-*", BACKUP_STATUS)
        if any(any(self.folder.glob(pattern)) for pattern in traces):
            raise Damaged(
                f"The database in {self.folder} is missing or empty, though other files of a ship are there. "
                "Bring back the newest backup with “shipmoor restore”."
            )

    @contextmanager
    def writers_kept_out(self) -> Iterator[None]:
        """Hold the write lock against other threads and processes. The thread that holds it may take it again."""
        with self._writing, ExitStack() as stack:
            if not self._holds_file_lock:
                stack.enter_context(writing_lock(self.folder))
                self._holds_file_lock = True
                stack.callback(setattr, self, "_holds_file_lock", False)
            yield

    def replace_with_backup(self, unpacked: Path) -> Path:
        """Replace the ship's records with an unpacked backup, and return where the old records are kept."""
        with self.writers_kept_out():
            kept = restore_while_running(unpacked, self.folder)
            with self._catching_up:
                self._snapshot = self._previous = None
        return kept

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> "Logbook":
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        self.close()

    def snapshot(self, connection: Connection) -> Snapshot:
        """Return the snapshot that matches what this connection sees, whichever process wrote last."""
        head = journal.head_of(connection)

        def is_up_to_date(candidate: Snapshot) -> bool:
            return candidate.head == head and candidate.is_valid_on(clock.today())

        known = self._snapshot
        if known and is_up_to_date(known):
            return known
        with self._catching_up:
            known, previous = self._snapshot, self._previous
            if known and known.head != head and previous and is_up_to_date(previous):
                return previous  # this reader began just before the last write
            if known is None or not is_up_to_date(known):
                known = self._snapshot = self._caught_up(connection, known, head)
            return known

    def _caught_up(self, connection: Connection, known: Snapshot | None, head: journal.Head) -> Snapshot:
        """Return the snapshot at `head`, built from the known snapshot where that is possible."""
        try:
            known = known and snapshot.on_day(known, clock.today())
            if known is None:
                return snapshot.load(connection, head)
            written = journal.written_since(connection, known.head, snapshot.MAX_ROWS_REFRESHED)
            return snapshot.refresh(connection, known, head, written)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise Damaged(
                "Some records cannot be read: they were damaged, or changed outside the program. "
                "Run “shipmoor verify” to see which."
            ) from error

    def ship(self) -> Ship:
        with self.engine.connect() as connection:
            return self.ship_on(connection)

    def ship_on(self, connection: Connection) -> Ship:
        """Return the ship as this connection sees it. Raise Refused if no ship is set up."""
        ship = self.snapshot(connection).ship
        if ship is None:
            raise Refused(NO_SHIP.format(folder=self.folder))
        return ship

    @contextmanager
    def writing(self, person: Person, action: str, rehearsal: bool = False) -> Iterator[Writing]:
        """Write, revalidate and journal in one transaction. A rehearsal does the same, and then rolls back."""
        with (
            self.writers_kept_out(),
            self._writer.connect() as connection,
            connection.begin() as transaction,
        ):
            start = self.snapshot(connection)
            # The page that sent this may name records that are now gone, or whose ids other records have taken.
            if person.restore_stamp is not None and person.restore_stamp != restore_stamp(connection):
                raise StorageError("A backup was restored just now, so nothing was saved. Sign in, and enter it again.")
            if person.id is not None:
                account = start.people.get(person.id)
                if account is None or not account.active_on(clock.today()):
                    raise NotAllowed("This account is closed.")
                person = replace(account, source=person.source)
            writing = Writing(self.folder, connection, person, action, start)
            with writing.session:
                yield writing
                after = writing.finish()
                with self._catching_up:  # no reader may see the new head before its snapshot
                    if rehearsal:
                        transaction.rollback()
                    else:
                        transaction.commit()
                        self._previous, self._snapshot = start, after
