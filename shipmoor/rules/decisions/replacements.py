"""Lists what must be replaced, and the progress of each proposed replacement."""

from datetime import date, timedelta
from typing import NamedTuple

from shipmoor.rules.checks import findings_by_item
from shipmoor.rules.decisions.due import reasons_to_replace, retirement_of
from shipmoor.rules.rule import Effect
from shipmoor.rules.wear.life import life_of
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.replacement import Decision
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.units import show_day

SOON = timedelta(days=90)


class Need(NamedTuple):
    """A line, tail or shackle that a position needs, now or soon."""

    position: Position
    kind: Kind
    item: Item | None  # the one to replace; None if the position is empty
    now: bool
    reasons: list[str]


def _reasons_to_replace_soon(ship: Ship, item: Item, day: date) -> list[str]:
    doubts = [
        f"{finding.title}. {finding.message}"
        for finding in findings_by_item(ship, day).get(item.id, [])
        if finding.has(Effect.MAY_NEED_REPLACING)
    ]
    if doubts:
        return doubts
    retirement = retirement_of(ship, item, day)
    if retirement is None or retirement > day + SOON:
        return []
    limit = "age" if retirement == life_of(ship, item, day).ends_by_age else "hours, at the last year's rate,"
    return [f"It reaches its limit of {limit} on {show_day(retirement)}."]


@cached_per_ship
def replacement_needs(ship: Ship, day: date) -> list[Need]:
    """Return the empty positions, and the rigged items that must be replaced now or may need it soon."""
    listed = []
    for position in ship.open_positions:
        if ship.rigged(position, Kind.LINE) is None:
            listed.append(Need(position, Kind.LINE, None, now=False, reasons=["No line is rigged there."]))
        for item in ship.components(position):
            if reasons := reasons_to_replace(ship, item, day):
                listed.append(Need(position, item.kind, item, now=True, reasons=reasons))
            elif reasons := _reasons_to_replace_soon(ship, item, day):
                listed.append(Need(position, item.kind, item, now=False, reasons=reasons))
    return listed


class Proposal(NamedTuple):
    """A proposed replacement, with the decision on it and the record of rigging that carried it out."""

    record: Record
    decision: Record | None
    carried_out: Record | None

    @property
    def approved(self) -> bool:
        return self.decision is not None and Decision(self.decision).result == "approved"

    @property
    def open(self) -> bool:
        """Whether it still awaits a decision, or is approved and not yet carried out."""
        return self.carried_out is None and (self.decision is None or self.approved)


@cached_per_ship
def proposals(ship: Ship) -> dict[int, Proposal]:
    """Return every proposal, by the origin of its record."""
    decisions = {record.about: record for record in ship.records(Event.DECISION)}
    carried_out = {Move(record).proposal: record for record in ship.rigging.records}
    return {
        record.origin: Proposal(record, decisions.get(record.origin), carried_out.get(record.origin))
        for record in ship.records(Event.PROPOSAL)
    }
