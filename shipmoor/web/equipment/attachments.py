"""Pages that attach certificates and design documents, and serve attached files."""

from io import BytesIO

from flask import Blueprint, Response, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import NeedsConfirmation, Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment.register import attach_documents
from shipmoor.logbook.read import search
from shipmoor.logbook.read.certificate_scans import shared_scans
from shipmoor.logbook.read.search import Search
from shipmoor.ship.events import EVENTS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store import photos
from shipmoor.store.files import attachment_name
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picker, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("files", __name__)
_DOCUMENT_EVENTS = {"certificate": Event.CERTIFICATE, "design": Event.DESIGN_DOCUMENT, "review": Event.CLASS_REVIEW}
_SHOWN_INLINE = ("application/pdf", "image/jpeg", "image/png", "image/webp", "image/gif")


def download(content: bytes, name: str, media_type: str = "application/pdf") -> Response:
    """Return a response for a document that the program has made. A PDF opens in the browser."""
    inline = media_type == "application/pdf"
    response = send_file(BytesIO(content), media_type, as_attachment=not inline, download_name=name, max_age=0)
    response.headers["Cache-Control"] = "no-store"
    return response


@pages.get("/documents")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    """List the documents in force. A file that covers several items is listed once."""
    by_file: dict[tuple[Event, str], list[search.Entry]] = {}
    ids_on_board = {item.id for item in visit.ship().on_board}
    documents = Search(events=list(_DOCUMENT_EVENTS.values()), in_force=True)
    for entry in search.entries(visit.connection(), documents, limit=-1):
        record = entry.record
        still_applies = (
            record.item_id is None or record.item_id in ids_on_board or record.event is Event.DESIGN_DOCUMENT
        )
        if entry.attachments and still_applies:
            by_file.setdefault((record.event, entry.attachments[0].sha256), []).append(entry)
    return page("equipment/attachments/index.html", documents=list(by_file.values()))


def _query_shared_scan(writing: Writing, item_ids: list[int]) -> None:
    """Raise NeedsConfirmation if any of these items now relies on a scan that other certificate numbers share."""
    ship = writing.current().ship
    if ship is None or request.form.get("sure"):
        return
    for scan in shared_scans(writing.connection, ship):
        if not set(scan.item_ids).isdisjoint(item_ids):
            raise NeedsConfirmation(
                f"{scan.describe(ship)} If it does, tick below and save again. If not, attach each item's own scan."
            )


@pages.route("/documents/new/<any(certificate, design):sort>", methods=["GET", "POST"])
@pages.route("/documents/new/review", methods=["GET", "POST"], defaults={"sort": "review"})
@allow(Role.OFFICER)
def attach(sort: str) -> ResponseReturnValue:
    event, ship = _DOCUMENT_EVENTS[sort], visit.ship()
    item = ship.item_or_none(visit.int_argument("item"))
    covers = picker(
        "items",
        "Items that it covers",
        {covered.id: covered.tag for covered in ship.on_board if covered.kind in EVENTS[event].kinds},
        many=True,
        help="Tick none if it is about the whole ship." if sort == "design" else "",
    )
    form = Form((*EVENTS[event].fields, covers), {"items": [str(item.id)] if item else []})
    back = url_for("register.item", item_id=item.id) if item else url_for(".index")

    def save(writing: Writing) -> None:
        item_ids = [int(item_id) for item_id in form.values["items"] or ()]
        attach_documents(writing, event, item_ids, form.values, uploads())
        if event is Event.CERTIFICATE:
            _query_shared_scan(writing, item_ids)

    title = f"Attach a {EVENTS[event].label.lower()}"
    if form.saved(title, save, "Attached."):
        return redirect(back)
    return page("form.html", form=form, title=title, back=back, files="PDF or photos", button="Attach")


@pages.get("/files/<int:attachment_id>")
@allow(Role.SURVEYOR)
def attachment(attachment_id: int) -> ResponseReturnValue:
    file = visit.or_404(search.attachment(visit.connection(), attachment_id))
    folder = visit.book().folder
    path = folder / attachment_name(file.sha256)
    if not path.is_file():
        raise Refused(f"The file “{file.name}” is missing from the data folder. Look for it in a backup.")
    size = request.args.get("size", "")
    wants_preview = size in photos.PREVIEW_SIZES and file.is_photo
    preview = photos.preview(folder, file.sha256, size) if wants_preview else None
    if preview:
        response = send_file(preview, "image/jpeg")
    elif file.media_type in _SHOWN_INLINE:
        response = send_file(path, file.media_type, download_name=file.name)
    else:
        response = send_file(path, photos.BINARY_MEDIA_TYPE, as_attachment=True, download_name=file.name)
    # Chromium's own PDF viewer does not start in a sandbox; a PDF is never parsed as a page in any case.
    sandbox = "" if file.media_type == "application/pdf" else "; sandbox"
    response.headers["Content-Security-Policy"] = f"default-src 'none'; object-src 'self'{sandbox}"
    response.headers["Cache-Control"] = "private, max-age=3600"
    return response
