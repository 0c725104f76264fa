"""Many items or line positions on one page."""

from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, choice
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.equipment.item_rows import row_of, save_row
from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.ship.drawing import PICTURE_BREADTH, PICTURE_LENGTH
from shipmoor.ship.items import FIXED, ITEM_FIELD, RIGGABLE, ROPES, TAG, Item, Kind
from shipmoor.ship.positions import LEAD_FIELDS, POSITION_FIELDS
from shipmoor.ship.records import RESULTS, Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import name_key
from shipmoor.web.support import visit
from shipmoor.web.support.grid import Grid, GridRow
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("grids", __name__, url_prefix="/grid")

ROWS_A_PAGE = 100
_PLURALS = {"fitting": "bitts, chocks and rollers", "winch": "winches", "gear": "items of gear"}
_POSITION = Field("position", "Rigged at", kinds=RIGGABLE)
_INSPECTED = (
    Field("last_inspected", "Last inspected", Type.DAY),
    choice("last_result", "Its result", RESULTS),
    Field("last_detailed", "Last detailed inspection", Type.DAY, kinds=ROPES),
)
_FIRST = ("type", "material", "diameter_mm", "length_m", "ldbf_n", "mbl_n", "swl_n", "brake_capacity_n", "certificate")
_LAST = (
    "location", "received", "opening_hours", "manufacturer", "construction", "min_dd", "contact_diameter_mm",
    "brake_adjustable", "drum_mm", "lever_mm", "working_layer", "reeling", "approval", "approval_number", "tow_n",
    "loading_method", "fleet_angle_deg",
)  # fmt: skip


def _columns(kind: str) -> list[Field]:
    first, last = ([ITEM_FIELD[name] for name in names] for names in (_FIRST, _LAST))
    listed = (TAG, _POSITION, *first, ITEM_FIELD["in_service"], *_INSPECTED, *last)
    unusual = {"winch": ("swl_n", "contact_diameter_mm"), "line": (), "tail": ("min_dd",)}.get(kind, ())
    unusual += ("certificate", "in_service") if kind in FIXED else ()
    return [each for each in listed if each.suits(kind) and each.name not in unusual]


def _shown(grid: Grid, title: str, intro: str, **more: Any) -> ResponseReturnValue:
    return page("equipment/grids/grid.html", grid=grid, form=grid.form, title=title, intro=intro, **more)


def _onward(otherwise: str) -> ResponseReturnValue:
    return redirect(url_for("start.index") if "start" in request.args else otherwise)


