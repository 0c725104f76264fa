"""Inspecting one item, and correcting an inspection."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import Field, Type
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck import inspections
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.logbook.records import Draft, write
from shipmoor.rules.decisions.due import must_come_off
from shipmoor.rules.equipment.leads import tightest_bend
from shipmoor.ship.checklists import Point
from shipmoor.ship.items import ROPES, Item
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY, REMARKS
from shipmoor.ship.record_kinds.inspections import Checkpoint
from shipmoor.ship.records import INSPECTIONS, Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.web.log.record_forms import CORRECTION_REASON, amendable, typed_values
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form, uploads
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("inspections", __name__)
_POINT = Field("checklists", "A point of the checklist", required=True)


def finding_fields(ship: Ship, item: Item, places: int, withdrawn: Sequence[Point] = ()) -> list[Field]:
    """All that an inspector can note about the item."""
    faults = {point.key: point.fault for point in (*inspections.every_point(ship, item).values(), *withdrawn)}
    damage = (each for place in range(places) for each in inspections.damage_fields(item, place))
    ticks = Field("faults", "Faults found", Type.CHOICES, choices=faults)
    return [inspections.RESULT, ticks, *inspections.measurements_for(item), *damage, REMARKS]


def checklists_text(points_by_item: Mapping[int, tuple[Point, ...]]) -> str:
    """What a page shows, to come back with its form. The Company may change a checklist while the page is open."""
    sharing: dict[tuple[Point, ...], list[str]] = {}
    for item_id, points in points_by_item.items():
        sharing.setdefault(points, []).append(str(item_id))
    return json.dumps(
        {",".join(ids): [(each.key, each.fault, each.discard) for each in points] for points, ids in sharing.items()}
    )


def _company_point(key: str) -> Iterator[Point]:
    origin = re.fullmatch("company([0-9]{1,15})", key)
    for entry in (
        search.entries(visit.connection(), Search(origin=int(origin[1]), events=[Event.CHECKPOINT]))[:1]
        if origin
        else ()
    ):
        point = Checkpoint(entry.record)
        yield Point(key, point.fault, point.guidance, point.discard)


def shown_points(ship: Ship, item: Item, prefix: str = "") -> tuple[Point, ...]:
    """A form that does not say is taken to have had today's checklist, and any withdrawn point that it ticks."""
    try:
        for item_ids, points in json.loads(request.form.get("checklists") or "{}").items():
            if str(item.id) in item_ids.split(","):
                return tuple(
                    Point(_POINT.check(key), _POINT.check(fault), "", bool(unfit)) for key, fault, unfit in points
                )
    except (ValueError, TypeError, AttributeError):
        raise Refused("The checklist that came with it is damaged. Clear the entry, and mark it again.") from None
    unknown = set(request.form.getlist(f"{prefix}faults")) - inspections.every_point(ship, item).keys()
    return (*inspections.points_for(ship, item), *(point for key in sorted(unknown) for point in _company_point(key)))


def cautions(ship: Ship, item: Item) -> list[str]:
    notes = must_come_off(ship, item, visit.today())
    if item.jacketed:
        notes.append("Jacketed: a sound jacket says nothing of the core. Feel it for lumps and thin places.")
    if bend := tightest_bend(ship, item, ship.position_of(item)):
        notes.append(f"Bent too tightly at {bend.fitting.tag} (D/d {bend.ratio}). Look closely where it bears there.")
    return notes


def _withdrawn_points(ship: Ship, item: Item, old: Record) -> list[Point]:
    """Faults that were found then, and are no longer on the item's checklist."""
    known, unfit = inspections.every_point(ship, item), old.details.get("discard_faults", ())
    return [
        Point(key, fault, "No longer on the checklist.", key in unfit)
        for key, fault in old.details.get("faults", {}).items()
        if key not in known
    ]


def _with_faults(draft: Draft, points: Sequence[Point]) -> Draft:
    derived = dict(draft.derived)
    for point in points:
        derived["faults"] = {**derived.get("faults", {}), point.key: point.fault}
        for name in ("checked", "discard_faults") if point.discard else ("checked",):
            derived[name] = [*derived.get(name, ()), point.key]
    return replace(draft, derived=derived)


def _inspect(item: Item, old: Record | None) -> ResponseReturnValue:
    ship, stored = visit.ship(), dict[str, Any](day=visit.today(), detailed="detailed" in request.args)
    withdrawn = _withdrawn_points(ship, item, old) if old else []
    shown = shown_points(ship, item) if old is None else None
    fields = [*finding_fields(ship, item, inspections.DAMAGE_PLACES, shown or withdrawn), DAY, DONE_BY]
    fields += [inspections.DETAILED] * (item.kind in ROPES)
    measured = list(inspections.measurements_for(item))
    if old:
        stored = {**typed_values(old), "detailed": old.event is Event.DETAILED_INSPECTION}
        for place, mark in enumerate(old.details.get("damage", ())):
            stored |= {f"damage{place}_{name}": value for name, value in mark.items()}
        stored["faults"] = list(old.details.get("faults", ()))
        imported = [each for name, each in ALL_MEASUREMENTS.items() if name in stored and each not in measured]
        fields, measured = [*fields, *imported, CORRECTION_REASON], measured + imported
    form, back = Form(fields, stored), url_for("register.item", item_id=item.id)

    def record(writing: Writing) -> None:
        values, photos = form.values, uploads()
        draft = inspections.inspection(writing.ship, item, date.fromisoformat(values["day"]), values, shown)
        draft = _with_faults(draft, [point for point in withdrawn if point.key in (values["faults"] or ())])
        draft = replace(draft, uploads=photos, submission=form.submission(photos))
        write(writing, draft, old.id if old else None, values.get("reason", ""))

    if form.saved(f"{'Correct an inspection of' if old else 'Inspect'} {item.tag}", record, "Inspection recorded."):
        return redirect(back)
    points = (*inspections.every_point(ship, item).values(), *withdrawn) if old else inspections.points_for(ship, item)
    checklists = checklists_text({item.id: points})
    return page(
        "deck/inspections/form.html", form=form, item=item, back=back, points=points, measured=measured,
        cautions=cautions(ship, item), correcting=bool(old), places=inspections.DAMAGE_PLACES, checklists=checklists,
    )  # fmt: skip


@pages.route("/items/<int:item_id>/inspect", methods=["GET", "POST"])
@allow(Role.CREW)
def new(item_id: int) -> ResponseReturnValue:
    return _inspect(visit.or_404(visit.ship().items.get(item_id)), None)


@pages.route("/inspections/<int:record_id>/correct", methods=["GET", "POST"])
@allow(Role.CREW)
def amend(record_id: int) -> ResponseReturnValue:
    old = amendable(record_id).record
    return _inspect(visit.ship().items[old.item_id or 0], old) if old.event in INSPECTIONS else abort(404)
