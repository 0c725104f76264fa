"""Pages that add, change, unrig, rotate, cancel and merge items."""

from dataclasses import replace
from datetime import date
from typing import Any

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import NeedsConfirmation
from shipmoor.fields import Field, Type, choice, whole_number
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.equipment.orders import note_delivery
from shipmoor.logbook.equipment.void_and_merge import describe_merge, merge_items, void_item
from shipmoor.logbook.master.ship_setup import start_records
from shipmoor.logbook.records import log
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import ALL_KINDS, TAG, Item, Kind, fields_of
from shipmoor.ship.orders import open_orders
from shipmoor.ship.positions import SERVICES
from shipmoor.ship.record_kinds.declaration import DAY, REASON
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.web.log.record_forms import draft_from, event_fields
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, picker
from shipmoor.web.support.records_start import start_fields, suggested_start
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("item_forms", __name__, url_prefix="/items")

_COUNT = whole_number(
    "count", "How many", "", 1, register.MAX_DELIVERY_ITEMS,
    help="For several identical items. Their tags count up: R1, R2, R3.",
)  # fmt: skip
_NUMBER_CERTIFICATES = Field(
    "number_certificates", "The certificate numbers also count up", Type.TICK, group="Maker and dates",
    help="Tick if each item has its own certificate.",
)  # fmt: skip
OPEN_GROUPS = ("Maker and dates",)
_NOT_COPIED = ("certificate", "certificate_date", "received", "in_service", "opening_hours", "hours_as_of", "remarks")


def _copied_particulars(item: Item) -> dict[str, Any]:
    """Return the particulars that another item of the same make would share."""
    return {name: value for name, value in item.particulars.items() if name not in _NOT_COPIED}


@pages.route(f"/new/<any({', '.join(Kind)}):kind>", methods=["GET", "POST"])
@allow(Role.OFFICER)
def new(kind: str) -> ResponseReturnValue:
    """Add one item or a delivery of several. The form can start from a similar item, or from an order."""
    ship = visit.ship()
    fields = [TAG, _COUNT, *fields_of(kind), *start_fields()]
    certificate_index = [field.name for field in fields].index("certificate")
    fields.insert(certificate_index + 1, _NUMBER_CERTIFICATES)
    stored: dict[str, Any] = {"type": request.args.get("type"), "count": 1, **suggested_start()}
    if similar_item := ship.item_or_none(visit.int_argument("like")):
        stored |= _copied_particulars(similar_item)
    order_origin = visit.int_argument("order")
    order = open_orders(ship).get(order_origin) if order_origin else None
    if order:
        stored |= {**order.offer.particulars, "count": order.awaited, "received": visit.today()}
    form = Form(fields, stored)

    def save(writing: Writing) -> list[int]:
        values = form.values
        writing.action += f" {values['tag']}"
        start_records(writing, values.pop("records_start", None))
        item_ids = register.add_delivery(
            writing, values["tag"], values["count"] or 1, kind, values, bool(values["number_certificates"])
        )
        if order_origin:
            note_delivery(writing, order_origin, item_ids)
        return item_ids

    if form.saved("Add to the register:", save, "Added to the register."):
        if len(form.result) == 1:
            return redirect(url_for("register.item", item_id=form.result[0]))
        return redirect(url_for("register.index", kind=kind))
    intro = f"From the order to {order.offer.supplier}. Check each figure against the certificate." if order else ""
    return page(
        "form.html",
        form=form,
        title=f"New {kind}",
        intro=intro,
        back=url_for("register.index"),
        open_groups=("For brake tests",) if "type" in request.args else OPEN_GROUPS,
    )


@pages.route("/<int:item_id>/edit", methods=["GET", "POST"])
@allow(Role.OFFICER)
def edit(item_id: int) -> ResponseReturnValue:
    item = visit.or_404(visit.ship().items.get(item_id))
    kind = request.args.get("kind", item.kind)
    if kind not in ALL_KINDS:
        abort(404)
    form = Form((TAG, *fields_of(kind)), {"tag": item.tag, **item.particulars}, item.version)
    back = url_for("register.item", item_id=item_id)

    def save(writing: Writing) -> None:
        register.change_item(writing, item_id, {**form.values, "kind": kind}, form.seen_version)

    if form.saved(f"Change {item.tag}", save):
        return redirect(back)
    intro = "The old values stay in its history."
    if kind != item.kind:
        intro = f"Saving changes it from a {item.kind} to a {kind}. {intro}"
    return page("form.html", form=form, title=f"Edit {item.tag}", back=back, intro=intro, open_groups=OPEN_GROUPS)


