"""The deck drawing: one pattern, with every line led to the quay on the side that is alongside."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from shipmoor.documents.deck_drawing.layout import (
    FORECASTLE,
    POOP,
    Layout,
    can_be_drawn_to_scale,
    fittings_on,
    scaled_layout,
    schematic_layout,
)
from shipmoor.documents.kit.shapes import (
    Box,
    Deck,
    Group,
    LabelSpace,
    Point,
    Shape,
    corners,
    shortened,
    spread,
    text_width,
)
from shipmoor.rules.geometry.arrangement import END_SERVICES, Run, pattern_for, runs_of
from shipmoor.ship.drawing import PICTURE_BREADTH, PICTURE_LENGTH
from shipmoor.ship.plan_types import (
    Plan,
    PlanDrawing,
    PlanFitting,
    PlanPattern,
)

Marks = Mapping[int, tuple[str, str]]  # by position id: its state, and a word for that state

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
# A line's label is its link. At these sizes it is 44 px high on a phone of 360 px, and on a screen of 1,280.
_LABEL_WIDTH, _LEVEL_LABEL_HEIGHT, _UPRIGHT_LABEL_HEIGHT = 96, 59, 48
_UPRIGHT_WIDTH, _CAPTION_HEIGHT, _END_VIEW_LENGTH = 366, 40, 620


class _Frame(NamedTuple):
    """Turns a place on the ship, (u, v), into one on the drawing, (x, y). The bow is to the right, or up."""

    length: float
    quay_side: float  # the distance from the centreline to each edge of the drawing
    sea_side: float
    side: str  # that is alongside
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
        return Shape("line", style, [self.at(*point) for point in points])


def _drawn_runs(plan: Plan, pattern: PlanPattern) -> list[Run]:
    return [run for run in runs_of(plan, pattern) if not run.on_far_side]


def _yard_picture(frame: _Frame, layout: Layout, drawing: PlanDrawing) -> Shape:
    """Return the deck as the yard drew it. The picture is a little larger than the hull."""
    overhang = (layout.bow - layout.stern) * (PICTURE_LENGTH - 1) / 2
    aft_x, aft_y = frame.at(layout.stern - overhang, layout.half * PICTURE_BREADTH)
    fore_x, fore_y = frame.at(layout.bow + overhang, -layout.half * PICTURE_BREADTH)
    top_left = min(aft_x, fore_x), min(aft_y, fore_y)
    bottom_right = max(aft_x, fore_x), max(aft_y, fore_y)
    return Shape("picture", "upright" if frame.upright else "level", [top_left, bottom_right], drawing["deck"])


def _schematic_hull(frame: _Frame, layout: Layout) -> list[Shape]:
    """Return the hull's outline, and the lines that part the poop and the forecastle from the main deck."""
    stern, bow, half = layout.stern, layout.bow, layout.half
    along = [stern + layout.entry * step / 6 for step in range(4)]
    along += (bow - layout.entry * (1 - step / 12) ** 2 for step in range(13))
    outline = [frame.at(u, layout.edge(u)) for u in along] + [frame.at(u, -layout.edge(u)) for u in reversed(along)]
    breaks = (stern + share * (bow - stern) for share in (POOP, FORECASTLE))
    return [Shape("polygon", "hull", outline), *(frame.line("leader", (u, half), (u, -half)) for u in breaks)]


