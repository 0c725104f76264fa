"""Inspection rounds: many items on one page. static/round.js keeps a round on the phone until it is sent."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import generate_csrf

from shipmoor.errors import Refused
from shipmoor.fields import Field
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck import inspections
from shipmoor.rules.checks import findings_by_item
from shipmoor.rules.decisions.due import INSPECTION_ROUND_LOOKAHEAD, due_for_inspection
from shipmoor.rules.rule import Remedy
from shipmoor.rules.wear.life import inspection_clocks
from shipmoor.ship.checklists import Point
from shipmoor.ship.items import ROPES, Item, Kind
from shipmoor.ship.record_kinds.declaration import DONE_BY
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import show_count
from shipmoor.web.deck.inspections import checklists_as_json, inspection_cautions, inspection_fields, shown_points
from shipmoor.web.deck.outbox import DAY_IF_EARLIER, cacheable_on_phone, entry_day, write_phone_entry
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, save, uploads
from shipmoor.web.support.security import allow, wants_json
from shipmoor.web.support.templating import last_restore, page

pages = Blueprint("rounds", __name__, url_prefix="/rounds")
ITEMS_PER_ROUND = 60
_ROUND_FIELDS = (DAY_IF_EARLIER, DONE_BY, inspections.DETAILED, Field("opened_by", "Opened by"))


class _Panel(NamedTuple):
    """The inputs for one sort of item. Items with the same checklist share a panel, which keeps the page small."""

    number: int
    points: tuple[Point, ...]
    measurements: Sequence[Field]
    is_rope: bool


class _Card(NamedTuple):
    """One item on the round's page."""

    item: Item
    panel_number: int
    cautions: list[str]
    detailed_is_due: bool


def _walking_order(ship: Ship, items: list[Item]) -> list[Item]:
    """Sort the items by station. At a station, each line comes with its tail and shackle, then the fixed equipment."""
    position_stations = [position.station for position in ship.open_positions]
    stations = list(dict.fromkeys([*position_stations, *map(ship.station_of, items)]))
    kinds = list(Kind)

    def sort_key(item: Item) -> tuple[int, bool, int, int]:
        position = ship.position_of(item)
        return (
            stations.index(ship.station_of(item)),
            position is None,
            position.id if position else 0,
            kinds.index(item.kind),
        )

    return sorted(items, key=sort_key)


def _split_into_rounds(title: str, items: list[Item], due: set[int]) -> list[dict[str, object]]:
    """Return the rounds that cover these items, with at most ITEMS_A_ROUND in each. `due` holds item ids."""
    parts = [items[start : start + ITEMS_PER_ROUND] for start in range(0, len(items), ITEMS_PER_ROUND)]
    return [
        {
            "title": f"{title}, part {number}" if len(parts) > 1 else title,
            "ids": ",".join(str(item.id) for item in part),
            "count": len(part),
            "due": sum(item.id in due for item in part),
        }
        for number, part in enumerate(parts, 1)
    ]


def _chosen_items() -> list[Item]:
    """Return the known items that the URL names, without repeats."""
    id_texts = request.args.get("items", "").split(",")[:ITEMS_PER_ROUND]
    item_ids = dict.fromkeys(int(text) for text in id_texts if text.isdecimal() and len(text) < 16)
    items = visit.ship().items
    return [items[item_id] for item_id in item_ids if item_id in items]


@pages.get("")
@allow(Role.CREW)
def index() -> ResponseReturnValue:
    ship = visit.ship()
    due = {item.id for item in due_for_inspection(ship, visit.today())}
    items = _walking_order(ship, ship.usable)
    items_by_station: dict[str, list[Item]] = {}
    for item in items:
        items_by_station.setdefault(ship.station_of(item), []).append(item)
    rounds = _split_into_rounds("Everything due", [item for item in items if item.id in due], due)
    for station, station_items in items_by_station.items():
        rounds += _split_into_rounds(station, station_items, due)
    return page("deck/rounds/index.html", rounds=rounds, key=secrets.token_hex(6))


@pages.get("/sheet.pdf")
@allow(Role.CREW)
def sheet() -> ResponseReturnValue:
    from shipmoor.documents.papers.round_sheet import round_sheet

    title = request.args.get("title", "Round")[:100]
    return download(round_sheet(visit.ship(), _chosen_items(), title, visit.today()), "round-sheet.pdf")


