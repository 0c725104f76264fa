"""Entries that a phone kept. Each has its own id, and may arrive twice, or again with a change."""

import hashlib
from dataclasses import replace

from sqlalchemy import or_, select

from shipmoor.errors import NotAllowed, Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, Upload, already_sent, attach, correct, log
from shipmoor.logbook.recovery.lost_records import withdrawn_entries
from shipmoor.ship.roles import Role
from shipmoor.store.models import AttachmentRow, RecordRow

_CHANGED = "Changed on the phone, which had not heard that the first version arrived."


def _submission(entry_id: str) -> str:
    return hashlib.sha256(f"entry {entry_id}".encode()).hexdigest()[:32]


def _versions(writing: Writing, entry_id: str) -> list[RecordRow]:
    if (first := already_sent(writing, _submission(entry_id))) is None:
        return []
    own = or_(RecordRow.id == first.id, RecordRow.origin == first.id)
    return list(writing.session.scalars(select(RecordRow).where(own).order_by(RecordRow.id)))


def receive(writing: Writing, draft: Draft, entry_id: str, revision: int) -> None:
    """A later revision corrects the earlier. Where the sender may not do that, both stand, and nothing is lost."""
    versions = _versions(writing, entry_id)
    draft = replace(draft, derived={**draft.derived, "phone_revision": revision})
    if not versions:
        if _submission(entry_id) not in withdrawn_entries(writing.ship):
            log(writing, replace(draft, submission=_submission(entry_id)))
        return
    if revision <= max(each.details.get("phone_revision", 0) for each in versions):
        return
    latest = versions[-1]
    if not latest.void and (latest.replaces is None or latest.reason == _CHANGED):
        try:
            correct(writing, latest.id, draft, _CHANGED)
            return
        except NotAllowed:
            pass
    log(writing, replace(draft, submission=_submission(f"{entry_id} {revision}")))


def add_photo(writing: Writing, entry_id: str, photo: Upload) -> None:
    """Photos follow their entry, so that a result never waits for one."""
    writing.require(Role.CREW, "add a photo")
    if not (versions := [each for each in _versions(writing, entry_id) if not each.void]):
        raise Refused("Its entry is no longer on record. Tell an officer.")
    held = writing.session.scalars(select(AttachmentRow.sha256).where(AttachmentRow.record_id == versions[-1].id))
    if hashlib.sha256(photo.content).hexdigest() not in set(held):
        attach(writing, versions[-1], [photo])
