"""The pages of the towing and mooring arrangements plan: the draft, its approval, and every revision."""

import json
from dataclasses import replace
from functools import lru_cache

from flask import Blueprint, current_app, flash, get_template_attribute, redirect, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from shipmoor.documents.kit.blocks import Facts
from shipmoor.documents.mooring_plan.content import (
    Edition,
    approval_facts,
    design_facts,
    edition_of,
    pattern_marks,
    plan_tables,
)
from shipmoor.documents.mooring_plan.patterns import pattern_table, towing_table
from shipmoor.documents.papers.design_content import design_working
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master import plan
from shipmoor.rules.decisions.usable_patterns import pattern_verdict, towing_verdict
from shipmoor.rules.geometry.arrangement import pattern_for, patterns_of
from shipmoor.rules.mooring_plan.changes import differences
from shipmoor.rules.mooring_plan.contents import missing_fitting_details
from shipmoor.rules.mooring_plan.draft import current_revision, plan_changes
from shipmoor.rules.mooring_plan.ranges import draft_with_ranges
from shipmoor.ship.plan_terms import RANGES
from shipmoor.ship.plan_types import (
    PlanPattern,
)
from shipmoor.ship.positions import SIDES_ALONGSIDE
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.record_kinds.plan import PlanRevision
from shipmoor.ship.roles import Role
from shipmoor.units import show_day
from shipmoor.web.equipment.attachments import download
from shipmoor.web.log.records import day_argument
from shipmoor.web.signin.auth import confirm_password
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("plan", __name__, url_prefix="/plan")
pages.add_app_template_global(design_working)  # for planning/design/index.html
_REASON = replace(REMARKS, label="Reason", help="Needed while a fail is open. It prints on the plan.")


def _edition(argument: str = "revision") -> Edition:
    """Return the revision whose number is in this query argument. Number 0 is the draft.

    With no number, return the approved revision while it is current, and the draft when it is not.
    """
    ship, number = visit.ship(), visit.int_argument(argument)
    if number is None:
        revision = current_revision(ship)
    elif number == 0:
        revision = None
    else:
        revision = visit.or_404(plan.revision_numbered(visit.connection(), number))
    return edition_of(ship, revision, visit.today())


@pages.route("", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    form = Form([RANGES, _REASON], {"ranges": True})

    def approve(writing: Writing) -> int:
        if not current_app.config["DEMO"]:  # the demo's accounts have no known password
            confirm_password()
        return plan.approve(writing, request.form.get("draft", ""), form.values["remarks"], bool(form.values["ranges"]))

    if form.sent:
        require(Role.MASTER)
    if form.saved("Approve the plan", approve, "The plan is approved."):
        return redirect(url_for(".index"))
    ship, edition, today = visit.ship(), _edition(), visit.today()
    unit = ship.settings.force_unit
    patterns = patterns_of(edition.plan)
    shown_pattern = _chosen_pattern(edition) or pattern_for(edition.plan)
    verdicts, towing = {}, []
    if edition.current or edition.revision is None:  # only the present rigging can be judged
        verdicts = {pattern["id"]: pattern_verdict(ship, pattern, today) for pattern in patterns if pattern["id"]}
        arrangements = edition.plan.get("towing", ())
        towing = [(arrangement, towing_verdict(ship, arrangement, today)) for arrangement in arrangements]
    may_approve = edition.revision is None and visit.person().role is Role.MASTER
    return page(
        "planning/plan/index.html",
        edition=edition,
        form=form,
        changes=plan_changes(ship),
        fails=plan.open_fails(ship, today),
        missing=missing_fitting_details(edition.plan),
        digest=plan.draft_digest(ship, today) if may_approve else "",
        approval=approval_facts(edition),
        facts=Facts(design_facts(edition.plan, unit)),
        patterns=patterns,
        pattern=shown_pattern,
        marks=pattern_marks(ship, edition, shown_pattern, today),
        verdicts=verdicts,
        towing=towing,
        pattern_table=pattern_table(edition.plan, shown_pattern),
        tables=_tables_html(json.dumps(draft_with_ranges(ship) if may_approve else edition.plan), unit),
        towing_table=towing_table(edition.plan, unit, edition.design_towing_n),
    )


@lru_cache(maxsize=4)
def _tables_html(plan_json: str, unit: str) -> Markup:
    """Return the plan's tables as HTML. They are cached, because they are most of the page and seldom change."""
    render = get_template_attribute("blocks.html", "render")
    return Markup(render(plan_tables(json.loads(plan_json), unit)))


def _chosen_pattern(edition: Edition) -> PlanPattern | None:
    """Return the pattern that the query names by its id or its side, or None if it names neither."""
    pattern_id, side = visit.int_argument("pattern"), request.args.get("side")
    if not (pattern_id or side):
        return None
    return pattern_for(edition.plan, pattern_id, side if side in SIDES_ALONGSIDE else None)


@pages.get("/revisions")
@allow(Role.SURVEYOR)
def revisions() -> ResponseReturnValue:
    newest_first = plan.revisions(visit.connection())
    if day := day_argument("on"):
        if in_force := next((revision for revision in newest_first if revision.day <= day), None):
            return redirect(url_for(".index", revision=PlanRevision(in_force).number))
        flash(f"No revision had been approved by {show_day(day)}.", "warn")
    compared = None
    if "from" in request.args:
        old, new = _edition("from"), _edition("to")
        compared = old.name, new.name, differences(old.plan, new.plan, visit.ship().settings.force_unit)
    return page("planning/plan/revisions.html", revisions=newest_first, compared=compared)


@pages.get("/<any(plan, pilot):sort>.pdf")
@allow(Role.SURVEYOR)
def pdf(sort: str) -> ResponseReturnValue:
    from shipmoor.documents.mooring_plan.pdf import pilot_card_pdf, plan_pdf

    ship, edition, today, folder = visit.ship(), _edition(), visit.today(), visit.book().folder
    if sort == "plan":
        content = plan_pdf(ship, edition, today, folder)
    else:
        content = pilot_card_pdf(ship, edition, today, folder, _chosen_pattern(edition))
    return download(content, f"{sort}-{edition.name.lower().replace(' ', '-')}.pdf")
