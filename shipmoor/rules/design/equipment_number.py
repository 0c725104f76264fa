"""The equipment number, on which every table depends."""

from typing import NamedTuple

from shipmoor.rules.design.working import IMO, Inputs, Section, figure

ABS_SMALL_EN = 205
ABS_GREATEST_LENGTH_M = 90
FOOT_M, LONG_TON_T = 0.3048, 1.0160469088
_NOTES_BY_FORMULA = {
    "abs": "ABS's EN of {own} is for ABS's own table, which is not built in. The tables below use {common}.",
    "tug": "LR's EN of {own} is used for the anchors. The lines come from the circular's table, and use {common}.",
}
_CERTIFIED_BY_ANOTHER_FORMULA = (
    "If the EN was certified by a formula for tugs or small vessels, appendix B's may be higher and ask for "
    "stronger lines. To check, give the hull's figures in place of the certified EN."
)


class EquipmentNumber(NamedTuple):
    for_anchors: float | None  # certified, or by the chosen formula
    for_lines: float | None  # certified, or by appendix B; with deck cargo
    side_area_m2: float | None  # with deck cargo
    section: Section
    for_anchor_tables: float | None = None  # `for_anchors`, unless that is ABS's, whose table is not built in


class _Hull(NamedTuple):
    displacement: float
    breadth: float
    freeboard: float
    area: float
    tiers: list[tuple[float, float]]  # height, breadth
    unit: str
    factors: tuple[float, float, float]  # k, m and n of ABS 3-5-1/3.1


def _read_hull(inputs: Inputs, in_feet: bool, section: Section) -> _Hull | None:
    """Return the hull's dimensions, or add a note and return None if any is missing."""
    unit = "ft" if in_feet else "m"
    names = (
        "displacement_lt" if in_feet else "displacement_t",
        f"breadth_{unit}",
        f"freeboard_{unit}",
        f"side_area_{unit}2",
    )
    if not section.has(inputs, "Unless a certified EN is given, EN", *names):
        return None
    tier_rows = inputs.get("tiers_ft" if in_feet else "tiers", ())
    tiers = [(row[f"height_{unit}"], row[f"breadth_{unit}"]) for row in tier_rows]
    if not tiers:
        section.notes.append("No tiers of houses are given, so none is counted. If the ship has any, EN is too low.")
    displacement, breadth, freeboard, area = (inputs[name] for name in names)
    factors = (1.012, 0.186, 0.00929) if in_feet else (1, 2, 0.1)
    return _Hull(displacement, breadth, freeboard, area, tiers, unit, factors)


def _sum_terms(hull: _Hull, front: float, formula: str, what: str, clause: str, section: Section) -> float:
    """Return EN as the sum of its displacement, front area and side area terms, and add the step."""
    k, m, n = hull.factors
    number = float(k * hull.displacement ** (2 / 3) + m * front + n * hull.area)
    k_times = "" if k == 1 else f"{k} × "
    working = (
        f"{k_times}Δ^(2/3) + {m} × {formula} + {n} × A = {k_times}"
        f"{figure(hull.displacement)}^(2/3) + {m} × {figure(front)} + {n} × {figure(hull.area)}"
    )
    section.step(what, working, figure(number, 1), clause)
    return number


def _en_by_height(hull: _Hull, clause: str, section: Section, what: str = "EN") -> float:
    quarter = hull.breadth / 4
    counted = [height for height, breadth in hull.tiers if breadth > quarter]
    left_out = ", ".join(f"{figure(breadth)} {hull.unit}" for _, breadth in hull.tiers if breadth <= quarter)
    working = (
        f"a + tiers wider than B/4 ({figure(quarter)} {hull.unit}) = "
        f"{' + '.join(map(figure, [hull.freeboard, *counted]))}"
    )
    height = hull.freeboard + sum(counted)
    section.step(
        "Effective height h",
        working + (f"; too narrow to count: {left_out}" if left_out else ""),
        f"{figure(height)} {hull.unit}",
        clause,
    )
    section.step(
        "h × B", f"{figure(height)} × {figure(hull.breadth)}", f"{figure(height * hull.breadth)} {hull.unit}²", clause
    )
    return _sum_terms(hull, height * hull.breadth, "h × B", what, clause, section)


