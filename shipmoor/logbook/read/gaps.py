"""Counts what a surveyor would ask about in a period: missed intervals, late entries, corrections and imports."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.logbook.read.search import AMENDS, LATE
from shipmoor.rules.record_checks import Clearing, clearings_in
from shipmoor.rules.wear.intervals import MissedInspection, missed_intervals
from shipmoor.ship.ship import EntryCounts, Ship, cached_per_ship


class Gaps(NamedTuple):
    missed: list[MissedInspection]
    late: int
    corrections: int
    imported: int
    cleared: Sequence[Clearing] = ()


def tallies(
    connection: Connection, late_days: int, earlier: Mapping[date, EntryCounts], ids: Collection[int] | None
) -> dict[date, EntryCounts]:
    """Return the `earlier` tallies by day of entry, with these records added. If `ids` is None, add every record."""
    # SQL text, because this runs on every write.
    where = "" if ids is None else f"WHERE r.id IN ({','.join('?' * len(ids))})"
    rows = connection.exec_driver_sql(
        f"SELECT substr(r.entered_at, 1, 10), total({LATE}), total({AMENDS}), total(r.source = 'import') "
        f"FROM record r {where} GROUP BY 1",
        (late_days, *(ids or ())),
    )
    by_day = dict(earlier)
    for iso_day, late, corrections, imported in rows:
        day = date.fromisoformat(iso_day)
        old = by_day.get(day, EntryCounts())
        by_day[day] = EntryCounts(
            old.late + int(late), old.corrections + int(corrections), old.imported + int(imported)
        )
    return by_day


@cached_per_ship
def gaps_in(ship: Ship, since: date | None, until: date) -> Gaps:
    """Return the gaps in a period. An entry counts by the day when it was made, and not by the date that it gives."""
    in_period = [tally for day, tally in ship.tallies.items() if (since or date.min) <= day <= until]
    return Gaps(
        missed=missed_intervals(ship, since, until),
        late=sum(tally.late for tally in in_period),
        corrections=sum(tally.corrections for tally in in_period),
        imported=sum(tally.imported for tally in in_period),
        cleared=clearings_in(ship, since, until),
    )
