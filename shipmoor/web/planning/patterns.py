"""Pages that enter a mooring pattern or a towing arrangement."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import Field, Type, choice
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.patterns import save_pattern, save_towing
from shipmoor.logbook.records import require_version, void
from shipmoor.rules.geometry.arrangement import implied_pattern, runs_of
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.patterns import PATTERN_FIELDS, PATTERN_HEAD, RANKS, TOWING_FIELDS
from shipmoor.ship.positions import SERVICES, SIDES_ALONGSIDE
from shipmoor.ship.record_kinds.plan import Pattern, Towing
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picker
from shipmoor.web.support.rows import Row, SingleColumn
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("patterns", __name__, url_prefix="/plan")

_MIRROR = Field("mirror", "Make the same pattern for the other side too", Type.TICK)
_REMOVE = Field("remove", "Remove this from the plan", Type.TICK)
_NOT_RUN = "none"
_SERVICE = choice(
    "service",
    "",
    {_NOT_RUN: "Not run", **{service: service.capitalize() for service in SERVICES}},
    required=True,
    group="Service of each line",
)


def _record_to_edit(event: Event, origin: int | None) -> Record | None:
    """Return the record with this origin, or None on the page for a new one."""
    if not origin:
        return None
    return visit.or_404(next((record for record in visit.ship().records(event) if record.origin == origin), None))


def _remove_if_ticked(writing: Writing, form: Form, old: Record, name: str) -> bool:
    """Take the record out of the plan if the form says so, and return whether it did.

    Raise Outdated in either case if someone else has changed the record.
    """
    require_version(f"“{name}”", old.id, form.seen_version)
    if not form.values["remove"]:
        return False
    void(writing, old.id, "Taken out of the plan.")
    return True


def _new_pattern_defaults(ship: Ship, side: str) -> dict[str, Any]:
    sides = [Pattern(record).side for record in ship.records(Event.PATTERN)]
    count_on_side = sides.count(side)
    name = f"{side.capitalize()} side alongside"
    if count_on_side:
        name += f", {count_on_side + 1}"
    rank = RANKS[min(count_on_side, len(RANKS) - 1)]
    return {"name": name, "side": side, "rank": rank, "mirror": not sides}


def _usual_services(ship: Ship, side: str) -> dict[str, str | None]:
    """Return the usual service of each line that can be led to the side, by position id.

    A line with no usual service gets None, so that the officer must choose.
    """
    plan = draft_plan(ship)
    return {str(run.place["id"]): run.service for run in runs_of(plan, implied_pattern(plan, side))}


def _service_rows(ship: Ship, services: Mapping[str, str | None]) -> SingleColumn:
    rows = []
    for position in ship.open_positions:
        stored = {"service": services.get(str(position.id), _NOT_RUN)}
        rows.append(Row(f"line{position.id}", position.id, position.name, stored, note=position.station or ""))
    return SingleColumn(_SERVICE, rows)


def _mirrored(values: dict[str, Any]) -> dict[str, Any]:
    """Return the values for the same pattern on the other side, under a name that says so."""
    side, other_side = SIDES_ALONGSIDE if values["side"] == "port" else SIDES_ALONGSIDE[::-1]
    swaps = {side: other_side, side.capitalize(): other_side.capitalize()}
    name = " ".join(swaps.get(word, word) for word in values["name"].split())
    if name == values["name"]:
        name = f"{name[:45]}, {other_side}"
    return {**values, "side": other_side, "name": name}


@pages.route("/patterns/new", methods=["GET", "POST"])
@pages.route("/patterns/<int:key>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(key: int | None = None) -> ResponseReturnValue:
    ship, old = visit.ship(), _record_to_edit(Event.PATTERN, key)
    old_id = old.id if old else None
    if old:
        stored = Pattern(old).values
        lines = _service_rows(ship, Pattern(old).lines)
    else:
        side = "starboard" if request.args.get("side") == "starboard" else "port"
        stored = _new_pattern_defaults(ship, side)
        lines = _service_rows(ship, _usual_services(ship, side))
    fields = (*PATTERN_HEAD, *lines.fields, *PATTERN_FIELDS[len(PATTERN_HEAD) :], _REMOVE if old else _MIRROR)
    form = Form(fields, {**stored, **lines.stored}, old_id)

    def save(writing: Writing) -> int | None:
        if old and _remove_if_ticked(writing, form, old, Pattern(old).name):
            return None
        values = form.values
        chosen = lines.values_by_key(form)
        services = {position_id: service for position_id, service in chosen.items() if service != _NOT_RUN}
        pattern_id = save_pattern(writing, old_id, values, services)
        if values.get("mirror"):
            save_pattern(writing, None, _mirrored(values), services)
        return pattern_id

    if form.saved("Save a mooring pattern", save):
        return redirect(url_for("plan.index", tab="patterns", pattern=form.result))
    return page(
        "form.html",
        form=form,
        title=f"Change “{Pattern(old).name}”" if old else "New mooring pattern",
        intro="Take the numbers and angles from the ship's own plan. Leave blank what it does not give.",
        back=url_for("plan.index", tab="patterns"),
        open_groups=[field.group for field in fields],
    )


def _fitting_label(fitting: Item) -> str:
    description = ", ".join(filter(None, (fitting.type, fitting.location)))
    return f"{fitting.tag} ({description or 'fitting'})"


def _towing_values(towing: Towing) -> dict[str, Any]:
    """Return the stored values, with the list of fittings spread over the form's three fields."""
    fitting_ids = towing.fittings
    values = {**towing.values, "bitts": str(fitting_ids[0]), "chock": str(fitting_ids[-1])}
    if len(fitting_ids) > 2:
        values["turn"] = str(fitting_ids[1])
    return values


@pages.route("/towing/new", methods=["GET", "POST"])
@pages.route("/towing/<int:key>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def towing(key: int | None = None) -> ResponseReturnValue:
    ship, old = visit.ship(), _record_to_edit(Event.TOWING, key)
    old_id = old.id if old else None
    used_ids = Towing(old).fittings if old else []
    fittings = {
        item.id: _fitting_label(item)
        for item in ship.items.values()
        if item.kind is Kind.FITTING and (item.id in used_ids or not ship.history(item).disposed)
    }
    lead_fields = (
        picker("bitts", "Bitts or strong point", fittings, required=True),
        picker("turn", "Fitting at which the line turns", fittings, help="Leave blank for a straight lead."),
        picker("chock", "Chock", fittings, required=True),
    )
    fields = [*TOWING_FIELDS[:2], *lead_fields, *TOWING_FIELDS[2:]]
    if old:
        fields.append(_REMOVE)
    form = Form(fields, _towing_values(Towing(old)) if old else {"purpose": "normal towing"}, old_id)

    def save(writing: Writing) -> None:
        if old and _remove_if_ticked(writing, form, old, Towing(old).name):
            return
        values = form.values
        fitting_ids = [int(values[field.name]) for field in lead_fields if values[field.name]]
        save_towing(writing, old_id, values, fitting_ids)

    if form.saved("Save a towing arrangement", save):
        return redirect(url_for("plan.index", tab="towing"))
    title = f"Change “{Towing(old).name}”" if old else "New towing arrangement"
    intro = "Add one for each place where a tug is made fast. Example: Forward, centre lead."
    return page("form.html", form=form, title=title, intro=intro, back=url_for("plan.index", tab="towing"))
