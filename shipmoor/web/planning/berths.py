"""Will these lines hold at this berth?"""

from dataclasses import replace
from typing import Any

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.berth_check.default_layout import simple_quay
from shipmoor.berth_check.saving import save_berth, save_exposure
from shipmoor.documents.mooring_plan.patterns import pattern_title
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, whole
from shipmoor.logbook.book import Writing
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship import berth_fields, berths
from shipmoor.ship.items import Kind
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, RowList, picked, picker
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("berths", __name__, url_prefix="/berths")

_TANKER = ("tanker, loaded", "tanker, in ballast")  # Rec.10 A.5.6 lets these serve for bulk and ore carriers
_USUAL_WIND = {
    **dict.fromkeys(("oil tanker", "chemical tanker", "bulk carrier", "ore carrier"), _TANKER),
    **{name: (name, name) for name in ("ferry", "car carrier", "fishing vessel")},
    "gas carrier": ("LNG tanker",) * 2,
    "container ship": ("container ship, loaded",) * 2,
    "general cargo": ("cargo ship, loaded",) * 2,
    "passenger ship": ("passenger liner",) * 2,
}
_CLOSED = Field("closed", "This berth is no longer wanted", Type.TICK)


def _with_pattern(fields: tuple[Field, ...]) -> tuple[Field, ...]:
    patterns = {each["id"]: pattern_title(each) for each in draft_plan(visit.ship()).get("patterns", ())}
    if not patterns:
        return fields
    name, side, *rest = fields
    return (
        name,
        picker("pattern", "Pattern", patterns),
        replace(side, required=False, help="A pattern gives its own."),
        *rest,
    )


def _values(form: Form) -> dict[str, Any]:
    return form.values | {"pattern": picked(form.values.get("pattern"))}


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    return page("planning/berths/index.html", berths=berths.berths_of(visit.ship()))


@pages.route("/ship", methods=["GET", "POST"])
@allow(Role.OFFICER)
def exposure() -> ResponseReturnValue:
    ship = visit.ship()
    latest, inputs = ship.latest(Event.EXPOSURE), ship.design.get("inputs", {})
    winds = dict(zip(("loaded_wind", "ballast_wind"), _USUAL_WIND.get(ship.particulars.type, ()), strict=False))
    offered = {
        "breadth_m": inputs.get("breadth_m"),
        "loaded_side_area_m2": inputs.get("side_area_m2"),
        "ballast_side_area_m2": inputs.get("a1_m2"),
        **winds,
    }
    form = Form(berth_fields.EXPOSURE_FIELDS, latest.details if latest else offered)
    if form.saved("Enter draughts and areas", lambda writing: save_exposure(writing, form.values)):
        return redirect(url_for(".index"))
    intro = "They are entered once, and serve for every berth."
    return page(
        "form.html",
        form=form,
        title="The ship's draughts and areas",
        intro=intro,
        back=url_for(".index"),
        open_groups=("Loaded", "Ballast"),
    )


@pages.route("/new", methods=["GET", "POST"])
@allow(Role.OFFICER)
def new() -> ResponseReturnValue:
    exposed = visit.ship().latest(Event.EXPOSURE)
    if exposed is None:
        return redirect(url_for(".exposure"))
    form = Form((*_with_pattern(berth_fields.BERTH_FIELDS[:5]), *berth_fields.QUAY_FIELDS))

    def keep(writing: Writing) -> int:
        values = _values(form)
        return save_berth(writing, None, values | simple_quay(writing.ship, exposed.details, values))

    if form.saved("Add a berth", keep):
        return redirect(url_for(".berth", key=form.result))
    intro = "This makes a straight quay, and leads each line of the pattern to a bollard. You can then move each one."
    return page("form.html", form=form, title="New berth", intro=intro, back=url_for(".index"), button="Check it")


@pages.route("/<int:key>/edit", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(key: int) -> ResponseReturnValue:
    ship = visit.ship()
    record = visit.or_404(berths.berths_of(ship).get(key))
    details = record.details
    bollards = RowList(
        "bollards", "Bollards", berth_fields.BOLLARD_COLUMNS, details["bollards"], 2, berth_fields.MOST_BOLLARDS
    )
    fenders = RowList(
        "fenders", "Fenders", berth_fields.FENDER_COLUMNS, details["fenders"], 2, berth_fields.MOST_FENDERS
    )
    leads = {
        str(each.id): whole(
            f"lead{each.id}",
            f"{line.tag} at {each.name}, {each.service or 'no service'}",
            "",
            1,
            berth_fields.MOST_BOLLARDS,
            group="Bollard of each line; blank if it is not used",
        )
        for each in ship.open_positions
        if (line := ship.rigged(each, Kind.LINE))
    }
    stored = {
        **details,
        **bollards.stored,
        **fenders.stored,
        **{f"lead{each}": number for each, number in details["leads"].items()},
    }
    form = Form(
        (*_with_pattern(berth_fields.BERTH_FIELDS), *leads.values(), _CLOSED, *bollards.fields, *fenders.fields),
        stored,
        record.id,
    )

    def keep(writing: Writing) -> None:
        # A blank row drops out, so the numbers that were typed are moved up with their bollards.
        filled = [
            number
            for number, row in enumerate(bollards.rows, 1)
            if any(form[each.name].value is not None for each in row)
        ]
        chosen: dict[str, int] = {}
        for position_id, each in leads.items():
            if (number := form[each.name].value) and number not in filled:
                raise Refused(f"There is no bollard {number}.", each.name)
            chosen |= {position_id: filled.index(number) + 1} if number else {}
        rows: dict[str, Any] = {"bollards": bollards.read(form), "fenders": fenders.read(form), "leads": chosen}
        save_berth(writing, key, _values(form) | rows, form.seen_version)

    if form.saved("Change a berth", keep):
        return redirect(url_for(".index") if form.values["closed"] else url_for(".berth", key=key))
    return page("planning/berths/edit.html", form=form, key=key, lists=(bollards, fenders), name=details["name"])


@pages.get("/<int:key>")
@allow(Role.SURVEYOR)
def berth(key: int) -> ResponseReturnValue:
    from shipmoor.berth_check import content
    from shipmoor.berth_check.check import check_berth

    ship = visit.ship()
    name = visit.or_404(berths.berths_of(ship).get(key)).details["name"]
    try:
        check, problem = check_berth(ship, key, visit.today()), None
    except Refused as refusal:
        check, problem = None, str(refusal)
    return page(
        "planning/berths/check.html",
        key=key,
        name=name,
        check=check,
        problem=problem,
        content=content,
    )


@pages.get("/<int:key>/report.pdf")
@allow(Role.SURVEYOR)
def pdf(key: int) -> ResponseReturnValue:
    from shipmoor.berth_check.check import check_berth
    from shipmoor.berth_check.pdf import berth_pdf

    ship, today = visit.ship(), visit.today()
    visit.or_404(berths.berths_of(ship).get(key))
    return download(berth_pdf(ship, check_berth(ship, key, today), today, visit.book().folder), "berth-check.pdf")
