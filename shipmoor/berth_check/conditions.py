"""Turns the ship's lines, the berth's fenders and the weather into the solver's conditions."""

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
from shipmoor.ship.curves import parse_curve, parse_pairs, parse_stretch_curve
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.ship import Ship
from shipmoor.units import ParsingOptions, parse_number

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
FENDER_KN_M = 2000
INBOARD_M = 10
TAIL_M = 11
PRETENSION_PERCENT = 10  # of MBLSD


def _number(word: str) -> float:
    return parse_number(word, habits=ParsingOptions(decimal="," if "," in word else "."))


def coefficients(text: str | None) -> Table:
    """Parse a typed table with an angle, cx, cy and cn on each line. Raise Refused if it cannot be right."""
    rows = [line.replace(";", " ").split() for line in (text or "").splitlines() if line.strip()]
    if any(len(row) != 4 for row in rows):
        raise Refused("Each line of a table needs four numbers: angle, cx, cy and cn.")
    numbers = [[_number(word) for word in row] for row in rows]
    if any(abs(coefficient) > 20 for row in numbers for coefficient in row[1:]):
        raise Refused("A coefficient is over 20, which cannot be right.")
    table = tuple((angle_deg, cx, cy, cn) for angle_deg, cx, cy, cn in numbers)
    check_table(table)
    return table


def _stretch(check: Check, rope: Item, mblsd_n: int) -> Curve:
    """Return the rope's load in kN against its strain: from its own curve, or its stiffness, or else a default."""
    points = parse_stretch_curve(rope.particulars.get("stretch_curve"))  # load and stretch are both percentages
    if points and rope.break_force_n:
        return Curve(tuple((stretch / 100, rope.break_force_n * load / 100_000) for load, stretch in points))
    if rope.stiffness_n:
        return Curve.linear(rope.stiffness_n / 1000)
    factor = EA_OVER_BREAK_FORCE[rope.material or "other"]
    check.note_default(f"Stiffness (EA) of {factor} times the break force, for {rope.material}", rope.tag)
    return Curve.linear(factor * (rope.break_force_n or mblsd_n) / 1000)


def _line(ship: Ship, check: Check, rigged: Rigged, run: Run, draught_m: float, water_m: float, shift_m: float) -> Line:
    """Return a line at this draught and water level, with the ship shifted `shift_m` ahead."""
    position, berth, exposure = rigged.position, check.berth, check.exposure
    x_m, y_m, estimated = fairlead_of(ship, position, exposure, check.side, rigged.service)
    if estimated:
        check.note_default("The fairlead's place, estimated from its station and service", position.name)
    lead, tail = ship.lead(position, berth["side"]), ship.rigged(position, Kind.TAIL)
    if run.inboard_m is None:
        check.note_default(f"An inboard length of {INBOARD_M} m", position.name)
    if tail and not ship.length_m(tail):
        check.note_default(f"A tail {TAIL_M} m long", tail.tag)
    mblsd_n, bollard = ship.mblsd_at(position) or 0, berth["bollards"][rigged.bollard - 1]
    height_m = (lead[-1].particulars if lead else {}).get("z_m", exposure["deck_m"])
    across_m = check.side * (exposure["breadth_m"] / 2 + bollard["setback_m"])
    return Line(
        name=position.name,
        fairlead=(x_m, y_m, height_m - draught_m),
        bollard=(bollard["x_m"] - shift_m, across_m, berth["quay_m"] - water_m),
        stretch=_stretch(check, rigged.line, mblsd_n),
        wll_kn=rigged.limit_n / 1000,
        inboard_m=INBOARD_M if run.inboard_m is None else run.inboard_m,
        pretension_kn=berth.get("pretension_percent", PRETENSION_PERCENT) * mblsd_n / 100_000,
        tail_m=(ship.length_m(tail) or TAIL_M) if tail else 0,
        tail_stretch=_stretch(check, tail, mblsd_n) if tail else None,
    )


def _fenders(check: Check, shift_m: float) -> Iterator[Fender]:
    """Yield the fenders that are alongside the hull when the ship is shifted that far ahead."""
    berth_curve = parse_curve(check.berth.get("fender_curve"))
    for number, fender in enumerate(check.berth["fenders"], 1):
        x_m = fender["x_m"] - shift_m
        if abs(x_m) > check.exposure["length_m"] / 2:
            if not shift_m:
                check.flags.append(("warn", f"Fender {number} is beyond the ship's ends, and is left out."))
            continue
        if "stiffness_kn_m" in fender:
            reaction = Curve.linear(fender["stiffness_kn_m"])
        elif berth_curve:
            reaction = Curve(berth_curve)
        else:
            check.note_default(f"A fender stiffness of {FENDER_KN_M:,} kN/m")
            reaction = Curve.linear(FENDER_KN_M)
        yield Fender(f"Fender {number}", x_m, check.side * check.exposure["breadth_m"] / 2, reaction)


