"""The deck drawing: one pattern, with every line led to the quay on the side that is alongside."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from shipmoor.documents.deck_drawing.layout import FORECASTLE, POOP, Layout, can_be_drawn_to_scale, schematic, to_scale
from shipmoor.documents.kit.shapes import Deck as Deck
from shipmoor.documents.kit.shapes import Group as Group
from shipmoor.documents.kit.shapes import Point as Point
from shipmoor.documents.kit.shapes import Room, corners, shortened, text_width
from shipmoor.documents.kit.shapes import Shape as Shape
from shipmoor.documents.kit.shapes import spread as spread
from shipmoor.rules.geometry.arrangement import END_SERVICES, Plan, Run, pattern_for, runs_of
from shipmoor.ship.drawing import PICTURE_BREADTH, PICTURE_LENGTH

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
# A line's label is its link. At these sizes it is 44 px high on a phone of 360 px, and on a screen of 1,000.
_LABEL_WIDTH, _LEVEL_LABEL_HEIGHT, _UPRIGHT_LABEL_HEIGHT = 96, 58, 48
_UPRIGHT_WIDTH, _CAPTION_HEIGHT, _END_VIEW_LENGTH = 366, 40, 620


class _Frame(NamedTuple):
    """Turns a place on the ship into one on the paper: bow to the right, or bow up."""

    length: float
    quay_side: float  # the room from her centreline to each edge of the paper
    sea_side: float
    side: str
    upright: bool

    def at(self, u: float, v: float) -> Point:
        across = self.quay_side - v if self.side == "port" else self.sea_side + v
        x, y = (across, self.length - u) if self.upright else (u, across)
        return round(x, 1), round(y, 1)

    @property
    def size(self) -> Point:
        across = self.quay_side + self.sea_side
        return (across, self.length) if self.upright else (self.length, across)

    def line(self, style: str, *points: Point) -> Shape:
        return Shape("line", style, [self.at(*each) for each in points])


def _hull(frame: _Frame, layout: Layout, drawing: Plan | None) -> list[Shape]:
    stern, bow, half = layout.stern, layout.bow, layout.half
    if drawing:
        beyond = (bow - stern) * (PICTURE_LENGTH - 1) / 2
        xs, ys = zip(
            frame.at(stern - beyond, half * PICTURE_BREADTH),
            frame.at(bow + beyond, -half * PICTURE_BREADTH),
            strict=True,
        )
        turned = "upright" if frame.upright else "level"
        return [Shape("picture", turned, [(min(xs), min(ys)), (max(xs), max(ys))], drawing["deck"])]
    along = [stern + layout.entry * step / 6 for step in range(4)]
    along += (bow - layout.entry * (1 - step / 12) ** 2 for step in range(13))
    outline = [frame.at(u, layout.edge(u)) for u in along] + [frame.at(u, -layout.edge(u)) for u in reversed(along)]
    breaks = (stern + share * (bow - stern) for share in (POOP, FORECASTLE))
    return [Shape("polygon", "hull", outline), *(frame.line("leader", (u, half), (u, -half)) for u in breaks)]


def _ashore(layout: Layout, runs: list[Run], reach: float, setback: float) -> dict[int, list[Point]]:
    """Each line's way from her side to its bollard: ahead, astern, abeam, or along her side for a spring."""
    ways, middle, back = {}, (layout.stern + layout.bow) / 2, layout.half + setback
    for service, end, outward in (("head", layout.bow, 1), ("stern", layout.stern, -1)):
        own = sorted((run.place["id"] for run in runs if run.service == service), key=lambda k: -layout.fairleads[k][1])
        for order, key in enumerate(own):
            u, v = layout.fairleads[key]
            round_the_end = [(end + 5 * outward, v if service == "stern" else 0)] if v < 0 and abs(end - u) > 4 else []
            beyond = reach * (0.45 + 0.5 * (order + 1) / len(own))
            ways[key] = [*round_the_end, (end + outward * beyond, back)]
    for run in (each for each in runs if each.service not in END_SERVICES):
        u = layout.fairleads[run.place["id"]][0]
        along = min(0.2 * (layout.bow - layout.stern), max(60, 0.62 * abs(middle - u)))
        spring = (u + (along if u < middle else -along), layout.half + 0.36 * setback)
        ways[run.place["id"]] = [spring if run.service == "spring" else (u, back)]
    return ways


def _rope(frame: _Frame, layout: Layout, run: Run, ashore: list[Point]) -> Shape:
    return frame.line("rope" if "line" in run.place else "absent", *layout.route(run), *ashore)


