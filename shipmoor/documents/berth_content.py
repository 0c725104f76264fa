"""What a berth check says and draws, the same on the page and in the PDF."""

import math
from collections.abc import Iterable

from shipmoor.berth.sweep import CURRENTS_DEG, HIGHEST_WIND_MS, WINDS_DEG, Worst
from shipmoor.documents.deck import Deck, Group, Marks, Shape
from shipmoor.documents.tables import Table
from shipmoor.fields import shown
from shipmoor.rules.berth_check import Check
from shipmoor.rules.design_basis import design_in_force
from shipmoor.ship.berths import BERTH_FIELDS, EXPOSURE_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.units import show_number

LEFT_OUT = (
    "It leaves out waves, swell, passing ships, gusts, heel and trim; also fender friction, the lines' weight, shelter "
    "from the quay, and brakes rendering. It takes each line as tended to its pretension at each draught and tide. "
    "It is a guide for the ship's officers, and no class approval."
)
_NONE = "No equilibrium"


def verdict_of(check: Check) -> tuple[str, str]:
    """A level and a sentence."""
    share, weather = check.greatest_share, f"{check.wind_ms:g} m/s of wind and {check.current_ms:g} m/s of current"
    if share is None:
        return "fail", f"She is not held: in at least one case of {weather} there is no equilibrium."
    if share > 100:
        return "fail", f"A line goes over its WLL: {share}% of it, in {weather}."
    within = f"The worst load is {share}% of WLL, in {weather}"
    if any(level == "fail" for level, _ in check.flags):
        return "fail", f"{within}; but see the fails below before you rely on these lines."
    if check.defaults or check.flags:
        return "warn", f"{within}. It rests on the {'defaults' if check.defaults else 'flags'} listed below."
    return "clear", f"{within}."


def needed_title(ship: Ship, check: Check) -> str:
    """Rec.10 A.4 takes the weather of 2.1.2."""
    wind_ms = design_in_force(ship).mooring.wind_speed_ms or 25
    if (round(check.wind_ms, 1), check.current_ms) == (round(wind_ms, 1), 1):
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
                f"{share:.0f}%{' OVER' if share > 100 else ' see FAIL' * failing}",
            )
    return marks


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
        ),
    ]


def default_lines(check: Check) -> list[str]:
    return [f"{what}{': ' + ', '.join(whose) if any(whose) else ''}." for what, whose in check.defaults.items()]


def assumption_tables(ship: Ship, check: Check) -> list[Table]:
    unit, berth, first = ship.settings.force_unit, check.berth, check.conditions[0]

    def point(values: Iterable[float]) -> str:
        return " / ".join(map(show_number, values))

    cases = (
        f"{len(WINDS_DEG)} winds × {len(CURRENTS_DEG)} currents (bow and stern, ±10°) × "
        f"{len(check.conditions)} conditions"
    )
    given = [
        (
            "Method",
            "Quasi-static equilibrium in surge, sway and yaw, with lines in three dimensions (Rec.10 appendix A)",
        ),
        ("Cases", cases),
        ("Densities", "Air 1.22 kg/m³; water 1,025 kg/m³"),
        *shown(BERTH_FIELDS, {**berth, "wind_ms": check.wind_ms, "current_ms": check.current_ms}, unit),
        *(
            (f"{each.group}: {label}" if each.group else label, text)
            for each in EXPOSURE_FIELDS
            for label, text in shown([each], check.exposure, unit)
        ),
        (
            "Fenders, forward of midships",
            "; ".join(
                f"{each.x_m:g} m, {show_number(each.reaction.greatest_kn)} kN/m" for each in first.mooring.fenders
            )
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
            f"{show_number(each.stretch.greatest_kn, 0)} kN",
            f"{each.tail_m:g} m, {show_number(each.tail_stretch.greatest_kn, 0)} kN" if each.tail_stretch else "None",
        )
        for each in first.mooring.lines
    ]
    head = ("Position", "Fairlead", "Bollard", "Inboard", "Pretension", "EA", "Tail and its EA")
    note = f"In metres: forward of midships / to port / above the water, when {first.name}. Stretch is linear."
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
            Shape("circle", "fitting", [(x, y)]),
            Shape("text", "small", [(x, y + 4 - 14 * check.side)], str(number + 1)),
        )
    return Deck(1000, round(52 + scale * (top - bottom)), [Group(shapes)])