def _paths_ashore(layout: Layout, runs: list[Run], reach: float, setback: float) -> dict[int, list[Point]]:
    """Return, by position id, the points of each line from the ship's side to its bollard.

    Head and stern lines go up to `reach` beyond the ship's ends. Breast lines go abeam, and springs along the side.
    `setback` is the distance from the ship's side to the bollards.
    """
    paths = {}
    bollard_v = layout.half + setback
    for service, end_u, outward in (("head", layout.bow, 1), ("stern", layout.stern, -1)):
        position_ids = [run.place["id"] for run in runs if run.service == service]
        position_ids.sort(key=lambda position_id: -layout.fairleads[position_id][1])  # nearest to the quay first
        for order, position_id in enumerate(position_ids):
            u, v = layout.fairleads[position_id]
            beyond = reach * (0.45 + 0.5 * (order + 1) / len(position_ids))
            path = [(end_u + outward * beyond, bollard_v)]
            if v < 0 and abs(end_u - u) > 4:  # from the sea side, it must first go round the end of the ship
                path.insert(0, (end_u + 5 * outward, v if service == "stern" else 0))
            paths[position_id] = path
    midships = (layout.stern + layout.bow) / 2
    for run in runs:
        u = layout.fairleads[run.place["id"]][0]
        if run.service == "spring":
            along = min(0.2 * (layout.bow - layout.stern), max(60, 0.62 * abs(midships - u)))
            paths[run.place["id"]] = [(u + along if u < midships else u - along, layout.half + 0.36 * setback)]
        elif run.service not in END_SERVICES:
            paths[run.place["id"]] = [(u, bollard_v)]
    return paths


def _rope(frame: _Frame, layout: Layout, run: Run, path_ashore: list[Point]) -> Shape:
    return frame.line("rope" if "line" in run.place else "absent", *layout.route(run), *path_ashore)


def _labelled_line(
    frame: _Frame,
    layout: Layout,
    run: Run,
    path_ashore: list[Point],
    label_centre: Point,
    labels_from_v: float,
    mark: tuple[str, str],
) -> Group:
    """Return a line with its bollard, its label, and the leader that joins the two."""
    position, line = run.place, run.place.get("line")
    state, state_word = mark
    x, y = frame.at(*label_centre)
    half_width = _LABEL_WIDTH / 2
    half_height = (_UPRIGHT_LABEL_HEIGHT if frame.upright else _LEVEL_LABEL_HEIGHT) / 2
    rows = (
        (line["tag"] if line else "–", "tag"),
        (position["name"], "small"),
        (state_word or run.service or "", "word"),
    )
    texts = (
        Shape("text", style, [(x, y + 14.5 * row - 9.5)], shortened(text, style, _LABEL_WIDTH - 4))
        for row, (text, style) in enumerate(rows)
    )
    bollard = path_ashore[-1]
    label_u, label_v = label_centre
    near_edge_v = label_v - (half_width if frame.upright else half_height)
    leader = (bollard, (bollard[0], labels_from_v - 22), (label_u, labels_from_v), (label_u, near_edge_v))
    shapes = [
        _rope(frame, layout, run, path_ashore),
        *texts,
        Shape("polygon", "plate", corners((x - half_width, y - half_height, x + half_width, y + half_height))),
        frame.line("leader", *leader),
        Shape("circle", "bollard", [frame.at(*bollard)]),
    ]
    if run.winch is None:
        any_bitts: PlanFitting = {"id": 0, "tag": "", "kind": "fitting", "type": "bitts"}
        shapes += _round_symbol(frame, any_bitts, layout.route(run)[0])
    title = f"{position['name']}, {run.service or 'no service'}: {line['tag'] if line else 'no line'}. {state_word}"
    return Group(shapes, line["id"] if line else None, position["id"], title, state)


def _round_symbol(frame: _Frame, fitting: PlanFitting, spot: Point) -> list[Shape]:
    """Return two circles for bitts or a bollard, and one for anything else."""
    u, v = spot
    has_two_posts = any(word in fitting.get("type", "").lower() for word in ("bitt", "bollard"))
    style = "fitting" if fitting["kind"] == "fitting" else "winch"
    offsets = (-3.5, 3.5) if has_two_posts else (0,)
    return [Shape("circle", style, [frame.at(u + offset, v)]) for offset in offsets]


