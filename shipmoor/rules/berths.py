"""What an officer enters for a berth check: the ship's exposure, a berth, and which line goes to which bollard."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from shipmoor.berth.wind_types import BLENDERMANN
from shipmoor.fields import Field, Type, choice, grouped, number
from shipmoor.rules.items import Kind
from shipmoor.rules.positions import Position, share_of_length
from shipmoor.rules.records import Event, Record
from shipmoor.rules.ship import Ship
from shipmoor.units import name_key

LOADINGS = ("loaded", "ballast")
MOST_LINES_A_BOLLARD = 3  # Rec.10 A.5.4
MOST_BOLLARDS, MOST_FENDERS = 60, 40
_TABLE_HELP = (
    "Leave blank if she has none. A line for each angle from 0 to 180: angle, cx, cy and cn, with spaces between."
)


def _loading_fields(loading: str) -> tuple[Field, ...]:
    return grouped(
        loading.capitalize(),
        number(f"{loading}_draught_m", "Draught", "m", 0.3, 40, required=True),
        number(f"{loading}_front_area_m2", "Front area above the water", "m²", 1, 10_000, required=True),
        number(f"{loading}_side_area_m2", "Side area above the water", "m²", 1, 50_000, required=True),
        number(f"{loading}_centre_m", "Its centre, forward of amidships", "m", -150, 150, help="Negative is aft."),
        choice(
            f"{loading}_wind", "Wind coefficients of a", {name: name for name in BLENDERMANN}, help="After Blendermann."
        ),
        Field(f"{loading}_wind_table", "Her own wind coefficients", Type.PARAGRAPHS, help=_TABLE_HELP),
        Field(f"{loading}_current_table", "Her own current coefficients", Type.PARAGRAPHS, help=_TABLE_HELP),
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
    *(each for loading in LOADINGS for each in _loading_fields(loading)),
)
BERTH_FIELDS = (
    Field("name", "Name", required=True, high=80),
    choice("side", "Side to the quay", ("port", "starboard"), required=True),
    number("quay_m", "Quay above chart datum", "m", 0, 40, required=True),
    number("low_water_m", "Low water above chart datum", "m", -3, 20, required=True),
    number("high_water_m", "High water above chart datum", "m", -3, 20, required=True),
    *grouped(
        "Conditions, if not the rule's",
        number("wind_ms", "Wind", "m/s", 0, 60, help="Blank takes the plan's, else 25 m/s."),
        number("current_ms", "Current", "m/s", 0, 6, help="Blank takes the plan's, else 1 m/s."),
        number("pretension_percent", "Pretension", "%", 0, 40, help="Of MBLSD. Blank takes 10%."),
    ),
)
QUAY_FIELDS = (
    number("spacing_m", "Bollard spacing", "m", 5, 100, required=True),
    number("setback_m", "Bollards' distance behind the fender line", "m", 0.5, 150, required=True),
    number("fender_spacing_m", "Fender spacing", "m", 3, 150, required=True),
)
_ALONG = number("x_m", "Forward of her midships", "m", -600, 600, required=True)
BOLLARD_COLUMNS = (_ALONG, number("setback_m", "Behind the fender line", "m", 0.5, 150, required=True))
FENDER_COLUMNS = (_ALONG, number("stiffness_kn_m", "Stiffness", "kN/m", 10, 1_000_000))


def berths_of(ship: Ship) -> dict[int, Record]:
    """By the id of each berth's first version. A later version names that as `berth`."""
    latest = {
        each.details.get("berth", each.origin): each
        for each in sorted(ship.records(Event.BERTH), key=lambda each: each.id)
    }
    return dict(
        sorted(
            ((key, each) for key, each in latest.items() if "closed" not in each.details),
            key=lambda pair: name_key(pair[1].details["name"]),
        )
    )


def fairlead_of(ship: Ship, position: Position, exposure: Mapping[str, Any], side: int) -> tuple[float, float, bool]:
    """Its x and y, and whether they were estimated. `side` is 1 for port to the quay, and -1 for starboard."""
    stated = ship.lead(position)[-1].particulars if position.lead else {}
    if "x_m" in stated and "y_m" in stated:
        return stated["x_m"], stated["y_m"], False
    ends = {"head": 0.97, "stern": 0.02}
    share = ends.get(position.service or "") or share_of_length(position.station, 0.5)
    at_an_end = position.service in ends
    y_m = side * exposure["breadth_m"] * (0.15 if at_an_end else 0.5 if 0.2 < share < 0.8 else 0.35)
    return stated.get("x_m", (share - 0.5) * exposure["length_m"]), y_m, True


def simple_quay(ship: Ship, exposure: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Evenly spaced bollards and fenders, with each rigged line led to the bollard that suits its service."""
    length_m = exposure["length_m"]

    def spaced(spacing_m: float, reach_m: float, most: int) -> list[float]:
        each_way = min(most // 2, max(1, round(reach_m / spacing_m)))
        return [round((step + 0.5) * spacing_m, 2) for step in range(-each_way, each_way)]

    bollards = spaced(values["spacing_m"], 0.75 * length_m, MOST_BOLLARDS)
    fenders = spaced(values["fender_spacing_m"], 0.3 * length_m, MOST_FENDERS)
    used, leads = Counter[int](), {}
    for position in (each for each in ship.open_positions if ship.rigged(each, Kind.LINE)):
        x_m, _, _ = fairlead_of(ship, position, exposure, 1)
        lead = {"head": 1, "stern": -1, "spring": -1 if x_m > 0 else 1}.get(position.service or "", 0)
        wanted_m = x_m + lead * 0.2 * length_m
        nearest = min(
            range(len(bollards)),
            key=lambda place: (used[place] >= MOST_LINES_A_BOLLARD, abs(bollards[place] - wanted_m)),
        )
        used[nearest] += 1
        leads[str(position.id)] = nearest + 1
    return {
        "bollards": [{"x_m": x_m, "setback_m": values["setback_m"]} for x_m in bollards],
        "fenders": [{"x_m": x_m} for x_m in fenders],
        "leads": leads,
    }
