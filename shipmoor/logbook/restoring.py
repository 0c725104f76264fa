"""Bringing back a backup while the site runs, and putting every restore on record."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.errors import Queried, Refused
from shipmoor.logbook import clock, lookup
from shipmoor.logbook.backups import note_verdict, status_of
from shipmoor.logbook.book import Logbook, Writing
from shipmoor.logbook.people import Person
from shipmoor.logbook.records import Draft, Upload, enter, log
from shipmoor.rules.checks import findings_of
from shipmoor.rules.findings import FAIL
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Status
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.store.backup import staged
from shipmoor.store.engine import DATABASE, open_engine
from shipmoor.store.journal import origin_of
from shipmoor.store.verification import Verdict
from shipmoor.units import counted, first_few, show_day

_UNEXPLAINED = "restored-with-no-reason"
_MOST_LISTED, _MOST_NAMED = 10_000, 20

Summary = Callable[[Ship, Record], str]


class Lost(NamedTuple):
    """The ship as she was before a restore, and a line for each of her entries that the backup lacks."""

    ship: Ship
    entries: list[str]


def backups_at_hand(folder: Path) -> list[Path]:
    """The newest first."""
    daily = status_of(folder).folder
    paths = {*(folder / "backups").rglob("*.zip"), *(Path(daily).glob("*.zip") if daily else ())}
    listed = (each for each in paths if each.parent.name != "archives")
    return sorted(listed, key=lambda each: each.stat().st_mtime, reverse=True)


def _wrong_with(ship: Ship) -> dict[str, str]:
    """Each fail, by what it is about and what raised it; and each condemned item that is still on board."""
    fails = (each for each in findings_of(ship, clock.today()) if each.level is FAIL)
    condemned = (each.tag for each in ship.on_board if ship.status(each) is Status.CONDEMNED)
    return {
        f"{each.code} {each.subject} {ground}": f"{each.subject}: {each.title}"
        for each in fails
        for ground in each.grounds or ("",)
    } | {tag: f"{tag}: Condemned" for tag in condemned}


def _report_vanished_fails(writing: Writing, before: Ship) -> str | None:
    """A restore is no remedy, so a defect stands for what it took away until the master closes that."""
    still = _wrong_with(writing.ship)
    gone = list(dict.fromkeys(words for key, words in _wrong_with(before).items() if key not in still))
    if not gone:
        return None
    named = first_few(gone, _MOST_NAMED, "; ")
    remarks = (
        f"A backup was restored, and these are no longer on record. {named}. Enter again each one that is still so."
    )
    log(writing, Draft(Event.DEFECT, clock.today(), remarks=remarks))
    return remarks


def note_restore(book: Logbook, person: Person, reason: str, verdict: Verdict, lost: Lost | None = None) -> None:
    """The office will see that her history broke, and this says why. The person may have no account in the backup."""
    ship = book.ship()
    notes = [f"These are the records of {ship.particulars.name}, up to {show_day(ship.last_entry)}."]
    summary, lists = f"Back to {show_day(ship.last_entry)}, and seal {verdict.seal}", []
    note_verdict(book.folder, verdict)
    if lost and lost.entries:
        count = f"{counted(len(lost.entries), 'later entry is', 'later entries are')} lost"
        summary += f". {count}"
        notes.append(f"{count}. The list is under Records, with the entry “Backup restored”.")
        lists.append(Upload("lost-entries.txt", "\r\n".join(lost.entries[-_MOST_LISTED:]).encode("utf-8-sig")))
    with book.writing(replace(person, id=None), "Restore a backup") as writing:
        if lost and (vanished := _report_vanished_fails(writing, lost.ship)):
            notes.append(vanished)
        log(writing, Draft(Event.RESTORED, clock.today(), remarks=reason, derived={"summary": summary}, uploads=lists))
    (book.folder / _UNEXPLAINED).unlink(missing_ok=True)
    verdict.notes[:0] = notes


def leave_word_of_restore(folder: Path) -> None:
    """With no reason, nothing is added to the restored records yet, so that they still end in the backup's seal."""
    (folder / _UNEXPLAINED).touch()


def note_unexplained_restore(book: Logbook, person: Person) -> None:
    """Before phones or the office hear from her."""
    word = book.folder / _UNEXPLAINED
    if not word.exists():
        return
    day = min(date.fromtimestamp(word.stat().st_mtime), clock.today())
    with book.writing(person, "Note a restore") as writing:
        enter(writing, Draft(Event.RESTORED, day, remarks="No reason was given."))
    word.unlink(missing_ok=True)


def _lost(ship: Ship, own: Connection, backup: Connection, summary_of: Summary) -> Lost:
    """The backup may itself be of a history that went on another way, so the two are compared record by record."""
    query = "SELECT id, entered_at, event, item_id FROM record"
    lacking = {row.id for row in set(own.exec_driver_sql(query)) - set(backup.exec_driver_sql(query))}
    later = lookup.entries(own, lookup.Search(from_id=min(lacking)), limit=-1) if lacking else []
    lines = []
    for entry in (each for each in reversed(later) if each.record.id in lacking and each.replaced_by is None):
        record = entry.record
        about = f"{show_day(record.day)}, {ship.subject_of(record)}: {EVENTS[record.event].label}"
        parts = (about, entry.standing, summary_of(ship, record), f"by {record.done_by or record.author}")
        lines.append(" · ".join(filter(None, parts)))
    return Lost(ship, lines)


def restore_in_place(
    book: Logbook,
    source: Path,
    person: Person,
    reason: str,
    without_lost_files: bool,
    any_ship: bool,
    summary_of: Summary = lambda _, record: record.remarks or "",
) -> tuple[Verdict, Path]:
    """Returns the backup's verdict, and where the earlier records are kept."""
    with staged(source, book.folder, without_lost_files) as (unpacked, verdict):
        engine, lost = open_engine(unpacked / DATABASE), None
        try:
            with engine.connect() as backup, book.engine.connect() as own:
                if (hers := origin_of(own)) == origin_of(backup):
                    with suppress(Refused):  # her records may be too damaged to read, and that is why she restores
                        lost = _lost(book.ship_on(own), own, backup, summary_of)
                elif hers and not any_ship:
                    raise Queried("This backup is of another ship, or of another set-up. If that is right, tick below.")
        finally:
            engine.dispose()
        kept = book.take_over(unpacked)
    note_restore(book, person, reason, verdict, lost)
    return verdict, kept
