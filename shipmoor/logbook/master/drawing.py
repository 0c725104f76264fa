"""Makes the plan's drawing from one sheet of a design document."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shipmoor.errors import Outdated, Refused
from shipmoor.fields import check_values
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Attachment
from shipmoor.logbook.records import Draft, Upload, checked_upload, log
from shipmoor.ship.drawing import DRAWING_FIELDS, PICTURE_BREADTH, PICTURE_LENGTH
from shipmoor.ship.records import Event
from shipmoor.store import drawings
from shipmoor.store.files import attachment_name


def sheet_picture(folder: Path, source: Attachment, page: int) -> bytes:
    """Return one page of an attachment as a picture."""
    path = folder / attachment_name(source.sha256)
    if not path.is_file():
        raise Refused(f"The file “{source.name}” is missing from the data folder. A backup may still hold it.")
    return drawings.cached_sheet(folder, path.read_bytes(), source.media_type, page)


def render_upload(folder: Path, upload: Upload, page: int) -> None:
    """Render a page of an upload for `sheet_picture`, or raise Refused. Call it before the transaction."""
    _, media_type = checked_upload(upload)
    drawings.cached_sheet(folder, upload.content, media_type, page)


def draft_drawing(folder: Path, source: Attachment, page: int, values: Mapping[str, Any]) -> Draft:
    """Return the record of a drawing, with the bow and stern that `values` marks. Call it before the transaction.

    The whole sheet and the deck cut from it are both attached, so that an approved plan always prints as it was.
    """
    marks = check_values(DRAWING_FIELDS, values)
    if marks["breadth_m"] >= marks["length_m"]:
        raise Refused("The ship's breadth must be less than its length.", "breadth_m")
    sheet = sheet_picture(folder, source, page)
    bow = (marks["bow_x"] / 100, marks["bow_y"] / 100)
    stern = (marks["stern_x"] / 100, marks["stern_y"] / 100)
    deck = drawings.crop_deck(
        sheet, bow, stern, PICTURE_LENGTH, PICTURE_BREADTH * marks["breadth_m"] / marks["length_m"]
    )
    pictures = {"sheet": sheet, "deck": deck}
    derived = {"summary": f"{source.name}, page {page}", "source": source.id, "page": page}
    derived |= {name: hashlib.sha256(content).hexdigest() for name, content in pictures.items()}
    uploads = [Upload(f"{name}.jpg", content) for name, content in pictures.items()]
    return Draft(Event.DRAWING, clock.today(), details=marks, derived=derived, uploads=uploads)


def save_drawing(
    writing: Writing, source: Attachment, page: int, values: Mapping[str, Any], draft: Draft | None = None
) -> None:
    """Record a page of an attachment as the plan's drawing.

    Give the result of `draft_drawing` as `draft`. Without it, other writers wait while the page is rendered.
    """
    if search.attachment(writing.connection, source.id) != source:
        raise Outdated(f"“{source.name}” is no longer on record. Upload it again.")
    log(writing, draft or draft_drawing(writing.folder, source, page, values))