def _symbol_box(centre: Point, boxed: bool) -> Box:
    x, y = centre
    half_width, half_height = (21, 11) if boxed else (4, 4)
    return x - half_width, y - half_height, x + half_width, y + half_height


def _tag_beside(frame: _Frame, room: LabelSpace, tag: str, spot: Point) -> list[Shape]:
    """Return the tag at the free place around the spot that is nearest to the centreline, if any is free."""
    x, y = frame.at(*spot)
    tag = shortened(tag, "tiny", 48)
    aside = text_width(tag, "tiny") / 2 + 8
    centres = [(x, y - 11), (x, y + 11), (x - aside, y), (x + aside, y)]
    centres += ((x + sign * (aside - 4), y + rise) for sign in (-1, 1) for rise in (-10, 10))
    inboard_x, inboard_y = frame.at(spot[0], 0)
    centres.sort(key=lambda centre: abs(centre[0] - inboard_x) + abs(centre[1] - inboard_y))
    return room.label(tag, "tiny", centres)


def _fitting_group(frame: _Frame, room: LabelSpace, fitting: PlanFitting, spot: Point, boxed: bool) -> Group:
    """Return a symbol with its tag. It is crossed out if the fitting must not be used."""
    x, y = frame.at(*spot)
    if boxed:
        symbol = [Shape("polygon", "winch", corners(_symbol_box((x, y), boxed)))]
        tag = [Shape("text", "small", [(x, y + 4)], shortened(fitting["tag"], "small", 41))]
    else:
        symbol = _round_symbol(frame, fitting, spot)
        tag = _tag_beside(frame, room, fitting["tag"], spot)
    if "barred" not in fitting:
        return Group([*symbol, *tag], title=fitting["tag"])
    cross = (Shape("line", "rope", [(x - 11, y - rise), (x + 11, y + rise)]) for rise in (11, -11))
    return Group([*symbol, *cross, *tag], title=f"{fitting['tag']}: {fitting['barred']}", state="fail")


def _winches_and_fittings(
    frame: _Frame, layout: Layout, plan: Plan, runs: list[Run], room: LabelSpace, scaled: bool
) -> list[Group]:
    """Return a group for each that has a place. A tag is left out where it would cover another."""
    in_use = {fitting["id"] for run in runs for fitting in fittings_on(run)}
    drawn = [fitting for fitting in plan["fittings"] if fitting["id"] in layout.spots]
    # The first get the best places for their tags: those that must not be used, then winches, then those in use.
    drawn.sort(key=lambda fitting: ("barred" not in fitting, fitting["kind"] == "fitting", fitting["id"] not in in_use))
    boxed = {fitting["id"] for fitting in drawn if fitting["kind"] != "fitting" and not scaled}
    for fitting in drawn:
        room.take(_symbol_box(frame.at(*layout.spots[fitting["id"]]), fitting["id"] in boxed))
    return [
        _fitting_group(frame, room, fitting, layout.spots[fitting["id"]], fitting["id"] in boxed) for fitting in drawn
    ]


def _station_names(frame: _Frame, layout: Layout, room: LabelSpace) -> Iterator[Shape]:
    v = -layout.half - (30 if frame.upright else 22)
    for name, share in (("Poop", POOP / 2), ("Main deck", 0.5), ("Forecastle", (FORECASTLE + 0.92) / 2)):
        u = layout.stern + share * (layout.bow - layout.stern)
        yield from room.label(name, "tiny", [frame.at(u, v)])


def _caption(frame: _Frame, plan: Plan, scaled: bool) -> list[Shape]:
    width, height = frame.size
    legend = f"{frame.side.capitalize()} side alongside. {'Deck to scale.' if scaled else 'Not to scale.'}"
    if any("barred" in fitting for fitting in plan["fittings"]):
        legend += " Crossed out: do not use."
    return [
        Shape("text", "zone", [(width / 2, height + 17)], SNAP_BACK),
        Shape("text", "small", [(width / 2, height + 34)], legend),
    ]


