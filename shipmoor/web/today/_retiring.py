"""Lists the rigged items that reach the end of their life next, and the first shortage of spares for them."""

from datetime import date
from typing import NamedTuple

from shipmoor.rules.checks import findings_of
from shipmoor.rules.decisions.due import Order, due_list, orders
from shipmoor.rules.decisions.replacements import SOON
from shipmoor.rules.wear.life import life_of
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.ship import Ship

_BATCHES_SHOWN = 3
_LIFE_UNKNOWN = ("item.life_unknown", "item.hours_unknown")


class Batch(NamedTuple):
    """Items of one kind that retire in one month."""

    members: list[Item]
    day: date  # of the first
    share: float  # of its life that the first has used
    is_estimate: bool  # the day follows from the rate of use
    is_soon: bool


class Retiring(NamedTuple):
    batches: list[Batch]
    has_unknowns: bool  # some item's age or hours are not known
    shortage: Order | None


def next_to_retire(ship: Ship, day: date) -> Retiring:
    """Return what retires next. What must come off now is a finding, and is left out of the batches."""
    batches: dict[tuple[int, int, Kind], Batch] = {}
    for due in due_list(ship, day):
        if due.event or due.item is None or due.day <= day or not ship.position_of(due.item):
            continue
        key = due.day.year, due.day.month, due.item.kind
        if key not in batches and len(batches) < _BATCHES_SHOWN:
            life = life_of(ship, due.item, day)
            batches[key] = Batch([], due.day, life.share or 0, due.day != life.ends_by_age, due.day <= day + SOON)
        if key in batches:
            batches[key].members.append(due.item)
    has_unknowns = any(finding.code in _LIFE_UNKNOWN for finding in findings_of(ship, day))
    shortage = next((order for order in orders(ship, day, day + SOON) if order.quantity), None)
    return Retiring(list(batches.values()), has_unknowns, shortage)