@pages.route(f"/items/<any({', '.join(Kind)}):kind>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def items(kind: str) -> ResponseReturnValue:
    ship, first = visit.ship(), visit.whole_argument("from") or 0
    listed = [item for item in ship.usable if item.kind == kind]
    rows = [
        GridRow(f"item{each.id}", each.id, stored=row_of(ship, each)) for each in listed[first : first + ROWS_A_PAGE]
    ]
    hints = {"position": [*(each.name for each in ship.open_positions), *(["loose"] if kind == Kind.LINE else [])]}
    grid = Grid(_columns(kind), rows, "tag", own=("tag", "position"), blank=3 if rows else 12, hints=hints)

    def save(writing: Writing, row: GridRow) -> None:
        place = name_key(row.texts.get("position", ""))
        twin = next(
            (each for each in grid.rows if each is not row and name_key(each.texts.get("position", "")) == place), None
        )
        if place not in ("", "loose") and twin and row.values["position"] != row.stored.get("position"):
            raise Refused(f"{twin.texts['tag']} is there too. Empty its cell if it has come off.", "position")
        save_row(writing, kind, row.key, row.stored, row.values)

    if grid.saved(f"Change many {_PLURALS.get(kind, f'{kind}s')}", save):
        return _onward(url_for("register.index", kind=kind))
    following = first + ROWS_A_PAGE if listed[first + ROWS_A_PAGE :] else None
    intro = "Leave unknowns blank. A new date under “Last inspected” records an inspection: give its result."
    return _shown(grid, f"Many at once: {_PLURALS.get(kind, f'{kind}s')}", intro, kind=kind, following=following)


def _id_of(ship: Ship, tag: str, column: str) -> int:
    if (item := ship.item_known_as(tag.strip())) is None:
        raise Refused(f"No item is tagged “{tag.strip()}”.", column)
    return item.id


@pages.route("/positions", methods=["GET", "POST"])
@allow(Role.OFFICER)
def positions() -> ResponseReturnValue:
    ship = visit.ship()
    columns = (
        *POSITION_FIELDS[:3],
        Field("winch", "Winch or bitts"),
        *LEAD_FIELDS,
    )
    rows = [
        GridRow(f"at{each.id}", each.id, each.name, register.position_values(ship, each))
        for each in ship.open_positions
    ]
    hints = {"winch": [each.tag for each in ship.usable if each.kind in FIXED]}
    grid = Grid(columns, rows, "service", own=("winch", *(each.name for each in LEAD_FIELDS)), hints=hints)

    def save(writing: Writing, row: GridRow) -> None:
        values = dict(row.values)
        leads = {each.name: values.pop(each.name) for each in LEAD_FIELDS}
        if (winch := values.pop("winch")) != row.stored["winch"]:
            values["winch_id"] = _id_of(ship, winch, "winch") if winch else None
        for name, lead in leads.items():
            if lead != row.stored[name]:
                values[name] = [_id_of(ship, tag, name) for tag in (lead or "").split(">") if tag.strip()]
        register.save_position(writing, row.key, values)

    if grid.saved("Change many: line positions", save):
        return _onward(url_for("positions.index"))
    intro = (
        "A lead lists its fittings from the winch to the ship's side, as in PR1 > C1. "
        "The lead for either side serves where a side has none of its own."
    )
    return _shown(grid, "Many at once: line positions", intro, tapping=_tapping("leads", "Tap out the lead of"))


def _fixed_items(ship: Ship) -> list[Item]:
    """Station by station from the bow, so that tapping moves along the drawing."""
    fixed = (each for each in ship.on_board if each.kind in FIXED)
    return sorted(fixed, key=lambda each: (-share_of_length(each.location, 0.5), each.kind is Kind.FITTING))


def _tapping(mode: str, prompt: str) -> dict[str, Any] | None:
    if (record := visit.ship().latest(Event.DRAWING)) is None:
        return None
    drawing = record.details
    fixed = [
        {
            "tag": each.tag,
            "kind": each.kind,
            "what": ", ".join(filter(None, (each.type or each.kind, each.location))),
            "share": share_of_length(each.location, 0.5),
            "x": each.particulars.get("x_m"),
            "y": each.particulars.get("y_m"),
        }
        for each in _fixed_items(visit.ship())
    ]
    size = PICTURE_LENGTH * drawing["length_m"], PICTURE_BREADTH * drawing["breadth_m"]
    return {"arguments": (mode, url_for("drawing.picture", sha256=drawing["deck"]), prompt, *size), "fixed": fixed}


@pages.route("/places", methods=["GET", "POST"])
@allow(Role.OFFICER)
def places() -> ResponseReturnValue:
    ship, columns = visit.ship(), [ITEM_FIELD["x_m"], ITEM_FIELD["y_m"]]
    rows = [GridRow(f"item{each.id}", each.id, each.tag, each.particulars) for each in _fixed_items(ship)]
    grid = Grid(columns, rows, "x_m", own=("x_m", "y_m"))

    def save(writing: Writing, row: GridRow) -> None:
        register.change_item(writing, row.key or 0, row.values)

    if grid.saved("Place winches and fittings", save):
        return redirect(url_for("drawing.index" if ship.latest(Event.DRAWING) else "plan.index"))
    intro = "Amidships is half her length overall. Aft and starboard are negative."
    tapping = _tapping("places", "Tap where this stands")
    return _shown(grid, "Where each winch and fitting stands", intro, tapping=tapping, row_head="Tag")
