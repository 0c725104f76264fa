"""Writing a record, and correcting or voiding one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from shipmoor.errors import NotAllowed, Outdated, Refused
from shipmoor.fields import Field, checked
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.people import Person
from shipmoor.logbook.read.in_force import CHANGED_AT_SOURCE, IMPORT_UNDONE, in_force, one_of
from shipmoor.logbook.read.search import LET_GO
from shipmoor.rules.survey.retention import STUB_SOURCE
from shipmoor.ship.events import BRAKE_EVENTS, EVENTS
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY, REASON, EventForm
from shipmoor.ship.records import INSPECTIONS, Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store import files, photos
from shipmoor.store.models import AttachmentRow, RecordRow
from shipmoor.units import show_day

GREATEST_UPLOAD = 25 * 1024 * 1024


class Upload(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class Draft:
    """`details` are the event's fields, and are checked. `derived` is what the logbook itself worked out."""

    event: Event
    day: date
    item_id: int | None = None
    position_id: int | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    remarks: str | None = None
    done_by: str | None = None
    about: int | None = None
    uploads: Sequence[Upload] = ()
    derived: Mapping[str, Any] = field(default_factory=dict)
    submission: str | None = None


def checked_past(fields: Iterable[Field], values: Mapping[str, Any]) -> dict[str, Any]:
    """As `checked`, and what has already happened is not dated in the future."""
    fields = tuple(fields)
    stored = checked(fields, values)
    for each in fields:
        if each.past and stored.get(each.name, "") > clock.latest_day().isoformat():
            raise Refused(
                f"{each.label}: {show_day(stored[each.name])} is in the future. "
                f"This computer's date is {show_day(clock.today())}.",
                each.name,
            )
    return stored


def refuse_if_struck_out(ship: Ship, item: Item) -> None:
    """A danger that was recorded against it would be lost."""
    if ship.history(item).voided:
        kept = ship.item_known_as(item.tag)
        advice = f"It was merged into {kept.tag}: use that." if kept and kept is not item else "Check the tag."
        raise Refused(f"{item.tag} is no longer in the register. {advice}", "item_id")


def _with_subject(writing: Writing, form: EventForm, draft: Draft) -> Draft:
    ship, label = writing.ship, form.label.lower()
    if form.answers and (draft.about or draft.event is not Event.MAINTENANCE):
        query = f"(r.id = ? OR r.origin = ?) AND +{one_of(form.answers)}"
        about = next(in_force(writing.connection, query, draft.about, draft.about), None)
        if about is None:
            raise Refused(f"There is no such {form.answers[0]}. It may have been voided.")
        draft = replace(draft, about=about.origin)
        if not form.kinds:
            return replace(draft, item_id=about.item_id, position_id=about.position_id)
    item = ship.items.get(draft.item_id or 0)
    if item is None and (draft.item_id or (form.kinds and not form.optional_item)):
        raise Refused("Choose the item.", "item_id")
    if item and draft.event is not Event.HOLD:
        refuse_if_struck_out(ship, item)
    if item and item.kind not in form.kinds:
        raise Refused(f"{item.tag} is a {item.kind}, and “{label}” cannot be recorded for one.", "item_id")
    if form.position is False:
        return replace(draft, position_id=None)
    if (draft.position_id or form.position) and draft.position_id not in ship.positions:
        raise Refused("Choose the position.", "position_id")
    return draft


def _derived(writing: Writing, draft: Draft) -> dict[str, Any]:
    ship, derived = writing.ship, dict(draft.derived)
    if draft.event in BRAKE_EVENTS and (winch_id := ship.positions[draft.position_id or 0].winch_id):
        derived.setdefault("winch_id", winch_id)
    if draft.event is Event.REPAIR:  # the master's own entry signs for it
        derived.pop("signed", None)
        if writing.person.role is Role.MASTER and writing.person.source != "import":
            derived["signed"] = True
    if draft.event in (Event.FIT, Event.REMOVE) and "proposal" not in derived:
        by_master = writing.person.id is not None and writing.person.role is Role.MASTER
        slot = (draft.position_id or 0, ship.items[draft.item_id or 0].kind)
        changes_rigging = ship.latest(Event.PLAN_REVISION) or (writing.person.id and slot in ship.rigging.slots)
        if changes_rigging and not by_master:
            derived["unapproved"] = True
    return derived


