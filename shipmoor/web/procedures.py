"""The management plan."""

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.wording import procedure_standing
from shipmoor.errors import Refused
from shipmoor.logbook import lookup
from shipmoor.logbook.book import Writing
from shipmoor.logbook.lookup import Attachment, Search
from shipmoor.logbook.records import Draft, Upload, log, require_version
from shipmoor.ship.events import EVENTS
from shipmoor.ship.procedures import TITLES, procedures_of
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.files import attachment_name
from shipmoor.web import visit
from shipmoor.web.files import download
from shipmoor.web.forms import Form, uploads
from shipmoor.web.security import allow
from shipmoor.web.templating import page

pages = Blueprint("procedures", __name__)


def _attached() -> dict[int, list[Attachment]]:
    entries = lookup.entries(visit.connection(), Search(events=[Event.PROCEDURE]), limit=-1)
    return {entry.record.id: entry.attachments for entry in entries}


@pages.get("/management-plan")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    return page(
        "survey/procedures.html",
        procedures=procedures_of(visit.ship()),
        attached=_attached(),
        standing=procedure_standing,
    )


@pages.get("/management-plan.pdf")
@allow(Role.SURVEYOR)
def pdf() -> ResponseReturnValue:
    from shipmoor.documents.management_plan import management_plan_pdf

    return download(management_plan_pdf(visit.ship(), _attached(), visit.today()), "management-plan.pdf")


@pages.route(f"/management-plan/<any({', '.join(TITLES)}):key>", methods=["GET", "POST"])
@allow(Role.MASTER)
def edit(key: str) -> ResponseReturnValue:
    place = list(TITLES).index(key)
    procedure = procedures_of(visit.ship())[place]
    text = procedure.draft.details.get("text") if procedure.draft else procedure.text
    form = Form(EVENTS[Event.PROCEDURE].fields[1:], {"text": text}, procedure.version or None)
    earlier = _attached().get(procedure.version, [])

    def keep(writing: Writing) -> None:
        require_version("this procedure", procedures_of(writing.ship)[place].version, form.seen_version or 0)
        # The attached document stays until another takes its place.
        files = uploads() or [
            Upload(each.name, (writing.folder / attachment_name(each.sha256)).read_bytes()) for each in earlier
        ]
        if not (form.values["text"] or files):
            raise Refused("Write the procedure, or attach the Company's own.", "text")
        log(writing, Draft(Event.PROCEDURE, visit.today(), details={**form.values, "section": key}, uploads=files))

    if form.saved(f"Procedure: {procedure.title}", keep):
        return redirect(url_for(".index"))
    intro = "Make it agree with the Company's safety management system. Each adoption is a new revision."
    return page(
        "form.html",
        form=form,
        title=procedure.title,
        intro=intro,
        back=url_for(".index"),
        files="The Company's own document",
    )
