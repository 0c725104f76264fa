"""What a berth check says and draws, the same on the page and in the PDF."""

import math
from collections.abc import Iterable

from shipmoor.berth.model import Curve
from shipmoor.berth.sweep import HIGHEST_WIND_MS, WINDS_DEG, Worst
from shipmoor.berth_check.check import Check, as_run, runs_at
from shipmoor.berth_check.flags import angle_limits
from shipmoor.documents.deck_drawing.draw import Deck, Group, Marks, Shape
from shipmoor.documents.kit.table import Table
from shipmoor.documents.mooring_plan.patterns import ANGLES, pattern_title
from shipmoor.fields import shown
from shipmoor.rules.design_basis import design_in_force
from shipmoor.rules.geometry.arrangement import Plan
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.berth_fields import BERTH_FIELDS, EXPOSURE_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.units import counted, show_number

LEFT_OUT = (
    "It leaves out waves, swell, passing ships, gusts, heel and trim; also fender friction, the lines' weight, shelter "
    "from the quay, and brakes rendering. It takes each line as tended to its pretension at each draught and tide. "
    "It is a guide for the ship's officers, and no class approval."
)
_NONE = "No equilibrium"


def verdict_of(check: Check) -> tuple[str, str]:
    """A level and a sentence."""
    share, weather = check.greatest_share, f"{check.wind_ms:g} m/s of wind and {check.current_ms:g} m/s of current"
    if check.berth.get("ocimf"):
        weather = "OCIMF's standard environment"
    elif across := check.berth.get("cross_current_ms"):
        weather += f", or {across:g} m/s of it abeam"
    if share is None:
        return "fail", f"She is not held: in at least one case of {weather} there is no equilibrium."
    if share > 100:
        return "fail", f"A line goes over its WLL: {share}% of it, in {weather}."
    within = f"The worst load is {share}% of WLL, in {weather}"
    if any(level == "fail" for level, _ in check.flags):
        return "fail", f"{within}; but see the fails below before you rely on these lines."
    if any(level == "unknown" for level, _ in check.flags):
        return "warn", f"{within}; but a figure that it needs is not known. See below."
    resting = " It rests on the defaults listed below." if check.defaults else ""
    if check.flags:
        return "warn", f"{within}; but see the {counted(len(check.flags), 'warning')} below.{resting}"
    if resting:
        return "warn", f"{within}.{resting}"
    return "clear", f"{within}."


def needed_title(ship: Ship, check: Check) -> str:
    """Rec.10 A.4 takes the weather of 2.1.2."""
    wind_ms = design_in_force(ship).mooring.wind_speed_ms or 25
    if (round(check.wind_ms, 1), check.current_ms) == (round(wind_ms, 1), 1) and "cross_current_ms" not in check.berth:
        return "MBLSD needed (Rec.10 A.5.9)"
    return f"MBLSD needed in this weather only (Rec.10 designs for {round(wind_ms, 1):g} m/s and 1 m/s)"


def headline_facts(ship: Ship, check: Check) -> list[tuple[str, str]]:
    angle, speed = min(check.limiting_winds.items(), key=lambda each: each[1])
    needed = ship.force(check.mblsd_needed_n) if check.mblsd_needed_n else _NONE
    first = (
        f"Not below {HIGHEST_WIND_MS} m/s"
        if speed >= HIGHEST_WIND_MS
        else f"{math.floor(speed * 10) / 10} m/s ({math.floor(speed * 1.9438)} knots), from {_whence(angle)}"
    )
    return [
        ("Pattern", pattern_title(check.pattern)),
        ("Wind at which the first line reaches its working load limit (WLL), or she is no longer held", first),
        (needed_title(ship, check), needed),
        ("MBLSD in force", ship.mblsd_text),
    ]


def _whence(angle: int) -> str:
    return {0: "ahead", 180: "astern"}.get(
        angle
    ) or f"{min(angle, 360 - angle)}° {'port' if angle < 180 else 'starboard'}"


def _case(worst: Worst) -> str:
    return f"{worst.condition}; wind {_whence(worst.wind_deg)}; current {_whence(worst.current_deg)}"


def _load(ship: Ship, check: Check, worst: Worst) -> tuple[str, str]:
    share = check.share(worst)
    if worst.tension_kn is None or share is None:
        return _NONE, ""
    return ship.force(1000 * worst.tension_kn, False), f"{share}%{' OVER' * (share > 100)}"


def load_marks(check: Check) -> Marks:
    marks = {}
    for rigged, share in zip(check.rigged, map(check.share, check.worst), strict=True):
        failing = any(level == "fail" and text.startswith(f"{rigged.position.name}: ") for level, text in check.flags)
        if share is None:
            marks[rigged.position.id] = "fail", "Not held"
        else:
            marks[rigged.position.id] = (
                "fail" if share > 100 or failing else "clear",
                f"{share:.0f}%{' OVER' if share > 100 else ', FAIL' * failing}",
            )
    return marks


