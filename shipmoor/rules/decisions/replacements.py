"""What must be replaced, and where each proposal stands."""

from datetime import date, timedelta
from typing import NamedTuple

from shipmoor.rules.checks import findings_by_item
from shipmoor.rules.decisions.due import must_come_off, retirement_of
from shipmoor.rules.rule import Effect
from shipmoor.rules.wear.life import life_of
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.replacement import Decision
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import show_day

SOON = timedelta(days=90)


class Need(NamedTuple):
    position: Position
    kind: Kind
    item: Item | None
    now: bool
    reasons: list[str]


@remembered
def needs(ship: Ship, day: date) -> list[Need]:
    listed = []
    for position in ship.open_positions:
        if ship.rigged(position, Kind.LINE) is None:
            listed.append(Need(position, Kind.LINE, None, False, ["No line is rigged there."]))
        for item in ship.components(position):
            if reasons := must_come_off(ship, item, day):
                listed.append(Need(position, item.kind, item, True, reasons))
            elif doubts := [
                each for each in findings_by_item(ship, day).get(item.id, []) if each.has(Effect.MAY_NEED_REPLACING)
            ]:
                listed.append(
                    Need(position, item.kind, item, False, [f"{each.title}. {each.message}" for each in doubts])
                )
            elif (retirement := retirement_of(ship, item, day)) and retirement <= day + SOON:
                limit = (
                    "age" if retirement == life_of(ship, item, day).ends_by_age else "hours, at the last year's rate,"
                )
                listed.append(
                    Need(
                        position,
                        item.kind,
                        item,
                        False,
                        [f"It reaches its limit of {limit} on {show_day(retirement)}."],
                    )
                )
    return listed


class Proposal(NamedTuple):
    record: Record
    decision: Record | None
    carried_out: Record | None

    @property
    def approved(self) -> bool:
        return self.decision is not None and Decision(self.decision).result == "approved"

    @property
    def open(self) -> bool:
        return self.carried_out is None and (self.decision is None or self.approved)


@remembered
def proposals(ship: Ship) -> dict[int, Proposal]:
    decisions = {record.about: record for record in ship.records(Event.DECISION)}
    done = {Move(record).proposal: record for record in ship.rigging.records}
    return {
        each.origin: Proposal(each, decisions.get(each.origin), done.get(each.origin))
        for each in ship.records(Event.PROPOSAL)
    }
