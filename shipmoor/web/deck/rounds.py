"""A round: many items down one page. static/round.js keeps it on the phone until it is sent."""

import secrets
from dataclasses import replace

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import generate_csrf

from shipmoor.errors import Refused
from shipmoor.fields import Field
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck import inspections
from shipmoor.rules.decisions.due import ROUND_AHEAD, due_for_inspection
from shipmoor.rules.wear.life import inspection_clocks
from shipmoor.ship.items import ROPES, Item, Kind
from shipmoor.ship.record_kinds.declaration import DONE_BY
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import counted
from shipmoor.web.deck.inspections import cautions, checklists_text, finding_fields, shown_points
from shipmoor.web.deck.outbox import DAY_IF_EARLIER, day_of, deliver, kept_on_the_phone
from shipmoor.web.equipment.attachments import download
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, save, uploads
from shipmoor.web.support.security import allow, wants_json
from shipmoor.web.support.templating import last_restore, page

pages = Blueprint("rounds", __name__, url_prefix="/rounds")
ITEMS_A_ROUND = 60
_ROUND_FIELDS = (DAY_IF_EARLIER, DONE_BY, inspections.DETAILED, Field("opened_by", "Opened by"))


def _walking_order(ship: Ship, items: list[Item]) -> list[Item]:
    """Station by station; a line with its tail and shackle, then the fixed equipment."""
    stations = list(dict.fromkeys([*(each.station for each in ship.open_positions), *map(ship.station_of, items)]))
    kinds = list(Kind)

    def place(item: Item) -> tuple[int, bool, int, int]:
        position = ship.position_of(item)
        return (
            stations.index(ship.station_of(item)),
            position is None,
            position.id if position else 0,
            kinds.index(item.kind),
        )

    return sorted(items, key=place)


def _parts(title: str, items: list[Item], due: set[int]) -> list[dict[str, object]]:
    parts = [items[start : start + ITEMS_A_ROUND] for start in range(0, len(items), ITEMS_A_ROUND)]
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
    ids = [
        int(each)
        for each in request.args.get("items", "").split(",")[:ITEMS_A_ROUND]
        if each.isdecimal() and len(each) < 16
    ]
    return [item for item in map(visit.ship().items.get, dict.fromkeys(ids)) if item]


@pages.get("")
@allow(Role.CREW)
def index() -> ResponseReturnValue:
    ship = visit.ship()
    due = {item.id for item in due_for_inspection(ship, visit.today())}
    items, stations = _walking_order(ship, ship.usable), dict[str, list[Item]]()
    for item in items:
        stations.setdefault(ship.station_of(item), []).append(item)
    rounds = _parts("Everything due", [item for item in items if item.id in due], due)
    rounds += (part for station, listed in stations.items() for part in _parts(station, listed, due))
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
    """The token in a page that was opened before the sign-in expired is no longer good."""
    return {"token": generate_csrf(), "restored": last_restore(visit.ship())}


def _record(writing: Writing, heading: Form, entries: dict[int, Form], key: str) -> None:
    common, day = heading.values, day_of(heading.values["day"])
    for item_id, form in entries.items():
        item, photos = writing.ship.items[item_id], uploads(f"i{item_id}-files")
        form.token = f"{key} {day} {common['detailed']}"
        try:
            shown = shown_points(writing.ship, item, f"i{item_id}-")
            draft = inspections.inspection(writing.ship, item, day, common | form.values, shown)
            deliver(writing, replace(draft, uploads=photos, submission=form.submission(photos)))
        except Refused as refusal:
            raise type(refusal)(f"{item.tag}: {refusal}") from refusal


@pages.route("/<string(length=12):key>", methods=["GET", "POST"])
@allow(Role.CREW)
def round_page(key: str) -> ResponseReturnValue:
    ship, today, items = visit.ship(), visit.today(), _chosen_items()
    heading = Form(_ROUND_FIELDS, {"opened_by": visit.person().signature})
    typed = {name.partition("-")[0] for name, text in request.form.items() if text.strip()}
    marked = [item for item in items if f"i{item.id}" in typed]
    entries = {
        item.id: Form(finding_fields(ship, item, 1, shown_points(ship, item, f"i{item.id}-")), prefix=f"i{item.id}-")
        for item in marked
    }
    if "entry_id" in request.form and not marked:
        raise Refused("This item is no longer in the register. Tell an officer what you found.")
    if heading.sent:
        forms = {"": heading, **{f"{item.tag}: ": entries[item.id] for item in marked}}
        errors = [
            tag + (error if error.startswith(each.spec.label) else f"{each.spec.label}: {error}")
            for tag, form in forms.items()
            if not form.valid()
            for each in form
            for error in each.errors
        ]
        if errors or not entries:
            heading.refuse(
                Refused(" ".join(errors) or "No item is marked. Tap a result for each one that you inspected.")
            )
        elif wants_json():
            save(f"Inspect {marked[0].tag}", lambda writing: _record(writing, heading, entries, key), None)
            return {"recorded": list(entries)}
        elif heading.saved(
            "Inspection round",
            lambda writing: _record(writing, heading, entries, key),
            f"{counted(len(entries), 'inspection')} recorded.",
        ):
            return redirect(url_for("home.index"))
        if wants_json():
            return {"error": heading.problem}, 422
    # Items with the same checklist share one template in the page, which keeps it small.
    panels: dict[object, tuple[int, object, object, bool]] = {}
    cards = []
    for item in items:
        panel = (
            inspections.points_for(ship, item),
            tuple(each.name for each in inspections.measurements_for(item)),
        )
        panels.setdefault(panel, (len(panels), panel[0], inspections.measurements_for(item), item.kind in ROPES))
        detailed_due = any((clock.due or today) <= today + ROUND_AHEAD for clock in inspection_clocks(ship, item)[1:])
        cards.append((item, panels[panel][0], cautions(ship, item), detailed_due))
    title = request.args.get("title", "Round")[:100]
    checklists = checklists_text({item.id: inspections.points_for(ship, item) for item in items})
    return kept_on_the_phone(
        page(
            "deck/rounds/round.html",
            form=heading,
            cards=cards,
            panels=panels.values(),
            key=key,
            title=title,
            checklists=checklists,
        )
    )