def _line(
    frame: _Frame, layout: Layout, run: Run, ashore: list[Point], label: Point, bend: float, mark: tuple[str, str]
) -> Group:
    place, line = run.place, run.place.get("line")
    (x, y), across = frame.at(*label), _LABEL_WIDTH / 2
    up = (_UPRIGHT_LABEL_HEIGHT if frame.upright else _LEVEL_LABEL_HEIGHT) / 2
    rows = ((line["tag"] if line else "–", "tag"), (place["name"], "small"), (mark[1] or run.service or "", "word"))
    texts = (
        Shape("text", style, [(x, y + 14.5 * row - 9.5)], shortened(text, style, _LABEL_WIDTH - 4))
        for row, (text, style) in enumerate(rows)
    )
    leader_from, near_edge = ashore[-1], label[1] - (across if frame.upright else up)
    shapes = [
        _rope(frame, layout, run, ashore),
        *texts,
        Shape("polygon", "plate", corners((x - across, y - up, x + across, y + up))),
        frame.line("leader", leader_from, (leader_from[0], bend - 22), (label[0], bend), (label[0], near_edge)),
        Shape("circle", "bollard", [frame.at(*leader_from)]),
    ]
    if run.winch is None:
        shapes += _symbol(frame, {"kind": "fitting", "type": "bitts"}, layout.route(run)[0], boxed=False)
    title = f"{place['name']}, {run.service or 'no service'}: {line['tag'] if line else 'no line'}. {mark[1]}"
    return Group(shapes, line["id"] if line else None, place["id"], title, mark[0])


def _symbol(frame: _Frame, fitting: Plan, spot: Point, boxed: bool) -> list[Shape]:
    (u, v), (x, y) = spot, frame.at(*spot)
    if boxed:
        return [Shape("polygon", "winch", corners((x - 21, y - 11, x + 21, y + 11)))]
    posts = (-3.5, 3.5) if any(word in fitting.get("type", "").lower() for word in ("bitt", "bollard")) else (0,)
    return [
        Shape("circle", "fitting" if fitting["kind"] == "fitting" else "winch", [frame.at(u + p, v)]) for p in posts
    ]


def _fixed(frame: _Frame, layout: Layout, plan: Plan, runs: list[Run], room: Room, to_scale: bool) -> Iterator[Group]:
    """A tag is left out where it would cover another. What may not be used is crossed out."""
    in_use = {each["id"] for run in runs for each in (run.winch, *run.lead) if each}
    drawn = [each for each in plan["fittings"] if each["id"] in layout.spots]
    drawn.sort(key=lambda each: ("barred" not in each, each["kind"] == "fitting", each["id"] not in in_use))
    boxed = {each["id"] for each in drawn if each["kind"] != "fitting" and not to_scale}
    for fitting in drawn:
        (x, y), (across, up) = frame.at(*layout.spots[fitting["id"]]), (21, 11) if fitting["id"] in boxed else (4, 4)
        room.take((x - across, y - up, x + across, y + up))
    for fitting in drawn:
        spot, title = layout.spots[fitting["id"]], fitting["tag"]
        (x, y), shapes = frame.at(*spot), _symbol(frame, fitting, spot, fitting["id"] in boxed)
        if "barred" in fitting:
            shapes += (Shape("line", "rope", [(x - 11, y - up), (x + 11, y + up)]) for up in (11, -11))
            title += f": {fitting['barred']}"
        if fitting["id"] in boxed:
            shapes.append(Shape("text", "small", [(x, y + 4)], shortened(fitting["tag"], "small", 41)))
        else:
            tag = shortened(fitting["tag"], "tiny", 48)
            aside = text_width(tag, "tiny") / 2 + 8
            around = [(x, y - 11), (x, y + 11), (x - aside, y), (x + aside, y)]
            around += ((x + way * (aside - 4), y + up) for way in (-1, 1) for up in (-10, 10))
            inboard = frame.at(spot[0], 0)
            shapes += room.label(
                tag, "tiny", sorted(around, key=lambda at: abs(at[0] - inboard[0]) + abs(at[1] - inboard[1]))
            )
        yield Group(shapes, title=title, state="fail" if "barred" in fitting else "")


def _tiers_depth(frame: _Frame, tiers: int) -> float:
    return _LABEL_WIDTH + 2 if frame.upright else tiers * (_LEVEL_LABEL_HEIGHT + 3)


def _station_names(frame: _Frame, layout: Layout, room: Room) -> Iterator[Shape]:
    for name, share in (("Poop", POOP / 2), ("Main deck", 0.5), ("Forecastle", (FORECASTLE + 0.92) / 2)):
        u = layout.stern + share * (layout.bow - layout.stern)
        yield from room.label(name, "tiny", [frame.at(u, -layout.half - (30 if frame.upright else 22))])


def _caption(frame: _Frame, plan: Plan, to_scale: bool) -> list[Shape]:
    width, height = frame.size
    key = f"{frame.side.capitalize()} side to. {'Deck to scale.' if to_scale else 'Not to scale.'}"
    key += " Crossed out: do not use." if any("barred" in each for each in plan["fittings"]) else ""
    return [
        Shape("text", "zone", [(width / 2, height + 17)], SNAP_BACK),
        Shape("text", "small", [(width / 2, height + 34)], key),
    ]


