"""Places each winch, fitting and line: to scale on the yard's drawing, or on a schematic with the ends enlarged.

A place is (u, v) in the drawing's units. u runs along the ship from aft, and v from the centreline towards the quay.
A share is a fraction of the ship's length, from the stern.
"""

import heapq
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from shipmoor.documents.kit.shapes import Point, spread
from shipmoor.rules.geometry.arrangement import END_SERVICES, Run, lead_of, point_of, ship_length_m, side_of
from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.ship.plan_types import (
    Plan,
    PlanFitting,
)
from shipmoor.ship.positions import SIDES_ALONGSIDE

POOP, FORECASTLE = 0.29, 0.71  # where the schematic puts the points 15% of the ship's length from each end
_ENLARGED = ((0, 0), (0.15, POOP), (0.85, FORECASTLE), (1, 1))  # each is a share of the ship, and of the schematic
# Fittings that no line uses go on a grid. A row is a fraction of the half breadth, and a cell is a length along u.
_ROWS = (1, 0.68, 0.36)
_CELL = 30
_Cell = tuple[int, float]  # its number from aft, and its row


@dataclass
class Layout:
    stern: float
    bow: float
    half: float  # half the ship's breadth
    spots: dict[int, Point] = field(default_factory=dict)  # by the id of a winch or a fitting
    fairleads: dict[int, Point] = field(default_factory=dict)  # by position id: where its line leaves the ship

    @property
    def entry(self) -> float:
        """The length over which the hull narrows to the bow."""
        return 0.15 * (self.bow - self.stern)

    def edge(self, u: float) -> float:
        """Return half the hull's breadth at u."""
        into_bow = 1 - (self.bow - u) / self.entry
        if into_bow > 0:
            return float(self.half * max(0, 1 - into_bow**2.4) ** 0.6)
        into_stern = 1 - (u - self.stern) / (self.entry / 2)
        return float(self.half * (1 - 0.2 * max(0, into_stern) ** 2))

    def point_on_bow_or_stern(self, service: str | None, v: float) -> Point:
        """Return the point at v on the transom for a stern line, or on the bow for any other."""
        if service == "stern":
            return self.stern, v
        into_bow = (1 - (abs(v) / self.half) ** (1 / 0.6)) ** (1 / 2.4)  # the inverse of the curve in `edge`
        return self.bow - self.entry * (1 - into_bow), v

    def along(self, share: float) -> float:
        """Return u on the schematic for a share of the ship's length."""
        segment = next((pair for pair in pairwise(_ENLARGED) if share <= pair[1][0]), _ENLARGED[-2:])
        (ship_from, drawn_from), (ship_to, drawn_to) = segment
        drawn_share = drawn_from + (drawn_to - drawn_from) * (share - ship_from) / (ship_to - ship_from)
        return self.stern + (self.bow - self.stern) * drawn_share

    def route(self, run: Run) -> list[Point]:
        """Return the line's points from its winch to the ship's side. With no winch, it starts on bitts inboard."""
        fairlead = self.fairleads[run.place["id"]]
        points = [self.spots[fitting["id"]] for fitting in fittings_on(run) if fitting["id"] in self.spots]
        if not points or points[-1] != fairlead:
            points.append(fairlead)
        if not (run.winch and run.winch["id"] in self.spots):
            points.insert(0, _inboard_of(fairlead, run.service))
        return points


def fittings_on(run: Run) -> list[PlanFitting]:
    """Return the line's winch, if it has one, and then the fittings of its lead."""
    return [run.winch, *run.lead] if run.winch else run.lead


def _inboard_of(fairlead: Point, service: str | None) -> Point:
    u, v = fairlead
    if service == "head":
        return u - 22, v * 0.6
    if service == "stern":
        return u + 22, v
    return u, v * 0.72


def _toward_quay(side: str | None, alongside: str) -> int:
    """Return the sign of v for something on that side. An unknown side is taken as the quay's."""
    if side == "centre":
        return 0
    return 1 if side in (None, alongside) else -1


def _shares(runs: list[Run]) -> dict[int, float]:
    """Return each position's share of the length. Those with no known place are taken as listed from the bow aft."""
    return {run.place["id"]: run.share or 0.9 - 0.8 * order / max(1, len(runs) - 1) for order, run in enumerate(runs)}


