"""Lets one review of a line that is too strong answer every warning that follows from its strength (Circ.1620 5.2)."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from shipmoor.rules.equipment.leads import lead_findings
from shipmoor.rules.equipment.strength import strength_finding_at
from shipmoor.rules.findings import Finding
from shipmoor.rules.rule import WARN
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.replacement import CandidateReview
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import rigging_of
from shipmoor.ship.ship import Ship

_LINE_TOO_STRONG = "line.ldbf_high"
_ROPE_TOO_STRONG = (_LINE_TOO_STRONG, "tail.tdbf_high")


def _at_design_strength(ship: Ship, lines: Iterable[Item]) -> Ship:
    """Return the ship as it would be if each of these lines broke at its MBLSD."""
    items = dict(ship.items)
    for line in lines:
        particulars = {**line.particulars, "ldbf_n": ship.mblsd_at(ship.position_of(line))}
        items[line.id] = Item.of(line.id, line.tag, line.kind, particulars)
    return replace(ship, items=items)


def _caused_by_strength(ship: Ship, line: Item, findings: Sequence[Finding]) -> list[Finding]:
    """Return the warnings on the leads and services that would end if the line had the design strength.

    Where several lines cause one warning, it goes with the last of them to be reviewed. `findings` say which have been.
    """
    reviewed = [
        ship.items[finding.item_id]
        for finding in findings
        if finding.code == _LINE_TOO_STRONG and finding.acceptance and finding.item_id and finding.item_id != line.id
    ]

    def warned_of(weakened: list[Item]) -> set[str]:
        return {finding.subject_key for finding in lead_findings(_at_design_strength(ship, weakened))}

    ending = warned_of(reviewed) - warned_of([*reviewed, line])
    return [finding for finding in lead_findings(ship) if finding.level is WARN and finding.subject_key in ending]


def _line_to_review(ship: Ship, warning: Finding) -> Item | None:
    """Return the line whose strength the warning asks the master to review, if it asks for that."""
    if warning.code == _LINE_TOO_STRONG:
        return ship.item_or_none(warning.item_id)
    if warning.code != "fitting.weaker_than_line" or warning.item_id is None:
        return None
    passing = (ship.rigged(position, Kind.LINE) for position in ship.positions_using[warning.item_id])
    lines = [line for line in passing if line and not ship.history(line).condemned]
    return max(lines, key=lambda line: line.break_force_n or 0, default=None)


def accepted_with(ship: Ship, warning: Finding, findings: Sequence[Finding]) -> list[Finding]:
    """Return the other open warnings, out of all the ship's `findings`, that accepting this one also answers."""
    line = _line_to_review(ship, warning)
    if line is None:
        return []
    keys = {finding.key for finding in findings if finding.code == _LINE_TOO_STRONG and finding.item_id == line.id}
    if keys and ship.position_of(line):
        keys |= {finding.key for finding in _caused_by_strength(ship, line, findings)}
    return [finding for finding in findings if finding.key in keys - {warning.key} and not finding.acceptance]


def _covered_warning(ship: Ship, rope: Item, position: Position, covers: Sequence[str]) -> Finding | None:
    """Return the warning that the rope is too strong for the position, if a review covers its present figures."""
    warning = strength_finding_at(ship, rope, position)
    if warning and warning.code in _ROPE_TOO_STRONG and f"{warning.code} {warning.figures}" in covers:
        return warning
    return None


def keys_to_cover(
    ship: Ship, line: Item, position: Position, covers: Sequence[str], findings: Sequence[Finding]
) -> list[str]:
    """Return the keys of the warnings that a candidate's reviewed strength will cause once it is rigged.

    The review stores them, so that it answers for no lead and no figure but those that the master saw.
    """
    if line.kind is not Kind.LINE or not _covered_warning(ship, line, position, covers):
        return []
    fit = Record(sys.maxsize, sys.maxsize, Event.FIT, date.max, {}, line.id, position.id)
    kinds = {item.id: item.kind for item in ship.items.values()}
    once_rigged = replace(ship, rigging=rigging_of((*ship.rigging.records, fit), kinds))
    return [finding.key for finding in _caused_by_strength(once_rigged, line, findings)]


def reviews_by_finding_key(ship: Ship) -> dict[str, Record]:
    """Return the reviews that were written on approving a replacement, by the key of each warning that they answer."""
    reviews: dict[str, Record] = {}
    for review in ship.records(Event.STRENGTH_REVIEW):
        rope, position = ship.item_or_none(review.item_id), ship.position_or_none(review.position_id)
        if rope is None or position is None:
            continue
        covers, rigged_at = CandidateReview(review).covers, ship.position_of(rope)
        if rigged_at in (None, position) and (warning := _covered_warning(ship, rope, position, covers)):
            reviews[warning.key] = review
            if rigged_at:
                reviews |= dict.fromkeys(covers, review)
    return reviews
