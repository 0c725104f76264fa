"""The vetting rows that the pre-vetting round answers. A yes there does not outweigh what her records show."""

from collections.abc import Sequence

from shipmoor.rules.catalogue import UNSOUND
from shipmoor.rules.survey.requirements import Answer, Evidence, first
from shipmoor.ship.deck_round import looks_of
from shipmoor.ship.items import MACHINES, Item, Kind
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.units import counted


def _row(evidence: Evidence, row: str, gear: Sequence[Item], faults: set[str], sound: bool = True) -> Answer:
    """`faults` are those of the checklists that say the same as this row's points. With `sound`, so does any damage."""
    ship = evidence.ship
    looks = [each for each in looks_of(ship, evidence.day) if each.point.row == row]
    wrong = "; ".join(f"{each.point.text} ({each.station})" for each in looks if each.answer == "no")
    unanswered = [each for each in looks if each.answer is None]
    stations = ", ".join(dict.fromkeys(each.station for each in unanswered))
    points = counted(len(unanswered), "point is", "points are")

    def has_such_a_fault(item: Item) -> bool:
        last = ship.history(item).last_inspection
        return bool(last and faults & Inspection(last).faults.keys())

    return first(
        f"{counted(len(looks), 'point was', 'points were')} found in order on the pre-vetting round.",
        [
            (sound and evidence.found("fitting.marking", *UNSOUND, among=gear), "Worn, damaged or not marked:"),
            (list(filter(has_such_a_fault, gear)), "The last inspection found such a fault on:"),
            (wrong, f"Found not to be so: {wrong}."),
        ],
        [
            evidence.no_lines,
            (not looks, "No station has such gear."),
            (stations, f"{points} unanswered on the pre-vetting round: {stations}."),
        ],
    )


def winches(evidence: Evidence) -> Answer:
    gear = [each for each in evidence.ship.on_board if each.kind in MACHINES]
    return _row(evidence, "winches", gear, {"lining", "controls"})


def lines(evidence: Evidence) -> Answer:
    rigged = [each for each in evidence.ship.on_board if evidence.ship.position_of(each)]
    return _row(evidence, "lines_on_deck", rigged, {"orientation", "chafe_guard"}, sound=False)


def stations(evidence: Evidence) -> Answer:
    gear = (each for each in evidence.ship.usable if each.kind is Kind.GEAR)
    small = [each for each in gear if any(word in (each.type or "").lower() for word in ("stopper", "heaving"))]
    return _row(evidence, "stations", small, {"wear", "damage"})


def fittings(evidence: Evidence) -> Answer:
    gear = [each for each in evidence.ship.on_board if each.kind in (Kind.FITTING, Kind.GEAR)]
    return _row(evidence, "fittings_on_deck", gear, {"grooving", "rollers"})
