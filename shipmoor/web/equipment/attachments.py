"""Attaching certificates and design documents, and handing files back."""

from io import BytesIO

from flask import Blueprint, Response, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment.register import attach_documents
from shipmoor.logbook.read import search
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
_PAPERS = {"certificate": Event.CERTIFICATE, "design": Event.DESIGN_DOCUMENT, "review": Event.CLASS_REVIEW}
_SHOWN_INLINE = ("application/pdf", "image/jpeg", "image/png", "image/webp", "image/gif")


def download(content: bytes, name: str, media_type: str = "application/pdf") -> Response:
    """A document that the program itself has made."""
    inline = media_type == "application/pdf"
    response = send_file(BytesIO(content), media_type, not inline, name, max_age=0)
    response.headers["Cache-Control"] = "no-store"
    return response


@pages.get("/documents")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    by_file: dict[tuple[Event, str], list[search.Entry]] = {}
    on_board = {None, *(item.id for item in visit.ship().on_board)}
    for entry in search.entries(visit.connection(), Search(events=list(_PAPERS.values()), in_force=True), limit=-1):
        if entry.attachments and (entry.record.item_id in on_board or entry.record.event is Event.DESIGN_DOCUMENT):
            by_file.setdefault((entry.record.event, entry.attachments[0].sha256), []).append(entry)
    return page("equipment/attachments/index.html", documents=list(by_file.values()))


@pages.route("/documents/new/<any(certificate, design):sort>", methods=["GET", "POST"])
@pages.route("/documents/new/review", methods=["GET", "POST"], defaults={"sort": "review"})
@allow(Role.OFFICER)
def attach(sort: str) -> ResponseReturnValue:
    event, ship = _PAPERS[sort], visit.ship()
    item = ship.items.get(visit.whole_argument("item") or 0)
    help = "Tick none if it is about the whole ship." if sort == "design" else ""
    covers = picker(
        "items",
        "Items that it covers",
        {each.id: each.tag for each in ship.on_board if each.kind in EVENTS[event].kinds},
        many=True,
        help=help,
    )
    form = Form((*EVENTS[event].fields, covers), {"items": [str(item.id)] if item else []})
    back = url_for("register.item", item_id=item.id) if item else url_for(".index")

    def write(writing: Writing) -> None:
        attach_documents(writing, event, [int(each) for each in form.values["items"] or ()], form.values, uploads())

    title = f"Attach a {EVENTS[event].label.lower()}"
    if form.saved(title, write, "Attached."):
        return redirect(back)
    return page("form.html", form=form, title=title, back=back, files="PDF or photos", button="Attach")


@pages.get("/files/<int:attachment_id>")
@allow(Role.SURVEYOR)
def attachment(attachment_id: int) -> ResponseReturnValue:
    found, folder = visit.or_404(search.attachment(visit.connection(), attachment_id)), visit.book().folder
    size, path = request.args.get("size", ""), folder / attachment_name(found.sha256)
    if not path.is_file():
        raise Refused(f"The file “{found.name}” is missing from the data folder. A backup may still hold it.")
    if size in photos.PREVIEW_SIZES and found.is_photo and (preview := photos.preview(folder, found.sha256, size)):
        response = send_file(preview, "image/jpeg")
    else:
        inline = found.media_type in _SHOWN_INLINE
        response = send_file(path, found.media_type if inline else photos.OPAQUE, not inline, found.name)
    # Chromium's own PDF viewer does not start in a sandbox; a PDF is never parsed as a page in any case.
    sandbox = "" if found.media_type == "application/pdf" else "; sandbox"
    response.headers["Content-Security-Policy"] = f"default-src 'none'; object-src 'self'{sandbox}"
    response.headers["Cache-Control"] = "private, max-age=3600"
    return response