def _place_end_fairleads(layout: Layout, runs: list[Run], side: str) -> None:
    for service in END_SERVICES:
        for sign in (1, 0, -1):
            group = [run for run in runs if run.service == service and _toward_quay(run.leaves_by, side) == sign]
            for order, run in enumerate(group):
                outboard = 0.76 - 0.56 * order / (len(group) - 1) if len(group) > 1 else 0.4
                layout.fairleads[run.place["id"]] = layout.point_on_bow_or_stern(service, sign * outboard * layout.half)


def _place_side_fairleads(layout: Layout, runs: list[Run]) -> None:
    shares = _shares(runs)
    wanted_u = {}
    for order, run in enumerate(run for run in runs if run.service not in END_SERVICES):
        share = shares[run.place["id"]]
        u = layout.along(share)
        if abs(share - 0.5) > 0.25:  # near an end, springs leave the ship further amidships than breast lines
            toward_midships = 1 if share < 0.5 else -1
            u += toward_midships * (30 if run.service == "spring" else -10)
        wanted_u[run.place["id"]] = u - order * 0.01  # breaks ties, with the first listed furthest forward
    for position_id, u in spread(wanted_u, 30, layout.stern + 30, layout.bow - 0.7 * layout.entry).items():
        layout.fairleads[position_id] = u, layout.edge(u)


def _place_winches(layout: Layout, runs: list[Run]) -> None:
    """Put each winch on the centreline, in the middle of the lines that it serves."""
    served: dict[int, list[float]] = {}
    for run in runs:
        if run.winch:
            inboard = {"head": -60, "stern": 60}.get(run.service or "", 0)
            served.setdefault(run.winch["id"], []).append(layout.fairleads[run.place["id"]][0] + inboard)
    middles = {winch_id: sum(places) / len(places) for winch_id, places in served.items()}
    for winch_id, u in spread(middles, 48, layout.stern + 50, layout.bow - 62).items():
        layout.spots[winch_id] = u, 0


def _place_leads(layout: Layout, runs: list[Run]) -> None:
    """Put the fittings of each lead between its winch and its fairlead. A shared fitting keeps its first place."""
    for run in runs:
        if not run.lead:
            continue
        from_u, from_v = layout.route(run)[0]
        to_u, to_v = layout.fairleads[run.place["id"]]
        for step, fitting in enumerate(run.lead, 1):
            fraction = 0.3 + 0.7 * step / len(run.lead)
            spot = from_u + fraction * (to_u - from_u), from_v + fraction * (to_v - from_v)
            layout.spots.setdefault(fitting["id"], spot)
        layout.fairleads[run.place["id"]] = layout.spots[run.lead[-1]["id"]]


def _sides_by_use(plan: Plan) -> dict[int, str]:
    """Return the side of each fitting that is used with only one side alongside. It is taken to be on that side."""
    port, starboard = (
        {fitting_id for position in plan["positions"] for fitting_id in lead_of(position, side)}
        for side in ("port", "starboard")
    )
    return dict.fromkeys(port - starboard, "port") | dict.fromkeys(starboard - port, "starboard")


def _nearest_row(layout: Layout, u: float, v: float) -> float:
    every_row = (*_ROWS, 0, *(-row for row in _ROWS))
    return min(every_row, key=lambda row: abs(row * layout.edge(u) - v))


def _taken_cells(layout: Layout) -> set[_Cell]:
    taken = set()
    for u, v in (*layout.spots.values(), *layout.fairleads.values()):
        row = _nearest_row(layout, u, v)
        offsets = (-20, 0, 20) if v == 0 else (-6, 6)  # a winch, on the centreline, is wider than a fitting
        taken |= {(round((u + offset) / _CELL), row) for offset in offsets}
    return taken


def _is_chock(fitting: PlanFitting) -> bool:
    return any(word in fitting.get("type", "").lower() for word in ("chock", "fairlead"))


def _rows_for(fitting: PlanFitting, sign: int) -> list[float]:
    """Return the rows that suit the fitting, the best first. Only a chock or a fairlead goes on the ship's side."""
    if fitting["kind"] != "fitting":
        return [0, -_ROWS[2]]
    if sign == 0:
        return [0, -_ROWS[2], _ROWS[2]]
    return [sign * row for row in (_ROWS if _is_chock(fitting) else _ROWS[1:])]


