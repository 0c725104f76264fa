"""Reads and saves an item as one row of a grid: its particulars, its position and its last inspections."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook._look_alikes import look_alike_hint
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.items import ITEM_FIELDS_BY_NAME, Item, Kind
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.store.models import ItemRow
from shipmoor.units import name_key, normalize_for_matching, show_day

_EVENT_BY_COLUMN = {"last_detailed": Event.DETAILED_INSPECTION, "last_inspected": Event.INSPECTION}


def row_of(ship: Ship, item: Item) -> dict[str, Any]:
    position, history = ship.position_of(item), ship.history(item)
    last = history.last_inspection
    return {
        "tag": item.tag,
        **item.particulars,
        "position": position.name if position else None,
        "last_inspected": last.day.isoformat() if last else None,
        "recorded_result": Inspection(last).result if last else None,  # a new date needs its own `last_result`
        "last_detailed": history.last_detailed.isoformat() if history.last_detailed else None,
    }


def rig_as_listed(writing: Writing, item_id: int, position_id: int) -> None:
    """Rig an item at the position that a list gives for it.

    Until a plan is approved, an item that was never rigged, and is the first of its kind at the position, counts as
    having been there when the records began. Any other item counts as rigged today.
    """
    ship = writing.ship
    item = ship.items[item_id]
    earlier_items = (
        ship.item_or_none(record.item_id) for record in ship.rigging.records if record.position_id == position_id
    )
    is_first = not ship.stints(item) and not any(earlier and earlier.kind is item.kind for earlier in earlier_items)
    derived = {"listed": True}
    if is_first and not ship.latest(Event.PLAN_REVISION):
        derived["undated"] = True
    log(writing, Draft(Event.FIT, clock.today(), item_id, position_id, derived=derived))


def _save_position_column(writing: Writing, item: Item, name: str | None) -> None:
    """Rig the item at the named position, or unrig it if the name is None."""
    if name is None:
        if writing.ship.position_of(item):
            log(writing, Draft(Event.REMOVE, clock.today(), item.id))
    elif normalize_for_matching(name) == "loose" and item.kind is Kind.LINE:
        rig_as_listed(writing, item.id, register.loose_position(writing, item.location).id)
    elif position := writing.ship.position_named(name):
        rig_as_listed(writing, item.id, position.id)
    else:
        hint = look_alike_hint(name, (position.name for position in writing.ship.open_positions))
        raise Refused(f"There is no line position “{name}”.{hint}", "position")


def _save_inspection_columns(writing: Writing, item: Item, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    """Log an inspection for each date of inspection that the row has moved forward."""
    changed = {name: new[name] for name in _EVENT_BY_COLUMN if name in new and new[name] != old.get(name)}
    if not changed and new.get("last_result") not in (None, old.get("recorded_result")):
        raise Refused("Give the date of that inspection. To change an earlier one, correct its record.", "last_result")
    for name, day in changed.items():
        if day is None or day < (old.get(name) or ""):
            raise Refused(f"One is on record for {show_day(old[name])}. To change that, correct its record.", name)
        if new.get("last_result") is None:
            raise Refused("Give the result of that inspection.", "last_result")
        if name == "last_inspected" and day == changed.get("last_detailed"):
            continue  # the detailed inspection is also the last inspection
        details = {"result": new["last_result"]}
        try:
            log(writing, Draft(_EVENT_BY_COLUMN[name], date.fromisoformat(day), item.id, details=details))
        except Refused as refusal:
            raise type(refusal)(str(refusal), name) from None


def release_tags(writing: Writing, new_tags: Mapping[int, str]) -> None:
    """Free the present tags of these items, so that they can be swapped. The caller must then save each new tag."""
    for item_id, new_tag in new_tags.items():
        if name_key(new_tag) != name_key(writing.ship.items[item_id].tag):
            writing.editable(ItemRow, item_id).tag_key = f" {item_id}"  # no real key begins with a space
    writing.session.flush()


def save_row(writing: Writing, kind: str, item_id: int | None, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    """Write the values of `new` that differ from `old`. If `item_id` is None, add the item."""
    changed = {name: value for name, value in new.items() if value != old.get(name)}
    particulars = {name: value for name, value in changed.items() if name == "tag" or name in ITEM_FIELDS_BY_NAME}
    if item_id is None:
        item_id = register.add_item(writing, new["tag"], kind, particulars)
    elif particulars:
        register.change_item(writing, item_id, particulars)
    writing.current()
    item = writing.ship.items[item_id]
    if "position" in changed:
        _save_position_column(writing, item, changed["position"])
    _save_inspection_columns(writing, item, old, new)
