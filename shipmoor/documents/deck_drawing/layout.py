"""Where each thing stands: to scale on the yard's drawing, or on a schematic with her ends enlarged.

A place is given along the ship (u, from aft) and across her (v, from the centreline towards the quay).
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from shipmoor.documents.kit.shapes import Point, spread
from shipmoor.rules.geometry.arrangement import END_SERVICES, Plan, Run, lead_of, length_of, point_of, side_of
from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.ship.positions import ALONGSIDE

POOP, FORECASTLE = 0.29, 0.71  # of the schematic's length, for 15% of hers at each end
_ENLARGED = ((0, 0), (0.15, POOP), (0.85, FORECASTLE), (1, 1))
_ROWS, _CELL = (1, 0.68, 0.36), 30  # of the places for fittings that no line uses


@dataclass
class Layout:
    stern: float
    bow: float
    half: float  # of her breadth
    spots: dict[int, Point] = field(default_factory=dict)  # of winches and fittings
    fairleads: dict[int, Point] = field(default_factory=dict)  # by position: where its line leaves her

    @property
    def entry(self) -> float:
        """The length of her bow."""
        return 0.15 * (self.bow - self.stern)

    def edge(self, u: float) -> float:
        """Half the breadth there."""
        bow, stern = 1 - (self.bow - u) / self.entry, 1 - (u - self.stern) / (self.entry / 2)
        return float(self.half * (max(0, 1 - bow**2.4) ** 0.6 if bow > 0 else 1 - 0.2 * max(0, stern) ** 2))

    def at_the_end(self, service: str | None, v: float) -> Point:
        """On the bow or the transom, that far from the centreline."""
        if service == "stern":
            return self.stern, v
        return self.bow - self.entry * (1 - (1 - (abs(v) / self.half) ** (1 / 0.6)) ** (1 / 2.4)), v

    def along(self, share: float) -> float:
        (a, u_a), (b, u_b) = next((pair for pair in pairwise(_ENLARGED) if share <= pair[1][0]), _ENLARGED[-2:])
        return self.stern + (self.bow - self.stern) * (u_a + (u_b - u_a) * (share - a) / (b - a))

    def route(self, run: Run) -> list[Point]:
        """From the winch, or from any bitts, to the ship's side."""
        u, v = fairlead = self.fairleads[run.place["id"]]
        held = [self.spots[each["id"]] for each in (run.winch, *run.lead) if each and each["id"] in self.spots]
        inboard = {"head": (u - 22, v * 0.6), "stern": (u + 22, v)}.get(run.service or "", (u, v * 0.72))
        start = [] if run.winch and run.winch["id"] in self.spots else [inboard]
        return [*start, *held, *([] if fairlead in held[-1:] else [fairlead])]


def _toward_quay(side: str | None, alongside: str) -> int:
    return 0 if side == "centre" else 1 if side in (None, alongside) else -1


def _shares(runs: list[Run]) -> dict[int, float]:
    """Lines that say nothing of their place are taken as listed from the bow aft."""
    return {run.place["id"]: run.share or 0.9 - 0.8 * order / max(1, len(runs) - 1) for order, run in enumerate(runs)}


def _place_fairleads(layout: Layout, runs: list[Run], side: str) -> None:
    for service in END_SERVICES:
        for sign in (1, 0, -1):
            own = [run for run in runs if run.service == service and _toward_quay(run.leaves_by, side) == sign]
            for order, run in enumerate(own):
                out = 0.76 - 0.56 * order / (len(own) - 1) if own[1:] else 0.4
                layout.fairleads[run.place["id"]] = layout.at_the_end(service, sign * out * layout.half)
    shares, wanted = _shares(runs), {}
    for order, run in enumerate(each for each in runs if each.service not in END_SERVICES):
        share = shares[run.place["id"]]
        inward = (1 if share < 0.5 else -1) * (30 if run.service == "spring" else -10)
        wanted[run.place["id"]] = layout.along(share) + (inward if abs(share - 0.5) > 0.25 else 0) - order * 0.01
    for key, u in spread(wanted, 30, layout.stern + 30, layout.bow - 0.7 * layout.entry).items():
        layout.fairleads[key] = u, layout.edge(u)


def _place_leads(layout: Layout, runs: list[Run]) -> None:
    served: dict[int, list[float]] = {}
    for run in (each for each in runs if each.winch):
        inboard = {"head": -60, "stern": 60}.get(run.service or "", 0)
        served.setdefault(run.place["winch_id"], []).append(layout.fairleads[run.place["id"]][0] + inboard)
    middles = {key: sum(each) / len(each) for key, each in served.items()}
    layout.spots |= {key: (u, 0) for key, u in spread(middles, 48, layout.stern + 50, layout.bow - 62).items()}
    for run in (each for each in runs if each.lead):
        (from_u, from_v), (to_u, to_v) = layout.route(run)[0], layout.fairleads[run.place["id"]]
        for step, fitting in enumerate(run.lead, 1):
            share = 0.3 + 0.7 * step / len(run.lead)
            spot = from_u + share * (to_u - from_u), from_v + share * (to_v - from_v)
            layout.spots.setdefault(fitting["id"], spot)
        layout.fairleads[run.place["id"]] = layout.spots[run.lead[-1]["id"]]


