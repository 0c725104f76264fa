"""The loads on the parts that hold the chain and anchor: windlass brake, stopper, inboard end and lashing."""

from dataclasses import dataclass

from shipmoor.rules.design.anchoring import DEEP_WATER_LEAST_LENGTH_M
from shipmoor.rules.design.chain import SHACKLE_M, Chain, chains_of, row_for_diameter
from shipmoor.rules.design.lookup import table
from shipmoor.rules.design.outfit import Outfit
from shipmoor.rules.design.working import LR_NAVAL, LR_SHIPS, Inputs, Section, figure, force, input_label
from shipmoor.units import NEWTONS

BRAKE_ALONE, BRAKE_WITH_STOPPER, STOPPER = 0.8, 0.45, 0.8  # fractions of the chain's breaking load
INBOARD_END = (0.15, 0.30)  # the least and greatest fractions of that load


@dataclass
class ChainLoads:
    grade: int | None
    diameter_mm: float | None
    breaking_kn: float | None
    brake_without_stopper_kn: float | None = None
    brake_with_stopper_kn: float | None = None
    stopper_kn: float | None = None
    inboard_end_least_kn: float | None = None
    inboard_end_greatest_kn: float | None = None
    dee_shackle_length_kg: float | None = None
    lugless_shackle_length_kg: float | None = None
    lashing_kn: float | None = None


def _add_holding_loads(chain: Chain, breaking_kn: float, inputs: Inputs, loads: ChainLoads, section: Section) -> None:
    """Set the loads on the brake, stopper and inboard end in `loads`, and add their working to `section`."""
    rules = LR_NAVAL if inputs.get("naval") else LR_SHIPS  # they number these clauses alike

    def add_load_step(what: str, factor: float, clause: str) -> float:
        working = f"{factor:g} × {figure(breaking_kn)}, the breaking load of {chain.name}"
        section.step(what, working, force(factor * breaking_kn), f"{rules} {clause}")
        return factor * breaking_kn

    has_stopper = inputs.get("chain_stopper")  # both cases are shown if it is not stated
    if has_stopper is not True:
        loads.brake_without_stopper_kn = add_load_step("Windlass brake, with no stopper", BRAKE_ALONE, "10.3.3")
    if has_stopper is not False:
        loads.brake_with_stopper_kn = add_load_step("Windlass brake, with a stopper", BRAKE_WITH_STOPPER, "10.3.3")
        loads.stopper_kn = add_load_step("Chain stopper", STOPPER, "10.3.5")
    least_kn, greatest_kn = (factor * breaking_kn for factor in INBOARD_END)
    loads.inboard_end_least_kn, loads.inboard_end_greatest_kn = least_kn, greatest_kn
    section.step(
        "Fastening of the chain's inboard end",
        f"15% to 30% of {figure(breaking_kn)}, the breaking load of {chain.name}",
        f"{force(least_kn)} to {force(greatest_kn)}",
        "IACS Rec.10 1.3.2",
    )


def _add_least_mass(chain: Chain, loads: ChainLoads, section: Section) -> None:
    if row := row_for_diameter("chain_masses", chain.diameter_mm):
        dee_kg, lugless_kg = row["dee_shackle_kg"], row["lugless_shackle_kg"]
        loads.dee_shackle_length_kg, loads.lugless_shackle_length_kg = dee_kg, lugless_kg
        result = f"{figure(dee_kg)} kg with a Dee shackle; {figure(lugless_kg)} kg with a lugless one"
        section.step(
            "Least mass of stud link chain", f"{SHACKLE_M} m of {chain.name}", result, table("chain_masses").source
        )


def _lashing_kn(anchor_kg: float, chain: Chain, mass_kg_m: float, section: Section) -> float:
    mass_kg = 2 * anchor_kg + 10 * mass_kg_m
    load_kn = mass_kg / 1000 * NEWTONS["t"] / 1000
    working = (
        f"2 × {figure(anchor_kg)} kg of anchor + 10 m × {figure(mass_kg_m)} kg/m of {chain.name} "
        f"= {figure(mass_kg, 1)} kg"
    )
    section.step("Anchor lashing", working, f"{force(load_kn)}, within 40% of its yield strength", "IACS Rec.10 1.3.3")
    return load_kn


def _note_what_is_missing(chains: list[Chain], anchor_kg: float | None, section: Section) -> None:
    if not chains or any(chain.breaking_kn is None for chain in chains):
        section.notes.append(
            f"For the loads on the brake, stopper and inboard end, give: {input_label('chain_breaking_n')}. "
            "It is on the chain's certificate. Rec.10 table 2 has it only by grade, for sizes from 11 to 19 mm."
        )
    if not chains or any(chain.mass_kg_m is None for chain in chains):
        section.notes.append(
            f"For the load on the anchor lashing, give: {input_label('chain_diameter_mm')}, if Rec.10 table 3 lists it "
            f"(sizes from 26 to 152 mm), or else {input_label('chain_mass_kg_m')}."
        )
    if anchor_kg is None:
        section.notes.append(f"The load on the anchor lashing also needs: {input_label('anchor_mass_kg')}.")


def chain_loads(inputs: Inputs, outfit: Outfit) -> tuple[list[ChainLoads], Section | None]:
    """Return the loads for each chain, with the working. The section is None if there is no anchor or chain."""
    chains = chains_of(inputs, outfit)
    anchor_kg = inputs.get("anchor_mass_kg", outfit.anchor_mass_kg)
    if outfit.anchors == 0 and not chains:
        return [], None
    section = Section("Anchoring: windlass, stopper and lashing", about_anchoring=True)
    results = []
    for chain in chains:
        loads = ChainLoads(chain.grade, chain.diameter_mm, chain.breaking_kn)
        results.append(loads)
        if chain.breaking_kn:
            _add_holding_loads(chain, chain.breaking_kn, inputs, loads, section)
        _add_least_mass(chain, loads, section)
        if anchor_kg and chain.mass_kg_m:
            loads.lashing_kn = _lashing_kn(anchor_kg, chain, chain.mass_kg_m, section)
    section.step(
        "Chain locker",
        "Check on board",
        "Deep enough to stow itself; divided for the two chains; watertight; drained",
        "IACS Rec.10 1.3.1",
    )
    section.step("Slipping the chain", "Check on board", "Can be done from outside the locker", "IACS Rec.10 1.3.2")
    if any(chain.breaking_kn for chain in chains) and inputs.get("length_m", 0) < DEEP_WATER_LEAST_LENGTH_M:
        section.notes.append(
            "LR gives the brake and stopper loads for ships of 135 m or more that anchor in deep water. "
            "For a shorter ship they are guidance."
        )
    _note_what_is_missing(chains, anchor_kg, section)
    return results, section
