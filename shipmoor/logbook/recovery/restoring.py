"""Restores a backup while the site runs, and records every restore."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.errors import NeedsConfirmation, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import Person
from shipmoor.logbook.records import Draft, Upload, log, log_without_role_check
from shipmoor.logbook.recovery.backups import note_verdict, status_of
from shipmoor.logbook.recovery.lost_records import Losses, Summary, content_key, danger_records, enter_again, losses_of
from shipmoor.rules.checks import findings_of
from shipmoor.rules.rule import FAIL
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.backup import staged_backup
from shipmoor.store.engine import DATABASE, open_engine
from shipmoor.store.journal import first_entry_hash
from shipmoor.store.models import AccountRow
from shipmoor.store.verification import Verdict
from shipmoor.units import first_few, lower_first, show_count, show_day

_UNEXPLAINED_MARKER = "restored-with-no-reason"
_MAX_LISTED, _MAX_NAMED = 10_000, 40


def available_backups(folder: Path) -> list[Path]:
    """Return the backups in the data folder and in the folder for daily backups, the newest first."""
    paths = set((folder / "backups").rglob("*.zip"))
    if daily_folder := status_of(folder).folder:
        paths.update(Path(daily_folder).glob("*.zip"))
    backups = [path for path in paths if path.parent.name != "archives"]
    return sorted(backups, key=lambda path: path.stat().st_mtime, reverse=True)


def _fail_descriptions(ship: Ship) -> dict[object, str]:
    """Return a description of each fail. The key has an item's id and not its tag, since the tag may have changed."""
    descriptions: dict[object, str] = {}
    for finding in findings_of(ship, clock.today()):
        if finding.level is FAIL:
            descriptions[finding.code, finding.item_id or finding.subject] = f"{finding.subject}: {finding.title}"
    return descriptions


def _enter_dangers_again(book: Logbook, person: Person, losses: Losses) -> list[str]:
    """Enter the lost dangers again, and return notes on what was done.

    Each has its own transaction, so that one refusal does not stop the others.
    """
    already_held = set(map(content_key, danger_records(book.ship())))
    notes, entered = [], []
    for carried in losses.carried:
        record = carried.record
        if content_key(record) in already_held:
            continue
        what = f"{losses.ship.subject_of(record)}: {lower_first(EVENTS[record.event].label)} of {show_day(record.day)}"
        try:
            with book.writing(person, "Enter again what a restore lost") as writing:
                was_entered = enter_again(writing, carried)
            if was_entered:
                entered.append(what)
        except Refused as refusal:
            notes.append(f"This could not be entered again, so do it yourself. {what}. {refusal}")
    if entered:
        notes.append(f"So that no danger is lost, these are entered again: {first_few(entered, _MAX_NAMED, '; ')}.")
    still_open = _fail_descriptions(book.ship())
    gone = [description for key, description in _fail_descriptions(losses.ship).items() if key not in still_open]
    if gone:
        notes.append(
            f"These fails have vanished with the restore. Check each one: {first_few(gone, _MAX_NAMED, '; ')}."
        )
    return notes


def note_restore(book: Logbook, person: Person, reason: str, verdict: Verdict, losses: Losses | None = None) -> None:
    """Record a restore and its reason, enter lost dangers again, and add notes for the user to `verdict`.

    The office will see a break in the ship's history, and this record explains it.
    """
    person = replace(person, id=None)  # the person may have no account in the backup
    ship, uploads = book.ship(), []
    notes = [f"These are the records of {ship.particulars.name}, up to {show_day(ship.last_entry)}."]
    derived: dict[str, Any] = {"summary": f"Back to {show_day(ship.last_entry)}, and seal {verdict.seal}"}
    note_verdict(book.folder, verdict)
    if losses and losses.lines:
        count = f"{show_count(len(losses.lines), 'later entry is', 'later entries are')} not in the backup"
        outcome = _enter_dangers_again(book, person, losses)
        notes += [f"{count}. The list is under Records, with the entry “Backup restored”.", *outcome]
        text = "\r\n".join([*outcome, f"{count}:", *losses.lines[-_MAX_LISTED:]])
        uploads.append(Upload("lost-entries.txt", text.encode("utf-8-sig")))
        derived = {"summary": f"{derived['summary']}. {count}", "withdrawn": losses.withdrawn}
    with book.writing(person, "Restore a backup") as writing:
        log(writing, Draft(Event.RESTORED, clock.today(), remarks=reason, derived=derived, uploads=uploads))
    (book.folder / _UNEXPLAINED_MARKER).unlink(missing_ok=True)
    verdict.notes[:0] = notes


def mark_unexplained_restore(folder: Path) -> None:
    """Leave a marker file after a restore for which no reason was given.

    Nothing is added to the restored records yet, so that they still end in the backup's seal.
    """
    (folder / _UNEXPLAINED_MARKER).touch()


def note_unexplained_restore(book: Logbook, person: Person) -> None:
    """Record a restore that left a marker file. Call this before phones or the office get data from the ship."""
    marker = book.folder / _UNEXPLAINED_MARKER
    if not marker.exists():
        return
    day = min(date.fromtimestamp(marker.stat().st_mtime), clock.today())
    with book.writing(person, "Note a restore") as writing:
        log_without_role_check(writing, Draft(Event.RESTORED, day, remarks="No reason was given."))
    marker.unlink(missing_ok=True)


def _check_backup(
    book: Logbook, backup: Connection, person: Person, any_ship: bool, summary_of: Summary
) -> Losses | None:
    """Check that the backup may be restored, and return what would be lost, or None if that cannot be known."""
    if person.id and not backup.scalar(select(AccountRow.id).where(AccountRow.role == Role.MASTER)):
        raise Refused("This backup has no master's account, so nobody could sign in. Choose a later one.")
    with book.engine.connect() as own:
        own_origin = first_entry_hash(own)
        if own_origin == first_entry_hash(backup):
            with suppress(Refused):  # the reason for the restore may be that the records are too damaged to read
                return losses_of(book.folder, book.ship_on(own), own, backup, summary_of)
        elif own_origin and not any_ship:
            raise NeedsConfirmation(
                "This backup is of another ship, or of another set-up. If that is right, tick below."
            )
    return None


def restore_in_place(
    book: Logbook,
    source: Path,
    person: Person,
    reason: str,
    without_lost_files: bool,
    any_ship: bool,
    summary_of: Summary = lambda _, record: record.remarks or "",
) -> tuple[Verdict, Path]:
    """Restore a backup over the open logbook, and return its verdict and where the earlier records are kept."""
    with staged_backup(source, book.folder, without_lost_files) as (unpacked, verdict):
        engine = open_engine(unpacked / DATABASE)
        try:
            with engine.connect() as backup:
                losses = _check_backup(book, backup, person, any_ship, summary_of)
        finally:
            engine.dispose()
        kept = book.replace_with_backup(unpacked)
    note_restore(book, person, reason, verdict, losses)
    return verdict, kept
