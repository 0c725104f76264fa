"""What needs doing today, worst first."""

from collections import Counter
from datetime import date
from itertools import groupby

from flask import Blueprint, get_template_attribute, redirect, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from shipmoor.documents.plan_content import edition_of
from shipmoor.logbook.backups import status_of
from shipmoor.logbook.ship_setup import accept_warning
from shipmoor.rules.checks import findings_of
from shipmoor.rules.due import due_for_inspection
from shipmoor.rules.replacements import proposals
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Kind
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship, remembered
from shipmoor.web import visit
from shipmoor.web.forms import Form
from shipmoor.web.security import allow
from shipmoor.web.templating import page

pages = Blueprint("home", __name__)

# What someone on deck can act on, or must keep clear of.
_FOR_CREW = frozenset({
    "item.condemned_in_service", "item.discard_criteria", "defect.open", "line.residual_low", "line.wll_exceeded",
    "item.life_exceeded", "item.repair_needed", "line.ldbf_low", "tail.tdbf_low", "shackle.swl_low", "fitting.swl_low",
    "fitting.tow_low", "line.wire_without_shackle", "winch.brake_setting", "item.inspection_overdue",
    "winch.brake_test_due", "fitting.marking", "item.monitor", "line.end_for_end_due", "item.job_overdue",
    "item.inspection_unknown", "item.parted", "item.reinspection_needed",
})  # fmt: skip


@remembered
def _deck(ship: Ship, day: date) -> Markup:
    draft = edition_of(ship, None, day)
    return Markup(get_template_attribute("plan/deck.html", "drawing")(draft.plan, draft.marks))


@pages.get("/")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    findings = findings_of(ship, today)
    standing = [each for each in findings if not each.acceptance]
    listed = [each for each in standing if each.code in _FOR_CREW] if visit.person().role is Role.CREW else standing
    return page(
        "home/index.html",
        groups=[list(group) for _, group in groupby(listed, key=lambda each: each.rank)],
        counts=Counter(each.level.value for each in standing),
        unlisted=len(standing) - len(listed),
        accepted=[each for each in findings if each.acceptance],
        due=due_for_inspection(ship, today),
        deck=_deck(ship, today) if ship.positions else "",
        waiting=sum(each.open for each in proposals(ship).values()),
        backup=status_of(visit.book().folder),
        has_lines=any(item.kind is Kind.LINE for item in ship.on_board),
    )


@pages.get("/findings")
@allow(Role.SURVEYOR)
def findings() -> ResponseReturnValue:
    wanted, text = request.args.get("code", ""), request.args.get("q", "").casefold()
    listed = [
        each
        for each in findings_of(visit.ship(), visit.today())
        if wanted in ("", each.code, each.level) and text in f"{each.subject} {each.title} {each.message}".casefold()
    ]
    return page("home/findings.html", findings=listed)


@pages.get("/more")
@allow(Role.SURVEYOR)
def more() -> ResponseReturnValue:
    return page("home/more.html")


@pages.route("/findings/accept", methods=["GET", "POST"])
@allow(Role.MASTER)
def accept() -> ResponseReturnValue:
    key = request.args.get("key", "")
    finding = next((each for each in findings_of(visit.ship(), visit.today()) if each.key == key), None)
    form = Form([EVENTS[Event.ACCEPTANCE].remarks])
    if form.saved(
        "Accept a warning", lambda writing: accept_warning(writing, key, form.values["remarks"]), "Accepted."
    ):
        return redirect(url_for(".index"))
    return page("home/accept.html", form=form, finding=finding)