def _row(writing: Writing, draft: Draft) -> RecordRow:
    form = EVENTS[draft.event]
    draft = _with_subject(writing, form, draft)
    common = checked_past(
        (DAY, form.remarks, DONE_BY), {"day": draft.day, "remarks": draft.remarks, "done_by": draft.done_by}
    )
    return RecordRow(
        event=draft.event.value,
        day=date.fromisoformat(common["day"]),
        item_id=draft.item_id,
        position_id=draft.position_id,
        about=draft.about if form.answers else None,
        details=_derived(writing, draft) | checked_past(form.fields, draft.details),
        remarks=common.get("remarks"),
        done_by=common.get("done_by"),
        submission=draft.submission,
        **signed_by(writing),
    )


def signed_by(writing: Writing) -> dict[str, Any]:
    return writing.signed


def attach(writing: Writing, row: RecordRow, uploads: Sequence[Upload]) -> None:
    named = [(_file_name(name), content) for name, content in uploads]
    for name, content in named:
        if not content or len(content) > GREATEST_UPLOAD:
            raise Refused(f"“{name}” is {'over 25 MB' if content else 'empty'}. Choose another file.", "files")
    media_types = [photos.media_type_of(content, name) for name, content in named]
    for (name, content), media_type in zip(named, media_types, strict=True):
        writing.session.flush()
        sha256 = files.keep(writing.folder, content)
        writing.session.add(
            AttachmentRow(record_id=row.id, sha256=sha256, name=name, media_type=media_type, size=len(content))
        )


def _file_name(name: str) -> str:
    printable = "".join(filter(str.isprintable, re.split(r"[/\\]", name)[-1])).strip()
    return printable[-120:] or "file"


def already_sent(writing: Writing, submission: str | None) -> RecordRow | None:
    if submission is None:
        return None
    writing.session.flush()
    return writing.session.scalar(select(RecordRow).where(RecordRow.submission == submission))


def log(writing: Writing, draft: Draft) -> RecordRow:
    """The row has its id once the transaction has flushed."""
    form = EVENTS[draft.event]
    writing.require(form.role, f"record “{form.label.lower()}”")
    return enter(writing, draft)


def enter(writing: Writing, draft: Draft) -> RecordRow:
    """As `log`, for a caller that has established the authority itself."""
    form = EVENTS[draft.event]
    if sent := already_sent(writing, draft.submission):
        return sent
    if form.file and not draft.uploads:
        raise Refused(f"Attach {form.file}.", "files")
    row = _row(writing, draft)
    writing.session.add(row)
    attach(writing, row, draft.uploads)
    return row


def may_amend(person: Person, event: Event, author_id: int | None) -> bool:
    """Crew correct their own entries, officers anyone's; but nobody undoes what only a senior may write."""
    return person.role.covers(EVENTS[event].role) and (person.role.covers(Role.OFFICER) or person.id == author_id)


def require_amending(person: Person, event: Event, author_id: int | None) -> None:
    if not may_amend(person, event, author_id):
        raise NotAllowed("Your role does not let you change this record. Ask an officer or the master.")


def _amendable(writing: Writing, record_id: int, voiding: bool) -> RecordRow:
    old = writing.session.get(RecordRow, record_id)
    if old is None:
        raise Refused("There is no such record.")
    form = EVENTS[Event(old.event)]
    require_amending(writing.person, Event(old.event), old.author_id)
    answered = select(RecordRow.id).where(RecordRow.about == (old.origin or old.id))
    if old.event == Event.DEFECT and writing.session.scalar(answered):
        writing.require(Role.OFFICER, "change a defect that the master has already seen")
    if voiding and old.details.get("parted"):
        writing.require(Role.MASTER, "void a parting")
    if old.source == STUB_SOURCE or not (form.voidable if voiding else form.correctable):
        raise Refused(f"A record of “{form.label.lower()}” stays as it is. Make a new one instead.")
    if old.void or writing.session.scalar(select(RecordRow.id).where(RecordRow.replaces == old.id)):
        raise Outdated("This record has already been corrected or voided. Open its latest version.")
    return old


def kept_details(event: Event, details: Mapping[str, Any]) -> dict[str, Any]:
    """The details that are not fields, which an ordinary form neither shows nor changes."""
    names = {each.name for each in EVENTS[event].fields}
    return {name: value for name, value in details.items() if name not in names}


def _typed_reason(reason: str) -> str:
    """The program gives some reasons a meaning, so a typed reason must never equal one of them."""
    reason = REASON.check(reason)
    return f"{reason}." if reason in (LET_GO, IMPORT_UNDONE, CHANGED_AT_SOURCE) else reason


