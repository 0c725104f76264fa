"""Reporting defects, and following them until they are closed (Circ.1620 3.3.2)."""

from dataclasses import replace
from itertools import filterfalse

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.checks import findings_of
from shipmoor.ship.defects import Defect
from shipmoor.ship.events import DAY, EVENTS, REMARKS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.web import visit
from shipmoor.web.forms import Form, save
from shipmoor.web.record_forms import draft_from, item_picker
from shipmoor.web.security import allow
from shipmoor.web.templating import page

pages = Blueprint("defects", __name__, url_prefix="/defects")
_CLOSED_SHOWN = 20


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    defects = visit.ship().defects[::-1]
    partings = (each for each in findings_of(visit.ship(), visit.today()) if each.code == "item.parted")
    still_parted = {int(origin) for each in partings for origin in each.grounds}

    def is_waiting(defect: Defect) -> bool:
        return not defect.closed or (
            defect.parted and (not defect.investigation or defect.report.origin in still_parted)
        )

    waiting, closed = list(filter(is_waiting, defects)), list(filterfalse(is_waiting, defects))
    return page("defects/index.html", waiting=waiting, closed=closed[:_CLOSED_SHOWN], still_parted=still_parted)


@pages.route("/new", methods=["GET", "POST"])
@allow(Role.CREW)
def new() -> ResponseReturnValue:
    which = item_picker(visit.ship().on_board, help="Leave blank if you do not know which.")
    fields = (which, replace(REMARKS, label="What is wrong"), *EVENTS[Event.DEFECT].fields, DAY)
    form = Form(fields, {"day": visit.today(), "item_id": visit.whole_argument("item")})

    def report(writing: Writing) -> None:
        if not (form.values["remarks"] or form.values["parted"]):
            raise Refused("Say in a few words what is wrong.", "remarks")
        log(writing, draft_from(form, Event.DEFECT, None))

    if form.saved("Report a defect", report, "Reported. Tell the master in person too."):
        return redirect(url_for(".index"))
    return page(
        "form.html",
        form=form,
        title="Report a defect",
        back=url_for("home.index"),
        files="Photos",
        button="Report it",
    )


@pages.post("/<int:origin>/seen")
@allow(Role.MASTER)
def seen(origin: int) -> ResponseReturnValue:
    draft = Draft(Event.DEFECT_SEEN, visit.today(), about=origin)
    save("Acknowledge a defect", lambda writing: log(writing, draft), "Acknowledged.")
    return redirect(url_for(".index"))
