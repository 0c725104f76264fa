"""What the plan says (Circ.1175/Rev.1 5.2 and 5.3), the same on the page and in the PDF."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from shipmoor.documents.deck import Marks, state_marks
from shipmoor.documents.tables import Table
from shipmoor.fields import shown
from shipmoor.rules.checks import position_state
from shipmoor.rules.items import PURPOSES
from shipmoor.rules.particulars import BASES
from shipmoor.rules.plan import DEVIATION_HEADINGS, Plan, draft_plan, in_force, plan_changes
from shipmoor.rules.positions import LINE_LIMIT_FIELDS
from shipmoor.rules.records import Event, Record
from shipmoor.rules.ship import Ship
from shipmoor.rules.strength import CORDAGE_WLL_PERCENT, WIRE_WLL_PERCENT
from shipmoor.units import percent, show_day, show_force, show_instant

TITLE = "Towing and mooring arrangements plan"
UNSTATED = "not stated"


@dataclass(frozen=True)
class Edition:
    """An approved revision, or the draft."""

    plan: Plan
    drawn: Plan  # with today's tags and states while it matches the rigging: an old "OK" would mislead
    marks: Marks
    name: str
    standing: str
    changes: Sequence[str]
    revision: Record | None = None
    current: bool = False

    @property
    def level(self) -> str:
        """A plan that matches the rigging earns no tick while a position fails, is empty or cannot be judged."""
        states = {state for state, _ in self.marks.values()}
        if not self.current:
            return "warn"
        return "fail" if "fail" in states else "info" if states & {"unknown", "empty"} or not states else "clear"


def edition_of(ship: Ship, revision: Record | None, day: date) -> Edition:
    draft = draft_plan(ship)
    marks = state_marks({each.id: position_state(ship, each, day) for each in ship.open_positions})
    if revision is None:
        changes = [str(change) for change in plan_changes(ship)]
        return Edition(draft, draft, marks, "Draft", f"Draft of {show_day(day)}. It is not approved.", changes)
    details, latest = revision.details, ship.latest(Event.PLAN_REVISION)
    plan, name, is_latest = details["plan"], details["summary"], latest is not None and latest.id == revision.id
    standing = f"{name}, approved by {revision.author} on {show_instant(revision.entered_at or '')}."
    if is_latest and not plan_changes(ship):
        if failing := [each.name for each in ship.open_positions if marks[each.id][0] == "fail"]:
            standing += f" A FAIL is open at {', '.join(failing)}."
        return Edition(
            plan,
            draft,
            marks,
            name,
            f"{standing} The rigging matches it on {show_day(day)}.",
            details["changes"],
            revision,
            True,
        )
    verdict = "The rigging NO LONGER MATCHES it." if is_latest else "It is SUPERSEDED."
    return Edition(plan, plan, {}, name, f"{standing} {verdict}", details["changes"], revision)


def _figure(plan: Plan, name: str, unit: str = "") -> str:
    value, origin = in_force(plan, name)
    return UNSTATED if value is None else f"{round(value, 1):g}{unit} ({origin})"


def _weather(plan: Plan, name: str) -> str:
    """A calculated wind or current holds only for the number and strength of lines that were calculated."""
    calculated, text = plan["calculated"], _figure(plan, name, " m/s")
    if name in plan["terms"] or name not in calculated:
        return text
    services = [place.get("service") for place in plan["positions"] if "line" in place]
    springs, needed_n = services.count("spring"), calculated.get("mblsd_n")
    rigged = {"lines": len(services), "spring_lines": springs, "head_stern_breast_lines": len(services) - springs}
    fewer = any(count < calculated.get(sort, 0) for sort, count in rigged.items())
    weaker = needed_n and percent(plan["mblsd_n"] or 0, needed_n) < 100
    return f"{text}. NOT ASSURED: her lines are fewer or weaker than that assumes" if fewer or weaker else text


def design_facts(plan: Plan, unit: str) -> list[tuple[str, str]]:
    lines = [place for place in plan["positions"] if "line" in place]
    springs = sum(place.get("service") == "spring" for place in lines)
    mblsd = f"{show_force(plan['mblsd_n'], unit)}, {BASES[plan['basis']].lower()}" if plan["mblsd_n"] else "not known"
    counts = (("lines", "in all"), ("head_stern_breast_lines", "head, stern and breast"), ("spring_lines", "springs"))
    known = [(name, words) for name, words in counts if in_force(plan, name)[0] is not None]
    in_parts = len(known) == len(counts) and "lines" not in plan["terms"]
    required = "; ".join(f"{words}: {_figure(plan, name)}" for name, words in known[in_parts:])
    facts = [
        ("Ship design minimum breaking load (MBLSD)", mblsd),
        ("Lines in the arrangement (N)", f"{len(lines)}, of which {springs} are springs"),
        ("Lines required", required or UNSTATED),
        ("Design length of each line", _figure(plan, "line_length_m", " m")),
        ("Acceptable wind: 30-second mean, from any direction", _weather(plan, "wind_speed_ms")),
        ("Acceptable current: on bow or stern, ±10°", _weather(plan, "current_speed_ms")),
    ]
    if "conditions" in plan["terms"]:
        facts.append(("Further design conditions", plan["terms"]["conditions"]))
    count = len(plan["deviations"])
    return [
        *facts,
        ("Deviations and their safety measures", f"{count}: see the supplement" if count else "none in the supplement"),
    ]


def component_text(component: Plan | None, unit: str, tagged: bool = True) -> str:
    if component is None:
        return ""
    strengths = (("ldbf_n", "TDBF" if component["kind"] == "tail" else "LDBF"), ("swl_n", "SWL"), ("mbl_n", "MBL"))
    strength = next(
        (f"{name} {show_force(component[key], unit, False)}" for key, name in strengths if key in component),
        "strength unknown",
    )
    length = f"{component['length_m']:g} m" if "length_m" in component else None
    parts = (
        component["description"],
        "jacketed" * bool(component.get("jacketed")),
        length,
        strength,
        component.get("splice"),
    )
    return f"{component['tag']}: " * tagged + ", ".join(filter(None, parts))


def _lines(plan: Plan, unit: str) -> Table:
    tags, rows = {each["id"]: each["tag"] for each in plan["fittings"]}, []
    for place in plan["positions"]:
        line, mblsd_n = place.get("line"), place["mblsd_n"]
        share = WIRE_WLL_PERCENT if line and line.get("material") == "wire" else CORDAGE_WLL_PERCENT
        joined = (
            component_text(place.get("tail"), unit),
            component_text(place.get("shackle"), unit),
            place.get("connection"),
        )
        rows.append([
            place["name"],
            ", ".join(filter(None, (place.get("service"), place.get("station"), place.get("side")))),
            " > ".join(tags[key] for key in (place["winch_id"], *place["lead"]) if key),
            component_text(line, unit) or "No line",
            "; ".join(filter(None, joined)) or "None",
            f"{show_force(mblsd_n, unit, False)} / {show_force(mblsd_n and mblsd_n * share / 100, unit, False)}",
        ])  # fmt: skip
    note = (
        "WLL is the working load limit. A component may be exchanged for one of the same "
        "specification, so tags can differ."
    )
    head = ("Position", "Service and place", "Winch and lead", "Line", "Tail and connection", "MBLSD / WLL")
    return Table("Mooring lines", head, (1.3, 2.8, 2, 5.4, 5, 1.9), rows, note)


def fitting_cells(fitting: Plan, unit: str) -> list[str]:
    """Location, type, SWL, TOW and purpose."""
    place = [
        fitting.get("location"),
        fitting.get("side"),
        *(f"{axis} {fitting[f'{axis}_m']:g} m" for axis in "xy" if f"{axis}_m" in fitting),
    ]
    purposes = fitting.get("purpose") or ["mooring"] * ("swl_n" in fitting) + ["towing"] * ("tow_n" in fitting)
    return [
        ", ".join(filter(None, place)) or UNSTATED,
        fitting.get("type", UNSTATED),
        show_force(fitting.get("swl_n"), unit),
        show_force(fitting["tow_n"], unit) if "tow_n" in fitting else "none",
        ", ".join(PURPOSES.get(each, each).lower() for each in purposes) or UNSTATED,
    ]


def _fittings(plan: Plan, unit: str) -> Table:
    rows = []
    for each in (each for each in plan["fittings"] if each["kind"] == "fitting"):
        towing = f"; towing load {show_force(each['towing_load_n'], unit, False)}" if "towing_load_n" in each else ""
        angle = f"{each['fleet_angle_deg']:g}°" if "fleet_angle_deg" in each else UNSTATED
        rows.append([each["tag"], *fitting_cells(each, unit), each.get("loading_method", UNSTATED) + towing, angle])
    head = ("Fitting", "Location", "Type", "SWL", "TOW", "Purpose", "Method of loading", "Limiting fleet angle")
    note = (
        "SWL is the load limit for mooring, and TOW for towing, each for one line. Fleet angle is "
        "the line's change of direction."
    )
    return Table("Fittings", head, (1.2, 2.8, 2, 2.2, 2.2, 2.6, 3.6, 1.6), rows, note)


def _limits(plan: Plan, unit: str) -> Table:
    holders = [("Whole ship", plan["terms"]), *((place["name"], place) for place in plan["positions"])]
    rows = [(name, label, text) for name, values in holders for label, text in shown(LINE_LIMIT_FIELDS, values, unit)]
    note = "" if rows else "None is stated beyond the specification of each line above."
    return Table(
        "Limits on the type, stiffness and diameter of lines", ("Where", "Limit", "Value"), (1, 2, 3), rows, note
    )


def _supplement(plan: Plan) -> Table:
    rows = []
    for clause, heading in DEVIATION_HEADINGS.items():
        entries = [each for each in plan["deviations"] if each["heading"] == clause]
        cells = [
            (
                f"{each['position']}: " * bool(each["position"]) + each["deviation"],
                each["justification"],
                each["measures"],
            )
            for each in entries
        ]
        rows += [(f"{heading} ({clause})", *each) for each in cells or [("None recorded", "", "")]]
    head = ("Heading", "Deviation", "Justification", "Safety measures")
    return Table("Supplement: deviations under Circ.1619 6.1", head, (2, 3, 3, 3), rows)


def plan_tables(plan: Plan, unit: str) -> list[Table]:
    machines = [
        (
            each["tag"],
            each.get("type", each["kind"]),
            each.get("location", UNSTATED),
            show_force(each.get("brake_capacity_n"), unit) if each["kind"] == "winch" else "",
        )
        for each in plan["fittings"]
        if each["kind"] != "fitting"
    ]
    winches = Table(
        "Winches and capstans", ("Tag", "Type", "Location", "Brake holding capacity"), (1, 2, 2, 2), machines
    )
    return [_lines(plan, unit), _limits(plan, unit), _fittings(plan, unit), winches, _supplement(plan)]
