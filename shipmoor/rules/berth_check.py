"""Whether the lines that are actually rigged will hold at a berth."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from math import dist
from typing import Any, NamedTuple

from shipmoor.berth import sweep
from shipmoor.berth.model import Curve, Fender, Line
from shipmoor.berth.solver import Mooring
from shipmoor.berth.weather import ASSUMED_CURRENT, Body, Table, check_table
from shipmoor.errors import Refused
from shipmoor.rules.berth_layout import MOST_LINES_A_BOLLARD, fairlead_of
from shipmoor.rules.checks import findings_at, findings_of
from shipmoor.rules.findings import FAIL
from shipmoor.rules.plan import draft_plan, in_force
from shipmoor.rules.strength import working_limit
from shipmoor.rules.winches import BRAKE_SETTING_PERCENT, has_brake, last_brake_test
from shipmoor.ship.berths import LOADINGS, berths_of
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, remembered
from shipmoor.ship.views import BerthVersion, BrakeTest, View
from shipmoor.units import Habits, counted, lowered, parse_number, percent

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


class Rigged(NamedTuple):
    position: Position
    line: Item
    bollard: int
    limit_n: float  # the WLL, or less if the line or its tail is weaker than the design
    wll_percent: int


@dataclass
class Check:
    berth: Mapping[str, Any]
    exposure: Mapping[str, Any]
    wind_ms: float
    current_ms: float
    rigged: list[Rigged] = field(default_factory=list)
    conditions: list[sweep.Condition] = field(default_factory=list)
    worst: list[sweep.Worst] = field(default_factory=list)
    lost: list[sweep.Worst] = field(default_factory=list)
    limiting_winds: dict[int, float] = field(default_factory=dict)
    defaults: dict[str, list[str]] = field(default_factory=dict)  # each default that was used, and for what
    flags: list[tuple[str, str]] = field(default_factory=list)  # level and text

    @property
    def side(self) -> int:
        return 1 if self.berth["side"] == "port" else -1

    def share(self, worst: sweep.Worst) -> float | None:
        """Of the line's limit, in percent. None with no equilibrium."""
        return None if worst.tension_kn is None else percent(1000 * worst.tension_kn, self.rigged[worst.line].limit_n)

    @property
    def greatest_share(self) -> float | None:
        shares = [self.share(each) for each in self.worst]
        return None if None in shares else max(each or 0 for each in shares)

    @property
    def mblsd_needed_n(self) -> float | None:
        """Rec.10 A.5.9: the greatest force over the WLL factor."""
        if self.greatest_share is None:
            return None
        return max(100_000 * (each.tension_kn or 0) / self.rigged[each.line].wll_percent for each in self.worst)

    def assume(self, what: str, of: str = "") -> None:
        if of not in (listed := self.defaults.setdefault(what, [])):
            listed.append(of)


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
    if rope.stiffness_n:
        return Curve.linear(rope.stiffness_n / 1000)
    factor = EA_OVER_BREAK_FORCE[rope.material or "other"]
    check.assume(f"Stiffness (EA) of {factor} times the break force, for {rope.material}", rope.tag)
    return Curve.linear(factor * (rope.break_force_n or mblsd_n) / 1000)


def _line(ship: Ship, check: Check, rigged: Rigged, draught_m: float, water_m: float) -> Line:
    position, berth, exposure = rigged.position, check.berth, check.exposure
    x_m, y_m, estimated = fairlead_of(ship, position, exposure, check.side)
    if estimated:
        check.assume("The fairlead's place, estimated from its station and service", position.name)
    winch, lead, tail = ship.winch(position), ship.lead(position), ship.rigged(position, Kind.TAIL)
    route = [(each.particulars.get("x_m"), each.particulars.get("y_m")) for each in (winch, *lead) if each]
    if winch and lead and not any(None in each for each in route):
        inboard_m = sum(map(dist, route, route[1:]))  # type: ignore[arg-type]
    else:
        inboard_m = INBOARD_M
        check.assume(f"An inboard length of {INBOARD_M} m", position.name)
    if tail and not ship.length_m(tail):
        check.assume(f"A tail {TAIL_M} m long", tail.tag)
    mblsd_n, bollard = ship.mblsd_at(position) or 0, berth["bollards"][rigged.bollard - 1]
    height_m = (lead[-1].particulars if lead else {}).get("z_m", exposure["deck_m"])
    return Line(
        position.name,
        (x_m, y_m, height_m - draught_m),
        (bollard["x_m"], check.side * (exposure["breadth_m"] / 2 + bollard["setback_m"]), berth["quay_m"] - water_m),
        _stretch(check, rigged.line, mblsd_n),
        rigged.limit_n / 1000,
        inboard_m,
        berth.get("pretension_percent", PRETENSION_PERCENT) * mblsd_n / 100_000,
        (ship.length_m(tail) or TAIL_M) if tail else 0,
        _stretch(check, tail, mblsd_n) if tail else None,
    )


