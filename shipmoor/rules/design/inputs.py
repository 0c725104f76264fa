"""What the design basis is worked out from."""

from collections.abc import Mapping
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, checked, choice, grouped, number, whole

FORMULAS = {
    "imo": "Circ.1175/Rev.1 appendix B",
    "tug": "LR's formula for tugs",
    "abs": "ABS, vessels under 90 m",
}
TUG_NOTATIONS = ("tug", "tug protected waters service", "escort tug", "escort tug protected waters service")
MOST_ROWS = 20
HULL, LINES, LOADS, ABS, DIRECT = (
    "Equipment number (EN)",
    "Mooring lines",
    "Foundations and towing",
    "ABS formula in feet and long tons",
    "Anchoring by direct force, under 90 m",
)

DESIGN_FIELDS = (
    *grouped(
        HULL,
        number("displacement_t", "Displacement Δ", "t", 1, 1_000_000, help="Moulded, to the summer load waterline."),
        number("breadth_m", "Breadth B", "m", 1, 130),
        number("length_m", "Equipment length L", "m", 5, 500),
        number("freeboard_m", "Freeboard a", "m", 0.05, 50, help="Amidships, from the summer load waterline."),
        number("side_area_m2", "Side area A", "m²", 0, 50_000,
               help="Hull and houses above the summer load waterline, without deck cargo."),
        number("deck_cargo_area_m2", "Side area of deck cargo", "m²", 0, 50_000),
        number("equipment_number", "Certified EN", "", 1, 100_000, help="It replaces the formula."),
        choice("formula", "Formula", FORMULAS, help="Blank takes appendix B, or LR's for a tug."),
    ),
    *grouped(
        LINES,
        number("a1_m2", "Side area A1", "m²", 1, 50_000,
               help="Needed above EN 2,000: at the lightest usual draught, or with deck cargo if that is larger."),
        number("wind_speed_ms", "A higher design wind", "m/s", 1, 60),
        whole("head_stern_breast_lines", "A chosen number of head, stern and breast lines", "", 1, 60),
        Field("limit_to_1275_kn", "Limit MBLSD to 1,275 kN", Type.TICK),
    ),
    *grouped(
        LOADS,
        Field("brake_holding_n", "Greatest brake holding load", Type.FORCE),
        Field("capstan_hauling_n", "Greatest capstan hauling force", Type.FORCE),
        Field("towing_load_n", "Intended towing load", Type.FORCE, help="For normal towing: the tug's bollard pull."),
        number("yield_mpa", "Yield point of the supporting structure", "MPa", 50, 1500),
        Field("bollard_pull_n", "Own bollard pull, or escort design force", Type.FORCE, help="For a tug."),
        choice("tug_notation", "LR tug notation", TUG_NOTATIONS),
        Field("naval", "Show LR's naval kedge anchor", Type.TICK),
    ),
    *grouped(
        ABS,
        number("displacement_lt", "Displacement in long tons", "", 1, 50_000),
        number("breadth_ft", "Breadth in feet", "ft", 3, 200),
        number("freeboard_ft", "Freeboard in feet", "ft", 0.1, 100),
        number("side_area_ft2", "Side area in square feet", "", 0, 100_000),
    ),
    *grouped(
        DIRECT,
        number("waterline_length_m", "Waterline length", "m", 5, 500),
        number("waterline_breadth_m", "Waterline breadth", "m", 1, 130),
        number("draught_m", "Draught", "m", 0.1, 40),
        number("wetted_area_m2", "Wetted area", "m²", 1, 100_000, help="Blank takes 6 × Δ^(2/3)."),
        number("hull_front_area_m2", "Front area of the hull", "m²", 0, 5000),
        number("hull_side_area_m2", "Partial side area of the hull", "m²", 0, 50_000),
        number("bow_angle_deg", "Bow angle α", "°", 1, 90, help="As in figure 1 of Rec.10 appendix B."),
    ),
)  # fmt: skip

# Lists of rows: the group in which each stands, its title, and its columns.
ROW_LISTS = {
    "tiers": (
        HULL,
        "Tiers of houses, from the upper deck up",
        (
            number("height_m", "Height", "m", 0.1, 30, required=True),
            number("breadth_m", "Breadth", "m", 0.1, 130, required=True),
        ),
    ),
    "tiers_ft": (
        ABS,
        "Tiers of houses, in feet",
        (
            number("height_ft", "Height", "ft", 0.1, 100, required=True),
            number("breadth_ft", "Breadth", "ft", 0.1, 200, required=True),
        ),
    ),
    "houses": (
        DIRECT,
        "Superstructures and houses, tier by tier",
        (
            number("front_area_m2", "Front area", "m²", 0, 5000, required=True),
            number("side_area_m2", "Partial side area", "m²", 0, 5000, required=True),
            number("angle_deg", "Angle of the front", "°", 1, 180, required=True),
            number("height_m", "Height", "m", 0.1, 30, required=True),
            number("length_m", "Length", "m", 0.1, 500, required=True),
        ),
    ),
}


def checked_inputs(values: Mapping[str, Any]) -> dict[str, Any]:
    inputs = checked(DESIGN_FIELDS, values)
    for name, (_, title, columns) in ROW_LISTS.items():
        rows = values.get(name) or ()
        if len(rows) > MOST_ROWS:
            raise Refused(f"{title}: at most {MOST_ROWS} rows.")
        for place, row in enumerate(rows, 1):
            try:
                inputs.setdefault(name, []).append(checked(columns, row))
            except Refused as refusal:
                raise Refused(f"{title}, row {place}: {refusal}") from None
    return inputs