def _en_by_front_area(hull: _Hull, clause: str, section: Section) -> float:
    parts = [(hull.freeboard, hull.breadth), *(tier for tier in hull.tiers if tier[1] >= hull.breadth / 4)]
    front = sum(height * breadth for height, breadth in parts)
    products = " + ".join(f"{figure(breadth)} × {figure(height)}" for height, breadth in parts)
    section.step(
        "Front area",
        f"B × a + b × h of each tier of B/4 or wider = {products}",
        f"{figure(front)} {hull.unit}²",
        clause,
    )
    return _sum_terms(hull, front, "front area", "EN", clause, section)


def _en_by_formula(ship_type: str, inputs: Inputs, formula: str, hull: _Hull, section: Section) -> float:
    if formula == "tug":
        return _en_by_front_area(hull, "LR Ships Pt 3 Ch 1 7.1.5", section)
    if formula == "imo":
        section.notes.append("Later class rules add a term for the funnel. If class has certified an EN, give that.")
        return _en_by_height(hull, f"{IMO} appendix B", section)
    if inputs.get("length_m", 0) >= ABS_GREATEST_LENGTH_M:
        section.notes.append("ABS's formula is for vessels under 90 m, and this ship is longer.")
    basic = _en_by_height(hull, "ABS 3-5-1/3.1", section)
    if basic < ABS_SMALL_EN or ship_type == "tug":
        section.notes.append(
            "ABS lets a tug, or a vessel whose basic EN is under 205, use the second formula. It is used."
        )
        return _en_by_front_area(hull, "ABS 3-5-1/3.5", section)
    return basic


def _en_by_appendix_b(hull: _Hull, section: Section) -> float:
    """Return the EN for the circular's table, whatever formula the ship's class uses for its own (A.1.3)."""
    if hull.unit == "ft":
        tiers = [(height * FOOT_M, breadth * FOOT_M) for height, breadth in hull.tiers]
        sizes = (hull.breadth * FOOT_M, hull.freeboard * FOOT_M, hull.area * FOOT_M**2)
        hull = _Hull(hull.displacement * LONG_TON_T, *sizes, tiers, "m", (1, 2, 0.1))
    return _en_by_height(hull, f"{IMO} A.1.3, appendix B", section, "EN by appendix B")


def equipment_number(ship_type: str, inputs: Inputs) -> EquipmentNumber:
    section = Section("Equipment number (EN)")
    in_feet = "displacement_lt" in inputs and inputs.get("formula", "abs") == "abs"
    metric_formula = "tug" if ship_type == "tug" else "imo"
    formula = inputs.get("formula") or ("abs" if in_feet else metric_formula)
    # `number` is by the ship's own formula. `common` is by appendix B, which the circular's tables use.
    number = common = inputs.get("equipment_number")
    if number:
        section.step("EN", "Certified; it replaces the formula", figure(number, 1), "The ship's class certificate")
        if formula != "imo":
            section.notes.append(_CERTIFIED_BY_ANOTHER_FORMULA)
    elif hull := _read_hull(inputs, in_feet, section):
        number = common = _en_by_formula(ship_type, inputs, formula, hull, section)
        if formula != "imo":
            common = _en_by_appendix_b(hull, section)
            section.notes.append(_NOTES_BY_FORMULA[formula].format(own=figure(number, 1), common=figure(common, 1)))
    cargo_m2, area_m2 = inputs.get("deck_cargo_area_m2", 0), inputs.get("side_area_m2")
    if in_feet and "side_area_ft2" in inputs:
        area_m2 = inputs["side_area_ft2"] * FOOT_M**2
    for_lines = common + cargo_m2 / 10 if common else None
    if common and for_lines and cargo_m2:
        working = f"EN + deck cargo / 10 = {figure(common)} + {figure(cargo_m2)} / 10"
        section.step("EN for mooring and tow lines, not for anchors", working, figure(for_lines, 1), f"{IMO} A.1.3")
    side_area_m2 = None if area_m2 is None else area_m2 + cargo_m2
    for_anchor_tables = common if formula == "abs" else number
    return EquipmentNumber(number, for_lines, side_area_m2, section, for_anchor_tables)
