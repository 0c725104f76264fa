"""The brakes: each drum's standing, one sheet for testing them all, and its papers."""

from dataclasses import replace
from datetime import date

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.papers import brake_content
from shipmoor.errors import Queried
from shipmoor.fields import Field
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.brake_tests import brake_test
from shipmoor.logbook.read import search as lookup
from shipmoor.logbook.read.search import Search
from shipmoor.logbook.records import log
from shipmoor.rules.equipment.brake_jack import gauges_of, kits_of
from shipmoor.rules.equipment.winches import has_brake, last_brake_test
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.web.equipment.attachments import download
from shipmoor.web.log.records import day_argument
from shipmoor.web.support import visit
from shipmoor.web.support.forms import picked, picker
from shipmoor.web.support.grid import Grid, GridRow
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("brakes", __name__, url_prefix="/brakes")

_FIELD = {each.name: replace(each, required=False) for each in EVENTS[Event.BRAKE_TEST].fields}
_COLUMNS = [_FIELD[name] for name in ("pressure_bar", "force_n", "setting_torque_nm", "setting_bar", "stall_n")]


def _kit() -> Item | None:
    kits = kits_of(visit.ship())
    return next((each for each in kits if each.id == visit.whole_argument("kit")), kits[0] if kits else None)


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship = visit.ship()
    entries = lookup.entries(visit.connection(), Search(events=[Event.BRAKE_TEST], in_force=True), limit=400)
    return page(
        "deck/brakes/index.html",
        drums=(drums := brake_content.drums_of(ship, visit.today())),
        table=brake_content.tests_table(ship, drums),
        pressures=brake_content.jack_table(ship, _kit()),
        kits=kits_of(ship),
        gauges=gauges_of(ship),
        days=list(dict.fromkeys(each.record.day for each in entries))[:12],
    )


def _heading(gauges: list[Item]) -> list[Field]:
    listed = [picker("gauge_id", "Gauge", {each.id: each.tag for each in gauges})]
    return [
        replace(DAY, label="Tested on"),
        DONE_BY,
        *(listed if gauges else (_FIELD["gauge"], _FIELD["gauge_calibrated"])),
    ]


@pages.route("/test", methods=["GET", "POST"])
@allow(Role.CREW)
def sheet() -> ResponseReturnValue:
    ship, kit = visit.ship(), _kit()
    gauges = gauges_of(ship)
    rows = [
        GridRow(f"at{each.id}", each.id, each.name, note=f"Aim for {brake_content.aim_text(ship, each, kit)}")
        for each in ship.open_positions
        if has_brake(ship, each)
    ]
    # The guided start enters earlier tests, so it is not offered today.
    offered = (
        {} if "start" in request.args else {"day": visit.today(), "gauge_id": str(gauges[0].id) if gauges else None}
    )
    grid = Grid(_COLUMNS, rows, ("pressure_bar", "force_n"), heading=(_heading(gauges), offered))

    def save(writing: Writing, row: GridRow) -> None:
        common, position = grid.form.values, ship.positions[row.key or 0]
        day, gauge = date.fromisoformat(common["day"]), ship.items.get(picked(common.get("gauge_id")) or 0)
        draft, last = brake_test(ship, position, day, common | row.values, kit, gauge), last_brake_test(ship, position)
        if (
            last
            and last.day == day
            and BrakeTest(last).force_n != draft.details["force_n"]
            and "sure" not in request.form
        ):
            earlier = f"{row.label} already has a test of that day, at {ship.force(BrakeTest(last).force_n)}."
            raise Queried(f"{earlier} If it was tested again, tick below and save again. If not, empty its row.")
        log(writing, replace(draft, submission=f"{grid.form.submission()}:{row.key}:{row.values}"))

    if grid.saved("Brake tests", save, "Recorded."):
        return redirect(url_for("start.index" if "start" in request.args else ".index"))
    intro = "Give the pressure at which each brake rendered, or else the load. Leave out a drum that was not tested."
    return page(
        "deck/brakes/sheet.html",
        grid=grid,
        form=grid.form,
        title="Brake tests",
        intro=intro,
        kit=kit,
        kits=kits_of(ship),
    )


@pages.get("/<any(record, cards):sort>.pdf")
@allow(Role.SURVEYOR)
def pdf(sort: str) -> ResponseReturnValue:
    from shipmoor.documents.papers.brake_papers import brake_record_pdf, marking_cards_pdf

    if sort == "cards":
        return download(marking_cards_pdf(visit.ship(), visit.today()), "drum-marking-cards.pdf")
    tests = None
    if day := day_argument("on"):
        search = Search(events=[Event.BRAKE_TEST], since=day, until=day, in_force=True)
        tests = [each.record for each in reversed(lookup.entries(visit.connection(), search, limit=-1))]
    return download(brake_record_pdf(visit.ship(), visit.today(), tests), "brake-test-record.pdf")
