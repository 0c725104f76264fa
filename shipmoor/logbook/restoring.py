"""Bringing back a backup while the site runs."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path

from shipmoor.errors import Queried
from shipmoor.logbook import clock
from shipmoor.logbook.backups import note_verdict, status_of
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import Person
from shipmoor.logbook.records import Draft, enter, log
from shipmoor.ship.records import Event
from shipmoor.store.backup import staged
from shipmoor.store.engine import DATABASE
from shipmoor.store.verification import Verdict
from shipmoor.units import show_day

_UNEXPLAINED = "restored-with-no-reason"
_FIRST_ENTRY = "SELECT hash FROM journal WHERE id = 1"


def backups_at_hand(folder: Path) -> list[Path]:
    """The newest first."""
    daily = status_of(folder).folder
    paths = {*(folder / "backups").rglob("*.zip"), *(Path(daily).glob("*.zip") if daily else ())}
    listed = (each for each in paths if each.parent.name != "archives")
    return sorted(listed, key=lambda each: each.stat().st_mtime, reverse=True)


def note_restore(book: Logbook, person: Person, reason: str, verdict: Verdict) -> None:
    """The office will see that her history broke, and this says why. The person may have no account in the backup."""
    ship = book.ship()
    verdict.notes.insert(0, f"These are the records of {ship.particulars.name}, up to {show_day(ship.last_entry)}.")
    note_verdict(book.folder, verdict)
    with book.writing(replace(person, id=None), "Restore a backup") as writing:
        derived = {"summary": f"Back to {show_day(ship.last_entry)}, and seal {verdict.seal}"}
        log(writing, Draft(Event.RESTORED, clock.today(), remarks=reason, derived=derived))


def leave_word_of_restore(folder: Path) -> None:
    """With no reason, nothing is added to the restored records yet, so that they still end in the backup's seal."""
    (folder / _UNEXPLAINED).touch()


def note_unexplained_restore(book: Logbook, person: Person) -> None:
    """Before phones or the office hear from her. The master may have given the reason meanwhile."""
    word = book.folder / _UNEXPLAINED
    if not word.exists():
        return
    day = min(date.fromtimestamp(word.stat().st_mtime), clock.today())
    if not any(each.day >= day for each in book.ship().records(Event.RESTORED)):
        with book.writing(person, "Note a restore") as writing:
            enter(writing, Draft(Event.RESTORED, day, remarks="No reason was given."))
    word.unlink()


def restore_in_place(
    book: Logbook, source: Path, person: Person, reason: str, without_lost_files: bool, any_ship: bool
) -> tuple[Verdict, Path]:
    with staged(source, book.folder, without_lost_files) as (unpacked, verdict):
        with closing(sqlite3.connect(unpacked / DATABASE)) as other, book.engine.connect() as own:
            hers, its = own.exec_driver_sql(_FIRST_ENTRY).fetchone(), other.execute(_FIRST_ENTRY).fetchone()
        if hers and tuple(hers) != its and not any_ship:
            raise Queried("This backup is of another ship, or of another set-up. If that is right, tick below.")
        kept = book.take_over(unpacked)
    note_restore(book, person, reason, verdict)
    return verdict, kept
