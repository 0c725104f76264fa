"""A parting, on one page: take it off, rig the spare, condemn it, report, close."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from flask import Blueprint, abort, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.partings import Steps, deal_with, place_to_fill
from shipmoor.rules.decisions.eligibility import Candidate, Verdict, candidates
from shipmoor.rules.wear.judged_dangers import every_danger
from shipmoor.ship.defects import Defect
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import RIGGABLE, Item
from shipmoor.ship.record_kinds.declaration import DAY
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picked, picker, uploads
from shipmoor.web.support.security import allow, require
from shipmoor.web.support.templating import page

pages = Blueprint("partings", __name__, url_prefix="/defects")
_CLOSING = EVENTS[Event.DEFECT_CLOSED]


def _defect(ship: Ship, origin: int) -> Defect:
    return next((each for each in ship.defects if each.report.origin == origin and each.parted), None) or abort(404)


def _fields(defect: Defect, item: Item, spares: Sequence[Candidate]) -> Iterator[Field]:
    ship, is_master = visit.ship(), visit.person().role is Role.MASTER
    if ship.position_of(item):
        yield Field("take_off", f"{item.tag} has been taken off", Type.TICK)
        yield Field("location", "Where it is kept", help="Keep the parted ends for the investigation.")
    if spares:
        labels = {each.item.id: f"{each.item.tag}: {each.verdict.value.replace('_', ' ')}" for each in spares}
        yield picker("spare", "Spare rigged in its place", labels, help="Leave blank if none is rigged yet.")
    if is_master and any(each.to_review for each in spares):
        yield Field("review", "Your review", Type.PARAGRAPHS, help="Only for a spare that needs review.")
    if is_master and not (ship.history(item).condemned or ship.history(item).disposed):
        yield Field("condemn", f"Condemn {item.tag}", Type.TICK)
    if is_master and not defect.closed:
        yield replace(_CLOSING.remarks, name="action_taken", required=False, help="Filling this in closes the defect.")
        yield from _CLOSING.fields
    yield replace(DAY, label="Done on")


@pages.route("/<int:origin>/parting", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def parting(origin: int) -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    defect = _defect(ship, origin)
    item = ship.items.get(defect.report.item_id or 0)
    if item is None or item.kind not in RIGGABLE:
        return redirect(url_for("defects.index"))
    position = place_to_fill(ship, item)
    judged = candidates(ship, position, item.kind, today) if position else []
    spares = [each for each in judged if each.verdict is not Verdict.INELIGIBLE]
    form = Form(_fields(defect, item, spares), {"day": today})

    def take_steps(writing: Writing) -> None:
        values = form.values
        day, spare_id = date.fromisoformat(values.pop("day")), picked(values.pop("spare", None))
        deal_with(writing, _defect(writing.ship, origin), Steps(day, spare_id=spare_id, report=uploads(), **values))

    if form.sent:
        require(Role.OFFICER)
    if form.saved(f"Deal with the parting of {item.tag}", take_steps, "Recorded."):
        return redirect(url_for(".parting", origin=origin))
    return page(
        "deck/defects/parting.html",
        form=form,
        defect=defect,
        item=item,
        position=position,
        spares=spares,
        danger=next((each for each in every_danger(ship, item) if each.danger.raised.origin == origin), None),
    )
