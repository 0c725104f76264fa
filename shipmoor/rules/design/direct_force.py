"""Anchor and chain from the force of wind and current, for a monohull under 90 m (Rec.10 appendix B)."""

import math

from shipmoor.rules.design.inputs import DESIGN_FIELDS, DIRECT
from shipmoor.rules.design.working import Inputs, Section, figure, force

GREATEST_LENGTH_M = 90
CURRENT_MS, WIND_MS = 2.5, 25  # Rec.10 refers to UR A1.1 for these; LR Ships Pt 3 Ch 1 7.1.7 gives them
WATER_KG_M3, AIR_KG_M3 = 1025, 1.22  # B.2.2 misprints the air's as 122
_CLAUSE = "IACS Rec.10 B."
_REQUIRED_INPUTS = (
    "displacement_t", "waterline_length_m", "waterline_breadth_m", "draught_m",
    "hull_front_area_m2", "hull_side_area_m2", "bow_angle_deg",
)  # fmt: skip


def _current_force_kn(inputs: Inputs, section: Section) -> float:
    displacement, length, breadth, draught = (inputs[name] for name in _REQUIRED_INPUTS[:4])
    block = displacement / (1.025 * length * breadth * draught)
    sizes = f"{figure(length)} × {figure(breadth)} × {figure(draught)}"
    section.step(
        "Block coefficient Cb",
        f"Δ / (1.025 × L × B × T) = {figure(displacement)} / (1.025 × {sizes})",
        figure(block, 4),
        _CLAUSE + "2.1",
    )
    k = 0.017 + 20 * block / (length**2 * draught**-0.5 * breadth**-1.5)
    section.step("k", "0.017 + 20 × Cb / (L² × T^−0.5 × B^−1.5)", figure(k, 4), _CLAUSE + "2.1")
    friction = (1 + k) * 0.075 / (math.log10(CURRENT_MS * length / 1.054e-6) - 2) ** 2
    section.step("Cf", "(1 + k) × 0.075 / (log(2.5 × L / 1.054e-6) − 2)²", figure(friction, 6), _CLAUSE + "2.1")
    wetted_m2 = inputs.get("wetted_area_m2", 6 * displacement ** (2 / 3))
    force_kn = float(0.5 * WATER_KG_M3 * friction * wetted_m2 * CURRENT_MS**2 / 1000)
    wetted = f"{figure(wetted_m2)} m²{'' if 'wetted_area_m2' in inputs else ' (6 × Δ^(2/3))'}"
    section.step(
        "Current on the hull", f"0.5 × 1,025 × Cf × {wetted} × 2.5² / 1,000", f"{figure(force_kn)} kN", _CLAUSE + "2.1"
    )
    return force_kn


def _wind_force_kn(
    what: str, front_m2: float, angle_deg: float, side: tuple[float, float], clause: str, section: Section
) -> float:
    """Return the wind force on the hull or one tier. `side` is the side area's coefficient, and that area in m²."""
    angle_deg = min(angle_deg, 90)
    factor, side_m2 = side
    force_kn = (
        0.5 * AIR_KG_M3 * (0.8 * math.sin(math.radians(angle_deg)) * front_m2 + factor * side_m2) * WIND_MS**2 / 1000
    )
    working = (
        f"0.5 × 1.22 × (0.8 × sin {figure(angle_deg)}° × {figure(front_m2)} + {factor} × "
        f"{figure(side_m2)}) × 25² / 1,000"
    )
    section.step(what, working, f"{figure(force_kn)} kN", _CLAUSE + clause)
    return force_kn


def _add_anchor_and_chain_steps(total_kn: float, section: Section) -> None:
    for anchor_type, divisor in (("Ordinary", 7), ("High holding power", 10), ("Very high holding power", 15)):
        mass = f"{figure(total_kn / divisor * 100, 1)} kg"
        section.step(f"{anchor_type} anchor", f"{figure(total_kn)} / {divisor} × 100", mass, _CLAUSE + "3")
    for grade, factor in ((1, 6), (2, 6.8), (3, 7.5)):
        loads = f"Breaking {figure(factor * total_kn, 1)} kN; proof {figure(0.7 * factor * total_kn, 1)} kN"
        section.step(
            f"Chain of grade {grade}", f"{factor} × {figure(total_kn)}; and 0.7 of that", loads, _CLAUSE + "4.1"
        )
    mass_kg = total_kn / 7 * 100
    length_m = 30 * math.log(mass_kg) - 42
    if mass_kg < 180 and length_m > 0:
        section.step(
            "Chain on each anchor", f"30 × ln({figure(mass_kg, 1)}) − 42", f"{figure(length_m, 1)} m", _CLAUSE + "4.2"
        )
    else:
        section.notes.append(
            "For an anchor of this mass the chain's length comes from IACS UR A1, which is not built in."
        )


def direct_force(inputs: Inputs) -> Section | None:
    """Return the working of the direct force method, or None if none of its inputs is given."""
    if not any(field.name in inputs for field in DESIGN_FIELDS if field.group == DIRECT):
        return None
    section = Section("Anchoring by direct force", about_anchoring=True)
    if not section.has(inputs, "The direct force", *_REQUIRED_INPUTS):
        return section
    if inputs.get("length_m", inputs["waterline_length_m"]) >= GREATEST_LENGTH_M:
        section.notes.append("This method is for monohulls under 90 m, and this ship is longer.")
        return section
    forces_kn = [
        _current_force_kn(inputs, section),
        _wind_force_kn(
            "Wind on the hull",
            inputs["hull_front_area_m2"],
            inputs["bow_angle_deg"],
            (0.02, inputs["hull_side_area_m2"]),
            "2.2",
            section,
        ),
    ]
    for number, house in enumerate(inputs.get("houses", ()), 1):
        side_m2 = 0 if 4 * house["height_m"] >= house["length_m"] else house["side_area_m2"]
        forces_kn.append(
            _wind_force_kn(
                f"Wind on tier {number}", house["front_area_m2"], house["angle_deg"], (0.08, side_m2), "2.3", section
            )
        )
    if "houses" not in inputs:
        section.notes.append("No houses are given, so no wind on them is counted.")
    total_kn = 2 * sum(forces_kn)
    section.step("Total force", f"2 × ({' + '.join(map(figure, forces_kn))})", force(total_kn), _CLAUSE + "2")
    _add_anchor_and_chain_steps(total_kn, section)
    return section
