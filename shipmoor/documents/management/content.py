"""What the three management plans hold. They share their texts, and take every figure from the records."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.documents.kit.table import Table
from shipmoor.documents.listings import fixed_table, log_table, register_table, ropes_table
from shipmoor.documents.mooring_plan.content import design_facts, edition_of, supplement_table
from shipmoor.documents.mooring_plan.patterns import towing_table
from shipmoor.documents.papers.brake_content import drums_of, jack_table, tests_table
from shipmoor.documents.wording import summary_of
from shipmoor.fields import checked, shown
from shipmoor.logbook.read.in_force import in_force, one_of
from shipmoor.rules.equipment.leads import tightest_bend
from shipmoor.rules.equipment.strength import window
from shipmoor.rules.equipment.winches import GREATEST_STALL_PERCENT
from shipmoor.rules.geometry.arrangement import Plan
from shipmoor.rules.limits import (
    BRAKE_HOLDING_PERCENT,
    BRAKE_SETTING_PERCENT,
    CORDAGE_WLL_PERCENT,
    LINE_WINDOW,
    WIRE_WLL_PERCENT,
)
from shipmoor.rules.mooring_plan.draft import current_revision
from shipmoor.rules.wear.judged_dangers import RESIDUAL_PERCENT
from shipmoor.ship.checklists import checklist, family_of
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.items import CRITERIA_FIELDS, FAMILIES, RIGGABLE, Item, Kind
from shipmoor.ship.measurements import WEAR_ZONES
from shipmoor.ship.particulars import SHIP_FIELDS
from shipmoor.ship.procedure_texts import ALL_TITLES, TITLES
from shipmoor.ship.procedures import Procedure, procedures_of
from shipmoor.ship.records import Event, Record
from shipmoor.ship.settings import COMPANY_FIELDS
from shipmoor.ship.ship import Ship
from shipmoor.units import counted, lowered, show_day

PLANS = {
    "circ1620": "Mooring management plan",
    "msmp": "Mooring System Management Plan",
    "lmp": "Line Management Plan",
}
_AFTER_MEG4 = (
    "It follows the outline of OCIMF's MEG4, as the vetting questions give it. No conformity with MEG4 is claimed, "
    "and it has no class approval. Its figures and lists are those of the ship's records on this day."
)
INTROS = {"circ1620": "Under MSC.1/Circ.1620.", "msmp": _AFTER_MEG4, "lmp": _AFTER_MEG4}
_CHANGES = (
    Event.FIT, Event.REMOVE, Event.END_FOR_END, Event.CROP, Event.SPLICE, Event.REPAIR, Event.CONDEMN, Event.DISPOSE,
    Event.BRAKE_WORK, Event.DESIGN_BASIS, Event.PLAN_REVISION, Event.PARTICULARS, Event.ITEM_VOIDED, Event.CLASS_REVIEW,
)  # fmt: skip


class Drawn(NamedTuple):
    plan: Plan
    pattern: Plan


Block = Procedure | Table | Drawn | str


class Part(NamedTuple):
    title: str
    blocks: Sequence[Block]


def changes_of(connection: Connection) -> list[Record]:
    """Every change to the equipment in her life. The ship's own settings are no equipment."""
    records = in_force(connection, one_of(_CHANGES))
    return [each for each in records if each.event is not Event.PARTICULARS or each.item_id or each.position_id]


def _facts(title: str, pairs: Sequence[tuple[str, str]], note: str = "") -> Table:
    return Table(title, ("What", "Value"), (1, 1), pairs, note)


def _settings(ship: Ship) -> Table:
    settings, fields = ship.settings, [each for each in COMPANY_FIELDS if each.name != "confirmed"]
    values = checked(fields, asdict(settings))
    rows = [(each.group, *pair) for each in fields for pair in shown([each], values, settings.force_unit)]
    note = "The Company's values." if settings.confirmed else "Starting values, not yet confirmed by the master."
    return Table("Settings in force", ("Subject", "Setting", "Value"), (3, 5, 2), rows, note)


def _standing(ship: Ship, title: str, event: Event) -> Table:
    rows = [(show_day(each.day), summary_of(ship, each, 2000)) for each in ship.records(event)]
    return Table(title, ("Since", "Details"), (1, 7), rows)


