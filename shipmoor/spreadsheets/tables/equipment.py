"""Imports and exports the equipment table."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

from shipmoor.errors import Refused
from shipmoor.fields import Type
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import register
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.ship.items import ITEM_FIELDS, RIGGABLE, Item, Kind
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, UNCHANGED, UPDATED, Change, Row, changes_in, for_each_valid_row
from shipmoor.spreadsheets.tables.register_history import store_history
from shipmoor.spreadsheets.values.implausible_figures import implausible_figure_warnings
from shipmoor.spreadsheets.values.withdrawal import fitness_of_row, is_withdrawn
from shipmoor.units import name_key, normalize_for_matching, show_day


def _particulars(row: Row, kind: str, known: Item | None, unit: str) -> dict[str, Any]:
    """Return the row's values that an item of this kind can have. Warn of any that is cleared or left out."""
    values: dict[str, Any] = {}
    for field in ITEM_FIELDS:
        if field.name not in row.values:
            continue
        value = row.values[field.name]
        old_value = known.particulars.get(field.name) if known else None
        if field.applies_to_kind(kind):
            values[field.name] = value
            if value is None and old_value is not None:
                old_text = field.show(old_value, unit)
                row.warnings.append(f"{field.label} is blank here, so its value of {old_text} is cleared.")
        elif value is not None and not (field.type is Type.YES_NO and value is False):
            row.warnings.append(f"A {kind} has no “{field.label}”, so {field.show(value, unit)} is left out.")
    hours = row.values.get("running_hours")
    if hours is not None and kind in RIGGABLE and not (known and known.opening_hours == hours):
        values |= {
            "opening_hours": hours,
            "hours_as_of": row.values.get("hours_as_of") or clock.today().isoformat(),
        }
    return values


def _store_item(writing: Writing, row: Row) -> None:
    ship, tag = writing.ship, row.values["tag"]
    known, kind, unit = ship.item_with_tag(tag), row.values["kind"], ship.settings.force_unit
    if not kind:
        raise Refused("Its kind is not given: line, tail, shackle, winch, capstan, fitting or gear.")
    if known and known.kind != kind:
        raise Refused(f"{known.tag} is in the register as a {known.kind}, and cannot become a {kind}.")
    values = _particulars(row, kind, known, unit)
    if row.values.get("position") and kind not in RIGGABLE:
        row.warnings.append(f"A {kind} is not rigged, so its position is left out. Name it in the positions table.")
    merged = {**known.particulars, **values} if known else dict(values)
    row.warnings += implausible_figure_warnings(ship, kind, merged, row.values.get("wll_n"))
    if known is None:
        register.add_item(writing, tag, kind, values)
        row.outcome = ADDED
        return
    row.changes += changes_in(ITEM_FIELDS, known.particulars, register.item_particulars(kind, merged), unit)
    row.outcome = UPDATED if row.changes and register.change_item(writing, known.id, values) else UNCHANGED


def _was_moved_since(ship: Ship, item: Item, position_id: int | None) -> bool:
    """Return whether a later record overrides a sheet that has the item at this position (or at none)."""
    stints = ship.stints(item)
    was_listed_there = any(stint.position_id == position_id and Move(stint.fitted).listed for stint in stints)
    if was_listed_there or ship.history(item).disposed:
        return True
    return position_id is None and not Move(stints[-1].fitted).listed


def _rig(writing: Writing, row: Row, item: Item, position_id: int | None, last_changes: dict[Any, date]) -> None:
    """Rig the item at the position, or unrig it for None. A sheet never undoes a move that was logged after it."""
    ship = writing.ship
    current = ship.position_of(item)
    if position_id == (current.id if current else None):
        return
    if _was_moved_since(ship, item, position_id):
        where = f"at {current.name}" if current else ship.status(item).value.replace("_", " ")
        row.warnings.append(f"{item.tag} is now {where}, by a later record. It is left so: move it on its own page.")
        return
    derived = {"listed": True}
    last_change = max(last_changes.get(item.id, date.min), last_changes.get((position_id, item.kind), date.min))
    if ship.stints(item) or (last_change > date.min and not item.in_service):
        day = max(clock.today(), last_change)
    elif item.in_service:
        day = max(item.in_service, last_change)
        if day != item.in_service:
            row.warnings.append(f"That position last changed on {show_day(day)}, so {item.tag} is rigged from then.")
    else:
        day = item.received or clock.today()
        derived["undated"] = True
    target = ship.position_or_none(position_id)
    if target and (displaced := ship.rigged(target, item.kind)):
        row.warnings.append(f"{displaced.tag} is rigged there now. It comes off, and {item.tag} takes its place.")
    log(writing, Draft(Event.FIT if target else Event.REMOVE, day, item.id, position_id, derived=derived))
    row.changed(Change("Position", current.name if current else "none", target.name if target else "none"))


