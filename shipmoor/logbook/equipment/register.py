"""Keeping the register: items, positions, rigging and documents."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import select

from shipmoor.errors import NotAllowed, Refused
from shipmoor.fields import checked
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.in_force import in_force
from shipmoor.logbook.records import (
    Draft,
    Upload,
    checked_past,
    log,
    note_change,
    refuse_if_struck_out,
    require_version,
)
from shipmoor.ship.criteria import loosened
from shipmoor.ship.curves import curve_in, stretch_curve
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import FITTINGS, FIXED, ITEM_FIELD, KIND, TAG, Item, Kind, fields_of
from shipmoor.ship.positions import ALONGSIDE, NAME, POSITION_FIELDS, Position, check_limits
from shipmoor.ship.record_kinds.plan import Towing
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.models import ItemRow, PositionRow
from shipmoor.units import name_key, show_day

GREATEST_DELIVERY = 100


def item_particulars(kind: str, values: Mapping[str, Any]) -> dict[str, Any]:
    particulars = checked_past(fields_of(kind), values)
    if particulars.get("temperature_min_c", -999) > particulars.get("temperature_max_c", 999):
        raise Refused("The lowest working temperature is above the highest.", "temperature_min_c")
    stretch_curve(particulars.get("stretch_curve"))
    curve_in(particulars.get("jack_table"), "jack_table")
    if particulars.get("calibration_due", "9") <= particulars.get("calibrated", ""):
        raise Refused("Its next calibration must be due after its last. Change both dates.", "calibration_due")
    return particulars


def _free_tag(writing: Writing, tag: str, item_id: int | None) -> str:
    tag = str(TAG.check(tag))
    holder = writing.connection.exec_driver_sql("SELECT id, tag FROM item WHERE tag_key = ?", (name_key(tag),)).first()
    if holder and holder.id != item_id:
        raise Refused(f"The tag “{holder.tag}” is already in the register. Each item needs its own.", "tag")
    return tag


def add_item(writing: Writing, tag: str, kind: str, values: Mapping[str, Any]) -> int:
    writing.require(Role.OFFICER, "keep the register")
    kind, tag = KIND.check(kind), _free_tag(writing, tag, None)
    row = ItemRow(tag=tag, tag_key=name_key(tag), kind=kind, particulars=item_particulars(kind, values))
    writing.session.add(row)
    writing.session.flush()
    note_change(writing, None, {"tag": tag, **row.particulars}, item_id=row.id)
    return row.id


def numbered(first: str, count: int) -> list[str]:
    """R08 gives R08, R09, R10. A name that does not end in a number gives NAME-1, NAME-2."""
    stem = first.rstrip("0123456789")
    if count == 1:
        return [first]
    if stem == first:
        return [f"{first}-{number}" for number in range(1, count + 1)]
    digits = first[len(stem) :]
    return [f"{stem}{int(digits) + step:0{len(digits)}}" for step in range(count)]


def add_delivery(
    writing: Writing,
    first_tag: str,
    count: int,
    kind: str,
    values: Mapping[str, Any],
    number_certificates: bool = False,
) -> list[int]:
    """Several like items, entered once."""
    if not 1 <= count <= GREATEST_DELIVERY:
        raise Refused(f"A delivery has from 1 to {GREATEST_DELIVERY} items.", "count")
    certificate = values.get("certificate")
    certificates = numbered(certificate, count) if certificate and number_certificates else [certificate] * count
    return [
        add_item(writing, tag, kind, {**values, "certificate": number})
        for tag, number in zip(numbered(TAG.check(first_tag), count), certificates, strict=True)
    ]


def _check_kind(writing: Writing, item_id: int, kind: str) -> None:
    ship = writing.ship
    for position in ship.positions.values():
        if position.names(item_id) and kind not in (FIXED if item_id == position.winch_id else FITTINGS):
            raise Refused(f"{position.name} uses it, and cannot use a {kind} so. Take it out there first.")
    for arrangement in (each for each in map(Towing, ship.records(Event.TOWING)) if item_id in each.fittings):
        raise Refused(f"“{arrangement.name}” uses it, and cannot use a {kind} so. Take it out there first.")
    for record in in_force(writing.connection, "r.item_id = ?", item_id):
        form = EVENTS[record.event]
        if form.kinds and kind not in form.kinds:
            what = f"“{form.label}” of {show_day(record.day)}"
            raise Refused(f"Its record {what} cannot be that of a {kind}. Strike that out first.")


def change_item(writing: Writing, item_id: int, values: Mapping[str, Any], version: int | None = None) -> bool:
    """`values` may hold a new `tag` or `kind`. A name left out keeps its value, and None clears it."""
    writing.require(Role.OFFICER, "keep the register")
    row = writing.editable(ItemRow, item_id)
    if known := writing.ship.items.get(item_id):
        refuse_if_struck_out(writing.ship, known)
    require_version(row.tag, row.version, version)
    tag = _free_tag(writing, values.get("tag", row.tag), item_id)
    kind = KIND.check(values.get("kind", row.kind))
    if kind != row.kind:
        _check_kind(writing, item_id, kind)
    particulars = item_particulars(kind, {**row.particulars, **values})
    old, new = (Item.of(item_id, tag, kind, each) for each in (row.particulars, particulars))
    if writing.person.role is not Role.MASTER and (names := loosened(writing.ship, old, new)):
        field = ITEM_FIELD[names[0]]
        raise NotAllowed(f"Only the master may loosen an item's criteria, as this would: “{field.label}”.", field.name)
    was, now = {"tag": row.tag, "kind": row.kind, **row.particulars}, {"tag": tag, "kind": kind, **particulars}
    if changed := note_change(writing, was, now, item_id=item_id):
        row.kind = kind
        row.tag, row.tag_key, row.particulars, row.version = tag, name_key(tag), particulars, row.version + 1
    return changed


def position_values(ship: Ship, position: Position) -> dict[str, Any]:
    winch = ship.winch(position)
    leads = {name: " > ".join(ship.items[key].tag for key in lead) for name, lead in position.stated_leads.items()}
    texts = {name: text or None for name, text in leads.items()}
    return {"name": position.name, "winch": winch and winch.tag, **position.particulars, **texts}


def _check_equipment(ship: Ship, position: Position) -> None:
    holder = [position.winch_id] if position.winch_id else []
    for name, ids in {"winch_id": holder, **position.stated_leads}.items():
        kinds, wanted = (FIXED, "a winch, a capstan or bitts") if name == "winch_id" else (FITTINGS, "a fitting")
        for item in map(ship.items.get, ids):
            if item is None or item.kind not in kinds:
                raise Refused(f"{f'{item.tag} is a {item.kind}' if item else 'That is unknown'}: give {wanted}.", name)
        if len(set(ids)) < len(ids):
            raise Refused("A fitting is in this lead twice.", name)


def save_position(
    writing: Writing, position_id: int | None, values: Mapping[str, Any], version: int | None = None
) -> tuple[int, bool]:
    """`values` may hold `name`, `winch_id` and each lead. Returns the id, and whether anything changed."""
    writing.require(Role.OFFICER, "keep the positions")
    ship = writing.ship
    row = writing.editable(PositionRow, position_id) if position_id else PositionRow(lead=[], particulars={}, version=0)
    require_version(row.name, row.version, version)
    name = NAME.check(values.get("name", row.name))
    holder = writing.session.scalar(select(PositionRow).where(PositionRow.name_key == name_key(name)))
    if holder and holder is not row:
        raise Refused(f"There is already a position “{holder.name}”.", "name")
    particulars = checked(POSITION_FIELDS, {**row.particulars, **values})
    check_limits(particulars)
    for own in (f"lead_{side}" for side in ALONGSIDE):
        if lead := values.get(own, row.particulars.get(own)):
            particulars[own] = list(lead)
    new = Position(0, name, values.get("winch_id", row.winch_id), tuple(values.get("lead", row.lead)), particulars)
    _check_equipment(ship, new)
    old = Position(0, row.name, row.winch_id, tuple(row.lead), row.particulars) if position_id else None
    if new == old:
        return row.id, False
    row.name, row.name_key, row.winch_id, row.lead = name, name_key(name), new.winch_id, list(new.lead)
    row.particulars, row.version = particulars, row.version + 1
    writing.session.add(row)
    writing.session.flush()
    note_change(writing, position_values(ship, old) if old else None, position_values(ship, new), position_id=row.id)
    return row.id, True


def loose_position(
    writing: Writing, station: str | None, service: str | None = None, taken: Collection[int] = ()
) -> Position:
    """Where a loose rope is in use: a place that one has left at that station, or else a new one."""
    ship = writing.ship
    free = (
        each for each in ship.open_positions if each.loose and each.id not in taken and not ship.rigged(each, Kind.LINE)
    )
    key = next((each.id for each in free if name_key(each.station or "") == name_key(station or "")), None)
    names = (f"Loose {number}" for number in itertools.count(1))
    named = {"name": next(each for each in names if not (ship.position_named(each) or ship.item_known_as(each)))}
    values = ({} if key else {**named, "station": station, "loose": True}) | ({"service": service} if service else {})
    key, _ = save_position(writing, key, values)
    writing.current()
    return writing.ship.positions[key]


def unrig(writing: Writing, draft: Draft, stowage: str | None = None) -> None:
    log(writing, draft)
    if stowage and draft.item_id:
        change_item(writing, draft.item_id, {"location": stowage})


def swap(
    writing: Writing,
    first: Item,
    second: Item,
    day: date,
    details: Mapping[str, Any],
    submission: str | None = None,
) -> None:
    """Rotation between drums (Circ.1620 2.10): each goes where the other was."""
    places = writing.ship.position_of(second), writing.ship.position_of(first)
    if first.kind is not second.kind or first.id == second.id or None in places:
        raise Refused("Choose two rigged items of the same kind.", "other")
    for item, position in zip((first, second), places, strict=True):
        remarks = f"Rotation between drums: {first.tag} and {second.tag}."
        log(
            writing,
            Draft(
                Event.FIT,
                day,
                item.id,
                position.id if position else None,
                details,
                remarks,
                submission=submission and f"{submission}:{item.id}",
            ),
        )


def attach_documents(
    writing: Writing,
    event: Event,
    item_ids: Sequence[int],
    details: Mapping[str, Any],
    uploads: Sequence[Upload],
) -> None:
    """A design document with no item belongs to the ship."""
    if event is not Event.DESIGN_DOCUMENT and not item_ids:
        raise Refused(f"Tick the items that this {EVENTS[event].label.lower()} covers.", "items")
    ship = writing.ship
    for item_id in [*item_ids] if item_ids else (None,):
        reviewed = {}
        if event is Event.CLASS_REVIEW and (line := ship.items.get(item_id or 0)):
            reviewed = {"break_force_n": line.break_force_n, "mblsd_n": ship.mblsd_at(ship.position_of(line))}
        log(writing, Draft(event, clock.today(), item_id, details=details, uploads=uploads, derived=reviewed))
