"""The yard's drawing: uploading it, and marking her bow and stern on it."""

from flask import Blueprint, Response, abort, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import whole
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.drawing import sheet_picture, take_drawing
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Attachment, Search
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.geometry.arrangement import point_of
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.drawing import DRAWING_FIELDS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.files import attachment_name
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("drawing", __name__, url_prefix="/plan/drawing")

_PAGE = whole("page", "Page of the PDF", "", 1, 5000, help="The one that shows the whole deck from above.")


def _documents() -> list[Attachment]:
    entries = search.entries(visit.connection(), Search(events=[Event.DESIGN_DOCUMENT], in_force=True))
    files = (file for entry in entries if entry.record.item_id is None for file in entry.attachments)
    return [each for each in files if each.is_photo or each.media_type == "application/pdf"]


@pages.route("", methods=["GET", "POST"])
@allow(Role.OFFICER)
def index() -> ResponseReturnValue:
    form = Form([_PAGE], {"page": 1})

    def attach(writing: Writing) -> int:
        files, details = uploads()[:1], {"title": "Mooring arrangement", "deck_drawing": True}
        draft = Draft(
            Event.DESIGN_DOCUMENT, clock.today(), details=details, uploads=files, submission=form.submission(files)
        )
        row = log(writing, draft)
        writing.session.flush()
        (source,) = visit.or_404(search.entry(writing.connection, row.id)).attachments
        sheet_picture(writing.folder, source, form.values["page"] or 1)  # refuses what cannot be shown
        return source.id

    if form.saved("Attach the yard's drawing", attach, None):
        return redirect(url_for(".ends", attachment_id=form.result, page=form.values["page"]))
    fixed = draft_plan(visit.ship())["fittings"]
    return page(
        "planning/plan/drawing.html",
        form=form,
        drawing=visit.ship().latest(Event.DRAWING),
        documents=_documents(),
        unplaced=[each["tag"] for each in fixed if not point_of(each)],
    )


def _source(attachment_id: int) -> tuple[Attachment, int]:
    return visit.or_404(search.attachment(visit.connection(), attachment_id)), visit.whole_argument("page") or 1


@pages.route("/<int:attachment_id>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def ends(attachment_id: int) -> ResponseReturnValue:
    ship, (source, number) = visit.ship(), _source(attachment_id)
    old, exposure = ship.latest(Event.DRAWING), ship.latest(Event.EXPOSURE)
    known = {"breadth_m": ship.design_basis.inputs.get("breadth_m"), **(exposure.details if exposure else {})}
    if old:
        same = (old.details["source"], old.details["page"]) == (source.id, number)
        known = {name: value for name, value in old.details.items() if same or name.endswith("_m")}
    form = Form(DRAWING_FIELDS, known)
    if form.saved("Mark the yard's drawing", lambda writing: take_drawing(writing, source, number, form.values), None):
        if old and any(map(point_of, draft_plan(ship)["fittings"])):
            flash(
                "The winches and fittings keep their coordinates. Tap again each one that is now out of place.", "warn"
            )
        return redirect(url_for("grids.places"))
    if form.sent and not all(request.form.get(each.name) for each in DRAWING_FIELDS if each.group):
        form.refuse(Refused("Nothing was saved. Tap her bow and her stern on the drawing."))
    return page("planning/plan/ends.html", form=form, source=source, number=number)


@pages.get("/<int:attachment_id>/sheet.jpg")
@allow(Role.OFFICER)
def sheet(attachment_id: int) -> ResponseReturnValue:
    return download(sheet_picture(visit.book().folder, *_source(attachment_id)), "sheet.jpg", "image/jpeg")


@pages.get("/pictures/<sha256>.jpg")
@allow(Role.SURVEYOR)
def picture(sha256: str) -> ResponseReturnValue:
    path = visit.book().folder / attachment_name(sha256)
    drawings = search.entries(visit.connection(), Search(events=[Event.DRAWING]), limit=-1)
    if not (path.is_file() and any(each.record.details["deck"] == sha256 for each in drawings)):
        abort(404)
    response = Response(path.read_bytes(), mimetype="image/jpeg")
    response.headers["Cache-Control"] = "private, max-age=604800"
    return response
