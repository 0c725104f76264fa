"""The ship's lines, the berth's fenders and the weather, as the solver takes them."""

from collections.abc import Iterator

import numpy as np

from shipmoor.berth import sweep
from shipmoor.berth.model import Curve, Fender, Line
from shipmoor.berth.solver import Mooring
from shipmoor.berth.weather import ASSUMED_CURRENT, Body, Table, check_table
from shipmoor.berth_check.case import Check, Rigged
from shipmoor.berth_check.default_layout import fairlead_of
from shipmoor.errors import Refused
from shipmoor.rules.geometry.arrangement import Run
from shipmoor.ship.berth_fields import LOADINGS, OCIMF_CURRENTS_KN, OCIMF_DEPTH_RATIOS
from shipmoor.ship.curves import curve_in, pairs_in, stretch_curve
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.ship import Ship
from shipmoor.units import Habits, parse_number

KNOT_MS = 1852 / 3600
# Defaults of shipmoor's own, used only where the ship has no figure, and always reported.
EA_OVER_BREAK_FORCE = {
    "wire": 55,
    "hmpe": 40,
    "aramid": 40,
    "polyester": 10,
    "mixed": 10,
    "polypropylene": 8,
    "natural": 8,
    "nylon": 6,
    "other": 20,
}
FENDER_KN_M, INBOARD_M, TAIL_M, PRETENSION_PERCENT = 2000, 10, 11, 10


def coefficients(text: str | None) -> Table:
    rows = [line.replace(";", " ").split() for line in (text or "").splitlines() if line.strip()]
    if any(len(row) != 4 for row in rows):
        raise Refused("Each line of a table needs four numbers: angle, cx, cy and cn.")
    numbers = [[parse_number(each, habits=Habits(decimal="," if "," in each else ".")) for each in row] for row in rows]
    if any(abs(each) > 20 for row in numbers for each in row[1:]):
        raise Refused("A coefficient is over 20, which cannot be right.")
    table = tuple((a, b, c, d) for a, b, c, d in numbers)
    check_table(table)
    return table


def _stretch(check: Check, rope: Item, mblsd_n: int) -> Curve:
    if (points := stretch_curve(rope.particulars.get("stretch_curve"))) and rope.break_force_n:
        return Curve(tuple((stretch / 100, rope.break_force_n * load / 100_000) for load, stretch in points))
    if rope.stiffness_n:
        return Curve.linear(rope.stiffness_n / 1000)
    factor = EA_OVER_BREAK_FORCE[rope.material or "other"]
    check.assume(f"Stiffness (EA) of {factor} times the break force, for {rope.material}", rope.tag)
    return Curve.linear(factor * (rope.break_force_n or mblsd_n) / 1000)


def _line(ship: Ship, check: Check, rigged: Rigged, run: Run, draught_m: float, water_m: float, shift_m: float) -> Line:
    position, berth, exposure = rigged.position, check.berth, check.exposure
    x_m, y_m, estimated = fairlead_of(ship, position, exposure, check.side, rigged.service)
    if estimated:
        check.assume("The fairlead's place, estimated from its station and service", position.name)
    lead, tail = ship.lead(position, berth["side"]), ship.rigged(position, Kind.TAIL)
    if run.inboard_m is None:
        check.assume(f"An inboard length of {INBOARD_M} m", position.name)
    if tail and not ship.length_m(tail):
        check.assume(f"A tail {TAIL_M} m long", tail.tag)
    mblsd_n, bollard = ship.mblsd_at(position) or 0, berth["bollards"][rigged.bollard - 1]
    height_m = (lead[-1].particulars if lead else {}).get("z_m", exposure["deck_m"])
    across_m = check.side * (exposure["breadth_m"] / 2 + bollard["setback_m"])
    return Line(
        position.name,
        (x_m, y_m, height_m - draught_m),
        (bollard["x_m"] - shift_m, across_m, berth["quay_m"] - water_m),
        _stretch(check, rigged.line, mblsd_n),
        rigged.limit_n / 1000,
        INBOARD_M if run.inboard_m is None else run.inboard_m,
        berth.get("pretension_percent", PRETENSION_PERCENT) * mblsd_n / 100_000,
        (ship.length_m(tail) or TAIL_M) if tail else 0,
        _stretch(check, tail, mblsd_n) if tail else None,
    )


