"""Receives entries that were kept on a phone. Each has its own id, and may arrive twice, or again with a change."""

import hashlib
from dataclasses import replace

from sqlalchemy import select

from shipmoor.errors import NotAllowed, Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.in_force import is_version_of
from shipmoor.logbook.records import Draft, Upload, attach, correct, log, record_of_submission
from shipmoor.logbook.recovery.lost_records import withdrawn_entries
from shipmoor.ship.roles import Role
from shipmoor.ship.views import Dating
from shipmoor.store.models import AttachmentRow, RecordRow

_CHANGED_ON_PHONE = "Changed on the phone, which had not heard that the first version arrived."


def _submission_key(entry_id: str) -> str:
    return hashlib.sha256(f"entry {entry_id}".encode()).hexdigest()[:32]


def _versions(writing: Writing, entry_id: str) -> list[RecordRow]:
    """Return every version of the record that a phone's entry wrote, the oldest first."""
    first = record_of_submission(writing, _submission_key(entry_id))
    if first is None:
        return []
    return list(writing.session.scalars(select(RecordRow).where(is_version_of(first.id)).order_by(RecordRow.id)))


def receive(writing: Writing, draft: Draft, entry_id: str, revision: int) -> None:
    """Write a phone's entry, unless this revision of it has already arrived.

    A later revision corrects the earlier. If the sender may not correct it, both are kept, so that nothing is lost.
    """
    versions = _versions(writing, entry_id)
    draft = replace(draft, derived={**draft.derived, "phone_revision": revision})
    if not versions:
        if _submission_key(entry_id) not in withdrawn_entries(writing.ship):
            log(writing, replace(draft, submission=_submission_key(entry_id)))
        return
    if revision <= max(Dating(version).phone_revision or 0 for version in versions):
        return
    latest = versions[-1]
    if not latest.void and (latest.replaces is None or latest.reason == _CHANGED_ON_PHONE):
        try:
            correct(writing, latest.id, draft, _CHANGED_ON_PHONE)
            return
        except NotAllowed:
            pass
    log(writing, replace(draft, submission=_submission_key(f"{entry_id} {revision}")))


def add_photo(writing: Writing, entry_id: str, photo: Upload) -> None:
    """Attach a photo to a phone's entry. Photos are sent after their entry, so that a result never waits for one."""
    writing.require(Role.CREW, "add a photo")
    versions = [version for version in _versions(writing, entry_id) if not version.void]
    if not versions:
        raise Refused("Its entry is no longer on record. Tell an officer.")
    digests = writing.session.scalars(select(AttachmentRow.sha256).where(AttachmentRow.record_id == versions[-1].id))
    if hashlib.sha256(photo.content).hexdigest() not in set(digests):
        attach(writing, versions[-1], [photo])
