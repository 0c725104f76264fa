"""Inspection intervals that were missed, judged by the intervals now in force."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from shipmoor.rules.criteria import criteria_of
from shipmoor.rules.items import RIGGABLE, Item
from shipmoor.rules.leads import tightest_bend
from shipmoor.rules.life import first_use, interval_end
from shipmoor.rules.ship import Ship
from shipmoor.units import add_months


class Missed(NamedTuple):
    item: Item
    what: str
    due: date
    done: date | None  # None: not by the end of the period, or of the item's use


def _routine_due(ship: Ship, item: Item, last: date, months: tuple[int, int]) -> date:
    """A spare's interval, unless the item was rigged when the shorter one ran out."""
    spare_months, rigged_months = months
    due = add_months(last, spare_months)
    for stint in ship.stints(item):
        if stint.ended and stint.ended.day <= last:
            continue
        halved = tightest_bend(ship, item, ship.positions[stint.position_id]) is not None
        rigged_due = max(interval_end(last, rigged_months, halved), date.min if stint.undated else stint.fitted.day)
        if not stint.ended or stint.ended.day > rigged_due:
            due = min(due, rigged_due)
    return due


def _missed(ship: Ship, item: Item, since: date, until: date) -> Iterator[Missed]:
    history, criteria, settings = ship.history(item), criteria_of(ship, item), ship.settings
    end = min([until, *(each.day for each in (history.condemned, history.disposed) if each)])
    if end < since:
        return
    routine = criteria["routine_months"]
    company = item.kind in RIGGABLE and not routine.is_makers
    months = (settings.spare_months, settings.in_service_months) if company else (routine.value, routine.value)
    start = first_use(ship, item) or item.received
    for what, spells in (("Routine", history.routine_spells), ("Detailed", history.detailed_spells)):
        if what == "Detailed" and "detailed_months" not in criteria:
            continue
        last_day = (
            history.last_detailed if what == "Detailed" else history.last_inspection and history.last_inspection.day
        )
        for began, ended in (*spells.since(since), (last_day, None)):
            if (last := began or start) is None:
                continue
            due = (
                _routine_due(ship, item, last, months)
                if what == "Routine"
                else add_months(last, criteria["detailed_months"].value)
            )
            if due < min(ended or end, end):
                yield Missed(item, f"{what} inspection", due, ended if ended and ended <= end else None)


def missed_intervals(ship: Ship, since: date | None, until: date) -> list[Missed]:
    since = since or date.min
    in_use = (item for item in ship.items.values() if not (left := ship.history(item).disposed) or left.day >= since)
    kept = (item for item in in_use if not ship.history(item).archived)
    return sorted((each for item in kept for each in _missed(ship, item, since, until)), key=lambda each: each.due)
