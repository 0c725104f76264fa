"""Drafts the towing and mooring arrangements plan from the ship, and says whether the approved plan still matches."""

from typing import Any

from shipmoor.rules.mooring_plan.changes import (
    Change,
    differences,
)
from shipmoor.rules.mooring_plan.contents import (
    COMPONENTS,
    PLAN_FITTING_FIELDS,
    Plan,
)
from shipmoor.ship.items import FIXED, Item
from shipmoor.ship.patterns import RANKS
from shipmoor.ship.plan_terms import SPECIFICATION
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.plan import Deviation, Pattern, PlanRevision, Towing
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.ship.views import View


def specification(ship: Ship, item: Item) -> dict[str, Any]:
    """Return what a plan holds for a line, tail or shackle, with its present length and its latest splice."""
    stated = {name: item.particulars[name] for name in SPECIFICATION if name in item.particulars}
    if length_m := ship.length_m(item):
        stated["length_m"] = length_m
    if splice := ship.history(item).new_splice:
        stated |= {"splice": splice, "respliced": True}
    return {
        "id": item.id,
        "tag": item.tag,
        "kind": item.kind.value,
        "description": item.description,
        **stated,
    }


def _position_entry(ship: Ship, position: Position) -> dict[str, Any]:
    rigged = {kind.value: specification(ship, item) for kind in COMPONENTS if (item := ship.rigged(position, kind))}
    return {
        **position.particulars,
        "id": position.id,
        "name": position.name,
        "mblsd_n": ship.mblsd_at(position),
        "winch_id": position.winch_id,
        "lead": list(position.lead),
        **rigged,
    }


def _fitting_entry(item: Item) -> dict[str, Any]:
    stated = {
        field.name: item.particulars[field.name] for field in PLAN_FITTING_FIELDS if field.name in item.particulars
    }
    return {"id": item.id, "tag": item.tag, "kind": item.kind.value, **stated}


def _deviation_entry(ship: Ship, record: Record) -> dict[str, Any]:
    position_name = ship.subject_of(record) if record.position_id else None
    return {"id": record.id, "position": position_name, **Deviation(record).values}


def _towing_entry(ship: Ship, record: Record) -> dict[str, Any]:
    towing = Towing(record)
    return {"id": record.origin, **towing.values, "tags": [ship.items[item_id].tag for item_id in towing.fittings]}


def _pattern_order(record: Record) -> tuple[str, int, int]:
    pattern = Pattern(record)
    return pattern.side, RANKS.index(pattern.rank), record.origin


def _optional_parts(ship: Ship) -> dict[str, Any]:
    """Return the patterns, the towing arrangements and the drawing.

    A part that the ship does not have is left out, as it is from the plans that release 1.0.0 stored.
    """
    patterns = sorted(ship.records(Event.PATTERN), key=_pattern_order)
    towing = sorted(ship.records(Event.TOWING), key=lambda record: record.origin)
    drawing = ship.latest(Event.DRAWING)
    parts = {
        "patterns": [{"id": record.origin, **Pattern(record).values} for record in patterns],
        "towing": [_towing_entry(ship, record) for record in towing],
        "drawing": dict(View(drawing).values) if drawing else None,
    }
    return {name: part for name, part in parts.items() if part}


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
    return {
        "ship": {"name": particulars.name, "type": particulars.type, "imo_number": particulars.imo_number},
        "mblsd_n": ship.mblsd_n,
        "basis": ship.design_basis.basis,
        "calculated": dict(ship.design_basis.calculated),
        "hull": {name: ship.design_basis.inputs.get(name) for name in ("length_m", "breadth_m")},
        "terms": dict(View(terms).values) if terms else {},
        "positions": [_position_entry(ship, position) for position in positions],
        "fittings": [_fitting_entry(item) for item in fixed_items],
        "deviations": [_deviation_entry(ship, record) for record in ship.records(Event.DEVIATION)],
        **_optional_parts(ship),
    }


def approved_plan(ship: Ship) -> Plan | None:
    revision = ship.latest(Event.PLAN_REVISION)
    return PlanRevision(revision).plan if revision else None


@cached_per_ship
def plan_changes(ship: Ship) -> list[Change]:
    """Return what has changed since the plan was last approved, or nothing if it never was (Circ.1620 2.7, 6.4)."""
    approved = approved_plan(ship)
    return differences(approved, draft_plan(ship), ship.settings.force_unit) if approved else []


def current_revision(ship: Ship) -> Record | None:
    """Return the last approved revision, or None if the rigging no longer matches it."""
    return None if plan_changes(ship) else ship.latest(Event.PLAN_REVISION)


def plan_is_current(ship: Ship) -> bool:
    return current_revision(ship) is not None
