"""The three management plans, and the texts that they share."""

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.management.content import INTROS, PLANS, changes_of, parts_of, texts_in
from shipmoor.documents.mooring_plan.patterns import pattern_table
from shipmoor.documents.wording import procedure_standing
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.guided_start import adopt_procedures
from shipmoor.logbook.read import search
from shipmoor.logbook.records import Draft, Upload, log, require_version
from shipmoor.ship.events import EVENTS
from shipmoor.ship.procedure_texts import ALL_TITLES, TITLES
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.files import attachment_name
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("procedures", __name__)


def _plan() -> str:
    return request.args["plan"] if request.args.get("plan") in PLANS else "circ1620"


@pages.get("/management-plan")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    plan, connection = _plan(), visit.connection()
    parts = parts_of(visit.ship(), plan, visit.today(), changes_of(connection) if plan == "msmp" else ())
    return page(
        "surveys/procedures.html",
        plan=plan,
        plans=PLANS,
        intro=INTROS[plan],
        sections=parts,
        unwritten=[each for each in texts_in(parts) if not each.adopted],
        attached=search.attached_to(connection, Event.PROCEDURE),
        standing=procedure_standing,
        pattern_table=pattern_table,
    )


@pages.get("/management-plan.pdf")
@allow(Role.SURVEYOR)
def pdf() -> ResponseReturnValue:
    from shipmoor.documents.management.pdf import management_plan_from

    content = management_plan_from(visit.connection(), visit.ship(), visit.today(), _plan(), visit.book().folder)
    return download(content, "management-plan.pdf" if _plan() == "circ1620" else f"{_plan()}.pdf")


@pages.route("/management-plan/adopt", methods=["GET", "POST"])
@allow(Role.MASTER)
def adopt() -> ResponseReturnValue:
    """Several texts in one step. A choice names its version, so none is adopted that has changed since it was read."""
    texts = [each for each in texts_in(parts_of(visit.ship(), _plan(), visit.today())) if not each.adopted]
    choices, back = {f"{each.key}-{each.version}": each.title for each in texts}, url_for(".index", plan=_plan())
    which = Field("adopt", "Adopt these, as they now read", Type.CHOICES, choices=choices, required=True)
    form = Form([which])

    def keep(writing: Writing) -> None:
        adopt_procedures(writing, [each.partition("-")[0] for each in form.values["adopt"]])

    if form.saved("Adopt procedures", keep, "Adopted."):
        return redirect(back)
    intro = "Adopt only what you have read, and what agrees with the Company's safety management system."
    return page("form.html", form=form, title=PLANS[_plan()], intro=intro, back=back, button="Adopt")


@pages.route(f"/management-plan/<any({', '.join(TITLES)}):key>", methods=["GET", "POST"])
@pages.route("/management-plan/<key>", methods=["GET", "POST"])
@allow(Role.MASTER)
def edit(key: str) -> ResponseReturnValue:
    (procedure,), back = (
        procedures_of(visit.ship(), [key] if key in ALL_TITLES else abort(404)),
        url_for(".index", plan=request.args.get("plan"), _anchor=key),
    )
    text = procedure.draft.details.get("text") if procedure.draft else procedure.text
    form = Form(EVENTS[Event.PROCEDURE].fields[1:], {"text": text}, procedure.version or None)
    earlier = search.attached_to(visit.connection(), Event.PROCEDURE).get(procedure.version, [])

    def keep(writing: Writing) -> None:
        require_version("this procedure", procedures_of(writing.ship, [key])[0].version, form.seen_version or 0)
        # The attached document stays until another takes its place.
        files = uploads() or [
            Upload(each.name, (writing.folder / attachment_name(each.sha256)).read_bytes()) for each in earlier
        ]
        if not (form.values["text"] or files):
            raise Refused("Write the procedure, or attach the Company's own.", "text")
        log(writing, Draft(Event.PROCEDURE, visit.today(), details={**form.values, "section": key}, uploads=files))

    if form.saved(f"Procedure: {procedure.title}", keep):
        return redirect(back)
    intro = "Make it agree with the Company's safety management system. Each adoption is a new revision."
    return page(
        "form.html",
        form=form,
        title=procedure.title,
        intro=intro,
        back=back,
        files="The Company's own document",
    )
