"""What falls due, and what to order for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from shipmoor.rules.checks import findings_by_item
from shipmoor.rules.equipment.winches import brake_test_due, calibration_due, has_brake
from shipmoor.rules.mooring_plan.draft import component_differences, specification
from shipmoor.rules.rule import FAIL, Effect
from shipmoor.rules.wear.life import inspection_clocks, job_clocks, life_of, turning_clocks
from shipmoor.ship.items import RIGGABLE, Item, Kind, Status
from shipmoor.ship.orders import open_orders
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import add_months

HORIZONS = (30, 90, 365)
ROUND_AHEAD = timedelta(days=7)


class Due(NamedTuple):
    day: date
    what: str
    item: Item | None = None
    position: Position | None = None
    event: Event | None = None  # the record that settles it
    job: int | None = None


def must_come_off(ship: Ship, item: Item, day: date) -> list[str]:
    """The reasons, for a rigged item."""
    return [
        f"{finding.title}. {finding.message}"
        for finding in findings_by_item(ship, day).get(item.id, [])
        if finding.has(Effect.MUST_REPLACE)
    ]


def retirement_of(ship: Ship, item: Item, day: date) -> date | None:
    if ship.position_of(item) and must_come_off(ship, item, day):
        return day
    return life_of(ship, item, day).retirement


@remembered
def due_list(ship: Ship, day: date) -> list[Due]:
    """Soonest first. What has no date to count from is due today."""
    dues = []
    for item in ship.usable:
        for clock in inspection_clocks(ship, item):
            dues.append(Due(clock.due or day, clock.name, item, event=Event.INSPECTION))
        for clock in turning_clocks(ship, item, day):
            event = Event.END_FOR_END if clock.name == "End-for-end" else Event.FIT
            dues += [Due(clock.due, clock.name, item, event=event)] if clock.due else []
        if calibration := calibration_due(ship, item):
            dues.append(Due(calibration, "Calibration", item, event=Event.PARTICULARS))
        for job, clock in job_clocks(ship, item):
            dues.append(Due(clock.due or day, clock.name, item, event=Event.MAINTENANCE, job=job.origin))
    for item in ship.on_board:
        in_use = ship.position_of(item) or not ship.history(item).condemned
        if in_use and (retirement := retirement_of(ship, item, day)):
            dues.append(Due(retirement, "Retirement", item))
    for position in ship.open_positions:
        if has_brake(ship, position):
            dues.append(Due(brake_test_due(ship, position)[0] or day, "Brake test", None, position, Event.BRAKE_TEST))
    return sorted(dues, key=lambda due: due.day)


@remembered
def due_for_inspection(ship: Ship, day: date) -> list[Item]:
    soon = day + ROUND_AHEAD
    return [item for item in ship.usable if any((clock.due or day) <= soon for clock in inspection_clocks(ship, item))]


@dataclass
class Order:
    """Items of one specification that retire, and the like spares that could take their places."""

    by: date
    retiring: list[Item] = field(default_factory=list)
    spares: list[Item] = field(default_factory=list)

    @property
    def quantity(self) -> int:
        return max(0, len(self.retiring) - len(self.spares))


def orders(ship: Ship, day: date, until: date, gone: Sequence[Item] = ()) -> list[Order]:
    """`gone` have come off already, and their places are still to be filled."""

    def alike(first: Item, second: Item, is_spare: bool = False) -> bool:
        # A cropped line is replaced by one as long as it was supplied.
        old = specification(ship, first) | {"length_m": first.length_m}
        new = specification(ship, second) | ({} if is_spare else {"length_m": second.length_m})
        return first.kind is second.kind and not any(component_differences(old, new, "t"))

    retiring = (
        (max(due.day, day), item)
        for due in due_list(ship, day)
        if (item := due.item) and due.event is None and due.day <= until
        if item.kind in RIGGABLE and ship.position_of(item)
    )
    listed: list[Order] = []
    for by, item in (*((day, each) for each in gone), *retiring):
        order = next((each for each in listed if alike(each.retiring[0], item)), None)
        if order is None:
            listed.append(order := Order(by))
        order.retiring.append(item)
    for spare in ship.usable:
        failing = any(each.level is FAIL for each in findings_by_item(ship, day).get(spare.id, []))
        if ship.status(spare) is Status.SPARE and not failing and (retirement_of(ship, spare, day) or date.max) > until:
            order = next((each for each in listed if alike(each.retiring[0], spare, is_spare=True)), None)
            if order:
                order.spares.append(spare)
    return listed


def quantity_to_order(ship: Ship, position: Position, kind: Kind, day: date) -> int:
    """Those like this position's that retire within a year, and the spares to carry; less those on board or ordered."""
    until, rigged = add_months(day, 12), ship.rigged(position, kind)

    def alike(item: Item) -> bool:
        same_size = rigged is None or (item.material, item.diameter_mm) == (rigged.material, rigged.diameter_mm)
        return item.kind is kind and same_size

    def will_last(item: Item) -> bool:
        return not must_come_off(ship, item, day) and (retirement_of(ship, item, day) or date.max) > until

    in_use = sum(alike(item) for item in ship.on_board if ship.position_of(item)) + (rigged is None)
    wanted = in_use + (ship.settings.least_spare_lines if kind is Kind.LINE else 0)
    on_order = sum(each.awaited for each in open_orders(ship).values() if each.offer.kind == kind)
    return max(1, wanted - sum(alike(item) and will_last(item) for item in ship.usable) - on_order)
