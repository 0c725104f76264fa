"""The strength of lines, tails and shackles against the ship's design."""

from collections.abc import Iterator
from typing import NamedTuple

from shipmoor.rules.findings import Finding, found
from shipmoor.rules.items import RIGGABLE, ROPES, Item, Kind
from shipmoor.rules.positions import Position
from shipmoor.rules.ship import Ship
from shipmoor.units import percent, tenths

LINE_WINDOW = (100.0, 105.0)  # Circ.1619 5.2.8.3
WIRE_WLL_PERCENT, CORDAGE_WLL_PERCENT = 55, 50  # Circ.1619 5.2.8.4
LEAST_FIBRE_DIAMETER_MM = 20  # LR Ships 7.9.2


class WorkingLimit(NamedTuple):
    """`limit_n` is what loads are judged on: under the WLL when the rope is weaker than the design."""

    share_percent: int
    wll_n: float | None
    least_strength_n: int | None

    @property
    def limit_n(self) -> float | None:
        return self.least_strength_n and self.least_strength_n * self.share_percent / 100

    @property
    def reduced(self) -> bool:
        return bool(self.wll_n and self.limit_n and percent(self.limit_n, self.wll_n) < 100)

    def exceeded_by(self, force_n: float) -> bool:
        return bool(self.least_strength_n and percent(force_n, self.least_strength_n) > self.share_percent)


def working_limit(ship: Ship, rope: Item, position: Position | None) -> WorkingLimit:
    share = WIRE_WLL_PERCENT if rope.is_wire else CORDAGE_WLL_PERCENT
    mblsd_n, residual = ship.mblsd_at(position), ship.history(rope).residual
    strengths = (mblsd_n, rope.break_force_n, residual.details["force_n"] if residual else None)
    return WorkingLimit(share, mblsd_n and mblsd_n * share / 100, min(filter(None, strengths), default=None))


def window(ship: Ship, kind: Kind) -> tuple[float, float]:
    settings = ship.settings
    return (tenths(settings.tail_low_percent), tenths(settings.tail_high_percent)) if kind is Kind.TAIL else LINE_WINDOW


def break_force_finding(ship: Ship, rope: Item, mblsd_n: int | None) -> Finding | None:
    code, name = ("tail.tdbf", "TDBF") if rope.kind is Kind.TAIL else ("line.ldbf", "LDBF")
    force_n = rope.break_force_n
    low, high = window(ship, rope.kind)
    share = percent(force_n, mblsd_n) if force_n and mblsd_n else None
    if share is not None and (share < low or (share > high and rope.design_break_n)):
        figures = (
            f"{rope.break_force_name} {ship.force(force_n)} is {share}% of MBLSD {ship.force(mblsd_n)}; "
            f"the window is {low:g}–{high:g}%{' (Company setting)' if rope.kind is Kind.TAIL else ''}."
        )
        if share < low:
            return found(f"{code}_low", rope, f"{figures} Do not moor with it.", force_n, mblsd_n)
        advice = "Review the limits of the fittings and their supporting structure."
        return found(f"{code}_high", rope, f"{figures} {advice}", force_n, mblsd_n, high)
    if rope.design_break_n is None:
        known = f"Only an MBL of {ship.force(force_n)} is known, which may be unspliced. " if force_n else ""
        return found(f"{code}_unknown", rope, f"{known}Enter the {name} from the certificate, or ask the maker.")
    return None


def shackle_finding(ship: Ship, shackle: Item, position: Position | None) -> Finding | None:
    if shackle.swl_n is None:
        return found("shackle.swl_unknown", shackle, "Enter the SWL from its marking or certificate.")
    line, mblsd_n = position and ship.rigged(position, Kind.LINE), ship.mblsd_at(position)
    # With no line to go by, a shackle must do for wire.
    wll_n = working_limit(ship, line, position).wll_n if line else mblsd_n and mblsd_n * WIRE_WLL_PERCENT / 100
    if wll_n and percent(shackle.swl_n, wll_n) < 100:
        message = f"SWL {ship.force(shackle.swl_n)} is under the line's WLL of {ship.force(wll_n)}. Do not use it."
        return found("shackle.swl_low", shackle, message, shackle.swl_n, wll_n)
    return None


def strength_at(ship: Ship, item: Item, position: Position | None) -> Finding | None:
    if item.kind is Kind.SHACKLE:
        return shackle_finding(ship, item, position)
    return break_force_finding(ship, item, ship.mblsd_at(position))


def _strength(ship: Ship, item: Item) -> Finding | None:
    position = ship.position_of(item)
    finding = strength_at(ship, item, position)
    if finding is None or position:
        return finding
    # A spare passes if it suits any position.
    differing = (p for p in ship.open_positions if p.mblsd_n or item.kind is Kind.SHACKLE)
    elsewhere = [strength_at(ship, item, each) for each in differing]
    if None in elsewhere:
        return None
    return next((each for each in elsewhere if each and each.code.endswith("_unknown")), finding)


def make_findings(ship: Ship, item: Item) -> Iterator[Finding]:
    """What holds of a line, tail or shackle wherever it is."""
    if item.material == "nylon" and not item.tested_wet:
        message = "Nylon is weaker wet, and its break force is not stated as tested wet. Ask the maker."
        yield found("line.nylon_not_wet", item, message, item.break_force_n)
    if item.kind in ROPES and not item.is_wire and item.diameter_mm and item.diameter_mm < LEAST_FIBRE_DIAMETER_MM:
        message = f"{item.diameter_mm:g} mm is under the {LEAST_FIBRE_DIAMETER_MM} mm advised for fibre rope."
        yield found("line.too_thin", item, f"{message} Consider a thicker one.", item.diameter_mm)
    if item.jacketed:
        message = "A sound jacket says nothing of the core. Never extend its life on a visual inspection."
        yield found("line.jacketed", item, message)
    if not item.certificate and not ship.history(item).certificates:
        yield found("item.certificate_missing", item, "Enter its certificate number, or attach a scan.")


def strength_findings(ship: Ship) -> Iterator[Finding]:
    if ship.mblsd_n is None:
        message = "No strength can be judged without the ship's MBLSD. Enter or calculate it under Design basis."
        yield found("ship.mblsd_unknown", "ship", message)
    for item in ship.usable:
        if item.kind in RIGGABLE:
            if finding := _strength(ship, item):
                yield finding
            yield from make_findings(ship, item)
