"""The pages of the three management plans, and of the procedures that they share."""

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.kit.blocks import PatternDrawing
from shipmoor.documents.management.content import (
    INTROS,
    PLANS,
    equipment_changes,
    parts_of,
    procedure_blocks,
    procedures_in,
    unadopted_notice,
)
from shipmoor.documents.mooring_plan.patterns import pattern_table
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.guided_start import adopt_procedures
from shipmoor.logbook.read import search
from shipmoor.logbook.records import Draft, Upload, log, require_version
from shipmoor.ship.events import EVENTS
from shipmoor.ship.procedure_texts import ALL_TITLES, TITLES
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.record_kinds.oversight import ProcedureText
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.store.files import attachment_name
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("procedures", __name__)


def _chosen_plan() -> str:
    return request.args["plan"] if request.args.get("plan") in PLANS else "circ1620"


@pages.get("/management-plan")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    plan, connection = _chosen_plan(), visit.connection()
    parts = parts_of(visit.ship(), plan, visit.today(), equipment_changes(connection) if plan == "msmp" else ())
    return page(
        "surveys/procedures.html",
        plan=plan,
        plans=PLANS,
        intro=INTROS[plan],
        sections=parts,
        unadopted_notice=unadopted_notice(parts),
        attached=search.attached_to(connection, Event.PROCEDURE),
        procedure_blocks=procedure_blocks,
        PatternDrawing=PatternDrawing,
        pattern_table=pattern_table,
    )


@pages.get("/management-plan.pdf")
@allow(Role.SURVEYOR)
def pdf() -> ResponseReturnValue:
    from shipmoor.documents.management.pdf import load_management_plan_pdf

    plan = _chosen_plan()
    content = load_management_plan_pdf(visit.connection(), visit.ship(), visit.today(), plan, visit.book().folder)
    return download(content, "management-plan.pdf" if plan == "circ1620" else f"{plan}.pdf")


@pages.route("/management-plan/adopt", methods=["GET", "POST"])
@allow(Role.MASTER)
def adopt() -> ResponseReturnValue:
    """Adopt several procedures at once.

    A choice names its version, so that none is adopted that has changed since it was read.
    """
    plan = _chosen_plan()
    procedures = procedures_in(parts_of(visit.ship(), plan, visit.today()))
    unadopted = {f"{procedure.key}-{procedure.version}": procedure for procedure in procedures if not procedure.adopted}
    choices = {choice: procedure.title for choice, procedure in unadopted.items()}
    form = Form([Field("adopt", "Approve these texts", Type.CHOICES, choices=choices, required=True)])
    back = url_for(".index", plan=plan)

    def save(writing: Writing) -> None:
        adopt_procedures(writing, [unadopted[choice].key for choice in form.values["adopt"]])

    if form.saved("Approve procedures", save, "Approved."):
        return redirect(back)
    intro = "Approve only what you have read, and what agrees with the Company's safety management system."
    return page("form.html", form=form, title=PLANS[plan], intro=intro, back=back, button="Approve")


@pages.route(f"/management-plan/<any({', '.join(TITLES)}):key>", methods=["GET", "POST"])
@pages.route("/management-plan/<key>", methods=["GET", "POST"])
@allow(Role.MASTER)
def edit(key: str) -> ResponseReturnValue:
    if key not in ALL_TITLES:
        abort(404)
    (procedure,) = procedures_of(visit.ship(), [key])
    back = url_for(".index", plan=request.args.get("plan"), open=key, _anchor=key)
    text = ProcedureText(procedure.draft).text if procedure.draft else procedure.text
    fields = [field for field in EVENTS[Event.PROCEDURE].fields if field.name != "section"]
    form = Form(fields, {"text": text}, procedure.version or None)
    earlier_files = search.attached_to(visit.connection(), Event.PROCEDURE).get(procedure.version, [])

    def save(writing: Writing) -> None:
        (stored,) = procedures_of(writing.ship, [key])
        # A procedure that was never written has version 0, for which the form sends none.
        require_version("this procedure", stored.version, form.seen_version or 0)
        # The attached document stays until another takes its place.
        files = uploads() or [
            Upload(file.name, (writing.folder / attachment_name(file.sha256)).read_bytes()) for file in earlier_files
        ]
        if not (form.values["text"] or files):
            raise Refused("Write the procedure, or attach the Company's own.", "text")
        log(writing, Draft(Event.PROCEDURE, visit.today(), details={**form.values, "section": key}, uploads=files))

    if form.saved(f"Procedure: {procedure.title}", save):
        return redirect(back)
    intro = (
        "The text must agree with the Company's safety management system. Each approval is a new revision, "
        "in every management plan that has this text."
    )
    return page(
        "form.html",
        form=form,
        title=procedure.title,
        intro=intro,
        back=back,
        files="The Company's own document",
    )
