"""The equipment table, into the register and out of it."""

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
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.model.rows import ADDED, UNCHANGED, UPDATED, Change, Row, changes_in, each_sound
from shipmoor.spreadsheets.tables.register_history import store_history
from shipmoor.spreadsheets.values.implausible_figures import doubts_about
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn, standing_of
from shipmoor.units import fold, name_key, show_day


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


def _store_item(writing: Writing, row: Row) -> None:
    ship, tag = writing.ship, row.values["tag"]
    known, kind, unit = ship.tagged(tag), row.values["kind"], ship.settings.force_unit
    if not kind:
        raise Refused("Its kind is not given: line, tail, shackle, winch, capstan, fitting or gear.")
    if known and known.kind != kind:
        raise Refused(f"{known.tag} is in the register as a {known.kind}, and cannot become a {kind}.")
    values = _particulars(row, kind, known, unit)
    if row.values.get("position") and kind not in RIGGABLE:
        row.warnings.append(f"A {kind} is not rigged, so its position is left out. Name it in the positions table.")
    row.warnings += doubts_about(
        ship, kind, {**(known.particulars if known else {}), **values}, row.values.get("wll_n")
    )
    if known is None:
        register.add_item(writing, tag, kind, values)
        row.outcome = ADDED
        return
    row.changes += changes_in(
        ITEM_FIELDS, known.particulars, register.item_particulars(kind, {**known.particulars, **values}), unit
    )
    row.outcome = UPDATED if row.changes and register.change_item(writing, known.id, values) else UNCHANGED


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
    row.changed(
        Change("Position", now.name if now else "none", ship.positions[position_id].name if position_id else "none")
    )


def last_rigging_changes(ship: Ship) -> dict[Any, date]:
    """By item, and by position and kind."""
    latest: dict[Any, date] = {}
    for item_id, stints in ship.rigging.stints.items():
        for stint in stints:
            for key in (item_id, (stint.position_id, ship.items[item_id].kind)):
                latest[key] = max(latest.get(key, date.min), (stint.ended or stint.fitted).day)
    return latest


class _LooseRopes:
    """Gives each rope that the sheet calls loose a place at its station, unless the sheet names one."""

    def __init__(self, writing: Writing) -> None:
        self.writing, self.taken = writing, set[int]()

    def place(self, row: Row) -> None:
        ship, name = self.writing.ship, row.values.get("position")
        item, named = ship.tagged(row.values["tag"]), ship.position_named(name or "")
        if item is None:
            return
        now = ship.position_of(item)
        if not row.values["loose"]:
            if now and now.loose:
                row.values.setdefault("position", None)
        elif named and not named.loose:
            raise Refused(f"It is called loose, and is also put on {named.name}. Clear one of the two.")
        elif item.kind is not Kind.LINE:
            row.warnings += [] if named else [f"Only a line can be loose, so that is left out for this {item.kind}."]
        elif not (named or is_withdrawn(row)):
            had = [each for stint in ship.stints(item) if (each := ship.positions[stint.position_id]).loose]
            position = had[-1] if had else register.loose_position(self.writing, item.location, taken=self.taken)
            self.taken.add(position.id)
            if not (had or share_of_length(item.location, 0)):
                row.warnings.append("It is a loose rope in use, but its location names no mooring station. Check it.")
            row.values["position"] = position.name


def enter_items(writing: Writing, rows: Iterable[Row]) -> None:
    """With the positions that they name."""
    first_rows: dict[str, Row] = {}
    names = {name_key(each.name) for each in writing.ship.positions.values()}

    def enter(row: Row) -> None:
        first = first_rows.setdefault(name_key(row.values["tag"]), row)
        if first is not row:
            raise Refused(f"The tag “{row.values['tag']}” is also in {first.seen_from(row)}. Each item needs its own.")
        _store_item(writing, row)
        if fold(row.values.get("position") or "") == "loose":
            row.values |= {"position": None, "loose": True}
        name = row.values.get("position")
        if name and name_key(name) not in names and row.values["kind"] in RIGGABLE:
            loose = {"loose": True, "station": row.values.get("location")} if row.values.get("loose") else {}
            register.save_position(writing, None, {"name": name, **loose})
            names.add(name_key(name))

    each_sound(rows, enter)
    writing.current()
    each_sound([row for row in rows if row.values.get("loose") is not None], _LooseRopes(writing).place)


