"""What a surveyor would ask about in a period: missed intervals, late entries, corrections and imports."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.logbook.lookup import AMENDS, LATE
from shipmoor.rules.intervals import Missed, missed_intervals
from shipmoor.rules.ship import Ship


class Gaps(NamedTuple):
    missed: list[Missed]
    late: int
    corrections: int
    imported: int


def gaps_in(connection: Connection, ship: Ship, since: date | None, until: date) -> Gaps:
    """The counts are of entries made in the period, whatever day they speak of."""
    key = ("gaps", since, until)
    if key not in ship.answers:
        counts = connection.exec_driver_sql(
            f"SELECT total({LATE}), total({AMENDS}), total(r.source = 'import') FROM record r "
            "WHERE r.entered_at BETWEEN ? AND ?",
            (ship.settings.late_entry_days, str(since or ""), f"{until}U"),  # U sorts after the T of any time that day
        ).one()
        ship.answers[key] = Gaps(missed_intervals(ship, since, until), *map(int, counts))
    gaps: Gaps = ship.answers[key]
    return gaps
