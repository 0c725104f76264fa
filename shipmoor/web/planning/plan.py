"""The towing and mooring arrangements plan: the draft, its approval, and every revision."""

import json
from dataclasses import replace
from functools import lru_cache

from flask import Blueprint, current_app, flash, get_template_attribute, redirect, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from shipmoor.documents.mooring_plan.content import Edition, design_facts, edition_of, pattern_marks, plan_tables
from shipmoor.documents.mooring_plan.patterns import pattern_table, towing_table
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master import plan
from shipmoor.rules.decisions.usable_patterns import pattern_verdict, towing_verdict
from shipmoor.rules.geometry.arrangement import Plan, pattern_for, patterns_of
from shipmoor.rules.mooring_plan.draft import current_revision, differences, missing_from, plan_changes
from shipmoor.ship.positions import ALONGSIDE
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.records import Record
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
    pattern, unit = _pattern(edition) or pattern_for(edition.plan), ship.settings.force_unit
    patterns, towing = patterns_of(edition.plan), edition.plan.get("towing", ())
    is_todays = edition.current or edition.revision is None
    may_approve = edition.revision is None and visit.person().role is Role.MASTER
    return page(
        "planning/plan/index.html",
        edition=edition,
        form=form,
        changes=plan_changes(ship),
        fails=plan.open_fails(ship, today),
        missing=missing_from(edition.plan),
        digest=plan.draft_digest(ship, today) if may_approve else "",
        facts=design_facts(edition.plan, unit),
        patterns=patterns,
        pattern=pattern,
        marks=pattern_marks(ship, edition, pattern, today),
        verdicts={each["id"]: pattern_verdict(ship, each, today) for each in patterns if each["id"] and is_todays},
        towing=[(each, towing_verdict(ship, each, today)) for each in towing if is_todays],
        pattern_table=pattern_table(edition.plan, pattern),
        towing_table=towing_table(edition.plan, unit),
        tables=_tables(json.dumps(edition.plan), unit),
    )


@lru_cache(maxsize=4)
def _tables(plan_json: str, unit: str) -> Markup:
    """They are most of the page, and few writes change them."""
    return Markup().join(map(get_template_attribute("parts.html", "table"), plan_tables(json.loads(plan_json), unit)))


def _pattern(edition: Edition) -> Plan | None:
    key, side = visit.whole_argument("pattern"), request.args.get("side")
    return pattern_for(edition.plan, key, side if side in ALONGSIDE else None) if key or side else None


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
    return page("planning/plan/revisions.html", revisions=listed, compared=compared)


@pages.get("/<any(plan, pilot):sort>.pdf")
@allow(Role.SURVEYOR)
def pdf(sort: str) -> ResponseReturnValue:
    from shipmoor.documents.mooring_plan.pdf import pilot_card_pdf, plan_pdf

    ship, edition, today, folder = visit.ship(), _edition(), visit.today(), visit.book().folder
    if sort == "plan":
        content = plan_pdf(ship, edition, today, folder)
    else:
        content = pilot_card_pdf(ship, edition, today, folder, _pattern(edition))
    return download(content, f"{sort}-{edition.name.lower().replace(' ', '-')}.pdf")