def deck_drawing(plan: Plan, marks: Marks, upright: bool = False, pattern: Plan | None = None) -> Deck:
    """By default of her first pattern. The labels stand in a row ashore, or in two where there are many."""
    pattern = pattern or pattern_for(plan)
    side, runs = pattern["side"], [run for run in runs_of(plan, pattern) if not run.on_far_side]
    tiers = 1 if upright or len(runs) <= 10 else 2
    pitch = _UPRIGHT_LABEL_HEIGHT + 2 if upright else (_LABEL_WIDTH + 6) / tiers
    margin = (_UPRIGHT_LABEL_HEIGHT if upright else _LABEL_WIDTH) / 2 + 1
    length = max(860 if upright else 1080, pitch * (len(runs) - 1) + 2 * margin)
    reach, setback = (95, 44) if upright else (130, 64)
    if scaled := can_be_drawn_to_scale(plan, runs):
        layout = to_scale(plan, runs, side, reach, length - reach)
    else:
        layout = schematic(plan, runs, side, reach, length - reach, 70 if upright else 84)
    frame = _Frame(length, 0, 0, side, upright)
    labels_from = layout.half + setback + 26
    quay_side = labels_from + _tiers_depth(frame, tiers)
    sea_side = max(layout.half * PICTURE_BREADTH, _UPRIGHT_WIDTH - quay_side if upright else layout.half + 30)
    frame = frame._replace(quay_side=quay_side, sea_side=sea_side)

    ashore, room = _ashore(layout, runs, reach, setback), Room(*frame.size)
    along = spread({key: way[-1][0] for key, way in ashore.items()}, pitch, margin, length - margin)
    step = _tiers_depth(frame, 1)
    labels = {key: (u, labels_from + step * (order % tiers + 0.5)) for order, (key, u) in enumerate(along.items())}
    lines = [
        _line(frame, layout, run, ashore[key], labels[key], labels_from, marks.get(key, ("", "")))
        for run in runs
        if (key := run.place["id"])
    ]
    quay = corners((0, layout.half + 0.2 * setback, length, quay_side))
    ground = [Shape("polygon", "quay", [frame.at(*each) for each in quay])]
    hull = _hull(frame, layout, plan["drawing"] if scaled else None)
    fixed = list(_fixed(frame, layout, plan, runs, room, scaled))
    words = [*([] if scaled else _station_names(frame, layout, room)), *_caption(frame, plan, scaled)]
    width, height = frame.size
    groups = [Group([*hull, *ground] if scaled else [*ground, *hull]), *lines, *fixed, Group(words)]
    return Deck(width, height + _CAPTION_HEIGHT, groups)


def end_drawings(plan: Plan, pattern: Plan) -> dict[str, Deck]:
    """Her two ends on the yard's drawing, enlarged so that each fitting has its tag. None on a schematic."""
    runs = [run for run in runs_of(plan, pattern) if not run.on_far_side]
    if not can_be_drawn_to_scale(plan, runs):
        return {}
    drawing, views = plan["drawing"], {}
    shown_m = min(drawing["length_m"] / 2, 1.7 * drawing["breadth_m"])
    whole = (_END_VIEW_LENGTH - 40) * drawing["length_m"] / shown_m
    for name, stern in (("Aft", 40), ("Forward", _END_VIEW_LENGTH - 40 - whole)):
        layout = to_scale(plan, runs, pattern["side"], stern, stern + whole)
        across = layout.half * PICTURE_BREADTH
        frame = _Frame(_END_VIEW_LENGTH, across, across, pattern["side"], upright=False)
        ashore = _ashore(layout, runs, 0.16 * whole, 0.08 * whole)
        ropes = Group([_rope(frame, layout, run, ashore[run.place["id"]]) for run in runs])
        layout.spots = {key: spot for key, spot in layout.spots.items() if 0 < spot[0] < _END_VIEW_LENGTH}
        room = Room(*frame.size)
        fixed = list(_fixed(frame, layout, plan, runs, room, to_scale=True))
        for run in (each for each in runs if each.lead and each.lead[-1]["id"] in layout.spots):
            (x, y), (far_x, far_y) = (
                frame.at(*each) for each in (layout.spots[run.lead[-1]["id"]], ashore[run.place["id"]][0])
            )
            along = [
                (x + (far_x - x) * share + aside, y + (far_y - y) * share)
                for share in (0.3, 0.15, 0.5)
                for aside in (-20, 20)
            ]
            fixed.append(Group(room.label(shortened(run.place["name"], "small", 60), "small", along)))
        border = Group([Shape("polygon", "plate", corners((0, 0, *frame.size)))])
        views[name] = Deck(*frame.size, [Group(_hull(frame, layout, drawing)), ropes, *fixed, border])
    return views


def left_out(plan: Plan, pattern: Plan) -> str:
    """In words: the lines that the drawing of this pattern does not show."""
    shown = {run.place["id"] for run in runs_of(plan, pattern) if not run.on_far_side}
    names = ", ".join(each["name"] for each in plan["positions"] if each["id"] not in shown)
    why = "Not run" if pattern["id"] else f"With no lead for {pattern['side']} side to"
    return f"{why}: {names}." if names else ""


def state_marks(states: Mapping[int, str]) -> Marks:
    return {key: (state, STATE_WORDS[state]) for key, state in states.items()}
