"""Mistakes in the register itself: an item entered in error, or entered twice."""

from collections.abc import Iterable, Iterator
from typing import Any

from shipmoor.errors import NotAllowed, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.read.in_force import in_force
from shipmoor.logbook.records import Draft, log, restate, void
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import CRITERIA_FIELDS, ITEM_FIELD, TAG, Item
from shipmoor.ship.record_kinds.declaration import REASON
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import counted, lowered

_IDENTIFYING = ("material", "diameter_mm", "ldbf_n", "mbl_n", "swl_n", "certificate")
# Where the two entries disagree on these, the one that gives the item less life is taken.
_SAFER = {"received": min, "in_service": min, "certificate_date": min} | {each.name: min for each in CRITERIA_FIELDS}


def _in_register(ship: Ship, item_id: int) -> Item:
    item = ship.items.get(item_id)
    if item is None or ship.history(item).voided or ship.history(item).archived:
        raise Refused("That item is not in the register, or its records have been disposed of.")
    return item


def _records_of(writing: Writing, item: Item) -> list[Record]:
    listed = in_force(writing.connection, "r.item_id = ?", item.id, order="coalesce(r.origin, r.id)")
    return [each for each in listed if EVENTS[each.event].voidable]


def _strike_out(writing: Writing, item: Item, reason: str, derived: dict[str, Any]) -> None:
    """Its tag is set free, and stays among its earlier ones."""
    word = "merged" if derived else "struck out"
    register.change_item(writing, item.id, {"tag": f"{item.tag[: TAG.longest - 24]} ({word} {item.id})"})
    log(writing, Draft(Event.ITEM_VOIDED, clock.today(), item.id, remarks=reason, derived=derived))


def void_item(writing: Writing, item_id: int, reason: str) -> None:
    """It never existed, so none of its records counts. All stay visible."""
    writing.require(Role.OFFICER, "keep the register")
    item, reason = _in_register(writing.ship, item_id), REASON.check(reason)
    if served := writing.ship.served_by.get(item.id):
        raise Refused(f"{item.tag} is used by {', '.join(each.name for each in served)}. Take it out there first.")
    for record in _records_of(writing, item):
        void(writing, record.id, f"{item.tag} was entered in error.")
    _strike_out(writing, item, reason, {})


def _particulars_taken(twin: Item, kept: Item) -> dict[str, Any]:
    taken = {name: value for name, value in twin.particulars.items() if name not in kept.particulars}
    for name, safer in _SAFER.items():
        if name in twin.particulars and name in kept.particulars:
            taken[name] = safer(twin.particulars[name], kept.particulars[name])
    if (twin.opening_hours or 0) > (kept.opening_hours or 0):
        return taken | {"opening_hours": twin.opening_hours, "hours_as_of": twin.particulars.get("hours_as_of")}
    return {name: value for name, value in taken.items() if name not in ("opening_hours", "hours_as_of")}


def disagreements(ship: Ship, twin: Item, kept: Item) -> Iterator[str]:
    """The figures of the twin that a merge does not keep."""
    merged, unit = {**kept.particulars, **_particulars_taken(twin, kept)}, ship.settings.force_unit
    for name, value in twin.particulars.items():
        if merged.get(name) != value:
            field = ITEM_FIELD[name]
            yield f"{field.label} {field.show(value, unit)}, against {field.show(merged.get(name), unit)}"


def merge_in_words(writing: Writing, twin: Item, kept: Item) -> str:
    """What a merge would do, for whoever must confirm it."""
    ship, taken = writing.ship, _particulars_taken(twin, kept)
    changes = (name for name, value in taken.items() if value != kept.particulars.get(name))
    gains = [
        f"{ITEM_FIELD[name].label} {ITEM_FIELD[name].show(taken[name], ship.settings.force_unit)}" for name in changes
    ]
    dropped = list(disagreements(ship, twin, kept))
    parts = [
        f"{counted(len(_records_of(writing, twin)), 'record')} of {twin.tag} will move to {kept.tag} "
        f"({kept.description})."
    ]
    parts += [f"{kept.tag} takes: {'; '.join(gains)}."] if gains else []
    parts += [f"Not kept: {'; '.join(dropped)}."] if dropped else []
    return " ".join(parts)


