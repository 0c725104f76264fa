"""Drafts the towing and mooring arrangements plan from the ship, and says whether the approved plan still matches."""

from typing import cast

from shipmoor.rules.mooring_plan.changes import (
    Change,
    differences,
)
from shipmoor.rules.mooring_plan.contents import (
    COMPONENTS,
    PLAN_FITTING_FIELDS,
)
from shipmoor.ship.items import FIXED, Item
from shipmoor.ship.patterns import RANKS
from shipmoor.ship.plan_terms import SPECIFICATION
from shipmoor.ship.plan_types import (
    CalculatedFigures,
    Plan,
    PlanComponent,
    PlanDeviation,
    PlanDrawing,
    PlanFitting,
    PlanPattern,
    PlanPosition,
    PlanTerms,
    PlanTowing,
)
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.plan import Deviation, Pattern, PlanRevision, Towing
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.ship.views import View


def specification(ship: Ship, item: Item) -> PlanComponent:
    """Return what a plan holds for a line, tail or shackle, with its present length and its latest splice."""
    stated = {name: item.particulars[name] for name in SPECIFICATION if name in item.particulars}
    if length_m := ship.length_m(item):
        stated["length_m"] = length_m
    if splice := ship.history(item).new_splice:
        stated |= {"splice": splice, "respliced": True}
    identity = {"id": item.id, "tag": item.tag, "kind": item.kind.value, "description": item.description}
    return cast(PlanComponent, identity | stated)


def _position_entry(ship: Ship, position: Position) -> PlanPosition:
    entry: PlanPosition = {
        "id": position.id,
        "name": position.name,
        "mblsd_n": ship.mblsd_at(position),
        "winch_id": position.winch_id,
        "lead": list(position.lead),
    }
    rigged = {kind.value: specification(ship, item) for kind in COMPONENTS if (item := ship.rigged(position, kind))}
    return cast(PlanPosition, {**position.particulars, **entry, **rigged})


def fitting_entry(item: Item) -> PlanFitting:
    """Return what a plan holds for a fitting, a winch or a capstan."""
    stated = {
        field.name: item.particulars[field.name] for field in PLAN_FITTING_FIELDS if field.name in item.particulars
    }
    return cast(PlanFitting, {"id": item.id, "tag": item.tag, "kind": item.kind.value, **stated})


def _deviation_entry(ship: Ship, record: Record) -> PlanDeviation:
    position_name = ship.subject_of(record) if record.position_id else None
    return cast(PlanDeviation, {"id": record.id, "position": position_name, **Deviation(record).values})


def _towing_entry(ship: Ship, record: Record) -> PlanTowing:
    towing = Towing(record)
    tags = [ship.items[item_id].tag for item_id in towing.fittings]
    return cast(PlanTowing, {"id": record.origin, **towing.values, "tags": tags})


def _pattern_entry(record: Record) -> PlanPattern:
    return cast(PlanPattern, {"id": record.origin, **Pattern(record).values})


def _pattern_order(record: Record) -> tuple[str, int, int]:
    pattern = Pattern(record)
    return pattern.side, RANKS.index(pattern.rank), record.origin


def _add_optional_parts(ship: Ship, plan: Plan) -> None:
    """Add the patterns, the towing arrangements and the drawing.

    A part that the ship does not have is left out, as it is from the plans that release 1.0.0 stored.
    """
    if patterns := sorted(ship.records(Event.PATTERN), key=_pattern_order):
        plan["patterns"] = [_pattern_entry(record) for record in patterns]
    if towing := sorted(ship.records(Event.TOWING), key=lambda record: record.origin):
        plan["towing"] = [_towing_entry(ship, record) for record in towing]
    if drawing := ship.latest(Event.DRAWING):
        plan["drawing"] = cast(PlanDrawing, dict(View(drawing).values))


@cached_per_ship
def draft_plan(ship: Ship) -> Plan:
    """Return the plan for the ship as it is now. Approving the plan stores exactly this."""
    terms, particulars = ship.latest(Event.PLAN_TERMS), ship.particulars
    positions = [position for position in ship.positions.values() if not position.closed or ship.components(position)]
    fixed_items = [
        item
        for item in ship.items.values()
        if item.kind in FIXED and (item.id in ship.positions_using or not ship.history(item).disposed)
    ]
    inputs = ship.design_basis.inputs
    plan: Plan = {
        "ship": {"name": particulars.name, "type": particulars.type, "imo_number": particulars.imo_number},
        "mblsd_n": ship.mblsd_n,
        "basis": ship.design_basis.basis,
        "calculated": cast(CalculatedFigures, dict(ship.design_basis.calculated)),
        "hull": {"length_m": inputs.get("length_m"), "breadth_m": inputs.get("breadth_m")},
        "terms": cast(PlanTerms, dict(View(terms).values)) if terms else {},
        "positions": [_position_entry(ship, position) for position in positions],
        "fittings": [fitting_entry(item) for item in fixed_items],
        "deviations": [_deviation_entry(ship, record) for record in ship.records(Event.DEVIATION)],
    }
    _add_optional_parts(ship, plan)
    return plan


def approved_plan(ship: Ship) -> Plan | None:
    revision = ship.latest(Event.PLAN_REVISION)
    return PlanRevision(revision).plan if revision else None


@cached_per_ship
def plan_changes(ship: Ship) -> list[Change]:
    """Return what has changed since the plan was last approved, or nothing if it never was (Circ.1620 2.7, 6.4)."""
    approved = approved_plan(ship)
    return differences(approved, draft_plan(ship), ship.settings.force_unit) if approved else []


def current_revision(ship: Ship) -> Record | None:
    """Return the last approved revision, or None if there is none or the rigging no longer matches it."""
    return None if plan_changes(ship) else ship.latest(Event.PLAN_REVISION)


def plan_is_current(ship: Ship) -> bool:
    return current_revision(ship) is not None
