"""A purchase specification for one position."""

from datetime import date

from shipmoor.documents.comparison import properties
from shipmoor.documents.kit.pdf import Document
from shipmoor.fields import shown
from shipmoor.rules.decisions.due import quantity_to_order
from shipmoor.rules.decisions.eligibility import design_specification
from shipmoor.rules.equipment.strength import window
from shipmoor.rules.limits import WIRE_WLL_PERCENT
from shipmoor.rules.mooring_plan.draft import COMPONENTS, Plan, approved_plan, draft_plan, in_force, limits_at
from shipmoor.ship.items import Kind
from shipmoor.ship.positions import LINE_LIMIT_FIELDS, Position
from shipmoor.ship.ship import Ship
from shipmoor.units import percent

_NOT_TO_MATCH = (
    "Supply the break force above. The present rope's is outside that range, or is known only unspliced, so do not "
    "match it. The diameter may then differ from the one below."
)


def _requirements(ship: Ship, position: Position, kind: Kind) -> list[tuple[str, str]]:
    mblsd_n, (low, high), plan = ship.mblsd_at(position), window(ship, kind), draft_plan(ship)
    if kind is Kind.SHACKLE:
        return [("SWL", f"At least the wire's WLL: {ship.force(mblsd_n and mblsd_n * WIRE_WLL_PERCENT / 100)}")]
    span = (
        f"{ship.force(mblsd_n * low / 100)} to {ship.force(mblsd_n * high / 100)}" if mblsd_n else "MBLSD is not known"
    )
    source = "Circ.1619 5.2.8.3" if kind is Kind.LINE else "Company setting"
    rows = [("Design break force, new and spliced", f"{span}: {low:g}–{high:g}% of MBLSD ({source})")]
    if kind is Kind.LINE:
        if length_m := in_force(plan, "line_length_m")[0]:
            rows.append(("Design length", f"{length_m:g} m"))
        for fitting in ship.possible_lead(position):
            size = f"{fitting.contact_diameter_mm:g} mm" if fitting.contact_diameter_mm else "not known"
            rows.append(
                (f"It bends round {fitting.tag}", f"Contact diameter {size}. The maker's minimum D/d must allow it.")
            )
        rows += shown(LINE_LIMIT_FIELDS, limits_at(plan, position.particulars), ship.settings.force_unit)
    return rows


def _to_match(ship: Ship, position: Position, kind: Kind, design: Plan) -> Plan:
    """The present rope's strength is left out unless it is one that the window allows."""
    mblsd_n, (low, high) = ship.mblsd_at(position), window(ship, kind)
    force_n = design.get("ldbf_n") or (design.get("mbl_n") if design.get("material") == "wire" else None)
    if kind is Kind.SHACKLE or not mblsd_n or (force_n and low <= percent(force_n, mblsd_n) <= high):
        return design
    return {name: value for name, value in design.items() if name not in ("ldbf_n", "mbl_n")}


def purchase_pdf(ship: Ship, position: Position, day: date, quantity: int | None = None) -> bytes:
    """With no `quantity`, it is what a year needs."""
    document = Document(ship, f"Purchase specification for {position.name}", day)
    document.add(f"Purchase specification for {position.name}", "title")
    mblsd = f"{ship.force(position.mblsd_n)}, this position's own" if position.mblsd_n else ship.mblsd_text
    document.add(f"Service: {position.service or 'not stated'}. Ship design minimum breaking load (MBLSD): {mblsd}.")
    document.add(
        "Supply each item with the maker's test certificate, marked with its number, and with the maker's criteria "
        "for inspection and retirement. State nylon's break force as tested wet and spliced."
    )
    for kind in COMPONENTS:
        design = design_specification(ship, position, kind)
        if design or kind is Kind.LINE:
            document.add(kind.capitalize(), "heading")
            count = quantity or quantity_to_order(ship, position, kind, day)
            document.facts([("Quantity", str(count)), *_requirements(ship, position, kind)])
            asked = _to_match(ship, position, kind, design or {})
            if asked != (design or {}):
                document.add(_NOT_TO_MATCH)
            rows = [(*row, "") for row in properties(kind, ship.settings.force_unit, asked)]
            source = "In the approved plan" if approved_plan(ship) else "As rigged"
            document.table(
                ("Property (Circ.1620)", source, "Offered (supplier to fill in)"), rows, (2, 2, 2), padding=2
            )
    document.add(
        "An item that differs in material, construction, size or break force needs the plan to be revised.", "note"
    )
    return document.render()
