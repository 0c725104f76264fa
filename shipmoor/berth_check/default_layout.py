"""Estimates what the ship has not given of a berth's layout: the places of the fairleads, and a simple quay."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from shipmoor.rules.geometry.arrangement import pattern_for, runs_of
from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.berth_fields import MAX_BOLLARDS, MAX_FENDERS
from shipmoor.ship.positions import Position
from shipmoor.ship.ship import Ship

MOST_LINES_PER_BOLLARD = 3  # Rec.10 A.5.4
SPRING_SETBACK_M = 3  # our own figure: where the bollards are far back, springs have their own at the edge


class Fairlead(NamedTuple):
    x_m: float  # forward of midships
    y_m: float  # to port of the centreline
    estimated: bool


def fairlead_of(
    ship: Ship, position: Position, exposure: Mapping[str, Any], side: int, service: str | None = None
) -> Fairlead:
    """Return where the line leaves the ship: as stated, or else estimated from its service and station.

    `side` is 1 with the port side to the quay, and -1 with the starboard side.
    """
    lead = ship.lead(position, "port" if side > 0 else "starboard")
    stated = lead[-1].particulars if lead else {}
    if "x_m" in stated and "y_m" in stated:
        return Fairlead(stated["x_m"], stated["y_m"], estimated=False)
    service = service or position.service
    if service == "head":
        length_share, breadth_share = 0.97, 0.15
    elif service == "stern":
        length_share, breadth_share = 0.02, 0.15
    else:
        length_share = share_of_length(position.station, 0.5)
        breadth_share = 0.5 if 0.2 < length_share < 0.8 else 0.35  # the hull narrows towards its ends
    x_m = stated.get("x_m", (length_share - 0.5) * exposure["length_m"])
    return Fairlead(x_m, side * exposure["breadth_m"] * breadth_share, estimated=True)


def _evenly_spaced_m(spacing_m: float, reach_m: float, most: int) -> list[float]:
    """Return at most `most` places along the quay, reaching about `reach_m` ahead and astern of midships."""
    count_each_way = min(most // 2, max(1, round(reach_m / spacing_m)))
    return [round((step + 0.5) * spacing_m, 2) for step in range(-count_each_way, count_each_way)]


def _lead_direction(service: str | None, fairlead_x_m: float) -> int:
    """Return 1 for a line that leads ahead, -1 for one that leads astern, and 0 for one that leads abeam."""
    if service == "spring":
        return -1 if fairlead_x_m > 0 else 1
    return {"head": 1, "stern": -1}.get(service or "", 0)


def simple_quay(ship: Ship, exposure: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Return evenly spaced bollards and fenders, with each line of the pattern led to a bollard that suits it."""
    length_m, spacing_m, setback_m = exposure["length_m"], values["spacing_m"], values["setback_m"]
    main_row_m = _evenly_spaced_m(spacing_m, 0.75 * length_m, MAX_BOLLARDS - 10)
    edge_row_m = _evenly_spaced_m(spacing_m, 0.25 * length_m, 10) if setback_m > 2 * SPRING_SETBACK_M else []
    bollards = [{"x_m": x_m, "setback_m": setback_m} for x_m in main_row_m]
    bollards += [{"x_m": x_m, "setback_m": SPRING_SETBACK_M} for x_m in edge_row_m]
    main_indexes, edge_indexes = range(len(main_row_m)), range(len(main_row_m), len(bollards))

    plan = draft_plan(ship)
    pattern = pattern_for(plan, values.get("pattern"), values.get("side"))
    side = 1 if pattern["side"] == "port" else -1
    line_counts = Counter[int]()
    leads = {}
    for run in runs_of(plan, pattern):
        if "line" not in run.place:
            continue
        position = ship.positions[run.place["id"]]
        x_m = fairlead_of(ship, position, exposure, side, run.service).x_m
        wanted_m = x_m + _lead_direction(run.service, x_m) * 0.2 * length_m
        # The nearest bollard that is not yet full.
        chosen = min(
            edge_indexes if edge_indexes and run.service == "spring" else main_indexes,
            key=lambda index: (line_counts[index] >= MOST_LINES_PER_BOLLARD, abs(bollards[index]["x_m"] - wanted_m)),
        )
        line_counts[chosen] += 1
        leads[str(position.id)] = chosen + 1

    fenders_m = _evenly_spaced_m(values["fender_spacing_m"], 0.3 * length_m, MAX_FENDERS)
    return {"bollards": bollards, "fenders": [{"x_m": x_m} for x_m in fenders_m], "leads": leads}
