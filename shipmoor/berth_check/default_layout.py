"""A berth's layout where the ship has given none: her fairleads, and a simple quay."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from shipmoor.rules.geometry.arrangement import pattern_for, runs_of
from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.berth_fields import MOST_BOLLARDS, MOST_FENDERS
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship

MOST_LINES_A_BOLLARD = 3  # Rec.10 A.5.4
SPRING_SETBACK_M = 3  # our own figure: where the bollards stand far back, springs have their own at the edge


class Fairlead(NamedTuple):
    x_m: float
    y_m: float
    estimated: bool


def fairlead_of(
    ship: Ship, position: Position, exposure: Mapping[str, Any], side: int, service: str | None = None
) -> Fairlead:
    """`side` is 1 for port to the quay, and -1 for starboard."""
    lead, service = ship.lead(position, "port" if side > 0 else "starboard"), service or position.service
    stated = lead[-1].particulars if lead else {}
    if "x_m" in stated and "y_m" in stated:
        return Fairlead(stated["x_m"], stated["y_m"], estimated=False)
    ends = {"head": 0.97, "stern": 0.02}
    share = ends.get(service or "") or share_of_length(position.station, 0.5)
    at_an_end = service in ends
    y_m = side * exposure["breadth_m"] * (0.15 if at_an_end else 0.5 if 0.2 < share < 0.8 else 0.35)
    return Fairlead(stated.get("x_m", (share - 0.5) * exposure["length_m"]), y_m, estimated=True)


def simple_quay(ship: Ship, exposure: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Evenly spaced bollards and fenders, with each line of the pattern led to the bollard that suits its service."""
    length_m = exposure["length_m"]

    def spaced(spacing_m: float, reach_m: float, most: int) -> list[float]:
        each_way = min(most // 2, max(1, round(reach_m / spacing_m)))
        return [round((step + 0.5) * spacing_m, 2) for step in range(-each_way, each_way)]

    bollards = spaced(values["spacing_m"], 0.75 * length_m, MOST_BOLLARDS - 10)
    at_the_edge = spaced(values["spacing_m"], 0.25 * length_m, 10) if values["setback_m"] > 2 * SPRING_SETBACK_M else []
    every = bollards + at_the_edge
    fenders = spaced(values["fender_spacing_m"], 0.3 * length_m, MOST_FENDERS)
    used, leads = Counter[int](), {}
    plan = draft_plan(ship)
    pattern = pattern_for(plan, values.get("pattern"), values.get("side"))
    for run in (each for each in runs_of(plan, pattern) if "line" in each.place):
        position = ship.positions[run.place["id"]]
        x_m = fairlead_of(ship, position, exposure, 1 if pattern["side"] == "port" else -1, run.service).x_m
        lead = {"head": 1, "stern": -1, "spring": -1 if x_m > 0 else 1}.get(run.service or "", 0)
        wanted_m = x_m + lead * 0.2 * length_m
        nearest = min(
            range(len(bollards), len(every)) if at_the_edge and run.service == "spring" else range(len(bollards)),
            key=lambda place: (used[place] >= MOST_LINES_A_BOLLARD, abs(every[place] - wanted_m)),
        )
        used[nearest] += 1
        leads[str(position.id)] = nearest + 1
    return {
        "bollards": [{"x_m": x_m, "setback_m": values["setback_m"]} for x_m in bollards]
        + [{"x_m": x_m, "setback_m": min(values["setback_m"], SPRING_SETBACK_M)} for x_m in at_the_edge],
        "fenders": [{"x_m": x_m} for x_m in fenders],
        "leads": leads,
    }
