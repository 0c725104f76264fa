"""Reporting defects, and following them until they are closed (Circ.1620 3.3.2)."""

from dataclasses import replace

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.checks import findings_of
from shipmoor.ship.defects import Defect
from shipmoor.ship.events import EVENTS
from shipmoor.ship.record_kinds.declaration import REMARKS
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.web.deck.outbox import DAY_IF_EARLIER, cacheable_on_phone, entry_day, write_phone_entry
from shipmoor.web.log.record_forms import draft_from, item_picker
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, save
from shipmoor.web.support.security import allow, wants_json
from shipmoor.web.support.templating import page

pages = Blueprint("defects", __name__, url_prefix="/defects")
_CLOSED_SHOWN = 20


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    newest_first = visit.ship().defects[::-1]
    partings = (finding for finding in findings_of(visit.ship(), visit.today()) if finding.code == "item.parted")
    still_parted = {int(origin) for finding in partings for origin in finding.grounds}

    def needs_action(defect: Defect) -> bool:
        """Return whether the defect is open, or is a parting that is not yet investigated or not yet dealt with."""
        if not defect.closed:
            return True
        return defect.parted and (not defect.investigation or defect.report.origin in still_parted)

    waiting = [defect for defect in newest_first if needs_action(defect)]
    closed = [defect for defect in newest_first if not needs_action(defect)]
    return page("deck/defects/index.html", waiting=waiting, closed=closed[:_CLOSED_SHOWN], still_parted=still_parted)


@pages.route("/new", methods=["GET", "POST"])
@allow(Role.CREW)
def new() -> ResponseReturnValue:
    ship = visit.ship()
    # A report that waited on a phone may be about an item that has been landed since.
    items = list(ship.items.values()) if wants_json() else ship.on_board
    item_field = item_picker(items, help="Leave blank if you do not know which.")
    sent_id = request.form.get("item_id", "")
    # A restore may even have removed the item from the register. The report must still arrive.
    item_is_lost = wants_json() and sent_id not in ("", *item_field.choices)
    if item_is_lost:
        item_field = replace(item_field, choices={sent_id: sent_id})
    fields = (item_field, replace(REMARKS, label="What is wrong"), *EVENTS[Event.DEFECT].fields, DAY_IF_EARLIER)
    form = Form(fields, {"item_id": visit.int_argument("item")})

    def report(writing: Writing) -> None:
        if not (form.values["remarks"] or form.values["parted"]):
            raise Refused("Say in a few words what is wrong.", "remarks")
        form["day"].value = entry_day(form.values["day"]).isoformat()
        if item_is_lost:
            form["item_id"].value = None
            form["remarks"].value = f"(Its item is no longer in the register.) {form.values['remarks'] or ''}".strip()
        write_phone_entry(writing, draft_from(form, Event.DEFECT, None))

    if form.sent and wants_json():
        if not form.valid():
            return {"error": " ".join(error for field in form for error in field.errors)}, 422
        save("Report a defect", report, None)
        return {"recorded": True}
    if form.saved("Report a defect", report, "Reported. Tell the master in person too."):
        return redirect(url_for(".index"))
    response = page("deck/defects/report.html", form=form)
    return cacheable_on_phone(response) if "round" in request.args else response


@pages.post("/<int:origin>/seen")
@allow(Role.MASTER)
def seen(origin: int) -> ResponseReturnValue:
    draft = Draft(Event.DEFECT_SEEN, visit.today(), about=origin)
    save("Acknowledge a defect", lambda writing: log(writing, draft), "Acknowledged.")
    return redirect(url_for(".index"))
