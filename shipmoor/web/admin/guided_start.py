"""The guided start. Each step is ticked off from the records, so it can be left and taken up again."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from flask import Blueprint, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.mooring_plan.content import edition_of, plan_tables
from shipmoor.errors import Refused
from shipmoor.fields import Field, Type, whole
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master import plan
from shipmoor.logbook.master.guided_start import Station, confirm_papers, lay_out
from shipmoor.logbook.master.ship_setup import change_particulars
from shipmoor.rules.checks import findings_of
from shipmoor.rules.equipment.winches import has_brake, last_brake_test
from shipmoor.rules.rule import WARN
from shipmoor.ship.items import ITEM_FIELD, Item, Kind
from shipmoor.ship.particulars import RECORDS_START
from shipmoor.ship.plan_terms import TERMS_FIELDS
from shipmoor.ship.procedures import procedures_of
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.settings import SPLICED_PERCENT
from shipmoor.ship.ship import Ship
from shipmoor.web.signin.auth import confirm_password
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, RowList
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("start", __name__, url_prefix="/start")

_STATIONS = ("Forecastle", "Main deck fwd", "Main deck aft", "Poop")
_COUNTED = {
    "winches": "Winches", "drums": "Drums, in all", "loose": "Loose ropes", "bitts": "Bitts", "chocks": "Chocks",
    "rollers": "Rollers",
}  # fmt: skip
_STATION_COLUMNS = (
    Field("name", "Station", required=True, high=80),
    *(whole(name, label, "", 0, 30) for name, label in _COUNTED.items()),
)
_TERMS = [replace(each, group="") for each in TERMS_FIELDS if each.name in ("lines", "line_length_m", "wind_speed_ms")]


class Step(NamedTuple):
    title: str
    text: str
    address: str
    done: bool
    role: Role = Role.OFFICER


def steps_of(ship: Ship, day: date) -> Iterator[Step]:
    def of(kind: Kind) -> list[Item]:
        return [item for item in ship.usable if item.kind is kind]

    def grid(kind: Kind) -> str:
        return url_for("grids.items", kind=kind, start=1)

    lines, fittings, winches = of(Kind.LINE), of(Kind.FITTING), of(Kind.WINCH)
    findings = [each for each in findings_of(ship, day) if not each.acceptance]
    codes, has_deck = {each.code for each in findings}, bool(lines and ship.positions)
    drums = [each for each in ship.open_positions if has_brake(ship, each)]
    text = "Count the winches, drums, loose ropes and fittings. Their tags are made for you."
    yield Step("The deck", text, url_for(".deck"), has_deck)
    sized = all(each.break_force_n and each.diameter_mm for each in lines) and "item.life_unknown" not in codes
    yield Step("The lines", "Size, strength, first use and last inspection.", grid(Kind.LINE), has_deck and sized)
    done = bool(fittings) and "fitting.swl_unknown" not in codes
    yield Step("Bitts, chocks and rollers", "The safe working load that is marked on each.", grid(Kind.FITTING), done)
    done = bool(winches) and "winch.brake_unknown" not in codes
    yield Step("The winches", "The brake holding capacity on the maker's plate.", grid(Kind.WINCH), done)
    done = has_deck and all(last_brake_test(ship, each) for each in drums)
    yield Step("The last brake tests", "From the test sheets.", url_for("brakes.sheet", start=1), done)
    done = bool(ship.latest(Event.PLAN_REVISION) and ship.settings.confirmed) and all(
        each.adopted for each in procedures_of(ship)
    )
    yield Step("Procedures, settings and the plan", "Confirm them on one page.", url_for(".papers"), done, Role.MASTER)
    text = "Put each fail right. Enter each missing figure, or declare that it cannot be obtained."
    yield Step("What is left", text, url_for("home.index"), has_deck and all(each.level is WARN for each in findings))


@pages.get("")
@allow(Role.OFFICER)
def index() -> ResponseReturnValue:
    return page("admin/guided_start/index.html", steps=list(steps_of(visit.ship(), visit.today())))


@pages.route("/deck", methods=["GET", "POST"])
@allow(Role.OFFICER)
def deck() -> ResponseReturnValue:
    ship = visit.ship()
    rows = RowList("station", "Stations", _STATION_COLUMNS, [{"name": each} for each in _STATIONS], blank=2, most=6)
    asks_start = visit.person().role is Role.MASTER and ship.particulars.records_start is None
    fields = [
        replace(ITEM_FIELD["material"], label="Most of her lines are of", required=False),
        whole("spares", "Spare lines", "", 0, 30),
        Field("store", "Where the spares are kept"),
        *([RECORDS_START] if asks_start else []),
    ]
    form = Form([*rows.fields, *fields], {**rows.stored, "records_start": visit.today()})
    made = len(ship.items) + len(ship.positions)

    def make(writing: Writing) -> None:
        values, stations = form.values, [Station(**each) for each in rows.read(form)]
        if request.form.get("made", made, type=int) != len(writing.ship.items) + len(writing.ship.positions):
            raise Refused("The register has changed since you opened this page. Look at it before you add more.")
        if not values["spares"] and all(each == Station(each.name) for each in stations):
            raise Refused("Fill in at least one number.")
        if values.get("records_start"):
            change_particulars(writing, {"records_start": values["records_start"]})
        lay_out(writing, stations, values["spares"] or 0, values["store"], values["material"])

    if form.saved("Lay the deck out", make, None):
        return redirect(url_for(".index"))
    return page("admin/guided_start/deck.html", form=form, rows=rows, made=made)


@pages.route("/papers", methods=["GET", "POST"])
@allow(Role.MASTER)
def papers() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    settings, terms = ship.settings, ship.latest(Event.PLAN_TERMS)
    fields = (
        Field("adopt", "Adopt these procedures", Type.TICK),
        Field("confirmed", "These are the Company's intervals and lives", Type.TICK),
        Field("estimate", "Estimate the break force of fibre ropes that have only an MBL", Type.TICK),
        replace(SPLICED_PERCENT, label="As this share of the MBL", help="A spliced rope has about 90% (OCIMF)."),
        *_TERMS,
        Field("approve", "Approve this as the ship's plan", Type.TICK),
        replace(REMARKS, label="Reason", help="Needed while a fail is open. It prints on the plan."),
    )
    stored = {"confirmed": settings.confirmed, "estimate": bool(settings.spliced_percent)}
    form = Form(
        fields, {**(terms.details if terms else {}), **stored, "spliced_percent": settings.spliced_percent or 90}
    )

    def confirm(writing: Writing) -> None:
        values = form.values
        if values["approve"] and not current_app.config["DEMO"]:
            confirm_password()
        values["spliced_percent"] = values["spliced_percent"] if values["estimate"] else None
        confirm_papers(
            writing, values, {each.name: values[each.name] for each in _TERMS}, request.form.get("draft", "")
        )

    if form.saved("Confirm the procedures, settings and plan", confirm):
        return redirect(url_for(".index"))
    draft = edition_of(ship, None, today)
    return page(
        "admin/guided_start/papers.html",
        form=form,
        procedures=procedures_of(ship),
        draft=draft,
        lines=plan_tables(draft.plan, settings.force_unit)[0],
        digest=plan.draft_digest(ship, today),
        fails=plan.open_fails(ship, today),
    )
