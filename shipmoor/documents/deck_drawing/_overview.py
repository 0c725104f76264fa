"""The geometry of the small deck overview: a hull, its winches, and each line with a place to tap on the quay."""

import math
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

from shipmoor.documents.deck_drawing.draw import _drawn_runs, _Frame, _paths_ashore, _schematic_hull
from shipmoor.documents.deck_drawing.layout import schematic_layout
from shipmoor.documents.kit.shapes import Point, shortened, text_width
from shipmoor.ship.plan_types import Plan, PlanPattern

_TARGET = 48  # at least 44 px on a phone of 360 px, and on a screen of 1,280
_LABEL_MARGIN, _WIDEST_LABEL, _WATER = 26, 92, 20
_LEVEL_LENGTH, _UPRIGHT_LENGTH, _UPRIGHT_WIDTH = 960, 600, 340


class Line(NamedTuple):
    position_id: int
    points: list[Point]  # from the winch to the quay; the last is the centre of its label, and of the place to tap
    target: Point  # the width and height of the place to tap
    label: str
    label_width: float


class Overview(NamedTuple):
    size: Point
    hull: list[Point]
    quay: list[Point]
    winches: list[Point]
    lines: list[Line]


def _centres(wanted: list[float], sizes: list[float], low: float, high: float) -> list[float]:
    """Return the centres of things of these sizes in a row: in order, not overlapping, and near the wanted places."""
    offsets = [end - size / 2 for end, size in zip(accumulate(sizes), sizes, strict=True)]
    starts = [place - offset for place, offset in zip(wanted, offsets, strict=True)]
    pushed_forward = accumulate(starts, max)
    pushed_back = list(accumulate(reversed(starts), min))[::-1]
    last_start = high - sum(sizes)
    return [
        round(max(low, min(last_start, (forward + back) / 2)) + offset, 1)
        for forward, back, offset in zip(pushed_forward, pushed_back, offsets, strict=True)
    ]


def _label_width(label: str) -> float:
    return round(text_width(label, "small") + _LABEL_MARGIN, 1) if label else 0


def overview(plan: Plan, pattern: PlanPattern, labels: Mapping[int, str], upright: bool) -> Overview:
    """Return the overview of a pattern. `labels` has the text, by position id, for the lines that need one.

    The places to tap never overlap. If one row of them is too long, they alternate between two.
    """
    runs = _drawn_runs(plan, pattern)
    texts = {key: shortened(label, "small", _WIDEST_LABEL - _LABEL_MARGIN) for key, label in labels.items()}
    label_widths = {run.place["id"]: _label_width(texts.get(run.place["id"], "")) for run in runs}
    along = {key: _TARGET if upright else max(_TARGET, width + 4) for key, width in label_widths.items()}
    length: float = _UPRIGHT_LENGTH if upright else _LEVEL_LENGTH
    rows, overhang = 1, 0.0
    if sum(along.values()) > length:
        size = max(along.values())
        rows, overhang, along = 2, size / 4, dict.fromkeys(along, size)
        length = max(length, math.ceil(size * (len(along) + 1) / 2))
    depth = _WIDEST_LABEL + 2 if upright else _TARGET
    half, reach = (60, 0.09 * length) if upright else (52, 0.13 * length)
    # With no fittings in the plan, only those that the lines pass are given a place.
    layout = schematic_layout({**plan, "fittings": []}, runs, pattern["side"], reach, length - reach, half)
    quay_from = half + _WATER
    quay_to = quay_from + rows * depth
    frame = _Frame(length, quay_to, _UPRIGHT_WIDTH - quay_to if upright else half + 4, pattern["side"], upright)

    paths = _paths_ashore(layout, runs, reach, _WATER)
    wanted = {key: path[-1][0] for key, path in paths.items()}
    if upright:  # the ship is drawn so short that the forward and the after springs would cross
        wanted |= {run.place["id"]: layout.fairleads[run.place["id"]][0] for run in runs if run.service == "spring"}
    runs.sort(key=lambda run: wanted[run.place["id"]])
    keys = [run.place["id"] for run in runs]
    sizes = [along[key] / rows for key in keys]
    centres = _centres([wanted[key] for key in keys], sizes, overhang, length - overhang)
    lines = []
    for order, (run, key, u) in enumerate(zip(runs, keys, centres, strict=True)):
        ashore: list[Point] = [(u, quay_from)] if rows > 1 else []
        ashore.append((u, quay_from + depth * (order % rows + 0.5)))
        points = [frame.at(*point) for point in (*layout.route(run), *paths[key][:-1], *ashore)]
        target = (depth, along[key]) if upright else (along[key], depth)
        lines.append(Line(key, points, target, texts.get(key, ""), label_widths[key]))
    quay = [(0, quay_from), (length, quay_from), (length, quay_to), (0, quay_to)]
    winches = {frame.at(*layout.spots[run.winch["id"]]) for run in runs if run.winch}
    hull = list(_schematic_hull(frame, layout)[0].points)
    return Overview(frame.size, hull, [frame.at(*corner) for corner in quay], sorted(winches), lines)
