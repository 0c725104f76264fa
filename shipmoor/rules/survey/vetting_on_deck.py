"""Answers the vetting rows that the pre-vetting round covers. A yes there does not outweigh the ship's records."""

from collections.abc import Sequence

from shipmoor.rules.catalogue import UNSOUND
from shipmoor.rules.findings import Finding
from shipmoor.rules.rule import Effect, Remedy
from shipmoor.rules.survey.reconciling import reconciled
from shipmoor.rules.survey.requirements import Answer, Evidence, evaluate_requirement
from shipmoor.ship.deck_round import current_deck_answers
from shipmoor.ship.items import MACHINES, Item, Kind
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.units import show_count


def _is_of_condition(finding: Finding) -> bool:
    return finding.has(Effect.DAMAGED) or finding.remedy in (Remedy.INSPECT, Remedy.REPAIR)


def _answer_row(
    evidence: Evidence, row: str, gear: Sequence[Item], faults: set[str], damage_counts: bool = True
) -> Answer:
    """Answer one row from the round, and from the records of its gear.

    `faults` are the checklist faults that contradict the row's points. With `damage_counts`, any damage does too.
    """
    ship = evidence.ship
    looks = [look for look in current_deck_answers(ship, evidence.day) if look.point.row == row]
    answered_no = "; ".join(f"{look.point.text} ({look.station})" for look in looks if look.answer == "no")
    unanswered = [look for look in looks if look.answer is None]
    unanswered_stations = ", ".join(dict.fromkeys(look.station for look in unanswered))
    points = show_count(len(unanswered), "point is", "points are")
    damage = evidence.found("fitting.marking", *UNSOUND, among=gear) if damage_counts else []

    def has_such_a_fault(item: Item) -> bool:
        last = ship.history(item).last_inspection
        return last is not None and not faults.isdisjoint(Inspection(last).faults)

    met = f"{show_count(len(looks), 'point was', 'points were')} found in order on the pre-vetting round."
    answer = evaluate_requirement(
        met,
        against=[
            (damage, "Worn, damaged or not marked:"),
            ([item for item in gear if has_such_a_fault(item)], "The last inspection found such a fault on:"),
            (answered_no, f"Answered “No”: {answered_no}."),
        ],
        wanting=[
            evidence.no_lines,
            (not looks, "No station has such gear."),
            (unanswered_stations, f"{points} unanswered on the pre-vetting round: {unanswered_stations}."),
        ],
        facts=met,
    )
    gear_ids = {item.id for item in gear}
    on_gear = [finding for finding in evidence.findings if finding.item_id in gear_ids and _is_of_condition(finding)]
    return reconciled(answer, (), on_gear)


def winches(evidence: Evidence) -> Answer:
    machines = [item for item in evidence.ship.on_board if item.kind in MACHINES]
    return _answer_row(evidence, "winches", machines, {"lining", "controls"})


def lines(evidence: Evidence) -> Answer:
    rigged = [item for item in evidence.ship.on_board if evidence.ship.position_of(item)]
    return _answer_row(evidence, "lines_on_deck", rigged, {"orientation", "chafe_guard"}, damage_counts=False)


def stations(evidence: Evidence) -> Answer:
    stoppers_and_heaving_lines = [
        item
        for item in evidence.ship.usable
        if item.kind is Kind.GEAR and any(word in (item.type or "").lower() for word in ("stopper", "heaving"))
    ]
    return _answer_row(evidence, "stations", stoppers_and_heaving_lines, {"wear", "damage"})


def fittings(evidence: Evidence) -> Answer:
    gear = [item for item in evidence.ship.on_board if item.kind in (Kind.FITTING, Kind.GEAR)]
    return _answer_row(evidence, "fittings_on_deck", gear, {"grooving", "rollers"})
