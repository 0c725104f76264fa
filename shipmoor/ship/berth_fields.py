"""What an officer enters for a berth check: the ship's exposure, a berth, and which line goes to which bollard."""

from shipmoor.berth.wind_types import BLENDERMANN
from shipmoor.fields import Field, Type, choice, in_group, number

LOADINGS = ("loaded", "ballast")
MAX_BOLLARDS, MAX_FENDERS = 60, 40
_TABLE_HELP = (
    "Leave blank if the ship has none. One row for each angle from 0 to 180: angle, cx, cy, cn, separated by spaces."
)


_DEPTH_HELP = (
    "Water depth over draught, then how many times greater cy and cn are at that depth; a semicolon before the next "
    "two. They come from the ship's mooring analysis. shipmoor has no figures of its own."
)
# OCIMF's standard environment, as one operator's plan quotes it. "KN" is knots.
# We have not read OCIMF's own text.
OCIMF_WIND_KN, OCIMF_DEPTH_RATIOS = 60, {"loaded": 1.05, "ballast": 3.0}
OCIMF_CURRENTS_KN = {0: 3, 180: 3, 10: 2, 350: 2, 170: 2, 190: 2, 90: 0.75, 270: 0.75}  # by direction in degrees


def _loading_fields(loading: str) -> tuple[Field, ...]:
    return in_group(
        loading.capitalize(),
        number(f"{loading}_draught_m", "Draught", "m", 0.3, 40, required=True),
        number(f"{loading}_front_area_m2", "Front area above the water", "m²", 1, 10_000, required=True),
        number(f"{loading}_side_area_m2", "Side area above the water", "m²", 1, 50_000, required=True),
        number(f"{loading}_centre_m", "Its centre, forward of amidships", "m", -150, 150, help="Negative is aft."),
        choice(
            f"{loading}_wind", "Wind coefficients of a", {name: name for name in BLENDERMANN}, help="After Blendermann."
        ),
        Field(f"{loading}_wind_table", "The ship's own wind coefficients", Type.PARAGRAPHS, help=_TABLE_HELP),
        Field(f"{loading}_current_table", "The ship's own current coefficients", Type.PARAGRAPHS, help=_TABLE_HELP),
        Field(f"{loading}_depth_factors", "The ship's own factors for shallow water", high=400, help=_DEPTH_HELP),
    )


EXPOSURE_FIELDS = (
    number("length_m", "Length overall", "m", 5, 500, required=True),
    number("breadth_m", "Breadth", "m", 1, 130, required=True),
    number(
        "deck_m",
        "Height of the fairleads above the keel",
        "m",
        0.5,
        80,
        required=True,
        help="For those with no height of their own.",
    ),
    *(field for loading in LOADINGS for field in _loading_fields(loading)),
)
BERTH_FIELDS = (
    Field("name", "Name", required=True, high=80),
    choice("side", "Side alongside", ("port", "starboard"), required=True),
    number("quay_m", "Quay above chart datum", "m", 0, 40, required=True),
    number("low_water_m", "Low water above chart datum", "m", -3, 20, required=True),
    number("high_water_m", "High water above chart datum", "m", -3, 20, required=True),
    *in_group(
        "Conditions, if not the rule's",
        number("wind_ms", "Wind", "m/s", 0, 60, help="Blank uses the plan's value, or 25 m/s."),
        number("current_ms", "Current", "m/s", 0, 6, help="Blank uses the plan's value, or 1 m/s."),
        number("cross_current_ms", "Cross current", "m/s", 0.01, 3, help="On either beam, as at an open jetty."),
        Field(
            "ocimf",
            "Use OCIMF's standard environment in their place",
            Type.TICK,
            help="60 knots of wind; 3 knots of current ahead or astern, 2 at 10° off, 0.75 abeam; and a depth of 1.05 "
            "draughts loaded, 3 in ballast.",
        ),
    ),
    *in_group(
        "More about the berth",
        number("depth_m", "Depth of water below chart datum", "m", 0.5, 200),
        number("shift_m", "Possible shift ahead or astern", "m", 0.5, 100, help="Blank checks one position only."),
        Field(
            "fender_curve",
            "Fenders' curve",
            high=400,
            help="Travel in m, then reaction in kN: 0.2 600; 0.5 1400. For those with no stiffness of their own.",
        ),
        number("pretension_percent", "Pretension", "%", 0, 40, help="Of MBLSD. Blank means 10%."),
    ),
)
QUAY_FIELDS = (
    number("spacing_m", "Bollard spacing", "m", 5, 100, required=True),
    number("setback_m", "Bollards' distance behind the fender line", "m", 0.5, 150, required=True),
    number("fender_spacing_m", "Fender spacing", "m", 3, 150, required=True),
)
_ALONG = number("x_m", "Forward of the ship's midships", "m", -600, 600, required=True)
BOLLARD_COLUMNS = (_ALONG, number("setback_m", "Behind the fender line", "m", 0.5, 150, required=True))
FENDER_COLUMNS = (_ALONG, number("stiffness_kn_m", "Stiffness", "kN/m", 10, 1_000_000))
