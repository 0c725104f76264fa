"""Inspection intervals that were missed, each judged by the interval that was in force when it ran out."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from shipmoor.rules.equipment.leads import tightest_bend
from shipmoor.rules.wear.life import counted_from, interval_end, rigged_spells, rigged_throughout
from shipmoor.ship.criteria import criteria_of, products_of, routine_months
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.register import Edit
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import add_months

SETTINGS = ("in_service_months", "spare_months", "fixed_months", "detailed_months")
PARTICULARS = ("routine_months", "detailed_months", "manufacturer", "product")


class Missed(NamedTuple):
    item: Item
    what: str
    due: date
    done: date | None  # None: not by the end of the period, or of the item's use


class _InForce(NamedTuple):
    since: date
    until: date
    spare_months: int
    rigged_months: int
    detailed_months: int | None


def _entered(record: Record) -> date:
    return record.entered_at.astimezone().date() if record.entered_at else record.day


def _as_before(changes: list[Record], day: date, names: tuple[str, ...]) -> dict[str, Any]:
    """The values that these changes have replaced since the start of that day."""
    later = (each for each in reversed(changes) if each.day >= day)
    return {name: pair[0] for each in later for name, pair in Edit(each).changes.items() if name in names}


@remembered
def _changes_by_item(ship: Ship) -> dict[int | None, list[Record]]:
    changes: dict[int | None, list[Record]] = {}
    for record in ship.interval_changes:
        changes.setdefault(record.item_id, []).append(record)
    return changes


@remembered
def _ship_before(ship: Ship, day: date) -> Ship:
    earlier = {
        name: value for name, value in _as_before(_changes_by_item(ship).get(None, []), day, SETTINGS).items() if value
    }
    products = tuple(each for each in ship.records(Event.PRODUCT) if _entered(each) < day)
    return replace(
        ship, settings=replace(ship.settings, **earlier), standing={**ship.standing, Event.PRODUCT: products}
    )


def _intervals_of(ship: Ship, item: Item) -> Iterator[_InForce]:
    own, settings = (_changes_by_item(ship).get(key, []) for key in (item.id, None))
    days = sorted({*(each.day for each in (*own, *settings)), *map(_entered, products_of(ship, item))})
    for since, until in zip((date.min, *days), (*days, date.max), strict=True):
        then, was = ship, item
        if until < date.max:
            particulars = {**item.particulars, **_as_before(own, until, PARTICULARS)}
            stated = {name: value for name, value in particulars.items() if value is not None}
            then, was = _ship_before(ship, until), Item.of(item.id, item.tag, item.kind, stated)
        detailed = criteria_of(then, was).get("detailed_months")
        yield _InForce(since, until, *routine_months(then, was), detailed.value if detailed else None)


def _routine_due(ship: Ship, item: Item, inspected: bool, last: date, interval: _InForce) -> date:
    """A spare's interval, unless the item was rigged all along, or when the shorter one ran out."""
    due, longest = add_months(last, interval.spare_months), add_months(last, interval.rigged_months)
    if longest > due and rigged_throughout(ship, item, last, due):
        due = longest
    for stint, runs_out in rigged_spells(ship, item, last, interval.rigged_months, inspected):
        rigged_due = max(runs_out, date.min if stint.undated else stint.fitted.day)
        if not stint.ended or stint.ended.day > rigged_due:
            due = min(due, rigged_due)
    return due


def _detailed_due(last: date, interval: _InForce) -> date | None:
    return add_months(last, interval.detailed_months) if interval.detailed_months else None


def _first_due(intervals: list[_InForce], due_under: Callable[[_InForce], date | None]) -> date | None:
    """A longer interval does not undo a day that had passed, and a shorter one blames nobody for the past."""
    dues = ((each, due_under(each)) for each in intervals)
    return next((max(due, each.since) for each, due in dues if due and due < each.until), None)


def _missed(ship: Ship, item: Item, since: date, until: date) -> Iterator[Missed]:
    history = ship.history(item)
    end = min([until, *(each.day for each in (history.condemned, history.disposed) if each)])
    if end < since:
        return
    start, intervals = counted_from(ship, item), list(_intervals_of(ship, item))
    last_routine = history.last_inspection.day if history.last_inspection else None
    # Most spells end before even the shortest interval would, and those need no closer look.
    shortest = min(each.spare_months for each in intervals)
    if ship.stints(item):
        shortest = min(shortest, *(each.rigged_months for each in intervals))
    shortest_detailed = min((each.detailed_months for each in intervals if each.detailed_months), default=None)
    halved = any(tightest_bend(ship, item, ship.positions[each.position_id]) for each in ship.stints(item))
    first_day = ship.particulars.records_start or date.min

    def due_after(last: date, due_from: Callable[[date, _InForce], date | None]) -> date | None:
        """One that fell due before her records start is given a whole interval from that day."""
        due = _first_due(intervals, partial(due_from, last))
        return _first_due(intervals, partial(due_from, first_day)) if due and due < first_day else due

    for began, ended in (*history.routine_spells.since(since), (last_routine, None)):
        stop = min(ended or end, end)
        if (last := began or start) and interval_end(last, shortest, halved) < stop:
            due = due_after(last, partial(_routine_due, ship, item, began is not None))
            if due and due < stop:
                yield Missed(item, "Routine inspection", due, ended if ended == stop else None)
    for began, ended in (*history.detailed_spells.since(since), (history.last_detailed, None)):
        stop = min(ended or end, end)
        if shortest_detailed and (last := began or start) and add_months(last, shortest_detailed) < stop:
            due = due_after(last, _detailed_due)
            if due and due < stop:
                yield Missed(item, "Detailed inspection", due, ended if ended == stop else None)


def missed_intervals(ship: Ship, since: date | None, until: date) -> list[Missed]:
    since = since or date.min
    in_use = (item for item in ship.items.values() if not (left := ship.history(item).disposed) or left.day >= since)
    kept = (item for item in in_use if not (ship.history(item).archived or ship.history(item).voided))
    return sorted((each for item in kept for each in _missed(ship, item, since, until)), key=lambda each: each.due)
