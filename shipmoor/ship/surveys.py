"""Completed surveys, and the window for the next."""

from datetime import date
from typing import NamedTuple

from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.units import add_months

WINDOW_MONTHS = 3


class Window(NamedTuple):
    opens: date
    anniversary: date
    closes: date


def last_survey_day(ship: Ship, day: date) -> date | None:
    return max((survey.day for survey in ship.records(Event.SURVEY) if survey.day <= day), default=None)


def next_window(ship: Ship, day: date) -> Window | None:
    """The first that no survey has met. With no survey recorded, the one that is open or comes next."""
    anniversary, last = ship.particulars.survey_anniversary, last_survey_day(ship, day)
    if anniversary is None:
        return None
    year = (last or day).year - 1
    while True:
        middle = add_months(anniversary, 12 * (year - anniversary.year))
        window = Window(add_months(middle, -WINDOW_MONTHS), middle, add_months(middle, WINDOW_MONTHS))
        if window.opens > last if last else window.closes >= day:
            return window
        year += 1
