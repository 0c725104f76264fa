"""Says whether the ship's records are still being set up."""

from datetime import timedelta

from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship

_LONGEST_SET_UP = timedelta(days=30)  # our own figure


def is_being_set_up(ship: Ship) -> bool:
    """Return whether no plan has been approved yet, and the first entry was made at most 30 days ago."""
    if ship.latest(Event.PLAN_REVISION):
        return False
    today = ship.day_to_judge(ship.today)
    return today - min(ship.tallies, default=today) <= _LONGEST_SET_UP
