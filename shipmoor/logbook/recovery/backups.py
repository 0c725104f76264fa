"""Makes and rotates the daily backups, and tracks when the last good backup was made."""

import json
import logging
import os
import threading
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import func, select

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import BACKUP_STATUS, NO_SHIP, Logbook
from shipmoor.store.backup import make_backup
from shipmoor.store.files import ATTACHMENTS, atomic_write, make_folder, replace_with_retries
from shipmoor.store.journal import first_entry_hash
from shipmoor.store.models import JournalRow, ShipRow
from shipmoor.store.verification import Verdict
from shipmoor.store.zips import ARCHIVES, manifest_of

DAYS_KEPT, MONTHS_KEPT = 14, 24
STALE_AFTER = timedelta(days=7)
_FIRST_CHECK_S, _CHECK_EVERY_S = 30, 900
_NOT_INTACT_MARKER = "not-intact"
_one_at_a_time = threading.Lock()


class Status(NamedTuple):
    """The state of the backups. It describes this computer's disks and not the ship, so it is not journalled."""

    last_good: str | None = None
    last_daily: str | None = None
    trouble: str | None = None
    intact: bool = True  # as the records were when last verified
    folder: str | None = None  # of the daily backups, for when the database cannot be read
    same_disk: bool = False  # whether the last daily backup was on the disk that holds the records

    def shares_disk(self, chosen: str | None) -> bool:
        """Return whether backups would be lost with the records. A chosen folder is judged by its last backup."""
        return not chosen or (self.same_disk and Path(self.folder or "").parent == Path(chosen))

    def stale_on(self, day: date) -> bool:
        return self.last_good is None or abs(day - date.fromisoformat(self.last_good)) > STALE_AFTER


def status_of(folder: Path) -> Status:
    """Return the backup status of a data folder. A status file that is missing or damaged counts as empty."""
    try:
        status = Status(**json.loads((folder / BACKUP_STATUS).read_bytes()))
        status.stale_on(date.min)  # raises if the date is damaged
        Path(status.folder or "")  # and this, if the folder is
    except (OSError, ValueError, TypeError):
        status = Status()
    return status._replace(intact=False) if (folder / _NOT_INTACT_MARKER).exists() else status


def _update_status(folder: Path, /, **changes: Any) -> None:
    with suppress(Refused), atomic_write(folder / BACKUP_STATUS) as file:  # a full disk must not hide the first error
        file.write(json.dumps(status_of(folder)._replace(**changes)._asdict()).encode())


def note_verdict(folder: Path, verdict: Verdict) -> None:
    """Store whether the records verified. Pages show this, because verifying for each page would be too slow."""
    if status_of(folder).intact != verdict.ok:
        _update_status(folder, intact=verdict.ok)
        if verdict.ok:
            (folder / _NOT_INTACT_MARKER).unlink(missing_ok=True)
        elif status_of(folder).intact:  # the status file is held open, or the disk is full
            (folder / _NOT_INTACT_MARKER).touch()


class FoundBackups(NamedTuple):
    paths: list[Path]  # the newest first
    skipped: list[str]  # a sentence for each folder that could not be read