def _rename_in_calls(writing: Writing, twin: Item, kept: Item, reason: str) -> None:
    naming = [call.record_id for call in writing.ship.calls.calls if twin.id in dict(call.lines)]
    for record in (each for key in naming for each in in_force(writing.connection, "r.id = ?", key)):
        details = {**record.details, "lines": sorted({*record.details["lines"], kept.id} - {twin.id})}
        if hours := dict(details.pop("hours", {})):
            if str(twin.id) in hours:
                hours[str(kept.id)] = max(hours.pop(str(twin.id)), hours.get(str(kept.id), 0))
            details["hours"] = hours
        restate(writing, record.id, reason, details=details)


def _rename_in_plan(writing: Writing, twin: Item, kept: Item, reason: str) -> None:
    def renamed(ids: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(kept.id if each == twin.id else each for each in ids))

    for position in (each for each in writing.ship.positions.values() if each.names(twin.id)):
        leads = {name: renamed(lead) for name, lead in position.stated_leads.items()}
        winch_id = kept.id if position.winch_id == twin.id else position.winch_id
        register.save_position(writing, position.id, {"winch_id": winch_id, **leads})
    for record in (each for each in writing.ship.records(Event.TOWING) if twin.id in each.details["fittings"]):
        if len(fittings := renamed(record.details["fittings"])) < 2:
            raise Refused(f"“{record.details['name']}” uses both of them. Change that first.", "into")
        restate(writing, record.id, reason, details={**record.details, "fittings": fittings})


def merge_items(writing: Writing, item_id: int, into_id: int, reason: str) -> None:
    """Each record of the twin gets a new version under the item that is kept, so both histories stay."""
    writing.require(Role.OFFICER, "keep the register")
    ship, reason = writing.ship, REASON.check(reason)
    twin, kept = _in_register(ship, item_id), _in_register(ship, into_id)
    if twin is kept or twin.kind is not kept.kind:
        raise Refused("Choose two different items of the same kind. A wrong kind can be changed first.", "into")
    if (here := ship.position_of(twin)) and (there := ship.position_of(kept)):
        raise Refused(
            f"{twin.tag} is at {here.name} and {kept.tag} at {there.name}. Unrig the one that is not.", "into"
        )
    if ship.history(kept).disposed and not ship.history(twin).disposed:
        raise Refused(f"{kept.tag} has left the ship, and {twin.tag} has not. Check that they are one item.", "into")
    unlike = (name for name in _IDENTIFYING if name in twin.particulars and name in kept.particulars)
    differing = [lowered(ITEM_FIELD[name].label) for name in unlike if twin.particulars[name] != kept.particulars[name]]
    if differing and writing.person.role is not Role.MASTER:
        raise NotAllowed(f"They differ in {' and '.join(differing)}, so only the master may merge them.", "into")
    moved = f"{twin.tag} is the same item as {kept.tag}."
    for record in _records_of(writing, twin):
        if record.event not in (Event.ACCEPTANCE, Event.DECLARATION):
            restate(writing, record.id, moved, item_id=kept.id)
    _rename_in_calls(writing, twin, kept, moved)
    _rename_in_plan(writing, twin, kept, moved)
    register.change_item(writing, kept.id, _particulars_taken(twin, kept))
    dropped = "; ".join(disagreements(ship, twin, kept))
    summary = f"Merged into {kept.tag}." + (f" Not kept: {dropped}." if dropped else "")
    _strike_out(writing, twin, reason, {"merged_into": kept.id, "summary": summary})
