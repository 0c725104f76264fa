"""The home page and the list of findings: what needs doing today, worst first."""

import hashlib
from collections import Counter
from datetime import date
from itertools import groupby

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from shipmoor.documents.deck_drawing.marks import marks_of
from shipmoor.documents.mooring_plan.content import with_do_not_use_stamps
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.plan import open_fails
from shipmoor.logbook.master.ship_setup import accept_warning, declare_unobtainable
from shipmoor.logbook.read.back_dated import back_dated_records
from shipmoor.logbook.recovery.backups import status_of
from shipmoor.rules.checks import findings_of
from shipmoor.rules.decisions.due import due_for_inspection
from shipmoor.rules.decisions.replacements import proposals
from shipmoor.rules.findings import Finding
from shipmoor.rules.geometry.arrangement import pattern_for
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.rules.rule import UNKNOWN, Remedy
from shipmoor.rules.strength_reviews import accepted_with
from shipmoor.rules.wear.intervals import missed_intervals
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Kind
from shipmoor.ship.plan_types import (
    PlanPattern,
)
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.web.support import visit
from shipmoor.web.support.deck_svg import deck_html
from shipmoor.web.support.finding_links import may_set_aside
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("home", __name__)


def by_cause(findings: list[Finding]) -> list[list[Finding]]:
    """Group the findings by their cause, one group for each card. The findings must already be sorted."""

    def cause_of(finding: Finding) -> tuple[object, str | None]:
        return finding.rank, finding.acceptance.remarks if finding.acceptance else None

    return [list(group) for _, group in groupby(findings, key=cause_of)]


@cached_per_ship
def _deck_drawing(ship: Ship, day: date) -> tuple[PlanPattern, Markup]:
    """Return the pattern in which the ship is moored, or was last moored, and its drawing."""
    last_call = ship.calls.alongside
    if last_call is None and ship.calls.calls:
        last_call = ship.calls.calls[-1]
    plan = with_do_not_use_stamps(draft_plan(ship), open_fails(ship, day))
    pattern = pattern_for(plan, last_call.pattern, last_call.side) if last_call else pattern_for(plan)
    return pattern, deck_html(plan, pattern, marks_of(ship, day, pattern["side"]))


@cached_per_ship
def _needs_a_start_of_records(ship: Ship) -> bool:
    """Return whether no start of records is stored, and inspections due before the first entry count as missed."""
    if ship.particulars.records_start or not ship.tallies:
        return False
    return bool(missed_intervals(ship, None, min(ship.tallies)))


@cached_per_ship
def _count_back_dated(ship: Ship) -> int:
    return len(back_dated_records(visit.connection(), ship, among_last=2000).records)


@pages.get("/")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    findings = findings_of(ship, today)
    open_findings = [finding for finding in findings if not finding.acceptance]
    listed = open_findings
    if visit.person().role is Role.CREW:
        listed = [finding for finding in open_findings if finding.rule.actor is Role.CREW]
    return page(
        "home/index.html",
        groups=by_cause(listed),
        counts=Counter(finding.level.value for finding in open_findings),
        unlisted=len(open_findings) - len(listed),
        accepted=[finding for finding in findings if finding.state == "accepted"],
        declared=[finding for finding in findings if finding.declared],
        by_cause=by_cause,
        due=due_for_inspection(ship, today),
        deck=_deck_drawing(ship, today) if ship.positions else None,
        waiting=sum(proposal.open for proposal in proposals(ship).values()),
        backup=status_of(visit.book().folder),
        needs_start=visit.person().role is Role.MASTER and _needs_a_start_of_records(ship),
        back_dated=_count_back_dated(ship) if visit.person().role is Role.MASTER else 0,
        has_lines=any(item.kind is Kind.LINE for item in ship.on_board),
    )


@pages.get("/findings")
@allow(Role.SURVEYOR)
def findings() -> ResponseReturnValue:
    code_or_level = request.args.get("code", "")
    search_text = request.args.get("q", "").casefold()
    listed = [
        finding
        for finding in findings_of(visit.ship(), visit.today())
        if code_or_level in ("", finding.code, finding.level)
        and search_text in f"{finding.subject} {finding.title} {finding.message}".casefold()
    ]
    return page("home/findings.html", findings=listed)


@pages.get("/more")
@allow(Role.SURVEYOR)
def more() -> ResponseReturnValue:
    return page("home/more.html")


@pages.route("/findings/accept", methods=["GET", "POST"])
@allow(Role.MASTER)
def accept() -> ResponseReturnValue:
    """Accept a warning or declare a figure unobtainable, for one finding (`key`) or several with the same `code`."""
    key, code = request.args.get("key", ""), request.args.get("code")
    acceptable = filter(may_set_aside, findings_of(visit.ship(), visit.today()))
    findings = [finding for finding in acceptable if finding.key == key or finding.code == code]
    declaring = bool(findings) and findings[0].level is UNKNOWN
    # A finding's key holds its figures, so nothing is accepted that has changed since the page was read.
    by_digest = {hashlib.sha256(finding.key.encode()).hexdigest()[:12]: finding for finding in findings}
    fields = [EVENTS[Event.DECLARATION if declaring else Event.ACCEPTANCE].remarks]
    if code:
        labels = {digest: f"{finding.subject}: {finding.message}" for digest, finding in by_digest.items()}
        fields.append(Field("which", "For these", Type.CHOICES, choices=labels, required=True))
    form = Form(fields, {"which": list(by_digest)})

    def accept_chosen(writing: Writing) -> None:
        write_acceptance = declare_unobtainable if declaring else accept_warning
        chosen_keys = [by_digest[digest].key for digest in form.values["which"]] if code else [key]
        for chosen_key in chosen_keys:
            write_acceptance(writing, chosen_key, form.values["remarks"])

    action, done = ("Declare a figure unobtainable", "Declared.") if declaring else ("Accept a warning", "Accepted.")
    approving = bool(findings) and findings[0].remedy is Remedy.APPROVE_LIMITS
    if approving:
        action, done = "Approve looser limits", "The limits are approved."
    if form.saved(action, accept_chosen, done):
        return redirect(url_for(".index"))
    ship = visit.ship()
    all_findings = findings_of(ship, visit.today())
    also = {other.key: other for finding in findings for other in accepted_with(ship, finding, all_findings)}
    others = [other for other in also.values() if other not in findings]
    return page(
        "home/accept.html",
        form=form,
        findings=findings,
        declaring=declaring,
        others=others,
        approving=approving,
        title=action,
    )
