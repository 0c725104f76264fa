"""The strength of lines, tails and shackles against the ship's design."""

from collections.abc import Iterator
from typing import NamedTuple

from shipmoor.rules.findings import Finding, found
from shipmoor.rules.limits import CORDAGE_WLL_PERCENT, LINE_WINDOW, WIRE_WLL_PERCENT
from shipmoor.ship.items import RIGGABLE, ROPES, Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.work import ResidualTest
from shipmoor.ship.settings import Settings
from shipmoor.ship.ship import Ship
from shipmoor.units import fold, percent, tenths

LEAST_FIBRE_DIAMETER_MM = 20  # LR Ships Pt 3 Ch 13 7.9.2


def _share_of(force_n: float | None, share_percent: float) -> float | None:
    return None if force_n is None else force_n * share_percent / 100


class WorkingLimit(NamedTuple):
    """`limit_n` is what loads are judged on: under the WLL when the rope is weaker than the design."""

    share_percent: int
    wll_n: float | None
    least_strength_n: int | None

    @property
    def limit_n(self) -> float | None:
        return _share_of(self.least_strength_n, self.share_percent)

    @property
    def reduced(self) -> bool:
        return bool(self.wll_n and self.limit_n and percent(self.limit_n, self.wll_n) < 100)

    def exceeded_by(self, force_n: float) -> bool:
        return bool(self.least_strength_n and percent(force_n, self.least_strength_n) > self.share_percent)


def working_limit(ship: Ship, rope: Item, position: Position | None) -> WorkingLimit:
    """A wire and a fibre tail carry one load, so the lower share governs both."""
    rigged = ship.components(position) if position else []
    joined = [each for each in rigged if each.kind in ROPES and each.kind is not rope.kind]
    share = WIRE_WLL_PERCENT if all(each.is_wire for each in (rope, *joined)) else CORDAGE_WLL_PERCENT
    mblsd_n, residual = ship.mblsd_at(position), ship.history(rope).residual
    strengths = (
        mblsd_n,
        ship.estimated_break_n(rope) or rope.break_force_n,
        ResidualTest(residual).force_n if residual else None,
    )
    return WorkingLimit(share, _share_of(mblsd_n, share), min(filter(None, strengths), default=None))


def window(ship: Ship, kind: Kind) -> tuple[float, float]:
    settings = ship.settings
    return (tenths(settings.tail_low_percent), tenths(settings.tail_high_percent)) if kind is Kind.TAIL else LINE_WINDOW


def _window_source(ship: Ship, kind: Kind) -> str | None:
    """Where it is not the rule's own. Circ.1620 binds every ship, and Circ.1619 only a new one."""
    if kind is not Kind.TAIL:
        return None if ship.particulars.is_new_ship else "Circ.1620 5.1, 5.2"
    return None if window(ship, kind) == (Settings.tail_low_percent, Settings.tail_high_percent) else "Company setting"


def break_force_finding(ship: Ship, rope: Item, mblsd_n: int | None) -> Finding | None:
    code, name = ("tail.tdbf", "TDBF") if rope.kind is Kind.TAIL else ("line.ldbf", "LDBF")
    estimate_n = ship.estimated_break_n(rope)
    force_n, is_spliced = estimate_n or rope.break_force_n, bool(estimate_n or rope.design_break_n)
    what = f"Estimated {name}" if estimate_n else rope.break_force_name
    low, high = window(ship, rope.kind)
    share = percent(force_n, mblsd_n) if force_n and mblsd_n else None
    if share is not None and (share < low or (share > high and is_spliced)):
        figures = (
            f"{what} {ship.force(force_n)} is {share}% of MBLSD {ship.force(mblsd_n)}; "
            f"the window is {low:g}–{high:g}%{' (Company setting)' if rope.kind is Kind.TAIL else ''}."
        )
        cited = _window_source(ship, rope.kind)
        if share < low:
            return found(f"{code}_low", rope, f"{figures} Do not moor with it.", force_n, mblsd_n, cited=cited)
        advice = "Review the limits of the fittings and their supporting structure."
        return found(
            f"{code}_high",
            rope,
            f"{figures} {advice}",
            force_n,
            mblsd_n,
            high,
            cited=cited if rope.kind is Kind.TAIL else None,
        )
    if not is_spliced:
        known = f"Only an MBL of {ship.force(force_n)} is known, which may be unspliced. " if force_n else ""
        return found(f"{code}_unknown", rope, f"{known}Enter the {name} from the certificate, or ask the maker.")
    return None