def loaded_deck(ship: Ship, check: Check) -> tuple[Plan, Plan, Marks]:
    """The plan, the pattern and the marks of its drawing."""
    return draft_plan(ship), as_run(check), load_marks(check)


def _services_table(ship: Ship, check: Check) -> Table:
    rows = []
    for service in check.services:
        worst = [check.worst[place] for place in service.lines]
        greatest = max(worst, key=lambda each: check.share(each) or 0)
        needed = ["", "", ""]
        if greatest.tension_kn is not None:
            factor = 100_000 / min(check.rigged[place].wll_percent for place in service.lines)
            needed[0] = ship.force(factor * max(each.tension_kn or 0 for each in worst), False)
            if service.mean_kn is not None:
                needed[1:] = (ship.force(each * service.mean_kn, False) for each in (1000, factor))
        rows.append((service.name, str(len(worst)), *_load(ship, check, greatest), *needed))
    head = ("Service", "Lines", "Worst load", "Of its limit", "MBLSD needed", "Mean load", "MBLSD by the mean")
    note = (
        "Where every line is on a winch, a brake that renders shares the load out, and Rec.10 A.5.8 lets a designer "
        "take the mean. The verdict always goes by the worst line."
    )
    return Table("By service", head, (2.6, 0.9, 1.6, 1.6, 1.7, 1.5, 2), rows, note)


def _angles_table(ship: Ship, check: Check) -> Table:
    def against(angle: float | None, limit: float | None) -> str:
        if angle is None:
            return "not known"
        return (
            f"{angle:g}°, no limit stated"
            if limit is None
            else f"{angle:g}° of {limit:g}°{' OVER' if angle > limit else ''}"
        )

    rows = [
        (run.place["name"], run.service or "none", *map(against, angles, angle_limits(check, run)))
        for run, angles in zip(runs_at(ship, check), check.angles, strict=True)
    ]
    head = ("Line position", "Service", "Horizontal", "Vertical", "Fleet angle at the fairlead")
    return Table("Each line's greatest angles, against their limits", head, (2, 1.4, 3, 3, 3), rows, ANGLES)


def _curve_text(curve: Curve, unit: str) -> str:
    if curve.points == ((1, curve.greatest_kn),):
        return f"{show_number(curve.greatest_kn, 0)} {unit}"
    is_travel = unit == "kN/m"
    points = ((f"{x:g} m" if is_travel else f"{100 * x:g}%", show_number(kn, 0)) for x, kn in curve.points)
    return "curve: " + ", ".join(f"{kn} kN at {x}" for x, kn in points)


def result_tables(ship: Ship, check: Check) -> list[Table]:
    def name(place: int) -> str:
        return f"{check.rigged[place].line.tag} at {check.rigged[place].position.name}"

    loads = [
        (
            name(each.line),
            str(check.rigged[each.line].bollard),
            ship.force(check.rigged[each.line].limit_n, False),
            *_load(ship, check, each),
            _case(each),
        )
        for each in check.worst
    ]
    lost = [
        (name(place), name(each.line) if each.tension_kn is not None else "", *_load(ship, check, each), _case(each))
        for place, each in enumerate(check.lost)
    ]
    note = "The limit is under the WLL where the line or its tail is weaker than the design."
    return [
        _services_table(ship, check),
        Table(
            "Each line's worst load",
            ("Line", "Bollard", "Limit", "Worst load", "Of its limit", "When"),
            (2.2, 1, 1.2, 1.6, 1.6, 6),
            loads,
            note,
        ),
        Table(
            "If any one line is lost",
            ("Line lost", "Worst of the rest", "Its load", "Of its limit", "When"),
            (2.2, 2.2, 1.6, 1.6, 6),
            lost,
            "" if lost else "She is not held even with all of them.",
        ),
        _angles_table(ship, check),
    ]


def default_lines(check: Check) -> list[str]:
    return [f"{what}{': ' + ', '.join(whose) if any(whose) else ''}." for what, whose in check.defaults.items()]