class _Spacing(NamedTuple):
    """The distances that depend on which way the drawing is turned, and on how many lines it has."""

    tiers: int  # rows of labels
    tier_depth: float
    pitch: float  # from one label to the next, along the ship
    margin: float  # from the drawing's end to the centre of the last label
    least_length: float
    reach: float  # from the ship's end to the drawing's
    setback: float  # from the ship's side to the bollards
    half_breadth: float  # of a schematic


def _spacing(upright: bool, line_count: int) -> _Spacing:
    if upright:
        return _Spacing(
            tiers=1,
            tier_depth=_LABEL_WIDTH + 2,
            pitch=_UPRIGHT_LABEL_HEIGHT + 2,
            margin=_UPRIGHT_LABEL_HEIGHT / 2 + 1,
            least_length=860,
            reach=95,
            setback=44,
            half_breadth=70,
        )
    tiers = 1 if line_count <= 10 else 2
    return _Spacing(
        tiers=tiers,
        tier_depth=_LEVEL_LABEL_HEIGHT + 3,
        pitch=(_LABEL_WIDTH + 6) / tiers,
        margin=_LABEL_WIDTH / 2 + 1,
        least_length=1080,
        reach=130,
        setback=64,
        half_breadth=84,
    )


def _labelled_lines(
    frame: _Frame, layout: Layout, spacing: _Spacing, runs: list[Run], marks: Marks, labels_from_v: float
) -> Iterator[Group]:
    """Yield each line, with its label as near to its bollard as the other labels allow."""
    paths = _paths_ashore(layout, runs, spacing.reach, spacing.setback)
    bollards_u = {position_id: path[-1][0] for position_id, path in paths.items()}
    labels_u = spread(bollards_u, spacing.pitch, spacing.margin, frame.length - spacing.margin)
    centres = {
        position_id: (u, labels_from_v + spacing.tier_depth * (order % spacing.tiers + 0.5))
        for order, (position_id, u) in enumerate(labels_u.items())
    }
    for run in runs:
        position_id = run.place["id"]
        mark = marks.get(position_id, ("", ""))
        yield _labelled_line(frame, layout, run, paths[position_id], centres[position_id], labels_from_v, mark)


def deck_drawing(plan: Plan, marks: Marks, upright: bool = False, pattern: PlanPattern | None = None) -> Deck:
    """Return the drawing of a pattern, by default the ship's first.

    The labels are in one row ashore, or in two if there are many.
    """
    pattern = pattern or pattern_for(plan)
    side, runs = pattern["side"], _drawn_runs(plan, pattern)
    spacing = _spacing(upright, len(runs))
    length = max(spacing.least_length, spacing.pitch * (len(runs) - 1) + 2 * spacing.margin)
    stern, bow = spacing.reach, length - spacing.reach
    scaled = can_be_drawn_to_scale(plan, runs)
    if scaled:
        layout = scaled_layout(plan, runs, side, stern, bow)
    else:
        layout = schematic_layout(plan, runs, side, stern, bow, spacing.half_breadth)

    labels_from_v = layout.half + spacing.setback + 26
    quay_side = labels_from_v + spacing.tiers * spacing.tier_depth
    sea_side = max(layout.half * PICTURE_BREADTH, _UPRIGHT_WIDTH - quay_side if upright else layout.half + 30)
    frame = _Frame(length, quay_side, sea_side, side, upright)

    quay_corners = corners((0, layout.half + 0.2 * spacing.setback, length, quay_side))
    quay = Shape("polygon", "quay", [frame.at(*corner) for corner in quay_corners])
    lines = _labelled_lines(frame, layout, spacing, runs, marks, labels_from_v)
    room = LabelSpace(*frame.size)
    fittings = _winches_and_fittings(frame, layout, plan, runs, room, scaled)
    if scaled:
        background = [_yard_picture(frame, layout, plan["drawing"]), quay]
        words = _caption(frame, plan, scaled)
    else:
        background = [quay, *_schematic_hull(frame, layout)]
        words = [*_station_names(frame, layout, room), *_caption(frame, plan, scaled)]
    width, height = frame.size
    return Deck(width, height + _CAPTION_HEIGHT, [Group(background), *lines, *fittings, Group(words)])


