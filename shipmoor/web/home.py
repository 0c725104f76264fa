"""What needs doing today, worst first."""

import hashlib
from collections import Counter
from datetime import date
from itertools import groupby

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from shipmoor.documents.deck_drawing.marks import marks_of
from shipmoor.documents.mooring_plan.content import with_bars
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.plan import open_fails
from shipmoor.logbook.master.ship_setup import accept_warning, declare_unobtainable
from shipmoor.logbook.recovery.backups import status_of
from shipmoor.rules.checks import findings_of
from shipmoor.rules.decisions.due import due_for_inspection
from shipmoor.rules.decisions.replacements import proposals
from shipmoor.rules.findings import Finding
from shipmoor.rules.geometry.arrangement import Plan, pattern_for
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.rules.rule import UNKNOWN
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Kind
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship, remembered
from shipmoor.web.support import visit
from shipmoor.web.support.deck_svg import deck_html
from shipmoor.web.support.finding_links import may_set_aside
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("home", __name__)


def by_cause(findings: list[Finding]) -> list[list[Finding]]:
    """They must be in order. One cause is one card."""
    causes = groupby(findings, key=lambda each: (each.rank, each.acceptance and each.acceptance.remarks))
    return [list(group) for _, group in causes]


@remembered
def _deck(ship: Ship, day: date) -> tuple[Plan, Markup]:
    """As she lies, or as she last lay."""
    last = ship.calls.alongside or (ship.calls.calls[-1] if ship.calls.calls else None)
    plan = with_bars(draft_plan(ship), open_fails(ship, day))
    pattern = pattern_for(plan, last.pattern, last.side) if last else pattern_for(plan)
    return pattern, deck_html(plan, pattern, marks_of(ship, day, pattern["side"]))


@pages.get("/")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    findings = findings_of(ship, today)
    standing = [each for each in findings if not each.acceptance]
    listed = (
        [each for each in standing if each.rule.actor is Role.CREW] if visit.person().role is Role.CREW else standing
    )
    return page(
        "home/index.html",
        groups=by_cause(listed),
        counts=Counter(each.level.value for each in standing),
        unlisted=len(standing) - len(listed),
        accepted=[each for each in findings if each.state == "accepted"],
        declared=[each for each in findings if each.declared],
        by_cause=by_cause,
        due=due_for_inspection(ship, today),
        deck=_deck(ship, today) if ship.positions else None,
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
    key, code = request.args.get("key", ""), request.args.get("code")
    open_ones = filter(may_set_aside, findings_of(visit.ship(), visit.today()))
    findings = [each for each in open_ones if each.key == key or each.code == code]
    declaring = bool(findings) and findings[0].level is UNKNOWN
    # A finding's key holds its figures, so nothing is accepted that has changed since the page was read.
    keys = {hashlib.sha256(each.key.encode()).hexdigest()[:12]: each for each in findings}
    labels = {name: f"{each.subject}: {each.message}" for name, each in keys.items()}
    which = [Field("which", "For these", Type.CHOICES, choices=labels, required=True)] if code else []
    form = Form([EVENTS[Event.DECLARATION if declaring else Event.ACCEPTANCE].remarks, *which], {"which": list(keys)})

    def set_aside(writing: Writing) -> None:
        for chosen in [keys[name].key for name in form.values["which"]] if code else [key]:
            (declare_unobtainable if declaring else accept_warning)(writing, chosen, form.values["remarks"])

    action, done = ("Declare a figure unobtainable", "Declared.") if declaring else ("Accept a warning", "Accepted.")
    if form.saved(action, set_aside, done):
        return redirect(url_for(".index"))
    return page("home/accept.html", form=form, findings=findings, declaring=declaring)
