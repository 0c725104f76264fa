"""Every rule at once."""

from datetime import date
from itertools import chain

from shipmoor.rules.equipment.leads import lead_findings
from shipmoor.rules.equipment.strength import strength_findings
from shipmoor.rules.equipment.winches import brake_findings, winch_findings
from shipmoor.rules.findings import Finding
from shipmoor.rules.geometry.arrangement import is_bitts
from shipmoor.rules.mooring_plan.pattern_checks import pattern_findings
from shipmoor.rules.mooring_plan.plan_checks import plan_findings, spares_findings
from shipmoor.rules.record_checks import paperwork_findings
from shipmoor.rules.rule import FAIL, UNKNOWN, WARN
from shipmoor.rules.wear.condition import condition_findings, defect_findings
from shipmoor.rules.wear.deck_round import deck_findings
from shipmoor.ship.deck_round import UNNAMED
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.oversight import Acceptance
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, remembered


@remembered
def findings_of(ship: Ship, day: date) -> list[Finding]:
    """Worst first. `day` is when due dates and ages are judged; records count up to then, or to today if later."""
    if (later := ship.on(day)) is not ship:
        return findings_of(later, day)
    set_aside = {
        (level, Acceptance(record).finding_key): record
        for level, event in ((WARN, Event.ACCEPTANCE), (UNKNOWN, Event.DECLARATION))
        for record in ship.records(event)
    }
    particulars, due_on = ship.particulars, ship.judged_on(day)
    # Circ.1175/Rev.1 goes by the keel alone (1.2), and Circ.1619 by SOLAS II-1/3-8.2.
    not_hers = ("Circ.1619",) if particulars.built_since_2024 else ("Circ.1619", "Circ.1175")
    findings = []
    raised = list(
        chain(
            strength_findings(ship),
            lead_findings(ship),
            winch_findings(ship),
            brake_findings(ship, due_on),
            condition_findings(ship, due_on),
            defect_findings(ship, day),
            plan_findings(ship),
            pattern_findings(ship, day),
            deck_findings(ship, day),
            paperwork_findings(ship, day),
        )
    )
    for finding in (*raised, *spares_findings(ship, raised)):
        if particulars.is_new_ship is False and finding.source.startswith(not_hers):
            finding = finding._replace(guidance=True)
        if set_aside and (record := set_aside.get((finding.level, finding.key))):
            finding = finding._replace(acceptance=record)
        findings.append(finding)
    return sorted(findings, key=lambda finding: (finding.acceptance is not None, finding.rank))


@remembered
def findings_by_item(ship: Ship, day: date) -> dict[int, list[Finding]]:
    """A winch has those of its drums' brakes too."""
    by_item: dict[int, list[Finding]] = {}
    for finding in findings_of(ship, day):
        drum = ship.positions.get(finding.position_id or 0) if finding.code.startswith("winch.") else None
        if item_id := finding.item_id or (drum and drum.winch_id):
            by_item.setdefault(item_id, []).append(finding)
    return by_item


def worst_level(findings: list[Finding]) -> str:
    """ "fail", "warn", "unknown", "declared", "accepted" or "clear"."""
    if not findings:
        return "clear"
    return min(findings, key=lambda each: (each.state == "accepted", each.declared, each.rank)).state


def state_of(ship: Ship, item: Item, day: date) -> str:
    """As `worst_level`; but an item that is no longer checked is never called clear."""
    findings = findings_by_item(ship, day).get(item.id, [])
    history = ship.history(item)
    if not findings and (history.disposed or history.condemned):
        return ship.status(item).value
    return worst_level(findings)


def _last_fittings(ship: Ship, position: Position, day: date) -> set[int]:
    """A loose rope needs bitts and a chock at its station. These are of a sort of which each one there has a fail."""
    if not (position.loose and position.station) or position.fitting_ids:
        return set()
    by_item, sorts = findings_by_item(ship, day), dict[bool, set[int]]()
    for fitting in ship.mooring_fittings_at(position.station):
        sorts.setdefault(is_bitts(fitting.particulars), set()).add(fitting.id)
    failing = (each for each in sorts.values() if all(worst_level(by_item.get(key, [])) == "fail" for key in each))
    return set[int]().union(*failing)


@remembered
def findings_at(ship: Ship, position: Position, day: date, side: str | None = None) -> list[Finding]:
    """Those of the position, and of everything that holds its line: with that side alongside, or with either."""
    item_ids = {position.winch_id or 0, *(item.id for item in (*ship.lead(position, side), *ship.components(position)))}
    item_ids |= _last_fittings(ship, position, day)
    services = ship.services_of(position)
    return [
        each
        for each in findings_of(ship, day)
        if each.item_id in item_ids
        or each.position_id == position.id
        or (each.code == "service.mixed" and each.subject in services)
        or (each.code == "station.point_open" and each.level is FAIL and each.subject == (position.station or UNNAMED))
    ]


def position_state(ship: Ship, position: Position, day: date, side: str | None = None) -> str:
    state = worst_level(findings_at(ship, position, day, side))
    return state if state == "fail" or ship.rigged(position, Kind.LINE) else "empty"


def compare(before: list[Finding], after: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The findings that appeared, and those that cleared."""
    was, now = ({(each.key, each.level) for each in listed} for listed in (before, after))
    still = {each.subject_key for each in after}
    appeared = [each for each in after if (each.key, each.level) not in was]
    cleared = [each for each in before if (each.key, each.level) not in now and each.subject_key not in still]
    return appeared, cleared


def open_fail_count(ship: Ship, day: date) -> int:
    return sum(each.level is FAIL for each in findings_of(ship, day))


def cleared_fails(before: Ship, after: Ship, day: date) -> list[Finding]:
    """The fails of `before` that `after` no longer has, or has for fewer dangers."""

    def dangers(finding: Finding) -> set[tuple[str, str]]:
        # A report that names no item is the same danger once it names one.
        about = finding.code if finding.grounds and not finding.item_id else finding.subject_key
        return {(about, each) for each in finding.grounds or ("",)}

    fails = [each for each in findings_of(after, day) if each.level is FAIL]
    still = {danger for each in fails for danger in dangers(each)}
    still |= {(each.code, ground) for each in fails for ground in each.grounds}
    return [each for each in findings_of(before, day) if each.level is FAIL and not dangers(each) <= still]