def _name_along_line(frame: _Frame, room: LabelSpace, name: str, fairlead: Point, toward: Point) -> Group:
    """Return a position's name beside the outboard part of its line, if there is room."""
    x, y = frame.at(*fairlead)
    far_x, far_y = frame.at(*toward)
    centres = [
        (x + (far_x - x) * fraction + aside, y + (far_y - y) * fraction)
        for fraction in (0.3, 0.15, 0.5)
        for aside in (-20, 20)
    ]
    return Group(room.label(shortened(name, "small", 60), "small", centres))


def _end_drawing(plan: Plan, runs: list[Run], side: str, stern: float, ship_length: float) -> Deck:
    """Return the part of the ship that is in view when its stern is at u = `stern`."""
    layout = scaled_layout(plan, runs, side, stern, stern + ship_length)
    half_view = layout.half * PICTURE_BREADTH
    frame = _Frame(_END_VIEW_LENGTH, half_view, half_view, side, upright=False)
    paths = _paths_ashore(layout, runs, 0.16 * ship_length, 0.08 * ship_length)
    ropes = Group([_rope(frame, layout, run, paths[run.place["id"]]) for run in runs])

    # The ropes needed every fitting. Only those in view get a symbol.
    layout.spots = {fitting_id: spot for fitting_id, spot in layout.spots.items() if 0 < spot[0] < _END_VIEW_LENGTH}
    room = LabelSpace(*frame.size)
    fittings = _winches_and_fittings(frame, layout, plan, runs, room, scaled=True)
    names = [
        _name_along_line(frame, room, run.place["name"], layout.spots[run.lead[-1]["id"]], paths[run.place["id"]][0])
        for run in runs
        if run.lead and run.lead[-1]["id"] in layout.spots
    ]
    picture = Group([_yard_picture(frame, layout, plan["drawing"])])
    border = Group([Shape("polygon", "plate", corners((0, 0, *frame.size)))])
    return Deck(*frame.size, [picture, ropes, *fittings, *names, border])


def end_drawings(plan: Plan, pattern: PlanPattern) -> dict[str, Deck]:
    """Return the ship's two ends on the yard's drawing, enlarged so that each fitting has its tag.

    Return none if the pattern can be drawn only as a schematic.
    """
    runs = _drawn_runs(plan, pattern)
    if not can_be_drawn_to_scale(plan, runs):
        return {}
    drawing, margin = plan["drawing"], 40
    shown_m = min(drawing["length_m"] / 2, 1.7 * drawing["breadth_m"])
    ship_length = (_END_VIEW_LENGTH - margin) * drawing["length_m"] / shown_m
    sterns = {"Aft": margin, "Forward": _END_VIEW_LENGTH - margin - ship_length}
    return {end: _end_drawing(plan, runs, pattern["side"], stern, ship_length) for end, stern in sterns.items()}


def omitted_lines_text(plan: Plan, pattern: PlanPattern) -> str:
    """Return a sentence that names the lines which the drawing of this pattern does not show, or "" if it shows all."""
    drawn_ids = {run.place["id"] for run in _drawn_runs(plan, pattern)}
    names = ", ".join(position["name"] for position in plan["positions"] if position["id"] not in drawn_ids)
    reason = "Not run" if pattern["id"] else f"With no lead for the {pattern['side']} side"
    return f"{reason}: {names}." if names else ""


def state_marks(states: Mapping[int, str]) -> Marks:
    """Return each position's state with the usual word for it."""
    return {position_id: (state, STATE_WORDS[state]) for position_id, state in states.items()}