def _sides_by_use(plan: Plan) -> dict[int, str]:
    """A fitting that serves one side alone stands on that side."""
    used = {side: {key for place in plan["positions"] for key in lead_of(place, side)} for side in ALONGSIDE}
    return {key: side for side, other in (ALONGSIDE, ALONGSIDE[::-1]) for key in used[side] - used[other]}


def _cells_near(layout: Layout, wanted_u: float, rows: list[float]) -> Iterator[tuple[int, float]]:
    cells = range(int(layout.stern // _CELL) + 1, int((layout.bow - 20) // _CELL) + 1)
    near = ((cell, row) for cell in cells for row in rows if row == 0 or layout.edge(cell * _CELL) > 0.6 * layout.half)
    return iter(sorted(near, key=lambda each: abs(each[0] * _CELL - wanted_u) + 25 * rows.index(each[1])))


def _place_the_rest(layout: Layout, plan: Plan, side: str) -> None:
    """Each takes the nearest free place to its station. One that may not be used comes first, so that it is seen."""
    by_use, length_m = _sides_by_use(plan), length_of(plan)
    every_row = (*_ROWS, 0, *(-row for row in _ROWS))
    taken = {
        (round((u + aside) / _CELL), min(every_row, key=lambda row: abs(row * layout.edge(u) - v)))
        for u, v in (*layout.spots.values(), *layout.fairleads.values())
        for aside in ((-20, 0, 20) if v == 0 else (-6, 6))
    }
    rest = [each for each in plan["fittings"] if each["id"] not in layout.spots]
    for order, fitting in sorted(enumerate(rest), key=lambda each: "barred" not in each[1]):
        sign = _toward_quay(side_of(fitting) or by_use.get(fitting["id"]) or ALONGSIDE[order % 2], side)
        on_the_side = any(word in fitting.get("type", "").lower() for word in ("chock", "fairlead"))
        rows = [sign * row for row in (_ROWS if on_the_side else _ROWS[1:])] if sign else [0, -_ROWS[2], _ROWS[2]]
        if fitting["kind"] != "fitting":
            rows = [0, -_ROWS[2]]
        share = 0.5 + fitting["x_m"] / length_m if "x_m" in fitting else share_of_length(fitting.get("location"), 0.5)
        on_the_stem = layout.at_the_end("head" if share > 0.5 else "stern", 0)
        if on_the_side and not sign and abs(share - 0.5) > 0.3 and on_the_stem not in layout.spots.values():
            layout.spots[fitting["id"]] = on_the_stem
            continue
        wide = (-1, 0, 1) if fitting["kind"] != "fitting" else (0,)
        for cell, row in _cells_near(layout, layout.along(share), rows):
            if taken.isdisjoint(needed := {(cell + aside, row) for aside in wide}):
                taken |= needed
                layout.spots[fitting["id"]] = cell * _CELL, row * layout.edge(cell * _CELL)
                break


def schematic(plan: Plan, runs: list[Run], side: str, stern: float, bow: float, half: float) -> Layout:
    layout = Layout(stern, bow, half)
    _place_fairleads(layout, runs, side)
    _place_leads(layout, runs)
    _place_the_rest(layout, plan, side)
    return layout


def can_be_drawn_to_scale(plan: Plan, runs: list[Run]) -> bool:
    """Once the yard's drawing has the winch and the lead of every line."""
    fixed = [each for run in runs for each in (run.winch, *run.lead) if each]
    return "drawing" in plan and bool(fixed) and all(map(point_of, fixed))


def to_scale(plan: Plan, runs: list[Run], side: str, stern: float, bow: float) -> Layout:
    """A line with no lead is shown at her side, by its winch or its station."""
    drawing, sign = plan["drawing"], 1 if side == "port" else -1
    scale = (bow - stern) / drawing["length_m"]
    layout, shares = Layout(stern, bow, scale * drawing["breadth_m"] / 2), _shares(runs)
    for fitting in plan["fittings"]:
        if point := point_of(fitting):
            layout.spots[fitting["id"]] = (stern + bow) / 2 + scale * point[0], sign * scale * point[1]
    for order, run in enumerate(runs):
        u = stern + (bow - stern) * min(0.96, shares[run.place["id"]]) + 1.5 * scale * (order % 2)
        guess = u, layout.edge(u)
        if run.service in END_SERVICES:
            guess = layout.at_the_end(run.service, (0.2 + 0.12 * (order % 4)) * layout.half)
        layout.fairleads[run.place["id"]] = layout.spots[run.lead[-1]["id"]] if run.lead else guess
    return layout