def last_rigging_changes(ship: Ship) -> dict[Any, date]:
    """Return the day of the last change of rigging, keyed both by item id and by (position id, kind)."""
    latest: dict[Any, date] = {}
    for item_id, stints in ship.rigging.stints.items():
        for stint in stints:
            for key in (item_id, (stint.position_id, ship.items[item_id].kind)):
                latest[key] = max(latest.get(key, date.min), (stint.ended or stint.fitted).day)
    return latest


class _LooseRopes:
    """Gives each rope that the sheet calls loose a place at its station, unless the sheet names one."""

    def __init__(self, writing: Writing) -> None:
        self.writing = writing
        self.taken_ids: set[int] = set()

    def place(self, row: Row) -> None:
        ship = self.writing.ship
        item = ship.item_with_tag(row.values["tag"])
        if item is None:
            return
        named = ship.position_named(row.values.get("position") or "")
        current = ship.position_of(item)
        if not row.values["loose"]:
            if current and current.loose:
                row.values.setdefault("position", None)
        elif named:
            if not named.loose:
                raise Refused(f"It is called loose, and is also put on {named.name}. Clear one of the two.")
        elif item.kind is not Kind.LINE:
            row.warnings.append(f"Only a line can be loose, so that is left out for this {item.kind}.")
        elif not is_withdrawn(row):
            self._choose_position(row, item)

    def _choose_position(self, row: Row, item: Item) -> None:
        """Give the row the loose position that the rope last had, or else a free one at the rope's station."""
        ship = self.writing.ship
        past_positions = (ship.positions[stint.position_id] for stint in ship.stints(item))
        past_loose = [position for position in past_positions if position.loose]
        if past_loose:
            position = past_loose[-1]
        else:
            position = register.loose_position(self.writing, item.location, taken=self.taken_ids)
            if not share_of_length(item.location, 0):
                row.warnings.append("It is a loose rope in use, but its location names no mooring station. Check it.")
        self.taken_ids.add(position.id)
        row.values["position"] = position.name


def enter_items(writing: Writing, rows: Iterable[Row]) -> None:
    """Add or update the item of each row, and create the positions that the rows name."""
    first_rows: dict[str, Row] = {}
    position_keys = {name_key(position.name) for position in writing.ship.positions.values()}

    def enter(row: Row) -> None:
        first = first_rows.setdefault(name_key(row.values["tag"]), row)
        if first is not row:
            raise Refused(
                f"The tag “{row.values['tag']}” is also in {first.name_relative_to(row)}. Each item needs its own."
            )
        _store_item(writing, row)
        if normalize_for_matching(row.values.get("position") or "") == "loose":
            row.values |= {"position": None, "loose": True}
        name = row.values.get("position")
        if name and name_key(name) not in position_keys and row.values["kind"] in RIGGABLE:
            loose = {"loose": True, "station": row.values.get("location")} if row.values.get("loose") else {}
            register.save_position(writing, None, {"name": name, **loose})
            position_keys.add(name_key(name))

    for_each_valid_row(rows, enter)
    writing.current()
    for_each_valid_row([row for row in rows if row.values.get("loose") is not None], _LooseRopes(writing).place)


def _slot(row: Row) -> tuple[str, str] | None:
    """Return the position and the kind that the row claims. A position holds one item of each kind."""
    name = row.values.get("position")
    return (name_key(name), row.values["kind"]) if name and row.values.get("kind") in RIGGABLE else None