def _conditions(ship: Ship, check: Check) -> Iterator[sweep.Condition]:
    berth, exposure, fenders = check.berth, check.exposure, []
    length_m, breadth_m = exposure["length_m"], exposure["breadth_m"]
    for number, each in enumerate(berth["fenders"], 1):
        if abs(each["x_m"]) > length_m / 2:
            check.flags.append(("warn", f"Fender {number} is beyond her ends, and is left out."))
            continue
        fenders.append(
            Fender(
                f"Fender {number}",
                each["x_m"],
                check.side * breadth_m / 2,
                Curve.linear(each.get("stiffness_kn_m", FENDER_KN_M)),
            )
        )
        if "stiffness_kn_m" not in each:
            check.assume(f"A fender stiffness of {FENDER_KN_M:,} kN/m")
    if "pretension_percent" not in berth:
        check.assume(f"A pretension of {PRETENSION_PERCENT}% of MBLSD")
    for loading in LOADINGS:
        own = {name.removeprefix(f"{loading}_"): value for name, value in exposure.items() if name.startswith(loading)}
        draught_m = own["draught_m"]
        air = Body(
            own["front_area_m2"],
            own["side_area_m2"],
            length_m,
            coefficients(own.get("wind_table")),
            own.get("wind"),
            own.get("centre_m", 0),
        )
        water = Body(breadth_m * draught_m, length_m * draught_m, length_m, coefficients(own.get("current_table")))
        if not air.table:
            check.assume(f"Blendermann's open-water wind coefficients for a {air.blendermann}", loading)
        if not water.table:
            check.assume(
                "Rough current coefficients: cx = −{} cos θ, cy = {} sin θ, cn = {} sin 2θ".format(*ASSUMED_CURRENT),
                loading,
            )
        for tide in ("high", "low"):
            lines = [_line(ship, check, each, draught_m, berth[f"{tide}_water_m"]) for each in check.rigged]
            yield sweep.Condition(f"{loading}, {tide} water", Mooring(lines, fenders), air, water)


def _take_lines(ship: Ship, check: Check) -> None:
    for key, bollard in check.berth["leads"].items():
        position = ship.positions[int(key)]
        line = ship.rigged(position, Kind.LINE)
        if line is None or position.closed:
            check.flags.append(("warn", f"{position.name} has no line now, and is left out."))
            continue
        limits = [working_limit(ship, rope, position) for rope in (line, ship.rigged(position, Kind.TAIL)) if rope]
        if limits[0].wll_n is None:
            raise Refused("The MBLSD is not known, so no line has a WLL. Enter it under Design basis.")
        check.rigged.append(
            Rigged(
                position,
                line,
                bollard,
                min(each.limit_n or 0 for each in limits),
                min(each.share_percent for each in limits),
            )
        )
    if not check.rigged:
        raise Refused("No rigged line is led to a bollard. Change the berth, and give each line its bollard.")


def _flags(ship: Ship, check: Check, day: date) -> Iterator[tuple[str, str]]:
    for place, (rigged, worst) in enumerate(zip(check.rigged, check.worst, strict=True)):
        position, name = rigged.position, f"{rigged.line.tag} at {rigged.position.name}"
        for finding in findings_at(ship, position, day):
            if finding.state != "accepted":
                whose = "" if finding.subject == position.name else f"{finding.subject}, "
                yield finding.level.value, f"{position.name}: {whose}{lowered(finding.title)}."
        test = last_brake_test(ship, position)
        brake_n = BrakeTest(test).force_n if test else (ship.mblsd_at(position) or 0) * BRAKE_SETTING_PERCENT / 100
        if has_brake(ship, position) and 1000 * (worst.tension_kn or 0) > brake_n:
            yield (
                "fail",
                f"{name} is loaded over its brake's {'tested' if test else 'nominal'} setting of "
                f"{ship.force(brake_n)}: the brake would render.",
            )
        needed_m = max(
            line.outboard_m + line.inboard_m - line.tail_m
            for line in (each.mooring.lines[place] for each in check.conditions)
        )
        if (length_m := ship.length_m(rigged.line)) and needed_m > length_m:
            yield "fail", f"{name} is {length_m:g} m long, and needs {needed_m:.0f} m to reach its bollard."
    at_the_berth = {each.key for rigged in check.rigged for each in findings_at(ship, rigged.position, day)}
    if others := [each for each in findings_of(ship, day) if each.level is FAIL and each.key not in at_the_berth]:
        yield "warn", f"Elsewhere on the ship, {counted(len(others), 'fail is', 'fails are')} open. See Today."
    far_side = [
        rigged.position.name
        for rigged, line in zip(check.rigged, check.conditions[0].mooring.lines, strict=True)
        if rigged.position.service not in ("head", "stern")
        and (
            line.fairlead[1] * check.side < 0
            or rigged.position.particulars.get("side") not in (None, "centre", check.berth["side"])
        )
    ]
    if far_side:
        yield "warn", f"On her far side from the quay: {', '.join(far_side)}. Leave out any that cannot be led across."
    for bollard, count in Counter(each.bollard for each in check.rigged).items():
        if count > MOST_LINES_A_BOLLARD:
            yield "warn", f"Bollard {bollard} has {count} lines. Rec.10 A.5.4 allows three on a multi-purpose pier."


@remembered
def check_berth(ship: Ship, key: int, day: date) -> Check:
    berth, exposure = BerthVersion(berths_of(ship)[key]).values, ship.latest(Event.EXPOSURE)
    if exposure is None:
        raise Refused("The ship's draughts and areas are needed first.")
    wind_ms, current_ms = (in_force(draft_plan(ship), name)[0] for name in ("wind_speed_ms", "current_speed_ms"))
    check = Check(
        berth, View(exposure).values, berth.get("wind_ms", wind_ms or 25), berth.get("current_ms", current_ms or 1)
    )
    _take_lines(ship, check)
    check.conditions = list(_conditions(ship, check))
    check.worst = sweep.worst_loads(check.conditions, check.wind_ms, check.current_ms)
    check.lost = sweep.with_each_line_lost(check.conditions, check.wind_ms, check.current_ms)
    check.limiting_winds = sweep.limiting_winds(check.conditions, check.current_ms)
    check.flags = sorted([*check.flags, *_flags(ship, check, day)], key=lambda flag: flag[0] != "fail")
    return check
