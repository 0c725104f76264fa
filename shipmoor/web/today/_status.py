"""The headline and the four tiles. None of them is green while a fail or an unknown is open."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from flask import url_for

from shipmoor.logbook.read.certificate_scans import shared_scans
from shipmoor.rules.checks import findings_at, findings_of
from shipmoor.rules.decisions.due import due_for_inspection
from shipmoor.rules.decisions.replacements import proposals
from shipmoor.rules.findings import Finding
from shipmoor.rules.mooring_plan.draft import plan_changes
from shipmoor.rules.rule import FAIL, Effect
from shipmoor.rules.survey.readiness import survey_readiness
from shipmoor.rules.survey.requirements import State
from shipmoor.ship.items import Kind
from shipmoor.ship.record_kinds.plan import PlanRevision
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.ship.surveys import next_window
from shipmoor.units import show_count, show_day
from shipmoor.web.support import visit


class Tile(NamedTuple):
    label: str
    figure: str
    note: str
    state: str
    address: str


@cached_per_ship
def has_lines(ship: Ship) -> bool:
    return any(item.kind is Kind.LINE for item in ship.on_board)


@cached_per_ship
def state_counts(ship: Ship, day: date) -> Counter[str]:
    """Return the number of findings in each state. Every role is given the same numbers."""
    return Counter(finding.state for finding in findings_of(ship, day))


def headline(ship: Ship, day: date, intact: bool) -> tuple[str, str]:
    """Return the state of the whole ship, and a few words for it."""
    counts = state_counts(ship, day)
    if not has_lines(ship):
        return "unknown", "No lines are in the register yet"
    if counts["fail"]:
        return "fail", show_count(counts["fail"], "problem")
    if not intact:
        return "fail", "Check the records"
    if counts["unknown"]:
        return "unknown", f"{show_count(counts['unknown'], 'value is', 'values are')} missing"
    if counts["warn"]:
        return "warn", show_count(counts["warn"], "warning")
    if not ship.rigging.slots:
        return "unknown", "Nothing is rigged yet"
    if counts["declared"]:
        return "declared", f"{show_count(counts['declared'], 'value')} cannot be obtained"
    return "clear", "No open findings"


def _could_be_any_line(finding: Finding) -> bool:
    is_unplaced_damage = finding.has(Effect.DAMAGED) and not (finding.item_id or finding.position_id)
    return is_unplaced_damage or finding.has(Effect.NO_LINE_CAN_BE_JUDGED)


def _do_not_use(ship: Ship, day: date) -> Tile:
    rigged = [position for position in ship.open_positions if ship.rigged(position, Kind.LINE)]
    states = [{finding.state for finding in findings_at(ship, position, day)} for position in rigged]
    failed = sum("fail" in found for found in states)
    unknown = sum("unknown" in found and "fail" not in found for found in states)
    findings = findings_of(ship, day)
    if any(map(_could_be_any_line, findings)):
        unknown = len(rigged) - failed
    fails = [finding for finding in findings if finding.level is FAIL]
    failed_items = {fail.item_id for fail in fails if fail.item_id}
    label, to_fails = "Do not use", url_for("home.findings", code="fail")
    note = f"of {len(rigged)} rigged" + (f"; {unknown} not known" if unknown else "")
    if failed:
        return Tile(label, show_count(failed, "line"), note, "fail", to_fails)
    if failed_items:
        return Tile(label, show_count(len(failed_items), "item"), "spares or deck gear", "fail", to_fails)
    if unknown or not rigged:
        note = f"{show_count(unknown, 'line')} cannot be judged" if rigged else "no line is rigged"
        return Tile(label, "Not known", note, "unknown", url_for("home.findings"))
    if fails:
        return Tile(label, "0 lines", f"but {show_count(len(fails), 'other problem')}", "", to_fails)
    if declared := sum("declared" in found for found in states):
        note = f"{show_count(declared, 'line')} not fully judged"
        return Tile(label, "None known", note, "", url_for("home.findings", code="unknown"))
    return Tile(label, "0 lines", note, "clear", url_for("positions.index"))


def _inspections(ship: Ship, day: date) -> Tile:
    open_findings = [finding for finding in findings_of(ship, day) if not finding.acceptance]

    def count_items(code: str) -> int:
        return len({finding.item_id for finding in open_findings if finding.code == code})

    due = len(due_for_inspection(ship, day))
    overdue, undated = count_items("item.inspection_overdue"), count_items("item.inspection_unknown")
    note, state = "within 7 days", "" if due else "clear"
    if overdue:
        note, state = f"{overdue} overdue", "fail"
    elif undated:
        note, state = f"{undated} with no date", "unknown"
    return Tile("Inspections", f"{due} due", note, state, url_for("due.index"))


def _plan(ship: Ship) -> Tile:
    label, address = "Mooring plan", url_for("plan.index")
    revision = ship.latest(Event.PLAN_REVISION)
    if revision is None:
        return Tile(label, "Not approved", "draft only", "fail", address)
    note = f"revision {PlanRevision(revision).number}"
    if plan_changes(ship):
        return Tile(label, "Out of date", note, "fail", address)
    return Tile(label, "Up to date", note, "clear", address)


def _survey(ship: Ship, day: date, intact: bool) -> Tile:
    requirements = survey_readiness(ship, day, intact, shared_scans(visit.connection(), ship))
    met = sum(requirement.answer.state is State.MET for requirement in requirements)
    state = "clear" if met == len(requirements) else ""
    window = next_window(ship, day)
    if window is None:
        note = "no date entered"
    elif day < window.opens:
        note = f"from {show_day(window.opens)}"
    elif day <= window.closes:
        note = f"due by {show_day(window.closes)}"
    else:
        note, state = f"was due by {show_day(window.closes)}", "warn"
    return Tile("Annual survey", f"{met} of {len(requirements)} met", note, state, url_for("survey.index"))


def _to_fit(ship: Ship) -> Tile:
    count = sum(proposal.open and proposal.approved for proposal in proposals(ship).values())
    return Tile("To fit", show_count(count, "item"), "approved by the master", "", url_for("replacement.index"))


def tiles_of(ship: Ship, day: date, role: Role, intact: bool) -> list[Tile]:
    last = _to_fit(ship) if role is Role.CREW else _survey(ship, day, intact)
    tiles = [_do_not_use(ship, day), _inspections(ship, day), _plan(ship), last]
    state, _ = headline(ship, day, intact)
    if state in ("clear", "warn") and not state_counts(ship, day)["declared"]:
        return tiles
    return [tile._replace(state="") if tile.state == "clear" else tile for tile in tiles]
