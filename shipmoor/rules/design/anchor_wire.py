"""Wire rope in place of chain on the bower anchors."""

from dataclasses import dataclass

from shipmoor.rules.design.chain import chains_of, table_chain
from shipmoor.rules.design.outfit import Outfit
from shipmoor.rules.design.service_items import Item, service_item
from shipmoor.rules.design.working import LR_NAVAL, LR_SHIPS, Inputs, Section, figure, force, input_label

UNDER_LENGTH_M, COASTAL_GREATEST_LENGTH_M = 40, 90
SHORT_CHAIN_M = 12.5
_COASTAL_ITEMS = (Item.COASTAL_FERRY, Item.RESTRICTED_TUG, Item.PROTECTED_WATERS_TUG)  # the tugs' items refer to item 3


@dataclass
class AnchorWire:
    allowed: bool | None = None
    length_m: float | None = None
    breaking_kn: float | None = None
    mass_kg_m: float | None = None
    short_chain_m: float | None = None
    least_radius_mm: float | None = None


def _wire_length_m(inputs: Inputs, outfit: Outfit, clause: str, section: Section) -> float | None:
    chain_m: float | None = outfit.chain_length_m or inputs.get("chain_length_m")
    if chain_m is None:
        section.has(inputs, "The wire's length", "chain_length_m")
        return None
    section.step("Length of wire, in all", f"1.5 × {figure(chain_m)} m of chain", f"{figure(1.5 * chain_m)} m", clause)
    return 1.5 * chain_m


def _wire_breaking_kn(factor: float, inputs: Inputs, outfit: Outfit, clause: str, section: Section) -> float | None:
    chain = table_chain(1, outfit.grade_1_mm)
    chain_kn = chain.breaking_kn
    if chain_kn is None:
        if not section.has(inputs, "The wire's strength", "grade_1_breaking_n"):
            return None
        chain_kn = float(inputs["grade_1_breaking_n"]) / 1000
    elif "grade_1_breaking_n" in inputs:
        section.notes.append("Rec.10 table 2 has the chain's breaking load in grade 1, so the one given is not used.")
    working = f"{factor:g} × {figure(chain_kn)}, the breaking load of {chain.name}"
    section.step("Breaking load of the wire", working, force(factor * chain_kn), clause)
    return factor * chain_kn


def _wire_mass_kg_m(inputs: Inputs, outfit: Outfit, section: Section) -> float | None:
    chain = next((candidate for candidate in chains_of(inputs, outfit) if candidate.grade == 2), None)
    if chain is None or chain.mass_kg_m is None:
        section.notes.append(
            f"The wire must have 30% of the mass of grade 2 chain. To work that out, give 2 as "
            f"{input_label('chain_grade')}, and {input_label('chain_diameter_mm')} or {input_label('chain_mass_kg_m')}."
        )
        return None
    mass_kg_m = 0.3 * chain.mass_kg_m
    working = f"0.3 × {figure(chain.mass_kg_m)} kg/m of {chain.name}"
    section.step("Least mass of the wire", working, f"{figure(mass_kg_m, 2)} kg/m", Item.COASTAL_FERRY.clause)
    return mass_kg_m


def _short_chain_m(inputs: Inputs, clause: str, section: Section) -> float:
    chain_m, working = SHORT_CHAIN_M, "12.5 m, or the distance from the stowed anchor to the winch if that is less"
    if "anchor_to_winch_m" in inputs:
        chain_m = min(SHORT_CHAIN_M, inputs["anchor_to_winch_m"])
        working = f"The lesser of 12.5 m and the {figure(inputs['anchor_to_winch_m'])} m from anchor to winch"
    section.step("Chain between wire and anchor", working, f"{figure(chain_m)} m", clause)
    return chain_m


def _least_radius_mm(inputs: Inputs, clause: str, section: Section) -> float | None:
    what = "Least radius of what the wire touches"
    if "anchor_wire_diameter_mm" not in inputs:
        section.step(what, "10 × its diameter, which is not given", "10 diameters", clause)
        return None
    wire_mm = float(inputs["anchor_wire_diameter_mm"])
    section.step(what, f"10 × {figure(wire_mm)}", f"{figure(10 * wire_mm)} mm", clause)
    return 10 * wire_mm


def _wire_by_ship_length(
    ship_type: str, item: Item | None, inputs: Inputs, outfit: Outfit, section: Section
) -> AnchorWire:
    rec_10 = f"IACS Rec.10 {'3.1.3' if ship_type == 'fishing vessel' else '1.1.3.3'}"
    size_clause, fitting_clause = f"{rec_10}; {LR_SHIPS} 7.4.7", f"{rec_10}; {LR_SHIPS} 7.4.9"
    length_m = inputs["length_m"]
    is_short = length_m < UNDER_LENGTH_M
    if item in _COASTAL_ITEMS and not is_short:
        allowed = length_m <= COASTAL_GREATEST_LENGTH_M
        limit, clause = "up to 90 m in this service", Item.COASTAL_FERRY.clause
    else:
        allowed = is_short
        limit, clause = "under 40 m", size_clause
    working = f"L = {figure(length_m)} m; it is for ships {limit}"
    section.step("Wire in place of chain", working, "Allowed" if allowed else "Not allowed", clause)
    if not allowed:
        return AnchorWire(allowed=False)
    return AnchorWire(
        allowed=True,
        length_m=_wire_length_m(inputs, outfit, size_clause, section),
        breaking_kn=_wire_breaking_kn(1, inputs, outfit, size_clause, section),
        mass_kg_m=None if is_short else _wire_mass_kg_m(inputs, outfit, section),
        short_chain_m=_short_chain_m(inputs, fitting_clause, section),
        least_radius_mm=_least_radius_mm(inputs, fitting_clause, section),
    )


def _wire_for_dredger(inputs: Inputs, outfit: Outfit, section: Section) -> AnchorWire:
    clause = Item.PROTECTED_WATERS_DREDGER.clause
    section.step("Wire in place of chain", "A dredger in protected waters, of any length", "Allowed", clause)
    if chain_kn := inputs.get("chain_breaking_n", 0) / 1000:
        working = f"1.5 × {figure(chain_kn)}, the breaking load of the chain"
        section.step("Breaking load of the wire", working, force(1.5 * chain_kn), clause)
        return AnchorWire(allowed=True, breaking_kn=1.5 * chain_kn)
    return AnchorWire(allowed=True, breaking_kn=_wire_breaking_kn(1.5, inputs, outfit, clause, section))


def anchor_wire(ship_type: str, inputs: Inputs, outfit: Outfit) -> tuple[AnchorWire, Section | None]:
    """Return whether wire is allowed and its sizes, with the working. The section is None unless wire is asked for."""
    if not inputs.get("wire_for_chain"):
        return AnchorWire(), None
    section = Section("Anchoring with wire in place of chain", about_anchoring=True)
    item = service_item(ship_type, inputs)
    wire = AnchorWire()
    if inputs.get("naval"):
        section.notes.append(f"A naval ship's anchor wire is sized by {LR_NAVAL} section 5, which is not built in.")
    elif item is Item.PROTECTED_WATERS_DREDGER:
        wire = _wire_for_dredger(inputs, outfit, section)
    elif section.has(inputs, "Whether the ship may use wire", "length_m"):
        wire = _wire_by_ship_length(ship_type, item, inputs, outfit, section)
    if wire.allowed:
        result = "Galvanised, with an independent wire core; fittings as strong as the wire"
        section.step("Construction of the anchor wire", "Check on its certificate", result, f"{LR_SHIPS} 7.4.10")
    return wire, section