@pages.route("/<int:item_id>/unrig", methods=["GET", "POST"])
@allow(Role.OFFICER)
def unrig(item_id: int) -> ResponseReturnValue:
    item = visit.or_404(visit.ship().items.get(item_id))
    stowage = Field("location", "Stowage place", help="Keep it away from sun, water, chemicals and heat.")
    form = Form((stowage, *event_fields(Event.REMOVE, item)), {"day": visit.today(), "location": item.location})
    back = url_for("register.item", item_id=item_id)

    def save(writing: Writing) -> None:
        register.unrig(writing, draft_from(form, Event.REMOVE, item_id), form.values["location"])

    if form.saved(f"Unrig {item.tag}", save, f"{item.tag} is unrigged."):
        return redirect(back)
    return page("form.html", form=form, title=f"Unrig {item.tag}", back=back)


@pages.route("/<int:item_id>/loose", methods=["GET", "POST"])
@allow(Role.OFFICER)
def loose(item_id: int) -> ResponseReturnValue:
    """Put a line into use as a loose rope, which is on no drum."""
    ship = visit.ship()
    item = visit.or_404(ship.items.get(item_id))
    if item.kind is not Kind.LINE:
        abort(404)
    stations = ", ".join(dict.fromkeys(position.station for position in ship.open_positions if position.station))
    station = Field("station", "Station", required=True, help=f"Example: {stations or 'Forecastle, Poop'}.")
    form = Form(
        (station, choice("service", "Usual service", SERVICES), *event_fields(Event.FIT, item)), {"day": visit.today()}
    )
    back = url_for("register.item", item_id=item_id)

    def save(writing: Writing) -> None:
        current_position = writing.ship.position_of(item)
        if current_position and current_position.loose:
            return
        position = register.loose_position(writing, form.values["station"], form.values["service"])
        log(writing, replace(draft_from(form, Event.FIT, item_id), position_id=position.id))

    if form.saved(f"Use {item.tag} as a loose rope", save):
        return redirect(back)
    intro = (
        "A loose rope has no drum, and is made fast on any bitts. Its inspections and hours count as for other lines."
    )
    return page("form.html", form=form, title=f"Use {item.tag} as a loose rope", intro=intro, back=back)


@pages.route("/<int:item_id>/rotate", methods=["GET", "POST"])
@allow(Role.OFFICER)
def rotate(item_id: int) -> ResponseReturnValue:
    ship = visit.ship()
    item = visit.or_404(ship.items.get(item_id))
    others = {}
    for other in ship.on_board:
        position = ship.position_of(other)
        if position and other.kind is item.kind and other.id != item_id:
            others[other.id] = f"{other.tag} at {position.name}"
    fields = (picker("other", "Swap with", others, required=True), DAY, *EVENTS[Event.FIT].fields)
    form = Form(fields, {"day": visit.today()})
    back = url_for("register.item", item_id=item_id)

    def save(writing: Writing) -> None:
        other, day = ship.items[int(form.values["other"])], date.fromisoformat(form.values["day"])
        register.swap(writing, item, other, day, form.values, form.submission())

    if form.saved(f"Rotate {item.tag}", save, "The two items are swapped."):
        return redirect(back)
    intro = "Rotation between drums evens out wear. Tails and shackles stay at their positions."
    return page("form.html", form=form, title=f"Rotate {item.tag}", back=back, intro=intro)


@pages.route("/<int:item_id>/mistake", methods=["GET", "POST"])
@allow(Role.OFFICER)
def mistake(item_id: int) -> ResponseReturnValue:
    """Cancel an item that does not exist, or merge a duplicate into the real item."""
    ship = visit.ship()
    item = visit.or_404(ship.items.get(item_id))
    choices = {"none": f"It does not exist: cancel {item.tag}"}
    for other in ship.items.values():
        if other.kind is item.kind and other is not item and not ship.history(other).voided:
            choices[str(other.id)] = f"It is the same item as {other.tag}"
    form = Form((Field("into", "What is wrong", Type.CHOICE, choices=choices, required=True), REASON))

    def save(writing: Writing) -> int:
        into, reason = form.values["into"], form.values["reason"]
        if into == "none":
            void_item(writing, item_id, reason)
            return item_id
        preview = describe_merge(writing, item, ship.items[int(into)])
        merge_items(writing, item_id, int(into), reason)
        # Asking after the merge lets its own refusals come first. Raising rolls the merge back.
        if not request.form.get("sure"):
            raise NeedsConfirmation(
                f"{preview} This cannot be undone. If they are one item, tick below and save again."
            )
        return int(into)

    if form.saved(f"Cancel or merge {item.tag}", save):
        return redirect(url_for("register.item", item_id=form.result))
    return page(
        "equipment/register/mistake.html",
        form=form,
        item=item,
        title=f"{item.tag} was entered by mistake",
        back=url_for("register.item", item_id=item_id),
    )
