"""A berth's layout where the ship has given none: her fairleads, and a simple quay."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from shipmoor.rules.stations import share_of_length
from shipmoor.ship.berths import MOST_BOLLARDS, MOST_FENDERS
from shipmoor.ship.items import Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship

MOST_LINES_A_BOLLARD = 3  # Rec.10 A.5.4


class Fairlead(NamedTuple):
    x_m: float
    y_m: float
    estimated: bool


def fairlead_of(ship: Ship, position: Position, exposure: Mapping[str, Any], side: int) -> Fairlead:
    """`side` is 1 for port to the quay, and -1 for starboard."""
    stated = ship.lead(position)[-1].particulars if position.lead else {}
    if "x_m" in stated and "y_m" in stated:
        return Fairlead(stated["x_m"], stated["y_m"], estimated=False)
    ends = {"head": 0.97, "stern": 0.02}
    share = ends.get(position.service or "") or share_of_length(position.station, 0.5)
    at_an_end = position.service in ends
    y_m = side * exposure["breadth_m"] * (0.15 if at_an_end else 0.5 if 0.2 < share < 0.8 else 0.35)
    return Fairlead(stated.get("x_m", (share - 0.5) * exposure["length_m"]), y_m, estimated=True)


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
        x_m = fairlead_of(ship, position, exposure, 1).x_m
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
