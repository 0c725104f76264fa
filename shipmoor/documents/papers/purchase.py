"""Prints a purchase specification for one position."""

from collections.abc import Iterator
from datetime import date

from shipmoor.documents.comparison import property_rows
from shipmoor.documents.kit.blocks import COMPACT_PADDING, Block, Facts, Heading, Table, Text
from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.kit.render import render_pdf
from shipmoor.fields import labelled_values
from shipmoor.rules.decisions.due import length_to_order, quantity_to_order
from shipmoor.rules.decisions.eligibility import design_specification
from shipmoor.rules.equipment.strength import strength_window
from shipmoor.rules.limits import WIRE_WLL_PERCENT
from shipmoor.rules.mooring_plan.contents import COMPONENTS, limits_at
from shipmoor.rules.mooring_plan.draft import approved_plan, draft_plan
from shipmoor.ship.items import Kind
from shipmoor.ship.plan_types import (
    PlanComponent,
)
from shipmoor.ship.positions import LINE_LIMIT_FIELDS, Position
from shipmoor.ship.ship import Ship
from shipmoor.units import percent

_NOT_TO_MATCH = (
    "Supply the break force above. The present rope's is outside that range, or is known only unspliced, so do not "
    "match it. The diameter may then differ from the one below."
)


def _line_requirements(ship: Ship, position: Position) -> Iterator[tuple[str, str]]:
    plan = draft_plan(ship)
    for fitting in ship.possible_lead(position):
        size = f"{fitting.contact_diameter_mm:g} mm" if fitting.contact_diameter_mm else "not known"
        yield f"It bends round {fitting.tag}", f"Contact diameter {size}. The maker's minimum D/d must allow it."
    yield from labelled_values(LINE_LIMIT_FIELDS, limits_at(plan, position.particulars), ship.settings.force_unit)


def _requirements(ship: Ship, position: Position, kind: Kind) -> Iterator[tuple[str, str]]:
    mblsd_n = ship.mblsd_at(position)
    if kind is Kind.SHACKLE:
        wll_n = None if mblsd_n is None else mblsd_n * WIRE_WLL_PERCENT / 100
        yield "SWL", f"At least the wire's WLL: {ship.force(wll_n)}"
        return
    low, high = strength_window(ship, kind)
    forces = "MBLSD is not known"
    if mblsd_n:
        forces = f"{ship.force(mblsd_n * low / 100)} to {ship.force(mblsd_n * high / 100)}"
    source = "Circ.1619 5.2.8.3" if kind is Kind.LINE else "Company setting"
    yield "Design break force, new and spliced", f"{forces}: {low:g}–{high:g}% of MBLSD ({source})"
    if kind is Kind.LINE:
        yield from _line_requirements(ship, position)


def _properties_to_match(
    ship: Ship, position: Position, kind: Kind, design: PlanComponent | None
) -> PlanComponent | None:
    """Return the design specification. A rope's strength is left out unless it is known to be in the allowed range."""
    mblsd_n = ship.mblsd_at(position)
    if design is None or kind is Kind.SHACKLE or not mblsd_n:
        return design
    low, high = strength_window(ship, kind)
    force_n = design.get("ldbf_n")
    if not force_n and design.get("material") == "wire":
        force_n = design.get("mbl_n")
    if force_n and low <= percent(force_n, mblsd_n) <= high:
        return design
    without_strength = design.copy()
    without_strength.pop("ldbf_n", None)
    without_strength.pop("mbl_n", None)
    return without_strength


def _supplied_length_m(ship: Ship, design: PlanComponent | None) -> float | None:
    """Return the length that the plan's item had before any crop."""
    if design is None:
        return None
    item = ship.item_or_none(design["id"])
    return (item.length_m if item else None) or design.get("length_m")


def _component_blocks(
    ship: Ship, position: Position, kind: Kind, design: PlanComponent | None, quantity: int
) -> Iterator[Block]:
    yield Heading(kind.capitalize())
    length_m = length_to_order(ship, kind, _supplied_length_m(ship, design))
    length = [("Length to order", f"{length_m:g} m each")] if length_m else []
    yield Facts([("Quantity", str(quantity)), *length, *_requirements(ship, position, kind)])
    to_match = _properties_to_match(ship, position, kind, design)
    if to_match != design:
        yield _NOT_TO_MATCH
    required = {**(to_match or {}), "length_m": length_m}
    rows = [(*row, "") for row in property_rows(kind, ship.settings.force_unit, required)]
    source = "the approved plan" if approved_plan(ship) else "what is rigged"
    head = ("Property (Circ.1620)", f"Required, to suit {source}", "Offered (supplier to fill in)")
    yield Table("", head, (2, 2, 2), rows, padding=COMPACT_PADDING)


def purchase_pdf(ship: Ship, position: Position, day: date, quantity: int | None = None) -> bytes:
    """Return the specification of the position's line, tail and shackle. The default quantity is a year's need."""
    title = f"Purchase specification for {position.name}"
    mblsd = f"{ship.force(position.mblsd_n)}, this position's own" if position.mblsd_n else ship.mblsd_text
    blocks: list[Block] = [
        Text(title, "title"),
        f"Service: {position.service or 'not stated'}. Ship design minimum breaking load (MBLSD): {mblsd}.",
        "Supply each item with the maker's test certificate, marked with its number, and with the maker's criteria "
        "for inspection and retirement. State nylon's break force as tested wet and spliced.",
    ]
    for kind in COMPONENTS:
        design = design_specification(ship, position, kind)
        if design or kind is Kind.LINE:
            count = quantity or quantity_to_order(ship, position, kind, day)
            blocks += _component_blocks(ship, position, kind, design, count)
    blocks.append(
        Text(
            "An item that differs in material, construction, size or break force needs the plan to be revised.", "note"
        )
    )
    return render_pdf(Document(ship, title, day), blocks)