def shackle_finding(ship: Ship, shackle: Item, position: Position | None) -> Finding | None:
    if shackle.swl_n is None:
        return found("shackle.swl_unknown", shackle, "Enter the SWL from its marking or certificate.")
    line = ship.rigged(position, Kind.LINE) if position else None
    # With no line to go by, a shackle must do for wire.
    wll_n = _share_of(ship.mblsd_at(position), CORDAGE_WLL_PERCENT if line and not line.is_wire else WIRE_WLL_PERCENT)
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


def estimate_finding(ship: Ship, rope: Item) -> Finding | None:
    estimate_n, share = ship.estimated_break_n(rope), ship.settings.spliced_percent
    if estimate_n is None:
        return None
    code = "tail.tdbf_estimated" if rope.kind is Kind.TAIL else "line.ldbf_estimated"
    message = f"{ship.force(estimate_n)} is an estimate: {share:g}% of its MBL of {ship.force(rope.mbl_n)}."
    return found(code, rope, f"{message} Ask the maker for the spliced figure.", estimate_n)


def make_findings(ship: Ship, item: Item) -> Iterator[Finding]:
    """What holds of a line, tail or shackle wherever it is."""
    if estimate := estimate_finding(ship, item):
        yield estimate
    if item.material == "nylon" and not item.tested_wet:
        message = "Nylon is weaker wet, and its break force is not stated as tested wet. Ask the maker."
        yield found("line.nylon_not_wet", item, message, item.break_force_n)
    if item.kind in ROPES and not item.is_wire and item.diameter_mm and item.diameter_mm < LEAST_FIBRE_DIAMETER_MM:
        message = f"{item.diameter_mm:g} mm is under the {LEAST_FIBRE_DIAMETER_MM} mm advised for fibre rope."
        yield found("line.too_thin", item, f"{message} Consider a thicker one.", item.diameter_mm)
    if item.jacketed:
        message = "A sound jacket says nothing of the core. Never extend its life on a visual inspection."
        yield found("line.jacketed", item, message)
    if not item.certificate_number and not ship.history(item).certificates:
        said = f"“{item.certificate}” is no number. " if item.certificate else ""
        yield found("item.certificate_missing", item, f"{said}Enter its certificate number, or attach a scan.")


def _shared_certificate_findings(ship: Ship) -> Iterator[Finding]:
    """Ropes of one batch may share a certificate, but it cannot describe two sorts of rope."""
    sharing: dict[tuple[str, str], list[Item]] = {}
    for rope in (each for each in ship.usable if each.kind in ROPES and each.certificate_number):
        sharing.setdefault((rope.kind, fold(rope.certificate or "")), []).append(rope)
    for ropes in (each for each in sharing.values() if len(each) > 1):
        stated = (
            {each.particulars.get(name) for each in ropes} - {None}
            for name in ("material", "diameter_mm", "ldbf_n", "mbl_n")
        )
        if any(len(values) > 1 for values in stated):
            for rope in ropes:
                others = ", ".join([each.tag for each in ropes[:6] if each is not rope])
                message = (
                    f"Certificate {rope.certificate} is also that of {others}, and they are not all alike. Check each."
                )
                yield found("item.certificate_shared", rope, message, fold(rope.certificate or ""))


def strength_findings(ship: Ship) -> Iterator[Finding]:
    if ship.mblsd_n is None:
        message = "No strength can be judged without the ship's MBLSD. Enter or calculate it under Design basis."
        yield found("ship.mblsd_unknown", "ship", message)
    for item in ship.usable:
        if item.kind in RIGGABLE:
            if finding := _strength(ship, item):
                yield finding
            yield from make_findings(ship, item)
    yield from _shared_certificate_findings(ship)
