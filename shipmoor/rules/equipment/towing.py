"""Checks towing fittings against the loads of the design basis."""

from collections.abc import Iterator

from shipmoor.rules.design_basis import design_in_force
from shipmoor.rules.findings import Finding, new_finding
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.plan import Towing
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.units import percent

TOW_PERCENT = 80  # of the design load, which for other towing is the tow line's MBL: Circ.1175/Rev.1 3.3.1.2, 3.6.1


def _arrangements_using(ship: Ship, fitting: Item) -> list[Towing]:
    arrangements = map(Towing, ship.records(Event.TOWING))
    return [arrangement for arrangement in arrangements if fitting.id in arrangement.fittings]


def _loads_to_bear(ship: Ship, fitting: Item, purposes: list[str]) -> Iterator[tuple[float, str]]:
    """Yield each towing load that the fitting must bear, in newtons and in words.

    A fitting with a TOW and no stated purpose is taken to be for normal towing.
    """
    is_for_normal_towing = "normal towing" in purposes or (fitting.tow_n and "other towing" not in purposes)
    intended_n = fitting.towing_load_n
    if not intended_n and is_for_normal_towing:
        intended_n = ship.design_basis.inputs.get("towing_load_n")
    if intended_n:
        yield intended_n, f"the intended towing load of {ship.force(intended_n)}"
    for arrangement in _arrangements_using(ship, fitting):
        if load_n := arrangement.towing_load_n:
            yield load_n, f"the {ship.force(load_n)} of “{arrangement.name}”"
    if "other towing" in purposes and (tow_line_kn := design_in_force(ship).tow_line.mbl_kn):
        tow_line_n = 1000 * tow_line_kn
        needed_n = tow_line_n * TOW_PERCENT / 100
        yield needed_n, f"{ship.force(needed_n)}, which is {TOW_PERCENT}% of the tow line's {ship.force(tow_line_n)}"


def towing_findings(ship: Ship, fitting: Item) -> Iterator[Finding]:
    purposes = [purpose for purpose in fitting.particulars.get("purpose", ()) if purpose.endswith("towing")]
    purposes += [arrangement.purpose for arrangement in _arrangements_using(ship, fitting)]
    needed_n, needed_text = max(_loads_to_bear(ship, fitting, purposes), default=(0, ""))
    if fitting.tow_n is None and (purposes or fitting.towing_load_n):
        must_bear = f", and must bear {needed_text}" if needed_n else ""
        yield new_finding(
            "fitting.tow_unknown", fitting, f"It is for towing{must_bear}. Enter the TOW from its marking."
        )
    elif fitting.tow_n and needed_n and percent(fitting.tow_n, needed_n) < 100:
        message = (
            f"TOW {ship.force(fitting.tow_n)} is under {needed_text}. Limit the tug's pull, or use another fitting."
        )
        yield new_finding("fitting.tow_low", fitting, message, fitting.tow_n, round(needed_n))
