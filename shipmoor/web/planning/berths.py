"""Pages that describe a berth, and check whether the lines will hold the ship there."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.berth_check.default_layout import simple_quay
from shipmoor.berth_check.saving import save_berth, save_exposure
from shipmoor.documents.mooring_plan.patterns import pattern_title
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, whole_number
from shipmoor.logbook.book import Writing
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship import berth_fields, berths
from shipmoor.ship.items import Kind
from shipmoor.ship.record_kinds.plan import BerthVersion
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.ship.views import View
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picked_id, picker
from shipmoor.web.support.rows import Row, Rows, SingleColumn, numbered_rows
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("berths", __name__, url_prefix="/berths")

_TANKER = ("tanker, loaded", "tanker, in ballast")  # Rec.10 A.5.6 lets these serve for bulk and ore carriers
# By ship type: the usual wind coefficients when loaded, and in ballast.
_USUAL_WIND = {
    "oil tanker": _TANKER,
    "chemical tanker": _TANKER,
    "bulk carrier": _TANKER,
    "ore carrier": _TANKER,
    "ferry": ("ferry", "ferry"),
    "car carrier": ("car carrier", "car carrier"),
    "fishing vessel": ("fishing vessel", "fishing vessel"),
    "gas carrier": ("LNG tanker", "LNG tanker"),
    "container ship": ("container ship, loaded", "container ship, loaded"),
    "general cargo": ("cargo ship, loaded", "cargo ship, loaded"),
    "passenger ship": ("passenger liner", "passenger liner"),
}
_CLOSED = Field("closed", "Remove this berth", Type.TICK)
_BOLLARD_NUMBER = whole_number(
    "bollard", "", "", 1, berth_fields.MAX_BOLLARDS, group="Bollard of each line; blank if it is not used"
)


def _with_pattern(fields: tuple[Field, ...]) -> tuple[Field, ...]:
    """Add a choice of pattern after the berth's name, if the plan has patterns. The side is then optional."""
    patterns = {pattern["id"]: pattern_title(pattern) for pattern in draft_plan(visit.ship()).get("patterns", ())}
    if not patterns:
        return fields
    name, side, *rest = fields
    return (
        name,
        picker("pattern", "Pattern", patterns),
        replace(side, required=False, help="A pattern gives its own."),
        *rest,
    )


def _berth_values(form: Form) -> dict[str, Any]:
    return form.values | {"pattern": picked_id(form.values.get("pattern"))}


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    return page("planning/berths/index.html", berths=berths.berths_of(visit.ship()))


@pages.route("/ship", methods=["GET", "POST"])
@allow(Role.OFFICER)
def exposure() -> ResponseReturnValue:
    """Enter the draughts, and the areas that are exposed to wind and current."""
    ship = visit.ship()
    latest, inputs = ship.latest(Event.EXPOSURE), ship.design.get("inputs", {})
    loaded_wind, ballast_wind = _USUAL_WIND.get(ship.particulars.type, (None, None))
    defaults = {
        "breadth_m": inputs.get("breadth_m"),
        "loaded_side_area_m2": inputs.get("side_area_m2"),
        "ballast_side_area_m2": inputs.get("a1_m2"),
        "loaded_wind": loaded_wind,
        "ballast_wind": ballast_wind,
    }
    form = Form(berth_fields.EXPOSURE_FIELDS, View(latest).values if latest else defaults)
    if form.saved("Enter draughts and areas", lambda writing: save_exposure(writing, form.values)):
        return redirect(url_for(".index"))
    intro = "Enter them once. They are used for every berth."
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
    exposure_record = visit.ship().latest(Event.EXPOSURE)
    if exposure_record is None:
        return redirect(url_for(".exposure"))
    form = Form((*_with_pattern(berth_fields.BERTH_FIELDS[:5]), *berth_fields.QUAY_FIELDS))

    def save(writing: Writing) -> int:
        values = _berth_values(form)
        quay = simple_quay(writing.ship, View(exposure_record).values, values)
        return save_berth(writing, None, values | quay)

    if form.saved("Add a berth", save):
        return redirect(url_for(".berth", key=form.result))
    intro = "This makes a straight quay, and leads each line of the pattern to a bollard. You can then move each one."
    return page("form.html", form=form, title="New berth", intro=intro, back=url_for(".index"), button="Check it")


def _lead_rows(ship: Ship, bollard_by_position: Mapping[str, int]) -> SingleColumn:
    """Return a row for each rigged line, which asks for the number of its bollard."""
    rows = []
    for position in ship.open_positions:
        if line := ship.rigged(position, Kind.LINE):
            label = f"{line.tag} at {position.name}, {position.service or 'no service'}"
            stored = {"bollard": bollard_by_position.get(str(position.id))}
            rows.append(Row(f"lead{position.id}", position.id, label, stored))
    return SingleColumn(_BOLLARD_NUMBER, rows)


def _read_leads(form: Form, leads: SingleColumn, bollards: Rows) -> dict[str, int]:
    """Return each line's bollard number by position id. Blank bollard rows are dropped, so the numbers move up."""
    new_numbers = {row.key: number for number, row in enumerate(bollards.filled_rows(form), 1)}
    chosen = {}
    for row in leads.filled_rows(form):
        typed_number = row.values["bollard"]
        if typed_number not in new_numbers:
            raise Refused(f"There is no bollard {typed_number}.", row.name)
        chosen[str(row.key)] = new_numbers[typed_number]
    return chosen


@pages.route("/<int:key>/edit", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(key: int) -> ResponseReturnValue:
    ship = visit.ship()
    record = visit.or_404(berths.berths_of(ship).get(key))
    old = BerthVersion(record)
    bollard_rows = numbered_rows("bollards", old.bollards, blank=2, most=berth_fields.MAX_BOLLARDS)
    fender_rows = numbered_rows("fenders", old.fenders, blank=2, most=berth_fields.MAX_FENDERS)
    bollards = Rows(berth_fields.BOLLARD_COLUMNS, bollard_rows, "Bollards")
    fenders = Rows(berth_fields.FENDER_COLUMNS, fender_rows, "Fenders")
    leads = _lead_rows(ship, old.leads)
    fields = (*_with_pattern(berth_fields.BERTH_FIELDS), *leads.fields, _CLOSED, *bollards.fields, *fenders.fields)
    form = Form(fields, {**old.values, **bollards.stored, **fenders.stored, **leads.stored}, record.id)

    def save(writing: Writing) -> None:
        values = _berth_values(form)
        values["leads"] = _read_leads(form, leads, bollards)
        values["bollards"] = bollards.read(form)
        values["fenders"] = fenders.read(form)
        save_berth(writing, key, values, form.seen_version)

    if form.saved("Change a berth", save):
        return redirect(url_for(".index") if form.values["closed"] else url_for(".berth", key=key))
    return page("planning/berths/edit.html", form=form, key=key, lists=(bollards, fenders), name=old.name)


@pages.get("/<int:key>")
@allow(Role.SURVEYOR)
def berth(key: int) -> ResponseReturnValue:
    from shipmoor.berth_check import content
    from shipmoor.berth_check.check import check_berth

    ship = visit.ship()
    name = BerthVersion(visit.or_404(berths.berths_of(ship).get(key))).name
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