def _slot(row: Row) -> tuple[str, str] | None:
    name = row.values.get("position")
    return (name_key(name), row.values["kind"]) if name and row.values.get("kind") in RIGGABLE else None


def _rig_former(writing: Writing, row: Row, item: Item, successor: Row | None) -> None:
    """A withdrawn rope keeps its spell at a drum that it has left, where the sheet gives both ends of it."""
    ship, until = writing.ship, standing_of(row).day
    position, follows = ship.position_named(row.values["position"]), successor and successor.values.get("in_service")
    if row.outcome == ADDED and position and item.in_service and until and item.in_service < until:
        holder = ship.rigged(position, item.kind)
        if not holder and (not successor or (follows and follows >= until.isoformat())):
            log(writing, Draft(Event.FIT, item.in_service, item.id, position.id, derived={"listed": True}))
            log(writing, Draft(Event.REMOVE, until, item.id, derived={"listed": True}))


def rig_items(writing: Writing, rows: Iterable[Row], wanted: Callable[[Row], bool] = lambda _: True) -> None:
    """A withdrawn rope is taken to be still on its drum, unless it was landed or another is there."""
    rows = [row for row in rows if not (row.problems or row.joins) and row.values.get("tag")]
    live: dict[tuple[str, str] | None, Row] = {}
    for row in (each for each in rows if _slot(each) and not is_withdrawn(each)):
        if (other := live.setdefault(_slot(row), row)) is not row and wanted(row):
            name = row.values["position"]
            row.problems.append(
                f"{other.seen_from(row).capitalize()} also puts a {row.values['kind']} at {name}, "
                f"and a position holds one. Give each drum its own name, such as {name}-1 and {name}-2."
            )
    claims = Counter(map(_slot, rows))

    def has_left(row: Row, item: Item) -> bool:
        position = writing.ship.position_named(row.values["position"])
        holder = position and writing.ship.rigged(position, item.kind)
        return claims[_slot(row)] > 1 or "landed" in standing_of(row).ended or bool(holder and holder.id != item.id)

    def former(row: Row) -> None:
        item = writing.ship.tagged(row.values["tag"])
        if item and _slot(row) and is_withdrawn(row) and has_left(row, item):
            _rig_former(writing, row, item, live.get(_slot(row)))
            gone.add(id(row))

    def rig(row: Row) -> None:
        item, name = writing.ship.tagged(row.values["tag"]), row.values.get("position")
        if item and "position" in row.values and item.kind in RIGGABLE and id(row) not in gone:
            _rig(writing, row, item, position_ids[name_key(name)] if name else None, last_change)

    rows, gone = list(filter(wanted, rows)), set[int]()
    each_sound(rows, former)
    writing.current()
    position_ids = {name_key(each.name): each.id for each in writing.ship.positions.values()}
    last_change = last_rigging_changes(writing.ship)
    each_sound(rows, rig)
    writing.current()


def store(writing: Writing, rows: Iterable[Row]) -> None:
    enter_items(writing, rows)
    rig_items(writing, rows)
    store_history(writing, rows)


def stored(ship: Ship) -> Iterator[dict[str, Any]]:
    for item in (each for each in ship.items.values() if not ship.history(each).voided):
        position = ship.position_of(item)
        yield {
            "tag": item.tag,
            "kind": item.kind.value,
            **item.particulars,
            "position": position and position.name,
            "loose": True if position and position.loose and item.kind is Kind.LINE else None,
        }
