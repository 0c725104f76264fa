"""The daily backup, its rotation, and when the last good one was made."""

import json
import logging
import threading
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import BACKUP_STATUS, NO_SHIP, Logbook
from shipmoor.store.backup import make_backup
from shipmoor.store.files import ATTACHMENTS, make_folder, replace_patiently, replacing
from shipmoor.store.journal import origin_of
from shipmoor.store.verification import Verdict
from shipmoor.store.zips import manifest_of

DAYS_KEPT, MONTHS_KEPT = 14, 24
STALE_AFTER = timedelta(days=7)
_FIRST_LOOK_S, _LOOK_EVERY_S = 30, 900
_NOT_INTACT = "not-intact"
_one_at_a_time = threading.Lock()


class Status(NamedTuple):
    """It is about this computer's disks, not the ship, so it is kept outside the journal."""

    last_good: str | None = None
    last_daily: str | None = None
    trouble: str | None = None
    intact: bool = True  # as the records were when last verified
    folder: str | None = None  # of the daily backups, for when the database cannot say

    def stale_on(self, day: date) -> bool:
        return self.last_good is None or abs(day - date.fromisoformat(self.last_good)) > STALE_AFTER


def status_of(folder: Path) -> Status:
    try:
        status = Status(**json.loads((folder / BACKUP_STATUS).read_bytes()))
        status.stale_on(date.min)  # which fails on a damaged date
    except (OSError, ValueError, TypeError):
        status = Status()
    return status._replace(intact=False) if (folder / _NOT_INTACT).exists() else status


def _note(folder: Path, /, **changes: Any) -> None:
    with suppress(Refused), replacing(folder / BACKUP_STATUS) as file:  # a full disk must not hide the first trouble
        file.write(json.dumps(status_of(folder)._replace(**changes)._asdict()).encode())


def note_verdict(folder: Path, verdict: Verdict) -> None:
    """Verifying takes too long to do for each page, so the pages go by the last result."""
    if status_of(folder).intact != verdict.ok:
        _note(folder, intact=verdict.ok)
        if verdict.ok:
            (folder / _NOT_INTACT).unlink(missing_ok=True)
        elif status_of(folder).intact:  # its file is held open, or the disk is full
            (folder / _NOT_INTACT).touch()


def back_up(book: Logbook, path: Path) -> Verdict:
    with book.engine.connect() as connection:
        if not connection.exec_driver_sql(
            "SELECT (SELECT count(*) FROM journal) + (SELECT count(*) FROM ship)"
        ).scalar():
            raise Refused(NO_SHIP.format(folder=book.folder))
    verdict = make_backup(book.folder, path)
    note_verdict(book.folder, verdict)
    if verdict.ok:
        _note(book.folder, last_good=clock.today().isoformat())
    return verdict


def daily_folder(book: Logbook) -> Path:
    """Named after the first journal entry, so that two ships never rotate each other's backups."""
    with book.engine.connect() as connection:
        chosen = book.ship_on(connection).settings.backup_folder
        first = origin_of(connection)
    if chosen and not (Path(chosen).is_absolute() and Path(chosen).is_dir()):
        raise Refused(f"The backup folder {chosen} is not there. Is its disk plugged in?")
    return (Path(chosen) if chosen else book.folder / "backups") / f"shipmoor-{str(first)[:8]}"


def _discard(path: Path) -> None:
    with suppress(OSError):  # on Windows, one that is open somewhere waits for another day
        path.unlink()


def _rotate(folder: Path, newest: Path) -> None:
    """By count and not by age, so that a wrong clock cannot empty the folder."""
    good, doubtful = sorted(folder.glob("????-??-??.zip")), sorted(folder.glob("????-??-??-unverified.zip"))
    first_of_month = {path.name[:7]: path for path in reversed(good)}
    kept = {newest, *good[-DAYS_KEPT:], *doubtful[-DAYS_KEPT:], *sorted(first_of_month.values())[-MONTHS_KEPT:]}
    for path in {*good, *doubtful} - kept:
        _discard(path)
    manifests = [manifest_of(path) for path in folder.glob("*.zip")]
    if all(manifests):  # else what a damaged one needs is not known
        needed = {name for each in manifests for name in each.get("beside", ())}
        for path in (folder / ATTACHMENTS).glob("*/*"):
            if path.relative_to(folder).as_posix() not in needed:
                _discard(path)


def daily_backup(book: Logbook) -> Path:
    today = clock.today().isoformat()
    try:
        with _one_at_a_time:
            folder = make_folder(daily_folder(book))
            path = folder / f"{today}-unverified.zip"
            verdict = make_backup(book.folder, path, files_beside=True)
            note_verdict(book.folder, verdict)
            if verdict.ok:
                path = replace_patiently(path, folder / f"{today}.zip")
            _rotate(folder, path)
    except (Refused, OSError) as trouble:
        _note(book.folder, trouble=str(trouble))
        raise Refused(f"The backup failed. {trouble}") from trouble
    if verdict.ok:
        _note(book.folder, last_good=today, last_daily=today, trouble=None, folder=str(folder))
    else:
        _note(
            book.folder, last_daily=today, trouble=f"It was made, but the records do not verify. {verdict.problems[0]}"
        )
    return path


def back_up_if_due(book: Logbook) -> None:
    try:
        with book.engine.connect() as connection:
            is_set_up = book.snapshot(connection).ship is not None
        if is_set_up and status_of(book.folder).last_daily != clock.today().isoformat():
            daily_backup(book)
    except Exception:
        logging.getLogger(__name__).exception("The daily backup failed")


def start_daily_backups(book: Logbook, stop: threading.Event, first_look_s: float = _FIRST_LOOK_S) -> threading.Thread:
    """It looks often, since the computer may be off at any fixed hour."""

    def watch() -> None:
        wait_s = first_look_s
        while not stop.wait(wait_s):
            back_up_if_due(book)
            wait_s = _LOOK_EVERY_S

    thread = threading.Thread(target=watch, name="daily backup", daemon=True)
    thread.start()
    return thread
