"""Pages that upload the yard's drawing, and mark the ship's bow and stern on it."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, Response, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import whole_number
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.drawing import draft_drawing, render_upload, save_drawing, sheet_picture
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Attachment, Search
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.geometry.arrangement import point_of
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.drawing import DRAWING_FIELDS
from shipmoor.ship.record_kinds.plan import Drawing
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.store.files import attachment_name
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("drawing", __name__, url_prefix="/plan/drawing")

_PAGE = whole_number(
    "page", "Page of the PDF or TIFF", "", 1, 5000, help="The one that shows the whole deck from above."
)


def _ship_documents() -> list[Attachment]:
    """Return the pictures and PDFs among the design documents that cover the whole ship."""
    entries = search.entries(visit.connection(), Search(events=[Event.DESIGN_DOCUMENT], in_force=True))
    files = (file for entry in entries if entry.record.item_id is None for file in entry.attachments)
    return [file for file in files if file.is_photo or file.media_type == "application/pdf"]


def _prepared(form: Form, slow_step: Callable[[], object]) -> bool:
    """Run a step of a valid form outside any transaction, and return whether it passed. The form shows a refusal."""
    if not form.valid():
        return False
    visit.end_read_transaction()
    try:
        slow_step()
    except Refused as refusal:
        form.refuse(refusal)
    return not form.problem


@pages.route("", methods=["GET", "POST"])
@allow(Role.OFFICER)
def index() -> ResponseReturnValue:
    form = Form([_PAGE], {"page": 1})
    files = uploads()[:1]

    def render() -> None:
        for file in files:
            render_upload(visit.book().folder, file, form.values["page"] or 1)

    def attach(writing: Writing) -> int:
        details = {"title": "Mooring arrangement", "deck_drawing": True}
        draft = Draft(
            Event.DESIGN_DOCUMENT, clock.today(), details=details, uploads=files, submission=form.submission(files)
        )
        row = log(writing, draft)
        writing.session.flush()
        (source,) = visit.or_404(search.entry(writing.connection, row.id)).attachments
        return source.id

    if _prepared(form, render) and form.saved("Attach the yard's drawing", attach, None):
        return redirect(url_for(".ends", attachment_id=form.result, page=form.values["page"]))
    fittings = draft_plan(visit.ship())["fittings"]
    return page(
        "planning/plan/drawing.html",
        form=form,
        drawing=visit.ship().latest(Event.DRAWING),
        documents=_ship_documents(),
        unplaced=[fitting["tag"] for fitting in fittings if not point_of(fitting)],
    )


def _attachment_and_page(attachment_id: int) -> tuple[Attachment, int]:
    attachment = visit.or_404(search.attachment(visit.connection(), attachment_id))
    return attachment, visit.int_argument("page") or 1


def _initial_values(ship: Ship, source: Attachment, page_number: int) -> dict[str, Any]:
    """Return the ship's dimensions as far as they are known, and the earlier marks if they are on the same page."""
    if old := ship.latest(Event.DRAWING):
        drawing = Drawing(old)
        if (drawing.source, drawing.page) == (source.id, page_number):
            return dict(drawing.values)
        return {name: value for name, value in drawing.values.items() if name.endswith("_m")}
    values = {"breadth_m": ship.design_basis.inputs.get("breadth_m")}
    if exposure := ship.latest(Event.EXPOSURE):
        values.update(View(exposure).values)
    return values


@pages.route("/<int:attachment_id>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def ends(attachment_id: int) -> ResponseReturnValue:
    """Mark the bow and the stern on the drawing."""
    ship = visit.ship()
    source, page_number = _attachment_and_page(attachment_id)
    form = Form(DRAWING_FIELDS, _initial_values(ship, source, page_number))
    folder = visit.book().folder
    draft = None

    def crop() -> None:
        nonlocal draft
        draft = draft_drawing(folder, source, page_number, form.values)

    def save(writing: Writing) -> None:
        save_drawing(writing, source, page_number, form.values, draft)

    visit.end_read_transaction()
    try:
        sheet_picture(folder, source, page_number)
    except Refused as refusal:  # the page must say why, which a missing picture would not
        form.refuse(refusal)
        return page("planning/plan/ends.html", form=form, source=source, number=page_number, unreadable=True)
    if _prepared(form, crop) and form.saved("Mark the yard's drawing", save, None):
        if ship.latest(Event.DRAWING) and any(map(point_of, draft_plan(ship)["fittings"])):
            flash(
                "The winches and fittings keep their coordinates. Tap again each one that is now out of place.", "warn"
            )
        return redirect(url_for("grids.places"))
    if form.sent and not all(request.form.get(field.name) for field in DRAWING_FIELDS if field.group):
        form.refuse(Refused("Nothing was saved. Tap the bow and the stern on the drawing."))
    return page("planning/plan/ends.html", form=form, source=source, number=page_number)


@pages.get("/<int:attachment_id>/sheet.jpg")
@allow(Role.OFFICER)
def sheet(attachment_id: int) -> ResponseReturnValue:
    source, page_number = _attachment_and_page(attachment_id)
    visit.end_read_transaction()
    return download(sheet_picture(visit.book().folder, source, page_number), "sheet.jpg", "image/jpeg")


@pages.get("/pictures/<sha256>.jpg")
@allow(Role.SURVEYOR)
def picture(sha256: str) -> ResponseReturnValue:
    path = visit.book().folder / attachment_name(sha256)
    drawings = search.entries(visit.connection(), Search(events=[Event.DRAWING]), limit=-1)
    if not (path.is_file() and any(Drawing(entry.record).deck == sha256 for entry in drawings)):
        abort(404)
    response = Response(path.read_bytes(), mimetype="image/jpeg")
    response.headers["Cache-Control"] = "private, max-age=604800"
    return response