def correct(writing: Writing, record_id: int, draft: Draft, reason: str) -> RecordRow:
    """The new version takes the old one's place and attachments. Both stay visible."""
    old = _amendable(writing, record_id, voiding=False)
    if draft.event != old.event and not {draft.event, old.event} <= INSPECTIONS:
        raise Refused("A correction cannot change what kind of record it is. Strike it out, and make a new one.")
    if old.details.get("parted") and not (
        draft.details.get("parted") and old.item_id in (None, draft.item_id) and draft.day >= old.day
    ):
        writing.require(Role.MASTER, "take back a parting, or move it to another item or an earlier day")
    return succeed(writing, old, draft, _typed_reason(reason))


def _loads_noted(old: RecordRow, details: Mapping[str, Any]) -> dict[str, Any]:
    """A peak load that a new version of the call only repeats was known when it was first entered."""
    earlier, noted = old.details.get("loads", {}), old.details.get("loads_noted", {})
    repeated = (key for key, force_n in details.get("loads", {}).items() if earlier.get(key) == force_n)
    return {key: noted.get(key, [old.id, old.entered_at]) for key in repeated}


def succeed(writing: Writing, old: RecordRow, draft: Draft, reason: str) -> RecordRow:
    row = _row(writing, replace(draft, about=old.about, submission=None))
    if noted := _loads_noted(old, row.details):
        row.details = {**row.details, "loads_noted": noted}
    row.origin, row.replaces, row.reason = old.origin or old.id, old.id, REASON.check(reason)
    _add_with_attachments(writing, row, old)
    attach(writing, row, draft.uploads)
    return row


def _add_with_attachments(writing: Writing, row: RecordRow, old: RecordRow) -> None:
    writing.session.add(row)
    writing.session.flush()
    for each in writing.session.scalars(select(AttachmentRow).where(AttachmentRow.record_id == old.id)):
        copy = AttachmentRow(
            record_id=row.id, sha256=each.sha256, name=each.name, media_type=each.media_type, size=each.size
        )
        writing.session.add(copy)


def restate(
    writing: Writing,
    record_id: int,
    reason: str,
    item_id: int | None = None,
    details: Mapping[str, Any] | None = None,
    replacing: int | None = None,
) -> None:
    """Write a copy of a record as its new version. Whoever did the work keeps the credit.

    To bring back an earlier version, give the id of the present one as `replacing`.
    """
    old = writing.editable(RecordRow, record_id)
    details = dict(old.details if details is None else details)
    if noted := _loads_noted(old, details):
        details["loads_noted"] = noted
    row = RecordRow(
        event=old.event,
        day=old.day,
        item_id=item_id or old.item_id,
        position_id=old.position_id,
        about=old.about,
        details=details,
        remarks=old.remarks,
        done_by=old.done_by or old.author,
        origin=old.origin or old.id,
        replaces=replacing or old.id,
        reason=reason,
        **signed_by(writing),
    )
    _add_with_attachments(writing, row, old)


def void(writing: Writing, record_id: int, reason: str) -> RecordRow:
    return write_void(writing, _amendable(writing, record_id, voiding=True), _typed_reason(reason))


def write_void(writing: Writing, old: RecordRow, reason: str) -> RecordRow:
    """As `void`, for a caller that has established the authority itself."""
    row = RecordRow(
        event=old.event,
        day=old.day,
        item_id=old.item_id,
        position_id=old.position_id,
        about=old.about,
        details=old.details,
        origin=old.origin or old.id,
        replaces=old.id,
        reason=reason,
        void=True,
        **signed_by(writing),
    )
    writing.session.add(row)
    return row


def write(writing: Writing, draft: Draft, correcting: int | None = None, reason: str = "") -> RecordRow:
    return correct(writing, correcting, draft, reason) if correcting else log(writing, draft)


def note_change(
    writing: Writing,
    old: Mapping[str, Any] | None,
    new: Mapping[str, Any],
    item_id: int | None = None,
    position_id: int | None = None,
) -> bool:
    """Keep the old values of changed particulars as a record. False if nothing changed."""
    changes = {name: [(old or {}).get(name), new.get(name)] for name in {**(old or {}), **new}}
    changes = {name: pair for name, pair in changes.items() if pair[0] != pair[1]}
    if changes:
        details = {"changes": changes} | ({"first": True} if old is None else {})
        writing.session.add(
            RecordRow(
                event=Event.PARTICULARS.value,
                day=clock.today(),
                item_id=item_id,
                position_id=position_id,
                details=details,
                **signed_by(writing),
            )
        )
    return bool(changes)


def require_version(what: str, stored: int, seen: int | None) -> None:
    if seen is not None and seen != stored:
        raise Outdated(f"Someone else changed {what} after you opened this page, so nothing was saved.")
