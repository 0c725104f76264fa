"""Bringing back a backup while the site runs, and putting every restore on record."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.errors import Queried, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import Person
from shipmoor.logbook.records import Draft, Upload, enter, log
from shipmoor.logbook.recovery.backups import note_verdict, status_of
from shipmoor.logbook.recovery.lost_records import Losses, Summary, bad_news, enter_again, losses_of, what_it_says
from shipmoor.rules.checks import findings_of
from shipmoor.rules.rule import FAIL
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.backup import staged
from shipmoor.store.engine import DATABASE, open_engine
from shipmoor.store.journal import origin_of
from shipmoor.store.models import AccountRow
from shipmoor.store.verification import Verdict
from shipmoor.units import counted, first_few, lowered, show_day

_UNEXPLAINED = "restored-with-no-reason"
_MOST_LISTED, _MOST_NAMED = 10_000, 40


def backups_at_hand(folder: Path) -> list[Path]:
    """The newest first."""
    daily = status_of(folder).folder
    paths = {*(folder / "backups").rglob("*.zip"), *(Path(daily).glob("*.zip") if daily else ())}
    listed = (each for each in paths if each.parent.name != "archives")
    return sorted(listed, key=lambda each: each.stat().st_mtime, reverse=True)


def _fails_of(ship: Ship) -> dict[object, str]:
    """By what each is about, since a tag may have been changed."""
    fails = (each for each in findings_of(ship, clock.today()) if each.level is FAIL)
    return {
        (each.code, each.item_id, None if each.item_id else each.subject): f"{each.subject}: {each.title}"
        for each in fails
    }


def _keep_dangers(book: Logbook, person: Person, losses: Losses) -> Iterator[str]:
    """Says what was done. Each has its own transaction, so that one refusal holds no other back."""
    entered, held = [], set(map(what_it_says, bad_news(book.ship())))
    for each in (each for each in losses.carried if what_it_says(each.record) not in held):
        record = each.record
        what = f"{losses.ship.subject_of(record)}: {lowered(EVENTS[record.event].label)} of {show_day(record.day)}"
        try:
            with book.writing(person, "Enter again what a restore lost") as writing:
                is_new = enter_again(writing, each)
            entered += [what] if is_new else []
        except Refused as refusal:
            yield f"This could not be entered again, so do it yourself. {what}. {refusal}"
    if entered:
        yield f"So that no danger is lost, these are entered again: {first_few(entered, _MOST_NAMED, '; ')}."
    still = _fails_of(book.ship())
    if gone := [words for key, words in _fails_of(losses.ship).items() if key not in still]:
        yield f"These fails have vanished with the restore. Check each one: {first_few(gone, _MOST_NAMED, '; ')}."


def note_restore(book: Logbook, person: Person, reason: str, verdict: Verdict, losses: Losses | None = None) -> None:
    """The office will see that her history broke, and this says why. The person may have no account in the backup."""
    ship, person, lists = book.ship(), replace(person, id=None), []
    notes = [f"These are the records of {ship.particulars.name}, up to {show_day(ship.last_entry)}."]
    derived: dict[str, Any] = {"summary": f"Back to {show_day(ship.last_entry)}, and seal {verdict.seal}"}
    note_verdict(book.folder, verdict)
    if losses and losses.lines:
        count = f"{counted(len(losses.lines), 'later entry is', 'later entries are')} not in the backup"
        outcome = list(_keep_dangers(book, person, losses))
        notes += [f"{count}. The list is under Records, with the entry “Backup restored”.", *outcome]
        text = "\r\n".join([*outcome, f"{count}:", *losses.lines[-_MOST_LISTED:]])
        lists.append(Upload("lost-entries.txt", text.encode("utf-8-sig")))
        derived = {"summary": f"{derived['summary']}. {count}", "withdrawn": losses.withdrawn}
    with book.writing(person, "Restore a backup") as writing:
        log(writing, Draft(Event.RESTORED, clock.today(), remarks=reason, derived=derived, uploads=lists))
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


def _compare(book: Logbook, backup: Connection, person: Person, any_ship: bool, summary_of: Summary) -> Losses | None:
    if person.id and not backup.scalar(select(AccountRow.id).where(AccountRow.role == Role.MASTER)):
        raise Refused("This backup has no master's account, so nobody could sign in. Choose a later one.")
    with book.engine.connect() as own:
        if (hers := origin_of(own)) == origin_of(backup):
            with suppress(Refused):  # her records may be too damaged to read, and that is why she restores
                return losses_of(book.folder, book.ship_on(own), own, backup, summary_of)
        elif hers and not any_ship:
            raise Queried("This backup is of another ship, or of another set-up. If that is right, tick below.")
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
    """Returns the backup's verdict, and where the earlier records are kept."""
    with staged(source, book.folder, without_lost_files) as (unpacked, verdict):
        engine = open_engine(unpacked / DATABASE)
        try:
            with engine.connect() as backup:
                losses = _compare(book, backup, person, any_ship, summary_of)
        finally:
            engine.dispose()
        kept = book.take_over(unpacked)
    note_restore(book, person, reason, verdict, losses)
    return verdict, kept
