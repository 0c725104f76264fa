"""The equipment table, into the register and out of it."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import Type
from shipmoor.logbook import clock, register
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.items import ITEM_FIELDS, RIGGABLE, Item, Kind
from shipmoor.rules.records import Event
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.doubts import doubts_about
from shipmoor.spreadsheets.rows import ADDED, UNCHANGED, UPDATED, Row, each_sound
from shipmoor.units import name_key, show_day


def _particulars(row: Row, kind: str, known: Item | None, unit: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for each in ITEM_FIELDS:
        if each.name not in row.values:
            continue
        value, was = row.values[each.name], known.particulars.get(each.name) if known else None
        if each.suits(kind):
            values[each.name] = value
            if value is None and was is not None:
                row.warnings.append(f"{each.label} is blank here, so its value of {each.show(was, unit)} is cleared.")
        elif value is not None and not (each.type is Type.YES_NO and value is False):
            row.warnings.append(f"A {kind} has no “{each.label}”, so {each.show(value, unit)} is left out.")
    hours = row.values.get("running_hours")
    if hours is not None and kind in RIGGABLE and not (known and known.opening_hours == hours):
        values |= {
            "opening_hours": hours,
            "hours_as_of": row.values.get("hours_as_of") or clock.today().isoformat(),
        }
    return values


def _store_item(writing: Writing, row: Row) -> int:
    ship, tag = writing.ship, row.values["tag"]
    known = ship.tagged(tag)
    kind = row.values["kind"]
    if not kind:
        raise Refused("Its kind is not given: line, tail, shackle, winch, capstan, fitting or gear.")
    if known and known.kind != kind:
        raise Refused(f"{known.tag} is in the register as a {known.kind}, and cannot become a {kind}.")
    values = _particulars(row, kind, known, ship.settings.force_unit)
    if row.values.get("position") and kind not in RIGGABLE:
        row.warnings.append(f"A {kind} is not rigged, so its position is left out. Name it in the positions table.")
    row.warnings += doubts_about(
        ship, kind, {**(known.particulars if known else {}), **values}, row.values.get("wll_n")
    )
    if known is None:
        item_id, row.outcome = register.add_item(writing, tag, kind, values), ADDED
        return item_id
    unchanged = register.item_particulars(kind, {**known.particulars, **values}) == known.particulars
    row.outcome = UPDATED if not unchanged and register.change_item(writing, known.id, values) else UNCHANGED
    return known.id


def _rig(writing: Writing, row: Row, item: Item, position_id: int | None, last_change: dict[Any, date]) -> None:
    """A sheet never undoes a change of rigging that was logged after it."""
    ship = writing.ship
    now, stints = ship.position_of(item), ship.stints(item)
    if position_id == (now and now.id):
        return
    where = f"at {now.name}" if now else ship.status(item).value.replace("_", " ")
    listed_before = any(stint.position_id == position_id and "listed" in stint.fitted.details for stint in stints)
    if (
        listed_before
        or ship.history(item).disposed
        or (position_id is None and "listed" not in stints[-1].fitted.details)
    ):
        row.warnings.append(f"{item.tag} is now {where}, by a later record. It is left so: move it on its own page.")
        return
    derived = {"listed": True}
    since = max((last_change.get(key, date.min) for key in (item.id, (position_id, item.kind))), default=date.min)
    if stints or (since > date.min and not item.in_service):
        day = max(clock.today(), since)
    elif item.in_service:
        day = max(item.in_service, since)
        if day != item.in_service:
            row.warnings.append(f"That position last changed on {show_day(day)}, so {item.tag} is rigged from then.")
    else:
        day, derived = item.received or clock.today(), derived | {"undated": True}
    if position_id and (displaced := ship.rigged(ship.positions[position_id], item.kind)):
        row.warnings.append(f"{displaced.tag} is rigged there now. It comes off, and {item.tag} takes its place.")
    log(writing, Draft(Event.FIT if position_id else Event.REMOVE, day, item.id, position_id, derived=derived))
    row.outcome = UPDATED if row.outcome == UNCHANGED else row.outcome


def _last_changes(ship: Ship) -> dict[Any, date]:
    """By item, and by position and kind."""
    latest: dict[Any, date] = {}
    for item_id, stints in ship.rigging.stints.items():
        for stint in stints:
            for key in (item_id, (stint.position_id, ship.items[item_id].kind)):
                latest[key] = max(latest.get(key, date.min), (stint.ended or stint.fitted).day)
    return latest


def store(writing: Writing, rows: Iterable[Row]) -> None:
    first_rows: dict[str, int] = {}
    item_ids: dict[int, int] = {}
    position_ids = {name_key(each.name): each.id for each in writing.ship.positions.values()}

    def enter(row: Row) -> None:
        first = first_rows.setdefault(name_key(row.values["tag"]), row.number)
        if first != row.number:
            raise Refused(f"The tag “{row.values['tag']}” is also in row {first}. Each item needs its own.")
        item_ids[row.number] = _store_item(writing, row)
        name = row.values.get("position")
        if name and name_key(name) not in position_ids and row.values["kind"] in RIGGABLE:
            position_ids[name_key(name)], _ = register.save_position(writing, None, {"name": name})

    each_sound(rows, enter)
    writing.current()
    taken: dict[tuple[int, Kind], Row] = {}
    last_change = _last_changes(writing.ship)

    def rig(row: Row) -> None:
        item, name = writing.ship.items[item_ids[row.number]], row.values.get("position")
        if "position" not in row.values or item.kind not in RIGGABLE:
            return
        position_id = position_ids[name_key(name)] if name else None
        if position_id and (other := taken.setdefault((position_id, item.kind), row)) is not row:
            raise Refused(
                f"Row {other.number} also puts a {item.kind} at {name}, and a position holds one. "
                f"Give each drum its own name, such as {name}-1 and {name}-2."
            )
        _rig(writing, row, item, position_id, last_change)

    each_sound(rows, rig)


def stored(ship: Ship) -> Iterator[dict[str, Any]]:
    for item in ship.items.values():
        position = ship.position_of(item)
        yield {
            "tag": item.tag,
            "kind": item.kind.value,
            **item.particulars,
            "position": position and position.name,
        }
