"""What the plan says (Circ.1175/Rev.1 5.2 and 5.3), the same on the page and in the PDF."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from shipmoor.documents.deck_drawing.draw import Marks
from shipmoor.documents.deck_drawing.marks import marks_of
from shipmoor.documents.kit.table import Table
from shipmoor.fields import shown
from shipmoor.logbook.master.plan import open_fails
from shipmoor.rules.checks import findings_at
from shipmoor.rules.findings import Finding
from shipmoor.rules.geometry.arrangement import lead_of
from shipmoor.rules.limits import CORDAGE_WLL_PERCENT, WIRE_WLL_PERCENT
from shipmoor.rules.mooring_plan.draft import Plan, draft_plan, in_force, plan_changes
from shipmoor.rules.rule import FAIL
from shipmoor.ship.items import PURPOSES
from shipmoor.ship.particulars import BASES
from shipmoor.ship.plan_terms import DEVIATION_HEADINGS
from shipmoor.ship.positions import ALONGSIDE, LINE_LIMIT_FIELDS
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import first_few, percent, show_day, show_force, show_instant

TITLE = "Towing and mooring arrangements plan"
UNSTATED = "not stated"
_FAILS_NAMED = 8
FITTING_HEAD = ("Fitting", "Location", "Type", "SWL", "TOW", "Purpose", "Method of loading", "Limiting fleet angle")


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
    fails: int = 0
    fails_in_words: str = ""  # with which `standing` ends

    @property
    def level(self) -> str:
        """A plan that matches the rigging earns no tick while anything fails, or a position cannot be judged."""
        states = {state for state, _ in self.marks.values()}
        if not self.current:
            return "warn"
        if self.fails or "fail" in states:
            return "fail"
        return "info" if states & {"unknown", "declared", "empty"} or not states else "clear"


def with_bars(plan: Plan, fails: Sequence[Finding]) -> Plan:
    """A copy in which each fitting or winch that is unsound today says so. No such copy is stored."""
    bars = {each.item_id: each.rule.stamp for each in reversed(fails) if each.rule.stamp}
    fittings = [each | {"barred": bars[each["id"]]} if each["id"] in bars else each for each in plan["fittings"]]
    return {**plan, "fittings": fittings}


def _fails_in_words(ship: Ship, fails: Sequence[Finding], day: date) -> str:
    at = {each.name: {f.key for f in findings_at(ship, each, day) if f.level is FAIL} for each in ship.open_positions}
    placed = set().union(*at.values())
    others = list(dict.fromkeys(each.subject for each in fails if each.key not in placed))
    places = ", ".join(name for name, keys in at.items() if keys)
    named = first_few(others, _FAILS_NAMED)
    if places:
        return f" A FAIL is open at {places}." + (f" Also on: {named}." if others else "")
    return f" A FAIL is open on: {named}." if others else ""


def edition_of(ship: Ship, revision: Record | None, day: date) -> Edition:
    fails = open_fails(ship, day)
    draft, failing = with_bars(draft_plan(ship), fails), _fails_in_words(ship, fails, day)
    marks = marks_of(ship, day)
    if revision is None:
        changes = [str(change) for change in plan_changes(ship)]
        standing = f"Draft of {show_day(day)}. It is not approved.{failing}"
        return Edition(draft, draft, marks, "Draft", standing, changes, None, False, len(fails), failing)
    details, latest = revision.details, ship.latest(Event.PLAN_REVISION)
    plan, name, is_latest = details["plan"], details["summary"], latest is not None and latest.id == revision.id
    standing = f"{name}, approved by {revision.author} on {show_instant(revision.entered_at or '')}."
    if not is_latest:
        return Edition(plan, plan, {}, name, f"{standing} It is SUPERSEDED.", details["changes"], revision)
    plan = with_bars(plan, fails)
    if plan_changes(ship):
        standing += f" The rigging NO LONGER MATCHES it.{failing}"
        return Edition(plan, plan, {}, name, standing, details["changes"], revision, False, len(fails), failing)
    standing += f" The rigging matches it on {show_day(day)}.{failing}"
    return Edition(plan, draft, marks, name, standing, details["changes"], revision, True, len(fails), failing)


def pattern_marks(ship: Ship, edition: Edition, pattern: Plan, day: date) -> Marks:
    """A fitting that only the other side's lead uses says nothing of this side."""
    return marks_of(ship, day, pattern["side"]) if edition.marks else {}


def _figure(plan: Plan, name: str, unit: str = "") -> str:
    value, origin = in_force(plan, name)
    return UNSTATED if value is None else f"{round(value, 1):g}{unit} ({origin})"


def _weather(plan: Plan, name: str) -> str:
    """A wind or a current holds only for the number and strength of lines that it was worked out for."""
    calculated, text = plan["calculated"], _figure(plan, name, " m/s")
    basis = plan["terms"] if name in plan["terms"] else calculated
    if name not in basis:
        return text
    places = [place for place in plan["positions"] if "line" in place]
    springs = sum(place.get("service") == "spring" for place in places)
    rigged = {"lines": len(places), "spring_lines": springs, "head_stern_breast_lines": len(places) - springs}
    fewer = any(count < basis.get(sort, 0) for sort, count in rigged.items())
    needed_n = basis.get("mblsd_n") or plan["mblsd_n"]
    strengths = (plan["mblsd_n"] or 0, *(place["mblsd_n"] or 0 for place in places))
    lines = (place["line"].get("ldbf_n") or place["line"].get("mbl_n") for place in places)
    weaker = needed_n and percent(min(*strengths, *filter(None, lines), needed_n), needed_n) < 100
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


