"""Entering a mooring pattern or a towing arrangement."""

from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import Field, Type, choice
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.patterns import save_pattern, save_towing
from shipmoor.logbook.records import require_version, void
from shipmoor.rules.geometry.arrangement import implied_pattern, runs_of
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.items import Kind
from shipmoor.ship.patterns import PATTERN_FIELDS, PATTERN_HEAD, RANKS, TOWING_FIELDS
from shipmoor.ship.positions import ALONGSIDE, SERVICES
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picker
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("patterns", __name__, url_prefix="/plan")

_MIRROR = Field("mirror", "Make the same pattern for her other side too", Type.TICK)
_REMOVE = Field("remove", "Take this out of the plan", Type.TICK)


def _stored(event: Event, key: int | None) -> Record | None:
    return (
        visit.or_404(next((each for each in visit.ship().records(event) if each.origin == key), None)) if key else None
    )


def _removed(writing: Writing, form: Form, old: Record | None) -> bool:
    if old:
        require_version(f"“{old.details['name']}”", old.id, form.seen_version)
        if form.values["remove"]:
            void(writing, old.id, "Taken out of the plan.")
    return bool(old and form.values["remove"])


def _offered(ship: Ship, side: str) -> dict[str, Any]:
    """Every line that can be led to that side, in its usual service. Those with none are left to the officer."""
    plan, sides = draft_plan(ship), [each.details["side"] for each in ship.records(Event.PATTERN)]
    rank = RANKS[min(sides.count(side), len(RANKS) - 1)]
    name = f"{side.capitalize()} side to" + (f", {sides.count(side) + 1}" if side in sides else "")
    lines = {f"line{run.place['id']}": run.service for run in runs_of(plan, implied_pattern(plan, side))}
    return {"name": name, "side": side, "rank": rank, "mirror": not sides, **lines}


def _mirrored(values: dict[str, Any]) -> dict[str, Any]:
    side, other = ALONGSIDE if values["side"] == "port" else ALONGSIDE[::-1]
    name = " ".join(
        {side: other, side.capitalize(): other.capitalize()}.get(word, word) for word in values["name"].split()
    )
    return {**values, "side": other, "name": f"{name[:45]}, {other}" if name == values["name"] else name}


@pages.route("/patterns/new", methods=["GET", "POST"])
@pages.route("/patterns/<int:key>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(key: int | None = None) -> ResponseReturnValue:
    ship, old = visit.ship(), _stored(Event.PATTERN, key)
    services = {"none": "Not run", **{each: each.capitalize() for each in SERVICES}}
    lines = {
        each.id: choice(
            f"line{each.id}", each.name, services, required=True, group="Service of each line", help=each.station or ""
        )
        for each in ship.open_positions
    }
    stored = _offered(ship, "starboard" if request.args.get("side") == "starboard" else "port")
    if old:
        stored = {**old.details, **{f"line{key}": service for key, service in old.details["lines"].items()}}
    stored = {each.name: "none" for each in lines.values()} | stored
    fields = (*PATTERN_HEAD, *lines.values(), *PATTERN_FIELDS[len(PATTERN_HEAD) :], _REMOVE if old else _MIRROR)
    form = Form(fields, stored, old.id if old else None)

    def keep(writing: Writing) -> int | None:
        values = form.values
        if _removed(writing, form, old):
            return None
        run = {key: values[each.name] for key, each in lines.items() if values[each.name] != "none"}
        saved = save_pattern(writing, old.id if old else None, values, run)
        if values.get("mirror"):
            save_pattern(writing, None, _mirrored(values), run)
        return saved

    if form.saved("Save a mooring pattern", keep):
        return redirect(url_for("plan.index", pattern=form.result))
    return page(
        "form.html",
        form=form,
        title=f"Change “{old.details['name']}”" if old else "New mooring pattern",
        intro="Take the numbers and angles from the ship's own plan. Leave blank what it does not give.",
        back=url_for("plan.index"),
        open_groups=[each.group for each in fields],
    )


@pages.route("/towing/new", methods=["GET", "POST"])
@pages.route("/towing/<int:key>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def towing(key: int | None = None) -> ResponseReturnValue:
    ship, old = visit.ship(), _stored(Event.TOWING, key)
    used = old.details["fittings"] if old else []
    fittings = {
        each.id: f"{each.tag} ({', '.join(filter(None, (each.type, each.location))) or 'fitting'})"
        for each in ship.items.values()
        if each.kind is Kind.FITTING and (each.id in used or not ship.history(each).disposed)
    }
    lead = (
        picker("bitts", "Bitts or strong point", fittings, required=True),
        picker("turn", "Fitting at which the line turns", fittings, help="Leave blank for a straight lead."),
        picker("chock", "Chock", fittings, required=True),
    )
    stored = {"purpose": "normal towing"}
    if old:
        stored = {**old.details, "bitts": str(used[0]), "chock": str(used[-1])} | (
            {"turn": str(used[1])} if used[2:] else {}
        )
    form = Form(
        (*TOWING_FIELDS[:2], *lead, *TOWING_FIELDS[2:], *([_REMOVE] if old else [])), stored, old.id if old else None
    )

    def keep(writing: Writing) -> None:
        if not _removed(writing, form, old):
            chosen = [int(value) for each in lead if (value := form.values[each.name])]
            save_towing(writing, old.id if old else None, form.values, chosen)

    if form.saved("Save a towing arrangement", keep):
        return redirect(url_for("plan.index"))
    title = f"Change “{old.details['name']}”" if old else "New towing arrangement"
    intro = "Give one for each place at which a tug is made fast, such as “Forward, centre lead”."
    return page("form.html", form=form, title=title, intro=intro, back=url_for("plan.index"))