def _design_loads(ship: Ship) -> Table:
    def row(what: str, low: float, high: float | None, source: str, bound: str = "") -> tuple[str, ...]:
        shares = [low, high] if high else [low]
        forces = " to ".join(ship.force(ship.mblsd_n * each / 100, False) for each in shares) if ship.mblsd_n else ""
        return what, f"{bound}{' to '.join(f'{each:g}' for each in shares)}%", forces or "Not known", source

    rows = [
        row("Fittings' safe working load", 100, None, "Circ.1175/Rev.1 4.6.1", "at least "),
        row("Tail design break force", *window(ship, Kind.TAIL), "Company setting"),
        row("Line design break force", *LINE_WINDOW, "Circ.1619 5.2.8.3"),
        row("Brake holding capacity", BRAKE_HOLDING_PERCENT, None, "IACS Rec.10 2.4.1", "at least "),
        row("A rope is retired at", RESIDUAL_PERCENT, None, "Industry"),
        row("Brakes render at", BRAKE_SETTING_PERCENT, None, "Industry"),
        row("Working load limit of wire", WIRE_WLL_PERCENT, None, "Circ.1619 5.2.8.4"),
        row("Working load limit of fibre", CORDAGE_WLL_PERCENT, None, "Circ.1619 5.2.8.4"),
        row("Winch stall load", GREATEST_STALL_PERCENT, None, "Industry", "at most "),
    ]
    own = "; ".join(f"{each.name} {ship.force(each.mblsd_n)}" for each in ship.open_positions if each.mblsd_n)
    note = f"MBLSD is {ship.mblsd_text}." + (f" These have their own: {own}." if own else "")
    return Table("Design loads and safety factors", ("What", "Of MBLSD", "Force", "Source"), (3, 2, 2, 2.4), rows, note)


def _design(ship: Ship, day: date) -> list[Block]:
    edition, unit = edition_of(ship, current_revision(ship), day), ship.settings.force_unit
    patterns: list[Block] = [Drawn(edition.plan, each) for each in edition.plan.get("patterns", ())]
    environment = (
        "OCIMF's standard environment is 60 knots of wind from any direction, with a current of 3 knots ahead or "
        "astern, 2 knots at 10° off, or 0.75 knot abeam. The wind and current of her own design are given above, "
        "and may be less."
    )
    return [
        _design_loads(ship),
        _facts(
            "The arrangement and its weather",
            design_facts(edition.plan, unit),
            edition.standing.removesuffix(edition.fails_in_words),
        ),
        environment,
        *(patterns or ["The ship has not stated her permitted patterns."]),
        towing_table(edition.plan, unit),
        *([supplement_table(edition.plan)] if edition.plan["deviations"] else []),
    ]


def _loose(ship: Ship) -> list[Item]:
    return [each for each in ship.usable if each.kind in RIGGABLE]


def _criteria(ship: Ship) -> Table:
    alike: dict[str, list[str]] = {}
    for item in _loose(ship):
        criteria, other = criteria_of(ship, item), "Fibre" if item.is_wire else "Wire"
        texts = (
            f"{each.label.removeprefix('Wire: ').removeprefix('Fibre: ').capitalize()}: "
            f"{each.show(criteria[each.name].value)} ({criteria[each.name].origin})"
            for each in CRITERIA_FIELDS
            if each.name in criteria and not each.label.startswith(other)
        )
        halved = (
            ["Its routine interval is halved, for a low D/d"]
            if tightest_bend(ship, item, ship.position_of(item))
            else []
        )
        alike.setdefault("\n".join((*texts, *halved)), []).append(item.tag)
    return Table(
        "Intervals, lives and criteria in force",
        ("Items", "Criteria"),
        (1, 1.6),
        [(", ".join(tags), text) for text, tags in alike.items()],
    )


def _checklists(ship: Ship) -> Table:
    samples = {family_of(each): each for each in _loose(ship)}
    rows = [
        (FAMILIES[family], point.fault, point.guidance + (" It makes the item unfit." if point.discard else ""))
        for family, item in samples.items()
        for point in checklist(item, False, ship.records(Event.CHECKPOINT))
    ]
    return Table("What an inspection looks for", ("Checklist", "Fault", "Guidance"), (2, 2, 6), rows)


def _wear(ship: Ship) -> Table:
    rows = []
    for line in (each for each in _loose(ship) if each.kind is Kind.LINE and ship.position_of(each)):
        history = ship.history(line)
        latest = {
            each.name: record for record in history.readings for each in WEAR_ZONES if each.name in record.details
        }
        grades = [str(latest[each.name].details[each.name]) if each.name in latest else "–" for each in WEAR_ZONES]
        graded = show_day(min(each.day for each in latest.values())) if latest else "Not graded"
        turned = show_day(history.last_turned) if history.last_turned else "Not on record"
        rows.append((line.tag, history.outboard_end, turned, " / ".join(grades[:2]), " / ".join(grades[2:]), graded))
    head = ("Line", "End outboard", "Last turned", "Zone at A, outer / inner", "Zone at B, outer / inner", "Graded")
    return Table(
        "Wear zones of the lines in use", head, (1.4, 1.3, 1.6, 2.2, 2.2, 1.6), rows, "Grades run from 1, as new, to 7."
    )


