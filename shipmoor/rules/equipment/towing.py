"""Towing fittings against the loads of the design basis."""

from collections.abc import Iterator

from shipmoor.rules.design_basis import design_in_force
from shipmoor.rules.findings import Finding, found
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.plan import Towing
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.units import percent

TOW_PERCENT = 80  # of the design load, which for other towing is the tow line's MBL: Circ.1175/Rev.1 3.3.1.2, 3.6.1


def _arrangements(ship: Ship, fitting: Item) -> list[Towing]:
    return [each for each in map(Towing, ship.records(Event.TOWING)) if fitting.id in each.fittings]


def _loads_to_bear(ship: Ship, fitting: Item, purposes: list[str]) -> Iterator[tuple[float, str]]:
    """A fitting with a TOW and no stated purpose is taken to be for normal towing."""
    normal = "normal towing" in purposes or (fitting.tow_n and "other towing" not in purposes)
    intended_n = fitting.towing_load_n or (ship.design_basis.inputs.get("towing_load_n") if normal else None)
    if intended_n:
        yield intended_n, f"the intended towing load of {ship.force(intended_n)}"
    for arrangement in _arrangements(ship, fitting):
        if load_n := arrangement.towing_load_n:
            yield load_n, f"the {ship.force(load_n)} of “{arrangement.name}”"
    if "other towing" in purposes and (line_kn := design_in_force(ship).tow_line.mbl_kn):
        needed_n = 1000 * line_kn * TOW_PERCENT / 100
        yield (
            needed_n,
            f"{ship.force(needed_n)}, which is {TOW_PERCENT}% of the tow line's {ship.force(1000 * line_kn)}",
        )


def towing_findings(ship: Ship, fitting: Item) -> Iterator[Finding]:
    purposes = [each for each in fitting.particulars.get("purpose", ()) if each.endswith("towing")]
    purposes += (each.purpose for each in _arrangements(ship, fitting))
    needed = max(_loads_to_bear(ship, fitting, purposes), default=None)
    if fitting.tow_n is None and (purposes or fitting.towing_load_n):
        must = f", and must bear {needed[1]}" if needed else ""
        yield found("fitting.tow_unknown", fitting, f"It is for towing{must}. Enter the TOW from its marking.")
    elif fitting.tow_n and needed and percent(fitting.tow_n, needed[0]) < 100:
        message = f"TOW {ship.force(fitting.tow_n)} is under {needed[1]}. Limit the tug's pull, or use another fitting."
        yield found("fitting.tow_low", fitting, message, fitting.tow_n, round(needed[0]))