def _leads_text(place: Plan, tags: Mapping[int, str]) -> str:
    port, starboard = (
        " > ".join(tags[key] for key in (place["winch_id"], *lead_of(place, side)) if key) for side in ALONGSIDE
    )
    if port != starboard:
        return f"Port: {port or 'none'}\nStarboard: {starboard or 'none'}"
    return port or ("Loose, on any bitts" if place.get("loose") else "")


def _lines(plan: Plan, unit: str) -> Table:
    tags, rows = {each["id"]: each["tag"] for each in plan["fittings"]}, []
    for place in plan["positions"]:
        line, mblsd_n = place.get("line"), place["mblsd_n"]
        all_wire = line and all(place[kind].get("material") == "wire" for kind in ("line", "tail") if kind in place)
        share = WIRE_WLL_PERCENT if all_wire else CORDAGE_WLL_PERCENT
        joined = (
            component_text(place.get("tail"), unit),
            component_text(place.get("shackle"), unit),
            place.get("connection"),
        )
        rows.append([
            place["name"],
            ", ".join(filter(None, (place.get("service"), place.get("station"), place.get("side")))),
            _leads_text(place, tags),
            component_text(line, unit) or "No line",
            "; ".join(filter(None, joined)) or "None",
            f"{show_force(mblsd_n, unit, False)} / {show_force(mblsd_n and mblsd_n * share / 100, unit, False)}",
        ])  # fmt: skip
    note = (
        "WLL is the working load limit: of a line and its tail, the lower. A component may be exchanged for one of "
        "the same specification, so tags can differ."
    )
    head = (
        "Line position",
        "Service and place",
        "Winch and lead, by side alongside",
        "Line",
        "Tail and connection",
        "MBLSD / WLL",
    )
    return Table("Mooring lines", head, (1.3, 2.4, 3.1, 5, 4.6, 1.9), rows, note)


def fitting_cells(fitting: Plan, unit: str) -> list[str]:
    """Location, type, SWL, TOW and purpose."""
    place = [
        fitting.get("location"),
        fitting.get("side"),
        *(f"{axis} {fitting[f'{axis}_m']:g} m" for axis in "xy" if f"{axis}_m" in fitting),
    ]
    purposes = fitting.get("purpose") or ["mooring"] * ("swl_n" in fitting) + ["towing"] * ("tow_n" in fitting)
    loads = show_force(fitting.get("swl_n"), unit), show_force(fitting["tow_n"], unit) if "tow_n" in fitting else "none"
    return [
        ", ".join(filter(None, place)) or UNSTATED,
        fitting.get("type", UNSTATED),
        *((fitting["barred"], "DO NOT USE") if "barred" in fitting else loads),
        ", ".join(PURPOSES.get(each, each).lower() for each in purposes) or UNSTATED,
    ]


def loading_cells(fitting: Plan, unit: str) -> list[str]:
    """Method of loading, and limiting fleet angle."""
    towing = f"; towing load {show_force(fitting['towing_load_n'], unit, False)}" if "towing_load_n" in fitting else ""
    angle = f"{fitting['fleet_angle_deg']:g}°" if "fleet_angle_deg" in fitting else UNSTATED
    return [fitting.get("loading_method", UNSTATED) + towing, angle]


def _fittings(plan: Plan, unit: str) -> Table:
    fittings = (each for each in plan["fittings"] if each["kind"] == "fitting")
    rows = [[each["tag"], *fitting_cells(each, unit), *loading_cells(each, unit)] for each in fittings]
    note = (
        "SWL is the load limit for mooring, and TOW for towing, each for one line. Fleet angle is "
        "the line's change of direction."
    )
    return Table("Fittings", FITTING_HEAD, (1.2, 2.8, 2, 2.2, 2.2, 2.6, 3.6, 1.6), rows, note)


def _limits(plan: Plan, unit: str) -> Table:
    holders = [("Whole ship", plan["terms"]), *((place["name"], place) for place in plan["positions"])]
    rows = [(name, label, text) for name, values in holders for label, text in shown(LINE_LIMIT_FIELDS, values, unit)]
    note = "" if rows else "None is stated beyond the specification of each line above."
    return Table(
        "Limits on the type, stiffness and diameter of lines", ("Where", "Limit", "Value"), (1, 2, 3), rows, note
    )


def supplement_table(plan: Plan) -> Table:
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
            f"{each['barred']}: DO NOT USE"
            if "barred" in each
            else show_force(each.get("brake_capacity_n"), unit)
            if each["kind"] == "winch"
            else "",
        )
        for each in plan["fittings"]
        if each["kind"] != "fitting"
    ]
    winches = Table(
        "Winches and capstans", ("Tag", "Type", "Location", "Brake holding capacity"), (1, 2, 2, 2), machines
    )
    return [_lines(plan, unit), _limits(plan, unit), _fittings(plan, unit), winches, supplement_table(plan)]
