"""Gives each line and tail of a plan the ranges within which a replacement is like for like (Circ.1620 5.1)."""

from copy import deepcopy

from shipmoor.rules.equipment.strength import strength_window
from shipmoor.rules.limits import SHORTEST_PERCENT
from shipmoor.rules.mooring_plan.contents import component_at, figure_in_force
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.plan_types import ComponentRange, Plan
from shipmoor.ship.ship import Ship, cached_per_ship


def _range_of(ship: Ship, rope: Item, mblsd_n: int | None) -> ComponentRange:
    allowed: ComponentRange = {}
    if mblsd_n:
        low, high = strength_window(ship, rope.kind)
        allowed["strength"] = {"mblsd_n": mblsd_n, "low_percent": low, "high_percent": high}
    design_m, _ = figure_in_force(draft_plan(ship), "line_length_m")
    if design_m and rope.kind is Kind.LINE:
        allowed["least_length_m"] = design_m
    elif rope.length_m:
        allowed["least_length_m"] = round(rope.length_m * SHORTEST_PERCENT / 100, 4)
    return allowed


@cached_per_ship
def draft_with_ranges(ship: Ship) -> Plan:
    """Return the draft plan as it is stored if the master approves it with ranges."""
    plan = deepcopy(draft_plan(ship))
    for position in plan["positions"]:
        for kind in (Kind.LINE, Kind.TAIL):
            if component := component_at(position, kind):
                component["range"] = _range_of(ship, ship.items[component["id"]], position["mblsd_n"])
    return plan