def find_backups(folder: Path) -> FoundBackups:
    """Return the backups in the data folder and in the folder for daily backups. It never raises."""
    modified: dict[Path, float] = {}
    skipped = []

    def skip(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            skipped.append(f"The backups in {error.filename} cannot be read: {error.strerror}.")

    daily = status_of(folder).folder
    for top in (folder / "backups", *([Path(daily)] if daily else ())):
        for parent, subfolders, names in os.walk(top, onerror=skip):
            subfolders[:] = [name for name in subfolders if name not in (ATTACHMENTS, ARCHIVES)]
            try:
                paths = (Path(parent, name) for name in names if name.endswith(".zip"))
                modified |= {path: path.stat().st_mtime for path in paths}
            except OSError as error:
                skip(error)
    return FoundBackups(sorted(modified, key=modified.__getitem__, reverse=True), list(dict.fromkeys(skipped)))


def back_up(book: Logbook, path: Path) -> Verdict:
    """Write a backup to `path`, and return the result of verifying it."""
    with book.engine.connect() as connection:
        row_counts = [connection.scalar(select(func.count()).select_from(model)) for model in (JournalRow, ShipRow)]
        if not any(row_counts):
            raise Refused(NO_SHIP.format(folder=book.folder))
    verdict = make_backup(book.folder, path)
    note_verdict(book.folder, verdict)
    if verdict.ok:
        _update_status(book.folder, last_good=clock.today().isoformat())
    return verdict


def daily_folder(book: Logbook) -> Path:
    """Return the folder for daily backups.

    It is named after the first journal entry's hash, so that two ships never rotate each other's backups.
    """
    with book.engine.connect() as connection:
        chosen = book.ship_on(connection).settings.backup_folder
        first_hash = first_entry_hash(connection)
    if chosen and not (Path(chosen).is_absolute() and Path(chosen).is_dir()):
        raise Refused(f"The backup folder {chosen} is not there. Is its disk plugged in?")
    parent = Path(chosen) if chosen else book.folder / "backups"
    return parent / f"shipmoor-{str(first_hash)[:8]}"


def _try_to_delete(path: Path) -> None:
    with suppress(OSError):  # Windows cannot delete an open file, so a later rotation does it
        path.unlink()


def _rotate(folder: Path, newest: Path) -> None:
    """Delete old backups, and the attachments that no remaining backup needs.

    Backups are kept by count and not by age, so that a wrong clock cannot empty the folder.
    """
    good, unverified = sorted(folder.glob("????-??-??.zip")), sorted(folder.glob("????-??-??-unverified.zip"))
    first_of_month = {path.name[:7]: path for path in reversed(good)}
    kept = {newest, *good[-DAYS_KEPT:], *unverified[-DAYS_KEPT:], *sorted(first_of_month.values())[-MONTHS_KEPT:]}
    for path in {*good, *unverified} - kept:
        _try_to_delete(path)
    manifests = [manifest_of(path) for path in folder.glob("*.zip")]
    if all(manifests):  # a damaged backup might need any of the attachments
        needed = {name for manifest in manifests for name in manifest.get("beside", ())}
        for path in (folder / ATTACHMENTS).glob("*/*"):
            if path.relative_to(folder).as_posix() not in needed:
                _try_to_delete(path)


def daily_backup(book: Logbook) -> Path:
    """Make today's backup, rotate the older ones, and return its path."""
    today = clock.today().isoformat()
    try:
        with _one_at_a_time:
            folder = make_folder(daily_folder(book))
            path = folder / f"{today}-unverified.zip"
            verdict = make_backup(book.folder, path, files_beside=True)
            note_verdict(book.folder, verdict)
            if verdict.ok:
                path = replace_with_retries(path, folder / f"{today}.zip")
            _rotate(folder, path)
            same_disk = folder.stat().st_dev == book.folder.stat().st_dev
    except (Refused, OSError) as trouble:
        _update_status(book.folder, trouble=str(trouble))
        raise Refused(f"The backup failed. {trouble}") from trouble
    if verdict.ok:
        _update_status(
            book.folder, last_good=today, last_daily=today, trouble=None, folder=str(folder), same_disk=same_disk
        )
    else:
        _update_status(
            book.folder, last_daily=today, trouble=f"It was made, but the records do not verify. {verdict.problems[0]}"
        )
    return path


def back_up_if_due(book: Logbook) -> None:
    """Make today's backup if it is not yet made. An error is logged, and not raised."""
    try:
        with book.engine.connect() as connection:
            is_set_up = book.snapshot(connection).ship is not None
        if is_set_up and status_of(book.folder).last_daily != clock.today().isoformat():
            daily_backup(book)
    except Exception:
        logging.getLogger(__name__).exception("The daily backup failed")


def start_daily_backups(book: Logbook, stop: threading.Event, first_look_s: float = _FIRST_CHECK_S) -> threading.Thread:
    """Start the thread that makes backups. It checks often, because the computer may be off at any fixed hour."""

    def watch() -> None:
        wait_s = first_look_s
        while not stop.wait(wait_s):
            back_up_if_due(book)
            wait_s = _CHECK_EVERY_S

    thread = threading.Thread(target=watch, name="daily backup", daemon=True)
    thread.start()
    return thread
