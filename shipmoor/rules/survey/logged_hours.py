"""Says whether the log of port calls covers all of an item's time in use."""

from datetime import date

from shipmoor.rules.wear.life import first_use, has_unrecorded_hours, life_of
from shipmoor.ship.items import Item
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, cached_per_ship


@cached_per_ship
def _unlogged_periods(ship: Ship, day: date) -> list[tuple[date, date]]:
    """Return the long periods up to `day` with no port call, unless a note at their end says that there was none.

    The first is all the time before the log begins.
    """
    entries = [(first, last or day, False) for first, last in ship.calls.runs(ship.settings.days_without_call)]
    entries += [(note.day, note.day, True) for note in ship.records(Event.NO_CALLS)]
    periods = []
    logged_until = date.min
    for first, last, is_note in sorted([*(entry for entry in entries if entry[0] <= day), (day, day, False)]):
        if logged_until == date.min and is_note:  # a note says nothing of the time before the records start
            periods.append((date.min, min(first, ship.particulars.records_start or first)))
        elif not is_note and (first - logged_until).days > ship.settings.days_without_call:
            periods.append((logged_until, first))
        logged_until = max(logged_until, last)
    return periods


def _last_day_in_use(ship: Ship, item: Item, day: date) -> date:
    history, stints = ship.history(item), ship.stints(item)
    endings = (stints[-1].ended,) if stints else (history.condemned, history.disposed)
    return min([day, *(record.day for record in endings if record)])


def hours_are_complete(ship: Ship, item: Item, day: date) -> bool:
    """Return whether the item's hours are its total. If they are not, it has run at least that many.

    They are not if it was in use for longer than the Company's `days_without_call` with nothing logged.
    """
    if not life_of(ship, item, day).used:
        return True
    if has_unrecorded_hours(ship, item):
        return False
    periods = _unlogged_periods(ship, day)
    start = first_use(ship, item) or item.received
    if item.opening_hours is not None:  # undated opening hours are taken to reach the start of the log
        start = item.hours_as_of or max(start or date.min, periods[0][1])
    if start is None:
        return False
    end = _last_day_in_use(ship, item, day)
    longest = ship.settings.days_without_call
    return all((min(end, last) - max(start, first)).days <= longest for first, last in periods)
