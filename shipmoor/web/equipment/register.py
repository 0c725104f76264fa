"""The register, and an item's own page."""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.documents.papers.brake_content import drums_of, tests_table
from shipmoor.fields import shown
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.rules.checks import findings_by_item, state_of
from shipmoor.rules.decisions.due import must_come_off
from shipmoor.rules.equipment.leads import bends
from shipmoor.rules.equipment.strength import window, working_limit
from shipmoor.rules.wear import life
from shipmoor.rules.wear.judged_dangers import every_danger
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.events import usual_work
from shipmoor.ship.items import CRITERIA_FIELDS, RIGGABLE, ROPES, Item, Kind, Status, fields_of
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import fold
from shipmoor.web.equipment.register_rows import HEADINGS, OF_ROPES_ONLY, register_row, sorted_rows
from shipmoor.web.support import charts, visit
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("register", __name__)
ROWS_A_PAGE = 200


def _matching(ship: Ship, text: str, kind: str, status: str) -> list[Item]:
    def holds_text(item: Item) -> bool:
        position = ship.position_of(item)
        words = (
            item.tag,
            item.description,
            item.manufacturer,
            item.certificate,
            item.location,
            position and position.name,
        )
        return any(fold(text) in fold(each) for each in words if each)

    among = ship.items.values() if status or text else ship.on_board
    listed = [
        item
        for item in among
        if kind in ("", item.kind) and status in ("", ship.status(item)) and (not text or holds_text(item))
    ]
    kinds = list(Kind)
    return sorted(listed, key=lambda item: kinds.index(item.kind))


@pages.get("/items")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    items = _matching(ship, *(request.args.get(name, "").strip() for name in ("q", "kind", "status")))
    start = visit.whole_argument("from") or 0
    column, following = request.args.get("sort", ""), start + ROWS_A_PAGE
    if column in HEADINGS:
        rows = sorted_rows([register_row(ship, item, today) for item in items], column, "down" in request.args)
        rows = rows[start:following]
    else:
        rows = [register_row(ship, item, today) for item in items[start:following]]
    others = {key: label for key, label in HEADINGS.items() if key not in OF_ROPES_ONLY}
    return page(
        "equipment/register/index.html",
        tables=[
            ("Lines and tails", HEADINGS, [row for row in rows if row.item.kind in ROPES]),
            ("Other gear", others, [row for row in rows if row.item.kind not in ROPES]),
        ],
        total=len(items),
        following=following if len(items) > following else None,
    )


@pages.get("/find")
@allow(Role.SURVEYOR)
def find() -> ResponseReturnValue:
    ship, tag = visit.ship(), request.args.get("tag", "")
    alike = [item for item in ship.items.values() if fold(item.tag) == fold(tag)]
    if found := ship.item_known_as(tag) or (alike[0] if len(alike) == 1 else None):
        return redirect(url_for(".item", item_id=found.id))
    if position := ship.position_named(tag):
        return redirect(url_for("positions.position", position_id=position.id))
    return redirect(url_for(".index", q=tag))


@pages.get("/items/<int:item_id>")
@allow(Role.SURVEYOR)
def item(item_id: int) -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    item = visit.or_404(ship.items.get(item_id))
    position, status, criteria = ship.position_of(item), ship.status(item), criteria_of(ship, item)
    in_use = status in (Status.SPARE, Status.IN_SERVICE)
    papers = Search(
        item_id=item_id, events=(Event.CERTIFICATE, Event.DESIGN_DOCUMENT, Event.CLASS_REVIEW), in_force=True
    )
    unit, rope = ship.settings.force_unit, item.kind in ROPES
    return page(
        "equipment/register/item.html",
        item=item,
        position=position,
        standing=status,
        in_use=in_use,
        kept=ship.item_known_as(item.tag),
        riggable=item.kind in RIGGABLE,
        history=ship.history(item),
        state=state_of(ship, item, today),
        findings=findings_by_item(ship, today).get(item_id, []),
        drums=(drums := drums_of(ship, today, item) if item.kind is Kind.WINCH else []),
        table=tests_table(ship, drums),
        dangers=every_danger(ship, item),
        mblsd_n=ship.mblsd_at(position),
        window=window(ship, item.kind),
        limit=working_limit(ship, item, position) if rope else None,
        bends=bends(ship, item, position) if position and item.kind is Kind.LINE else [],
        life=life.life_of(ship, item, today),
        unusable=bool(must_come_off(ship, item, today)),
        clocks=[*life.inspection_clocks(ship, item), *life.turning_clocks(ship, item, today)] if in_use else [],
        jobs=life.job_clocks(ship, item) if in_use else [],
        work=usual_work(item.kind),
        wear=charts.wear_map(ship, item) if rope else None,
        charts=charts.measurement_charts(ship, item),
        particulars=shown(
            (f for f in fields_of(item.kind) if not f.group.startswith("Maker's")), item.particulars, unit
        ),
        criteria=[
            (each.label, f"{each.show(criteria[each.name].value)} ({criteria[each.name].origin})")
            for each in CRITERIA_FIELDS
            if each.name in criteria and not each.label.startswith("Fibre" if item.is_wire else "Wire")
        ],
        papers=search.entries(visit.connection(), papers),
        entries=search.entries(visit.connection(), Search(item_id=item_id), limit=20),
    )