def _cells_near(layout: Layout, wanted_u: float, rows: list[float]) -> Iterator[_Cell]:
    """Yield the cells of these rows, the nearest first. Where the bow is narrow, only the centreline is used."""
    numbers = range(int(layout.stern // _CELL) + 1, int((layout.bow - 20) // _CELL) + 1)
    middle = bisect_left(numbers, wanted_u, key=lambda number: number * _CELL)

    def walk(outwards: range, rank: int) -> Iterator[tuple[float, int, int]]:
        return ((abs(number * _CELL - wanted_u) + 25 * rank, number, rank) for number in outwards)

    walks = (walk(half, rank) for half in (numbers[:middle][::-1], numbers[middle:]) for rank in range(len(rows)))
    for _, number, rank in heapq.merge(*walks):
        if rows[rank] == 0 or layout.edge(number * _CELL) > 0.6 * layout.half:
            yield number, rows[rank]


def _place_unused_fittings(layout: Layout, plan: Plan, side: str) -> None:
    """Give each the free cell nearest to its station. One that must not be used goes first, so that it is seen."""
    sides_by_use, length_m = _sides_by_use(plan), ship_length_m(plan)
    taken = _taken_cells(layout)
    unused = [fitting for fitting in plan["fittings"] if fitting["id"] not in layout.spots]
    for order, fitting in sorted(enumerate(unused), key=lambda pair: "barred" not in pair[1]):
        sign = _toward_quay(side_of(fitting) or sides_by_use.get(fitting["id"]) or SIDES_ALONGSIDE[order % 2], side)
        share = 0.5 + fitting["x_m"] / length_m if "x_m" in fitting else share_of_length(fitting.get("location"), 0.5)
        is_centre_chock_at_an_end = _is_chock(fitting) and sign == 0 and abs(share - 0.5) > 0.3
        end_spot = layout.point_on_bow_or_stern("head" if share > 0.5 else "stern", 0)
        if is_centre_chock_at_an_end and end_spot not in layout.spots.values():
            layout.spots[fitting["id"]] = end_spot
            continue
        offsets = (0,) if fitting["kind"] == "fitting" else (-1, 0, 1)
        for number, row in _cells_near(layout, layout.along(share), _rows_for(fitting, sign)):
            needed = {(number + offset, row) for offset in offsets}
            if taken.isdisjoint(needed):
                taken |= needed
                layout.spots[fitting["id"]] = number * _CELL, row * layout.edge(number * _CELL)
                break


def schematic_layout(plan: Plan, runs: list[Run], side: str, stern: float, bow: float, half: float) -> Layout:
    """Return a layout that is not to scale, for a ship whose fittings have no coordinates."""
    layout = Layout(stern, bow, half)
    _place_end_fairleads(layout, runs, side)
    _place_side_fairleads(layout, runs)
    _place_winches(layout, runs)
    _place_leads(layout, runs)
    _place_unused_fittings(layout, plan, side)
    return layout


def can_be_drawn_to_scale(plan: Plan, runs: list[Run]) -> bool:
    """Return whether the yard's drawing has the winch and the lead of every line marked on it."""
    fittings = [fitting for run in runs for fitting in fittings_on(run)]
    return "drawing" in plan and bool(fittings) and all(map(point_of, fittings))


def scaled_layout(plan: Plan, runs: list[Run], side: str, stern: float, bow: float) -> Layout:
    """Return the layout on the yard's drawing. A line with no lead leaves the ship near its winch or its station."""
    drawing = plan["drawing"]
    sign = 1 if side == "port" else -1
    scale = (bow - stern) / drawing["length_m"]
    layout = Layout(stern, bow, scale * drawing["breadth_m"] / 2)
    for fitting in plan["fittings"]:
        if point := point_of(fitting):
            layout.spots[fitting["id"]] = (stern + bow) / 2 + scale * point[0], sign * scale * point[1]
    shares = _shares(runs)
    for order, run in enumerate(runs):  # `order` staggers the lines with no lead, so that they do not coincide
        if run.lead:
            fairlead = layout.spots[run.lead[-1]["id"]]
        elif run.service in END_SERVICES:
            fairlead = layout.point_on_bow_or_stern(run.service, (0.2 + 0.12 * (order % 4)) * layout.half)
        else:
            u = stern + (bow - stern) * min(0.96, shares[run.place["id"]]) + 1.5 * scale * (order % 2)
            fairlead = u, layout.edge(u)
        layout.fairleads[run.place["id"]] = fairlead
    return layout