def _record_past_stint(writing: Writing, row: Row, item: Item, successor: Row | None) -> None:
    """Record a withdrawn rope's time on a drum that it has left, if the sheet gives both its start and its end.

    `successor` is the row of the rope that is on that drum now.
    """
    ship, start, end = writing.ship, item.in_service, fitness_of_row(row).day
    position = ship.position_named(row.values["position"])
    if not (row.outcome == ADDED and position and start and end and start < end):
        return
    if ship.rigged(position, item.kind):
        return
    if successor:
        successor_start = successor.values.get("in_service")
        if not successor_start or successor_start < end.isoformat():
            return
    log(writing, Draft(Event.FIT, start, item.id, position.id, derived={"listed": True}))
    log(writing, Draft(Event.REMOVE, end, item.id, derived={"listed": True}))


def _claim_slots(rows: list[Row], wanted: Callable[[Row], bool]) -> dict[tuple[str, str] | None, Row]:
    """Return, for each slot, the first row that puts an item in use there. A later wanted row gets a problem."""
    holders: dict[tuple[str, str] | None, Row] = {}
    for row in rows:
        slot = _slot(row)
        if slot is None or is_withdrawn(row):
            continue
        holder = holders.setdefault(slot, row)
        if holder is not row and wanted(row):
            name = row.values["position"]
            row.problems.append(
                f"{holder.name_relative_to(row).capitalize()} also puts a {row.values['kind']} at {name}, "
                f"and a position holds one. Give each drum its own name, such as {name}-1 and {name}-2."
            )
    return holders


def rig_items(writing: Writing, rows: Iterable[Row], wanted: Callable[[Row], bool] = lambda _: True) -> None:
    """Rig the item of each wanted row where the row says.

    A withdrawn rope is taken to be still on its drum, unless it was landed or another rope is there.
    """
    valid_rows = [row for row in rows if not (row.problems or row.joins) and row.values.get("tag")]
    holders = _claim_slots(valid_rows, wanted)
    claims = Counter(map(_slot, valid_rows))
    wanted_rows = list(filter(wanted, valid_rows))
    off_drum: set[int] = set()  # the `id` of each row whose rope has left its drum

    def has_left_drum(row: Row, item: Item) -> bool:
        if claims[_slot(row)] > 1 or "landed" in fitness_of_row(row).ended:
            return True
        position = writing.ship.position_named(row.values["position"])
        rigged = writing.ship.rigged(position, item.kind) if position else None
        return rigged is not None and rigged.id != item.id

    def record_if_off_drum(row: Row) -> None:
        item = writing.ship.item_with_tag(row.values["tag"])
        if item and _slot(row) and is_withdrawn(row) and has_left_drum(row, item):
            _record_past_stint(writing, row, item, holders.get(_slot(row)))
            off_drum.add(id(row))

    for_each_valid_row(wanted_rows, record_if_off_drum)
    writing.current()
    position_ids = {name_key(position.name): position.id for position in writing.ship.positions.values()}
    last_changes = last_rigging_changes(writing.ship)

    def rig(row: Row) -> None:
        item, name = writing.ship.item_with_tag(row.values["tag"]), row.values.get("position")
        if item and "position" in row.values and item.kind in RIGGABLE and id(row) not in off_drum:
            _rig(writing, row, item, position_ids[name_key(name)] if name else None, last_changes)

    for_each_valid_row(wanted_rows, rig)
    writing.current()


def store(writing: Writing, rows: Iterable[Row]) -> None:
    enter_items(writing, rows)
    rig_items(writing, rows)
    store_history(writing, rows)


def rows_for_export(ship: Ship) -> Iterator[dict[str, Any]]:
    """Yield a row for each item that is not cancelled, for export."""
    for item in ship.items.values():
        if ship.history(item).voided:
            continue
        position = ship.position_of(item)
        yield {
            "tag": item.tag,
            "kind": item.kind.value,
            **item.particulars,
            "position": position.name if position else None,
            "loose": True if position and position.loose and item.kind is Kind.LINE else None,
        }