@pages.get("/token")
@allow(Role.CREW)
def token() -> ResponseReturnValue:
    """Return a new CSRF token. The token in a page that was opened before the sign-in expired is no longer valid."""
    return {"token": generate_csrf(), "restored": last_restore(visit.ship())}


def _item_form(ship: Ship, item: Item) -> Form:
    prefix = f"i{item.id}-"
    return Form(inspection_fields(ship, item, 1, shown_points(ship, item, prefix)), prefix=prefix)


def _error_messages(form: Form, prefix: str = "") -> list[str]:
    """Validate the form, and return its errors. Each begins with the prefix and the label of its field."""
    if form.valid():
        return []
    messages = []
    for field in form:
        label = field.spec.label
        for error in field.errors:
            messages.append(prefix + (error if error.startswith(label) else f"{label}: {error}"))
    return messages


def _record_inspections(writing: Writing, round_form: Form, item_forms: dict[int, Form], key: str) -> None:
    """Write an inspection for each item's form. A refusal names its item."""
    common = round_form.values
    day = entry_day(common["day"])
    for item_id, form in item_forms.items():
        item, photos = writing.ship.items[item_id], uploads(f"i{item_id}-files")
        form.token = f"{key} {day} {common['detailed']}"
        try:
            points = shown_points(writing.ship, item, f"i{item_id}-")
            draft = inspections.inspection(writing.ship, item, day, common | form.values, points)
            write_phone_entry(writing, replace(draft, uploads=photos, submission=form.submission(photos)))
        except Refused as refusal:
            raise type(refusal)(f"{item.tag}: {refusal}") from refusal


def _cards_and_panels(ship: Ship, items: list[Item], today: date) -> tuple[list[_Card], list[_Panel]]:
    cards = []
    panels: dict[object, _Panel] = {}
    for item in items:
        points, measurements = inspections.points_for(ship, item), inspections.measurements_to_ask(ship, item)
        panel_key = (points, tuple((field.name, field.help) for field in measurements))
        panel = panels.setdefault(panel_key, _Panel(len(panels), points, measurements, item.kind in ROPES))
        _routine_clock, *detailed_clocks = inspection_clocks(ship, item)
        findings = findings_by_item(ship, today).get(item.id, ())
        detailed_is_due = any(finding.remedy is Remedy.INSPECT_IN_DETAIL for finding in findings) or any(
            clock.due is None or clock.due <= today + INSPECTION_ROUND_LOOKAHEAD for clock in detailed_clocks
        )
        cards.append(_Card(item, panel.number, inspection_cautions(ship, item), detailed_is_due))
    return cards, list(panels.values())


@pages.route("/<string(length=12):key>", methods=["GET", "POST"])
@allow(Role.CREW)
def round_page(key: str) -> ResponseReturnValue:
    """Show a round, or record it. The script sends one item at a time; without the script, the whole form comes."""
    ship, today, items = visit.ship(), visit.today(), _chosen_items()
    round_form = Form(_ROUND_FIELDS, {"opened_by": visit.person().signature})
    filled_prefixes = {name.partition("-")[0] for name, text in request.form.items() if text.strip()}
    marked_items = [item for item in items if f"i{item.id}" in filled_prefixes]
    item_forms = {item.id: _item_form(ship, item) for item in marked_items}
    if "entry_id" in request.form and not marked_items:
        raise Refused("This item is no longer in the register. Tell an officer what you found.")

    def record(writing: Writing) -> None:
        _record_inspections(writing, round_form, item_forms, key)

    if round_form.sent:
        errors = _error_messages(round_form)
        for item in marked_items:
            errors += _error_messages(item_forms[item.id], f"{item.tag}: ")
        if errors:
            round_form.refuse(Refused(" ".join(errors)))
        elif not item_forms:
            round_form.refuse(Refused("No item is marked. Tap a result for each one that you inspected."))
        elif wants_json():
            save(f"Inspect {marked_items[0].tag}", record, None)
            return {"recorded": list(item_forms)}
        elif round_form.saved("Inspection round", record, f"{show_count(len(item_forms), 'inspection')} recorded."):
            return redirect(url_for("home.index"))
        if wants_json():
            return {"error": round_form.problem}, 422
    cards, panels = _cards_and_panels(ship, items, today)
    response = page(
        "deck/rounds/round.html",
        form=round_form,
        cards=cards,
        panels=panels,
        key=key,
        title=request.args.get("title", "Round")[:100],
        checklists=checklists_as_json({item.id: inspections.points_for(ship, item) for item in items}),
    )
    return cacheable_on_phone(response)