def _currents(check: Check) -> tuple[tuple[int, float], ...]:
    """Return each current's angle in degrees, and its speed in m/s."""
    if check.berth.get("ocimf"):
        return tuple((angle_deg, knots * KNOT_MS) for angle_deg, knots in OCIMF_CURRENTS_KN.items())
    currents = [(angle_deg, check.current_ms) for angle_deg in sweep.CURRENTS_DEG]
    if cross_ms := check.berth.get("cross_current_ms"):
        currents += [(90, cross_ms), (270, cross_ms)]
    return tuple(currents)


def _shallow_water_factor(check: Check, loading: str, tide: str) -> float:
    """Return the factor on the current's force. Rec.10 A.5.6 gives no figure, so only the ship's own are used."""
    berth, draught_m = check.berth, check.exposure[f"{loading}_draught_m"]
    table = parse_pairs(check.exposure.get(f"{loading}_depth_factors"))
    ratios, factors = [ratio for ratio, _ in table], [factor for _, factor in table]
    depth_ratio = None
    if "depth_m" in berth:
        depth_ratio = (berth["depth_m"] + berth[f"{tide}_water_m"]) / draught_m
        if depth_ratio <= 1:
            check.flags.append(("fail", f"{loading.capitalize()}, at {tide} water, the ship would be aground."))
    if berth.get("ocimf"):
        depth_ratio = OCIMF_DEPTH_RATIOS[loading]
    if depth_ratio is None:
        check.note_default("No depth of water, so no allowance for shallow water")
        return 1
    if not table or depth_ratio < ratios[0]:
        lack = (
            "The ship's shallow-water factors do not cover this depth"
            if table
            else "The ship has no factors for shallow water"
        )
        text = f"{lack}, so the current's force may be much too low. Enter them with the ship's draughts and areas."
        check.flags.append(("unknown", text))
        check.note_default("No shallow-water factor for this ratio of depth to draught", f"{depth_ratio:.2f} {loading}")
    return float(np.interp(depth_ratio, ratios, factors)) if table else 1


def _bodies(check: Check, loading: str, tide: str) -> tuple[Body, Body]:
    """Return the part of the ship that is in the air, and the part that is in the water."""
    exposure = check.exposure
    length_m, draught_m = exposure["length_m"], exposure[f"{loading}_draught_m"]
    air = Body(
        front_area_m2=exposure[f"{loading}_front_area_m2"],
        side_area_m2=exposure[f"{loading}_side_area_m2"],
        length_m=length_m,
        table=coefficients(exposure.get(f"{loading}_wind_table")),
        blendermann=exposure.get(f"{loading}_wind"),
        centre_m=exposure.get(f"{loading}_centre_m", 0),
    )
    water = Body(
        front_area_m2=exposure["breadth_m"] * draught_m,
        side_area_m2=length_m * draught_m,
        length_m=length_m,
        table=coefficients(exposure.get(f"{loading}_current_table")),
        blockage=_shallow_water_factor(check, loading, tide),
    )
    if not air.table:
        check.note_default(f"Blendermann's open-water wind coefficients ({air.blendermann})", loading)
    if not water.table:
        rough = "Rough current coefficients: cx = −{} cos θ, cy = {} sin θ, cn = {} sin 2θ".format(*ASSUMED_CURRENT)
        check.note_default(rough, loading)
    return air, water


def conditions_of(ship: Ship, check: Check, runs: list[Run]) -> Iterator[sweep.Condition]:
    """Yield each draught at each tide: first with the ship in place, then shifted ahead and astern (Rec.10 A.5.4)."""
    berth = check.berth
    shifts_m = {"": 0.0}  # by the end of the condition's name
    if distance_m := berth.get("shift_m"):
        shifts_m |= {f", {distance_m:g} m ahead": distance_m, f", {distance_m:g} m astern": -distance_m}
    if "pretension_percent" not in berth:
        check.note_default(f"A pretension of {PRETENSION_PERCENT}% of MBLSD")
    for shift_text, shift_m in shifts_m.items():
        fenders = list(_fenders(check, shift_m))
        for loading in LOADINGS:
            for tide in ("high", "low"):
                draught_m, water_m = check.exposure[f"{loading}_draught_m"], berth[f"{tide}_water_m"]
                lines = [
                    _line(ship, check, rigged, run, draught_m, water_m, shift_m)
                    for rigged, run in zip(check.rigged, runs, strict=True)
                ]
                mooring = Mooring(lines, fenders)
                air, water = _bodies(check, loading, tide)
                yield sweep.Condition(f"{loading}, {tide} water{shift_text}", mooring, air, water, _currents(check))