def _fenders(check: Check, shift_m: float) -> Iterator[Fender]:
    curve = curve_in(check.berth.get("fender_curve"))
    for number, each in enumerate(check.berth["fenders"], 1):
        if abs(each["x_m"] - shift_m) > check.exposure["length_m"] / 2:
            if not shift_m:
                check.flags.append(("warn", f"Fender {number} is beyond her ends, and is left out."))
            continue
        if "stiffness_kn_m" not in each and not curve:
            check.assume(f"A fender stiffness of {FENDER_KN_M:,} kN/m")
        linear = Curve.linear(each.get("stiffness_kn_m", FENDER_KN_M))
        reaction = Curve(curve) if curve and "stiffness_kn_m" not in each else linear
        yield Fender(f"Fender {number}", each["x_m"] - shift_m, check.side * check.exposure["breadth_m"] / 2, reaction)


def _currents(check: Check) -> tuple[tuple[int, float], ...]:
    if check.berth.get("ocimf"):
        return tuple((angle, knots * KNOT_MS) for angle, knots in OCIMF_CURRENTS_KN.items())
    across = [(angle, speed) for angle in (90, 270) if (speed := check.berth.get("cross_current_ms"))]
    return (*((angle, check.current_ms) for angle in sweep.CURRENTS_DEG), *across)


def _blockage(check: Check, loading: str, tide: str) -> float:
    """Rec.10 A.5.6 gives no figure for shallow water, so only the ship's own are used."""
    berth, draught_m = check.berth, check.exposure[f"{loading}_draught_m"]
    factors = pairs_in(check.exposure.get(f"{loading}_depth_factors"))
    ratio = (berth["depth_m"] + berth[f"{tide}_water_m"]) / draught_m if "depth_m" in berth else None
    if ratio is not None and ratio <= 1:
        check.flags.append(("fail", f"{loading.capitalize()}, at {tide} water, she would be aground."))
    ratio = OCIMF_DEPTH_RATIOS[loading] if berth.get("ocimf") else ratio
    if ratio is None:
        check.assume("No depth of water, so no allowance for shallow water")
        return 1
    if not factors or ratio < factors[0][0]:
        what = (
            "Her factors for shallow water do not reach so far" if factors else "She has no factors for shallow water"
        )
        text = f"{what}, so the current's force may be much too low. Enter them with her draughts and areas."
        check.flags.append(("unknown", text))
        check.assume("No factor of her own for the depth over her draught", f"{ratio:.2f} {loading}")
    return float(np.interp(ratio, [each for each, _ in factors], [each for _, each in factors])) if factors else 1


def _bodies(check: Check, loading: str, tide: str) -> tuple[Body, Body]:
    exposure = check.exposure
    own = {name.removeprefix(f"{loading}_"): value for name, value in exposure.items() if name.startswith(loading)}
    length_m, draught_m = exposure["length_m"], own["draught_m"]
    air = Body(
        own["front_area_m2"],
        own["side_area_m2"],
        length_m,
        coefficients(own.get("wind_table")),
        own.get("wind"),
        own.get("centre_m", 0),
    )
    water = Body(
        exposure["breadth_m"] * draught_m,
        length_m * draught_m,
        length_m,
        coefficients(own.get("current_table")),
        blockage=_blockage(check, loading, tide),
    )
    if not air.table:
        check.assume(f"Blendermann's open-water wind coefficients ({air.blendermann})", loading)
    if not water.table:
        rough = "Rough current coefficients: cx = −{} cos θ, cy = {} sin θ, cn = {} sin 2θ".format(*ASSUMED_CURRENT)
        check.assume(rough, loading)
    return air, water


def conditions_of(ship: Ship, check: Check, runs: list[Run]) -> Iterator[sweep.Condition]:
    """Each draught at each tide; first where she should lie, then shifted ahead and astern (Rec.10 A.5.4)."""
    berth, shifts = check.berth, {"": 0.0}
    if shift_m := berth.get("shift_m"):
        shifts |= {f", {shift_m:g} m ahead": shift_m, f", {shift_m:g} m astern": -shift_m}
    if "pretension_percent" not in berth:
        check.assume(f"A pretension of {PRETENSION_PERCENT}% of MBLSD")
    for where, shift_m in shifts.items():
        fenders = list(_fenders(check, shift_m))
        for loading in LOADINGS:
            for tide in ("high", "low"):
                levels = check.exposure[f"{loading}_draught_m"], berth[f"{tide}_water_m"], shift_m
                lines = [_line(ship, check, *each, *levels) for each in zip(check.rigged, runs, strict=True)]
                name, mooring = f"{loading}, {tide} water{where}", Mooring(lines, fenders)
                yield sweep.Condition(name, mooring, *_bodies(check, loading, tide), _currents(check))