def _residual(ship: Ship) -> Table:
    tests = (
        (item, danger)
        for item in ship.items.values()
        for danger in (*ship.history(item).ended, *ship.history(item).dangers)
        if danger.raised.event is Event.RESIDUAL_TEST
    )
    rows = [(item.tag, show_day(danger.raised.day), ship.force(danger.value)) for item, danger in tests]
    return Table("Residual strength tests", ("Rope", "Tested", "It broke at"), (1, 1, 1), rows)


def _where_kept(ship: Ship) -> Table:
    years = (
        f"{counted(ship.settings.retention_years, 'year')}, and until the next annual survey; while on board, always"
    )
    rows = [
        ("Inspections, maintenance, tests and port calls", "shipmoor: Records", years),
        ("Certificates and class reviews", "shipmoor: the item's page", "As long as the item's records"),
        ("Design basis, design documents and plan revisions", "shipmoor: Design basis, and Plan", "The ship's life"),
        ("Backups", ship.settings.backup_folder or "The data folder", "Renewed each day"),
    ]
    return Table("Records, and where each is kept", ("Record", "Where", "Kept for"), (3, 2.4, 3), rows)


def _line_plan(ship: Ship, day: date, texts: dict[str, Procedure]) -> list[Part]:
    return [
        Part("Maintenance", [texts["upkeep"], _wear(ship)]),
        Part("Inspection", [texts["inspection"], _checklists(ship)]),
        Part("Service life and retirement", [texts["life"], texts["replacement"], _criteria(ship), _residual(ship)]),
        Part(
            "General", [texts["hazards"], texts["people"], _standing(ship, "Who is trained to splice", Event.TRAINING)]
        ),
        Part("The lines on board", [ropes_table(ship, day)]),
    ]


def _system_plan(ship: Ship, day: date, texts: dict[str, Procedure], changes: Sequence[Record]) -> list[Part]:
    particulars = shown(SHIP_FIELDS, checked(SHIP_FIELDS, asdict(ship.particulars)), ship.settings.force_unit)
    hull = [
        (f"{name.removesuffix('_m').capitalize()}, for the design", f"{value:g} m")
        for name in ("length_m", "breadth_m")
        if (value := ship.design_basis.inputs.get(name))
    ]
    *lines, general, _ = _line_plan(ship, day, texts)
    brakes: list[Block] = [texts["brakes"], jack_table(ship), tests_table(ship, drums_of(ship, day))]
    return [
        Part("A. The ship's particulars", [_facts("Particulars", [*particulars, *hull])]),
        Part("B. Design philosophy", [texts["design"], *_design(ship, day)]),
        Part("C. The equipment", [ropes_table(ship, day), fixed_table(ship, day)]),
        Part("D. Inspection, maintenance and retirement", [*brakes, _standing(ship, "Recurring jobs", Event.JOB)]),
        *(Part(f"D. Line Management Plan: {lowered(each.title)}", each.blocks) for each in lines),
        Part("E. Risk, change and the safety of people", [texts["risk"], texts["use"], *general.blocks]),
        Part(
            "F. Records and documents",
            [texts["records"], _where_kept(ship), _standing(ship, "Design documents", Event.DESIGN_DOCUMENT)],
        ),
        Part("G. The register of changes", [log_table(ship, "Every change on record", changes)]),
    ]


def parts_of(ship: Ship, plan: str, day: date, changes: Sequence[Record] = ()) -> list[Part]:
    texts = {each.key: each for each in procedures_of(ship, ALL_TITLES)}
    if plan != "circ1620":
        return _line_plan(ship, day, texts) if plan == "lmp" else _system_plan(ship, day, texts, changes)
    lists = (
        ("Makers' criteria", Event.PRODUCT),
        ("Recurring jobs", Event.JOB),
        ("The Company's checklist points", Event.CHECKPOINT),
    )
    return [
        *(Part(f"{number}. {title}", [texts[key]]) for number, (key, title) in enumerate(TITLES.items(), 1)),
        Part("Settings and criteria", [_settings(ship), *(_standing(ship, *each) for each in lists)]),
        Part("Register", [register_table(ship, day)]),
    ]


def texts_in(parts: Sequence[Part]) -> list[Procedure]:
    return [block for part in parts for block in part.blocks if isinstance(block, Procedure)]
