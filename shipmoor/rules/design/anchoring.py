"""Anchors and chain from the tables."""

from dataclasses import dataclass

from shipmoor.rules.design.lookup import Row, table
from shipmoor.rules.design.outfit import anchor_table
from shipmoor.rules.design.service_items import service_item, stream_anchor_waiver
from shipmoor.rules.design.working import LR_SHIPS, Inputs, Section, figure, force

DEEP_WATER_LEAST_LENGTH_M = 135  # Rec.10 1.2.1


@dataclass
class DeepWater:
    equipment_number: float | None = None
    anchor_mass_kg: float | None = None
    chain_length_m: float | None = None


def _chain_sizes(row: Row) -> dict[int, float]:
    """Return the chain diameters in mm that a table row gives, by grade."""
    return {grade: row[f"grade_{grade}_mm"] for grade in (1, 2, 3) if f"grade_{grade}_mm" in row}


def _describe_outfit(row: Row) -> str:
    sizes = " or ".join(f"{size:g} mm (grade {grade})" for grade, size in _chain_sizes(row).items())
    return (
        f"{row['anchors']:g} anchors of {figure(row['anchor_mass_kg'])} kg; "
        f"{figure(row['chain_length_m'])} m of chain, {sizes}"
    )


def _add_bower_anchor_steps(ship_type: str, inputs: Inputs, number: float, section: Section) -> None:
    anchors = anchor_table(ship_type)
    row = anchors.band(number)
    if row is None:
        beyond = " The main anchor table, IACS UR A1, is not built in: see the ship's class certificate."
        section.notes.append(anchors.outside(number) + (beyond if number > anchors.rows[0]["to"] else ""))
        return
    band = f"EN {figure(number, 1)} is {anchors.describe(row)}"
    section.step("Bower anchors", f"{band}; for unrestricted service", _describe_outfit(row), anchors.source)
    if ship_type == "fishing vessel":
        working, mass = f"0.75 × {figure(row['anchor_mass_kg'])}", f"{figure(0.75 * row['anchor_mass_kg'])} kg each"
        section.step("Or anchors of high holding power", working, mass, "IACS Rec.10 3.1.3")
    if waiver := stream_anchor_waiver(service_item(ship_type, inputs), inputs):
        section.notes.append(waiver)
    elif "stream_anchor_kg" in row:
        result = (
            f"{row['stream_anchor_kg']:g} kg, on {row['stream_wire_m']:g} m of wire or chain of "
            f"{row['stream_wire_kn']:g} kN"
        )
        section.step("Stream anchor", band, result, anchors.source)
    tests = table("chain_test_loads")
    for grade, diameter_mm in _chain_sizes(row).items():
        for loads in (test for test in tests.rows if test["diameter_mm"] == diameter_mm):
            result = f"Proof {loads[f'proof_{grade}_kn']:g} kN; breaking {loads[f'breaking_{grade}_kn']:g} kN"
            section.step("Chain test loads", f"{diameter_mm:g} mm, grade {grade}", result, tests.source)


def _deep_water_equipment(number: float, length_m: float, section: Section) -> DeepWater:
    a = 1.83e-9 * length_m**3 + 2.09e-6 * length_m**2 - 6.21e-4 * length_m + 0.0866
    b = 0.156 * length_m + 8.372
    en1 = float(0.628 * (a * (number / 0.628) ** (1 / 2.3) + b * (1 - a)) ** 2.3)
    clause, length = "IACS Rec.10 1.2.2", f"with L = {figure(length_m)} m"
    section.step("Deep water: a", f"1.83e-9 × L³ + 2.09e-6 × L² − 6.21e-4 × L + 0.0866, {length}", figure(a, 6), clause)
    section.step("Deep water: b", f"0.156 × L + 8.372, {length}", figure(b), clause)
    working = f"0.628 × [a × (EN / 0.628)^(1/2.3) + b × (1 − a)]^2.3, with EN = {figure(number)}"
    section.step("Deep water: EN1", working, figure(en1, 1), clause)
    rows = {}
    for society, name, pull_clause in (
        ("IACS", "deep_water_iacs", "IACS Rec.10 1.2.5"),
        ("LR", "deep_water_lr", f"{LR_SHIPS} 10.3.1"),
    ):
        anchors = table(name)
        row = anchors.band(en1) or {}  # both tables are open at each end
        rows[society] = row
        section.step(
            f"High holding power anchors, by {society}",
            f"EN1 is {anchors.describe(row)}",
            _describe_outfit(row),
            anchors.source,
        )
        for grade, diameter_mm in _chain_sizes(row).items():
            mass_kg = row["anchor_mass_kg"]
            pull_kn = (35 * diameter_mm**2 + 13.4 * mass_kg) / 1000
            working = f"35 × {diameter_mm:g}² + 13.4 × {figure(mass_kg)}, in N, for 30 minutes"
            section.step(f"Windlass pull by {society}, grade {grade}", working, force(pull_kn), pull_clause)
            if society == "LR":
                breakout_kn = (12.18 * mass_kg + 0.07 * row["chain_length_m"] * diameter_mm**2) / 1000
                working = (
                    f"The greater of 1.5 × that, and 12.18 × {figure(mass_kg)} + 0.07 × "
                    f"{figure(row['chain_length_m'])} × {diameter_mm:g}²"
                )
                section.step(
                    "The same, for 2 minutes", working, force(max(1.5 * pull_kn, breakout_kn)), f"{LR_SHIPS} 10.3.2"
                )
    return DeepWater(en1, rows["IACS"]["anchor_mass_kg"], rows["IACS"]["chain_length_m"])


def _add_kedge_step(number: float, section: Section) -> None:
    kedges = table("kedge_anchors")
    if row := kedges.band(number):
        result = (
            f"{figure(row['anchor_mass_kg'])} kg, on {row['wire_length_m']:g} m of wire or chain "
            f"of {figure(row['wire_kn'])} kN"
        )
        section.step(
            "Kedge anchor of a naval ship", f"EN {figure(number, 1)} is {kedges.describe(row)}", result, kedges.source
        )
    else:
        section.notes.append(kedges.outside(number))


def anchoring(ship_type: str, inputs: Inputs, number: float | None) -> tuple[DeepWater, Section]:
    """Return the deep-water equipment and the working for all anchors. `number` is the equipment number."""
    section = Section("Anchoring", about_anchoring=True)
    if number is None:
        section.notes.append("Anchors cannot be taken from the tables without EN.")
        return DeepWater(), section
    _add_bower_anchor_steps(ship_type, inputs, number, section)
    if inputs.get("naval"):
        _add_kedge_step(number, section)
    if section.has(inputs, "Equipment for deep water", "length_m"):
        if inputs["length_m"] >= DEEP_WATER_LEAST_LENGTH_M:
            return _deep_water_equipment(number, inputs["length_m"], section), section
        section.notes.append("The deep-water tables are for ships of 135 m or more, and this ship is shorter.")
    return DeepWater(), section
