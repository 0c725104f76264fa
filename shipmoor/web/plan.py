"""The towing and mooring arrangements plan: the draft, its approval, and every revision."""

from dataclasses import replace

from flask import Blueprint, current_app, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.plan_content import Edition, design_facts, edition_of, plan_tables
from shipmoor.logbook import lookup, plan
from shipmoor.logbook.book import Writing
from shipmoor.logbook.lookup import Search
from shipmoor.rules.plan import current_revision, differences, missing_from, plan_changes
from shipmoor.ship.events import REMARKS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.units import show_day
from shipmoor.web import visit
from shipmoor.web.auth import confirm_password
from shipmoor.web.files import download
from shipmoor.web.forms import Form
from shipmoor.web.records import day_argument
from shipmoor.web.security import allow, require
from shipmoor.web.templating import page

pages = Blueprint("plan", __name__, url_prefix="/plan")
_REASON = replace(REMARKS, label="Reason", help="Needed while a fail is open. It prints on the plan.")


def _edition(argument: str = "revision") -> Edition:
    """As asked for; else the approved revision while it is current, and the draft when it is not."""
    ship, number = visit.ship(), visit.whole_argument(argument)
    revision: Record | None
    if number:
        revision = visit.or_404(plan.revision_numbered(visit.connection(), number))
    else:
        revision = current_revision(ship) if number is None else None
    return edition_of(ship, revision, visit.today())


@pages.route("", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    form = Form([_REASON])

    def approve(writing: Writing) -> int:
        if not current_app.config["DEMO"]:  # the demo's accounts have no known password
            confirm_password()
        return plan.approve(writing, request.form.get("draft", ""), form.values["remarks"])

    if form.sent:
        require(Role.MASTER)
    if form.saved("Approve the plan", approve, "The plan is approved."):
        return redirect(url_for(".index"))
    ship, edition, today = visit.ship(), _edition(), visit.today()
    documents = lookup.entries(
        visit.connection(), Search(events=[Event.DESIGN_DOCUMENT], text="deck_drawing", in_force=True)
    )
    return page(
        "plan/index.html",
        edition=edition,
        form=form,
        changes=plan_changes(ship),
        fails=plan.open_fails(ship, today),
        missing=missing_from(edition.plan),
        digest=plan.draft_digest(ship, today),
        facts=design_facts(edition.plan, ship.settings.force_unit),
        tables=plan_tables(edition.plan, ship.settings.force_unit),
        drawings=[each for entry in documents for each in entry.attachments],
    )


@pages.get("/revisions")
@allow(Role.SURVEYOR)
def revisions() -> ResponseReturnValue:
    listed = plan.revisions(visit.connection())
    if day := day_argument("on"):
        if found := next((each for each in listed if each.day <= day), None):
            return redirect(url_for(".index", revision=found.details["number"]))
        flash(f"No revision had been approved by {show_day(day)}.", "warn")
    compared = None
    if "from" in request.args:
        old, new = _edition("from"), _edition("to")
        compared = old.name, new.name, differences(old.plan, new.plan, visit.ship().settings.force_unit)
    return page("plan/revisions.html", revisions=listed, compared=compared)


@pages.get("/<any(plan, pilot):sort>.pdf")
@allow(Role.SURVEYOR)
def pdf(sort: str) -> ResponseReturnValue:
    from shipmoor.documents.plan import pilot_card_pdf, plan_pdf

    edition, make = _edition(), plan_pdf if sort == "plan" else pilot_card_pdf
    return download(make(visit.ship(), edition, visit.today()), f"{sort}-{edition.name.lower().replace(' ', '-')}.pdf")
