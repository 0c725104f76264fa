"""The fields of a mooring pattern (SIRE 2.0 9.1.2) and of a towing arrangement (Circ.1175/Rev.1 5)."""

from shipmoor.fields import Field, Type, choice, in_group, number, whole_number
from shipmoor.ship.positions import SERVICES, SIDES_ALONGSIDE

RANKS = ("best", "second best", "alternative")
SERVICE_NAMES = {"head": "head lines", "breast": "breast lines", "spring": "springs", "stern": "stern lines"}
_NAME = Field("name", "Name", required=True, high=60)


def limit_fields(service: str) -> tuple[Field, ...]:
    """Return the fields for a pattern's limits on the number and the angles of the lines in one service."""
    datum = "abeam" if service == "breast" else "the fore-and-aft line"
    return in_group(
        SERVICE_NAMES[service].capitalize(),
        whole_number(f"least_{service}", "Least number", "", 0, 30, help="Blank takes the number that is run."),
        number(f"{service}_horizontal_deg", "Greatest horizontal angle", "°", 1, 90, help=f"From {datum}."),
        number(f"{service}_vertical_deg", "Greatest vertical angle", "°", 1, 90),
    )


PATTERN_HEAD = (
    _NAME,
    choice("side", "Side alongside", SIDES_ALONGSIDE, required=True),
    choice("rank", "This pattern is the", RANKS, required=True),
    Field("weather", "Weather that calls for more lines", high=400, help="Example: wind over 30 knots off the berth."),
)
PATTERN_FIELDS = (*PATTERN_HEAD, *(field for service in SERVICES for field in limit_fields(service)))

TOWING_FIELDS = (
    _NAME,
    choice("purpose", "Purpose", ("normal towing", "other towing"), required=True,
           help="Normal towing is by harbour tugs. Other towing is by another ship or a tug, as in an emergency."),
    Field("towing_load_n", "Greatest towing load", Type.FORCE, help="Blank takes that of the design basis."),
    Field("method", "How the line is made fast", help="Example: the tug's eye over one post."),
)  # fmt: skip
