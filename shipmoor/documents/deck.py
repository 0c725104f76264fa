"""The deck drawing, as plain shapes that a page and a PDF both draw.

It is laid out along the ship (u, from the stern) and across her (v, to port), then turned bow right or bow up.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from shipmoor.rules.plan import Plan
from shipmoor.rules.stations import share_of_length

Point = tuple[float, float]
Marks = Mapping[int, tuple[str, str]]  # by position: its state, and a word for it
STATE_WORDS = {
    "fail": "FAIL",
    "warn": "Warning",
    "unknown": "Unknown",
    "declared": "Declared",
    "accepted": "Accepted",
    "clear": "OK",
    "empty": "No line",
}
SNAP_BACK = "The whole mooring area is a snap-back zone"

_SERVICES = {"head": 0.9, "stern": 0.08}
_TAG_LETTERS = 10
_SIDES = {"port": 1, "starboard": -1}


class Shape(NamedTuple):
    kind: str  # polygon, line, circle or text
    style: str
    points: Sequence[Point]
    text: str = ""
    anchor: str = "middle"


class Group(NamedTuple):
    shapes: list[Shape]
    item_id: int | None = None
    position_id: int | None = None
    title: str = ""
    state: str = ""


@dataclass
class Deck:
    width: float
    height: float
    groups: list[Group] = field(default_factory=list)


def spread(wanted: Mapping[int, float], gap: float, low: float, high: float) -> dict[int, float]:
    """Each as near to its wanted place as keeping `gap` apart allows, in the same order."""
    keys = sorted(wanted, key=lambda key: wanted[key])
    gap = min(gap, (high - low) / max(1, len(keys) - 1))
    blocks: list[list[float]] = []  # neighbours that crowd each other move as one
    for index, key in enumerate(keys):
        blocks.append([wanted[key] - index * gap])
        while len(blocks) > 1 and sum(blocks[-2]) / len(blocks[-2]) > sum(blocks[-1]) / len(blocks[-1]):
            blocks[-2:] = [blocks[-2] + blocks[-1]]
    top = high - (len(keys) - 1) * gap
    starts = [min(top, max(low, sum(block) / len(block))) for block in blocks for _ in block]
    return {key: start + index * gap for index, (key, start) in enumerate(zip(keys, starts, strict=True))}


class _Layout:
    def __init__(self, plan: Plan, upright: bool) -> None:
        self.plan, self.upright = plan, upright
        self.fittings = {each["id"]: each for each in plan["fittings"]}
        self.sides = self._sides()
        letters = max((len(place["line"]["tag"]) for place in plan["positions"] if "line" in place), default=0)
        self.gap, self.half = (50, 78) if upright else (max(76, 9 * min(letters, _TAG_LETTERS) + 4), 88)
        crowd = max(list(self.sides.values()).count(side) for side in (1, -1))
        self.length = max(620 if upright else 1000, self.gap * (crowd + 1))
        self.across = 190 if upright else 176
        self.spots: dict[int, Point] = {}
        self.labels: dict[int, float] = {}

    def _sides(self) -> dict[int, int]:
        """As stated for the position or its fairlead; else the two sides of a station are filled in turn."""
        sides, balance = {}, dict[str | None, int]()
        for place in self.plan["positions"]:
            fairlead = self.fittings[place["lead"][-1]] if place["lead"] else {}
            named = re.search(r"\bport\b|starboard|stbd", place.get("station", "").lower())
            stated = (
                (fairlead.get("y_m") and int(math.copysign(1, fairlead["y_m"])))
                or _SIDES.get(place.get("side")) or _SIDES.get(fairlead.get("side", ""))
                or (named and _SIDES.get(named[0], -1))
            )  # fmt: skip
            sides[place["id"]] = side = stated or (1 if balance.get(place.get("station"), 0) <= 0 else -1)
            balance[place.get("station")] = balance.get(place.get("station"), 0) + side
        return sides

    def at(self, u: float, v: float) -> Point:
        x, y = (self.across - v, self.length - u) if self.upright else (u, self.across - v)
        return round(x, 1), round(y, 1)

    def edge(self, u: float) -> float:
        """Half the breadth there."""
        bow, stern = (u - (self.length - 150)) / 140, (70 - u) / 60
        return self.half * (max(0, 1 - bow**2.6) ** 0.6 if bow > 0 else 1 - 0.22 * max(0, stern) ** 2)

    def given(self, fitting: Plan, side: float) -> Point | None:
        if "x_m" not in fitting:
            return None
        known = [each for each in self.fittings.values() if "x_m" in each]
        length_m = max(self.plan["hull"]["length_m"] or 1, *(2 * abs(each["x_m"]) for each in known))
        breadth_m = max(self.plan["hull"]["breadth_m"] or 1, *(2 * abs(each.get("y_m", 0)) for each in known))
        u = 10 + (self.length - 24) * (0.5 + fitting["x_m"] / length_m)
        v = 2 * fitting["y_m"] / breadth_m * self.half if "y_m" in fitting else side * self.half
        return u, max(-self.edge(u), min(self.edge(u), v))

    def place_positions(self) -> None:
        places, wanted = self.plan["positions"], {}
        for order, place in enumerate(places):
            fairlead = self.fittings[place["lead"][-1]] if place["lead"] else {}
            where = (
                place.get("station")
                or fairlead.get("location")
                or self.fittings.get(place["winch_id"], {}).get("location")
            )
            share = share_of_length(
                where, _SERVICES.get(place.get("service"), 0.9 - 0.8 * order / max(1, len(places) - 1))
            )
            spot = self.given(fairlead, 1)
            wanted[place["id"]] = spot[0] if spot else share * self.length - order * 0.01
        for side in (1, -1):
            on_side = {key: u for key, u in wanted.items() if self.sides[key] == side}
            self.labels |= spread(on_side, self.gap, 44, self.length - 50)
        held: dict[int, list[float]] = {}
        for place in places:
            if place["winch_id"]:
                held.setdefault(place["winch_id"], []).append(self.labels[place["id"]])
        middles = spread({key: sum(us) / len(us) for key, us in held.items()}, 46, 44, self.length - 70)
        self.spots = {key: self.given(self.fittings[key], 0) or (u, 0) for key, u in middles.items()}
        for place in places:
            u, side = self.labels[place["id"]], self.sides[place["id"]]
            for step, key in enumerate(place["lead"], 1):
                share = 1 if step == len(place["lead"]) else 0.3 + 0.7 * step / len(place["lead"])
                self.spots.setdefault(
                    key, self.given(self.fittings[key], side * share) or (u, side * share * self.edge(u))
                )

    def place_the_rest(self) -> None:
        """Fittings that no lead uses go between the lines, in a row on each side."""
        rest = [each for key, each in self.fittings.items() if key not in self.spots]
        for side in (1, -1):
            row = [each for order, each in enumerate(rest) if _SIDES.get(each.get("side"), (-1, 1)[order % 2]) == side]
            lines = [u for key, u in self.labels.items() if self.sides[key] == side]
            between = [u for u in range(30, int(self.length) - 60, 6) if all(abs(u - other) >= 18 for other in lines)]
            free = [(float(u), out) for u in between for out in (0.66, 0.36)]
            for each in row:
                wanted = share_of_length(each.get("location"), 0.5) * self.length
                u, out = min(free or [(wanted, 0.5)], key=lambda spot: abs(spot[0] - wanted))
                free = [spot for spot in free if spot[1] != out or abs(spot[0] - u) >= 30]
                self.spots[each["id"]] = self.given(each, side * 0.5) or (u, side * out * self.edge(u))


def _short(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _hull(layout: _Layout) -> Group:
    length = layout.length
    along = [10, 25, 45, 70, *(length - 150 + 140 * (1 - (1 - step / 12) ** 2) for step in range(13))]
    outline = [layout.at(u, layout.edge(u)) for u in along] + [layout.at(u, -layout.edge(u)) for u in reversed(along)]
    return Group([Shape("polygon", "hull", outline)])


def _line(layout: _Layout, place: Plan, mark: tuple[str, str]) -> Group:
    u, side, line = layout.labels[place["id"]], layout.sides[place["id"]], place.get("line")
    start = layout.spots.get(place["winch_id"], (u, side * 0.2 * layout.edge(u)))
    route = [start, *(layout.spots[key] for key in place["lead"]), (u, side * (layout.half + 18))]
    shapes = [Shape("line", "rope" if line else "absent", [layout.at(*each) for each in route])]
    tag = _short(line["tag"], _TAG_LETTERS) if line else "–"
    texts = ((tag, "tag"), (_short(place["name"], 11), "small"), (mark[1] or place.get("service", ""), "word"))
    x, y = layout.at(u, side * (layout.half + (23 if layout.upright else 44)))
    anchor = {1: "end", -1: "start"}[side] if layout.upright else "middle"
    shapes += (Shape("text", style, [(x, y + 14 * row - 9)], text, anchor) for row, (text, style) in enumerate(texts))
    title = f"{place['name']}, {place.get('service', 'no service')}: {line['tag'] if line else 'no line'}. {mark[1]}"
    return Group(shapes, line["id"] if line else None, place["id"], title, mark[0])


def _barred(fitting: Plan, shapes: list[Shape]) -> Group:
    """One that may not be used is crossed out."""
    if "barred" not in fitting:
        return Group(shapes)
    xs, ys = zip(*shapes[0].points, strict=True)
    left, right, top, bottom = min(xs) - 7, max(xs) + 7, min(ys) - 7, max(ys) + 7
    cross = [Shape("line", "rope", [(left, a), (right, b)]) for a, b in ((top, bottom), (bottom, top))]
    return Group([shapes[0], *cross, *shapes[1:]], title=f"{fitting['tag']}: {fitting['barred']}", state="fail")


def _fitting(layout: _Layout, fitting: Plan) -> Group:
    x, y = layout.at(*layout.spots[fitting["id"]])
    if fitting["kind"] == "fitting":
        u, v = layout.spots[fitting["id"]]
        inward = -math.copysign(1, v)
        tag_x, tag_y = layout.at(u + (9 if layout.upright else 5), v + inward * (5 if layout.upright else 13))
        anchor = "end" if layout.upright and v < 0 else "start"
        label = Shape("text", "tiny", [(tag_x, tag_y + 3)], _short(fitting["tag"], 6), anchor)
        return _barred(fitting, [Shape("circle", "fitting", [(x, y)]), label])
    box = [(x - 19, y - 11), (x + 19, y - 11), (x + 19, y + 11), (x - 19, y + 11)]
    label = Shape("text", "small", [(x, y + 4)], _short(fitting["tag"], 5))
    return _barred(fitting, [Shape("polygon", "winch", box), label])


def deck_drawing(plan: Plan, marks: Marks, upright: bool = False) -> Deck:
    layout = _Layout(plan, upright)
    layout.place_positions()
    layout.place_the_rest()
    size = (2 * layout.across, layout.length + 44) if upright else (layout.length, 2 * layout.across + 22)
    key = "Port left, bow up." if upright else "Port at the top, bow to the right."
    key += " Crossed out: do not use." * any("barred" in each for each in plan["fittings"])
    caption = [
        Shape("text", "zone", [(size[0] / 2, size[1] - 22)], SNAP_BACK),
        Shape("text", "small", [(size[0] / 2, size[1] - 6)], f"{key} Not to scale."),
    ]
    lines = [_line(layout, place, marks.get(place["id"], ("", ""))) for place in plan["positions"]]
    return Deck(*size, [_hull(layout), *lines, *(_fitting(layout, each) for each in plan["fittings"]), Group(caption)])


def state_marks(states: Mapping[int, str]) -> Marks:
    return {key: (state, STATE_WORDS[state]) for key, state in states.items()}