def assumption_tables(ship: Ship, check: Check) -> list[Table]:
    unit, berth, first = ship.settings.force_unit, check.berth, check.conditions[0]

    def point(values: Iterable[float]) -> str:
        return " / ".join(map(show_number, values))

    currents = first.currents_for(check.current_ms)
    cases = f"{len(WINDS_DEG)} winds × {len(currents)} currents × {len(check.conditions)} conditions"
    given = [
        (
            "Method",
            "Quasi-static equilibrium in surge, sway and yaw, with lines in three dimensions (Rec.10 appendix A)",
        ),
        ("Cases", cases),
        ("Currents", "; ".join(f"{speed:.2f} m/s from {_whence(angle)}" for angle, speed in currents)),
        ("Her position", "As marked, and shifted ahead and astern" if "shift_m" in berth else "One only"),
        (
            "Factors for shallow water",
            "; ".join(f"{each.name}: {each.water.blockage:.2f}" for each in check.conditions[:4]),
        ),
        ("Densities", "Air 1.22 kg/m³; water 1,025 kg/m³"),
        *shown(BERTH_FIELDS, {**berth, "wind_ms": check.wind_ms, "current_ms": check.current_ms}, unit),
        *(
            (f"{each.group}: {label}" if each.group else label, text)
            for each in EXPOSURE_FIELDS
            for label, text in shown([each], check.exposure, unit)
        ),
        (
            "Fenders, forward of midships",
            "; ".join(f"{each.x_m:g} m, {_curve_text(each.reaction, 'kN/m')}" for each in first.mooring.fenders)
            or "None",
        ),
    ]
    lines = [
        (
            each.name,
            point(each.fairlead),
            point(each.bollard),
            f"{show_number(each.inboard_m)} m",
            ship.force(1000 * each.pretension_kn, False),
            _curve_text(each.stretch, "kN"),
            f"{each.tail_m:g} m, {_curve_text(each.tail_stretch, 'kN')}" if each.tail_stretch else "None",
        )
        for each in first.mooring.lines
    ]
    head = ("Position", "Fairlead", "Bollard", "Inboard", "Pretension", "EA", "Tail and its EA")
    note = f"In metres: forward of midships / to port / above the water, when {first.name}."
    return [
        Table("Assumptions", ("What", "Taken as"), (2, 3), given),
        Table("The lines as modelled", head, (1.3, 2.6, 2.6, 1.2, 1.4, 1.6, 2.2), lines, note),
    ]


def wind_rose(check: Check) -> Deck:
    top = min(HIGHEST_WIND_MS, 10 * math.ceil(max(check.wind_ms + 1, *check.limiting_winds.values()) / 10))

    def at(angle: float, speed: float) -> tuple[float, float]:
        radius = 135 * speed / top
        return round(190 - radius * math.sin(math.radians(angle)), 1), round(
            170 - radius * math.cos(math.radians(angle)), 1
        )

    def ring(speed: float, style: str) -> Shape:
        return Shape("line", style, [at(angle, speed) for angle in range(0, 361, 10)])

    held = [Shape("polygon", "hull", [at(*each) for each in check.limiting_winds.items()])]
    grid = [ring(speed, "absent") for speed in range(10, top + 1, 10)]
    grid += (Shape("text", "tiny", [at(330, speed)], f"{speed}", "start") for speed in range(10, top + 1, 10))
    sides = {0: ("Ahead", "middle"), 90: ("Port", "end"), 180: ("Astern", "middle"), 270: ("Stbd", "start")}
    grid += (
        Shape("text", "small", [at(angle, top * (1.13 if angle == 180 else 1.05))], *side)
        for angle, side in sides.items()
    )
    caption = Shape(
        "text", "small", [(190, 346)], f"Shaded: held within WLL, in m/s. Thick ring: {check.wind_ms:g} m/s."
    )
    return Deck(380, 354, [Group(held), Group([*grid, caption]), Group([ring(check.wind_ms, "rope")], state="fail")])


def quay_plan(check: Check) -> Deck:
    """To scale, so that a wrong bollard is seen at a glance."""
    lines, half_l, half_b = (
        check.conditions[0].mooring.lines,
        check.exposure["length_m"] / 2,
        check.exposure["breadth_m"] / 2,
    )
    bollards = [(each["x_m"], check.side * (half_b + each["setback_m"])) for each in check.berth["bollards"]]
    scale = 470 / max(half_l, *(abs(x) for x, _ in bollards))
    top, bottom = (extreme(edge, *(y for _, y in bollards)) for extreme, edge in ((max, half_b), (min, -half_b)))

    def at(x: float, y: float) -> tuple[float, float]:
        return round(500 + scale * x, 1), round(26 + scale * (top - y), 1)

    outline = [
        (-half_l, 0.7 * half_b),
        (-0.8 * half_l, half_b),
        (0.75 * half_l, half_b),
        (0.93 * half_l, 0.55 * half_b),
        (half_l, 0),
    ]
    shapes = [Shape("polygon", "hull", [at(x, y) for x, y in (*outline, *((x, -y) for x, y in reversed(outline)))])]
    shapes += (Shape("line", "rope", [at(*each.fairlead[:2]), at(*each.bollard[:2])]) for each in lines)
    for number, (x, y) in enumerate(at(*each) for each in bollards):
        shapes += (
            Shape("circle", "bollard", [(x, y)]),
            Shape("text", "small", [(x, y + 4 - 11 * check.side)], str(number + 1)),
        )
    return Deck(1000, round(52 + scale * (top - bottom)), [Group(shapes)])
