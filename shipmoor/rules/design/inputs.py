"""The inputs from which the design basis is calculated."""

from collections.abc import Mapping
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, check_values, choice, in_group, number, whole_number

FORMULAS = {
    "imo": "Circ.1175/Rev.1 appendix B",
    "tug": "LR's formula for tugs",
    "abs": "ABS, vessels under 90 m",
}
TUG_NOTATIONS = ("tug", "tug protected waters service", "escort tug", "escort tug protected waters service")
SERVICES = (
    "unrestricted",
    "other restricted",
    "certain restricted",
    "specified coastal",
    "extended protected waters",
    "protected waters",
)
CRAFT = ("dredger", "offshore supply ship", "manned barge", "unmanned barge")
MOST_ROWS = 20
HULL, LINES, LOADS, ABS, DIRECT = (
    "Equipment number (EN)",
    "Mooring lines",
    "Foundations and towing",
    "ABS formula in feet and long tons",
    "Anchoring by direct force, under 90 m",
)
TUG, SERVICE, CHAIN, WIRE = (
    "A tug's own towing gear",
    "Restricted service and special craft",
    "The ship's anchor and chain",
    "Wire in place of chain",
)

DESIGN_FIELDS = (
    *in_group(
        HULL,
        number("displacement_t", "Displacement Δ", "t", 1, 1_000_000, help="Moulded, to the summer load waterline."),
        number("breadth_m", "Breadth B", "m", 1, 130),
        number("length_m", "Equipment length L", "m", 5, 500),
        number("freeboard_m", "Freeboard a", "m", 0.05, 50, help="Amidships, from the summer load waterline."),
        number("side_area_m2", "Side area A", "m²", 0, 50_000,
               help="Hull and houses above the summer load waterline, without deck cargo."),
        number("deck_cargo_area_m2", "Side area of deck cargo", "m²", 0, 50_000),
        number("equipment_number", "Certified EN", "", 1, 100_000, help="It replaces the formula."),
        choice("formula", "Formula", FORMULAS, help="Leave blank for appendix B, or LR's for a tug."),
    ),
    *in_group(
        LINES,
        number("a1_m2", "Side area A1", "m²", 1, 50_000,
               help="Needed above EN 2,000: at the lightest usual draught, or with deck cargo if that is larger."),
        number("wind_speed_ms", "A higher design wind", "m/s", 1, 60),
        whole_number("head_stern_breast_lines", "A chosen number of head, stern and breast lines", "", 1, 60),
        Field("limit_to_1275_kn", "Limit MBLSD to 1,275 kN", Type.TICK),
        Field("naval", "A naval ship", Type.TICK, help="The lines and kedge anchor follow LR's naval rules."),
    ),
    *in_group(
        LOADS,
        Field("brake_holding_n", "Greatest brake holding load", Type.FORCE, help="Of a mooring winch."),
        Field("capstan_hauling_n", "Greatest capstan hauling force", Type.FORCE),
        Field("capstan_brake_n", "Greatest capstan brake holding load", Type.FORCE),
        Field("towing_load_n", "Intended towing load", Type.FORCE, help="For normal towing: the tug's bollard pull."),
        number("yield_mpa", "Yield point of the supporting structure", "MPa", 50, 1500),
    ),
    *in_group(
        TUG,
        Field("bollard_pull_n", "Own bollard pull, or escort design force", Type.FORCE, help="For a tug."),
        choice("tug_notation", "LR tug notation", TUG_NOTATIONS),
        Field("tow_winch_brake_n", "Brake holding load of the towing winch", Type.FORCE),
        Field("tow_fitting_swl_n", "SWL of a tow line fitting", Type.FORCE,
              help="Its safe working load, if it was designed for one."),
        number("material_factor", "Material factor kL", "", 0.3, 1, help="From class. It is 1 for mild steel."),
    ),
    *in_group(
        SERVICE,
        choice("service", "LR service notation", SERVICES,
               help="From the class certificate. Leave blank for unrestricted, or the service in a tug's notation."),
        choice("craft", "Special craft", CRAFT, help="Leave blank to use the type of ship."),
        number("dredging_depth_m", "Greatest dredging depth TD", "m", 0.5, 200, help="For protected waters."),
        Field("spuds", "The ship has positioning spuds", Type.TICK),
        Field("unpowered", "The ship is a dredger with no propulsion", Type.TICK),
        Field("dynamic_positioning", "The ship has the notation DP(AM), DP(AA) or DP(AAA)", Type.TICK,
              help="DP is dynamic positioning."),
    ),
    *in_group(
        CHAIN,
        number("anchor_mass_kg", "Mass of one bower anchor", "kg", 5, 60_000, help="Leave blank to use the table."),
        number("chain_diameter_mm", "Chain diameter", "mm", 5, 220, help="Leave blank to use the table."),
        whole_number("chain_grade", "Chain grade", "", 1, 3, help="1, 2 or 3. LR writes U1, U2 and U3."),
        Field("chain_breaking_n", "Breaking load of the chain", Type.FORCE, help="From its certificate."),
        number("chain_mass_kg_m", "Mass of one metre of chain", "kg", 0.5, 1200,
               help="Needed for a size that Rec.10 table 3 does not list, such as one under 26 mm."),
        Field("chain_stopper", "A chain stopper is fitted", Type.YES_NO),
    ),
    *in_group(
        WIRE,
        Field("wire_for_chain", "Work out wire for the bower anchors", Type.TICK),
        number("chain_length_m", "Length of chain that class asks for", "m", 10, 2000,
               help="For all the anchors together. Needed where no built-in table gives it."),
        Field("grade_1_breaking_n", "Breaking load of that chain in grade 1", Type.FORCE,
              help="Needed if it is over 19 mm in grade 1, or no built-in table gives it."),
        number("anchor_wire_diameter_mm", "Wire diameter", "mm", 4, 150),
        number("anchor_to_winch_m", "Distance from the stowed anchor to the winch", "m", 0.5, 100),
    ),
    *in_group(
        ABS,
        number("displacement_lt", "Displacement in long tons", "", 1, 50_000),
        number("breadth_ft", "Breadth in feet", "ft", 3, 200),
        number("freeboard_ft", "Freeboard in feet", "ft", 0.1, 100),
        number("side_area_ft2", "Side area in square feet", "", 0, 100_000),
    ),
    *in_group(
        DIRECT,
        number("waterline_length_m", "Waterline length", "m", 5, 500),
        number("waterline_breadth_m", "Waterline breadth", "m", 1, 130),
        number("draught_m", "Draught", "m", 0.1, 40),
        number("wetted_area_m2", "Wetted area", "m²", 1, 100_000, help="Leave blank for 6 × Δ^(2/3)."),
        number("hull_front_area_m2", "Front area of the hull", "m²", 0, 5000),
        number("hull_side_area_m2", "Partial side area of the hull", "m²", 0, 50_000),
        number("bow_angle_deg", "Bow angle α", "°", 1, 90, help="As in figure 1 of Rec.10 appendix B."),
    ),
)  # fmt: skip

# Lists of rows: the group that each belongs to, its title, and its columns.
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
    """Check the inputs and their lists of rows, and return them in their stored form."""
    inputs = check_values(DESIGN_FIELDS, values)
    for name, (_, title, columns) in ROW_LISTS.items():
        rows = values.get(name) or ()
        if len(rows) > MOST_ROWS:
            raise Refused(f"{title}: at most {MOST_ROWS} rows.")
        for row_number, row in enumerate(rows, 1):
            try:
                inputs.setdefault(name, []).append(check_values(columns, row))
            except Refused as refusal:
                raise Refused(f"{title}, row {row_number}: {refusal}") from None
    return inputs
