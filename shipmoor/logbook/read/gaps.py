"""What a surveyor would ask about in a period: missed intervals, late entries, corrections and imports."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.logbook.read.search import AMENDS, LATE
from shipmoor.rules.record_checks import Clearing, clearings_in
from shipmoor.rules.wear.intervals import Missed, missed_intervals
from shipmoor.ship.ship import Ship, Tally, remembered


class Gaps(NamedTuple):
    missed: list[Missed]
    late: int
    corrections: int
    imported: int
    cleared: Sequence[Clearing] = ()


def tallies(
    connection: Connection, late_days: int, earlier: Mapping[date, Tally], ids: Collection[int] | None
) -> dict[date, Tally]:
    """`earlier`, with these records counted in; with no `ids`, all records."""
    where = "" if ids is None else f"WHERE r.id IN ({','.join('?' * len(ids))})"
    rows = connection.exec_driver_sql(
        f"SELECT substr(r.entered_at, 1, 10), total({LATE}), total({AMENDS}), total(r.source = 'import') "
        f"FROM record r {where} GROUP BY 1",
        (late_days, *(ids or ())),
    )
    counted = dict(earlier)
    for text, *counts in rows:
        day = date.fromisoformat(text)
        counted[day] = Tally(*(int(a + b) for a, b in zip(counts, counted.get(day, Tally()), strict=True)))
    return counted


@remembered
def gaps_in(ship: Ship, since: date | None, until: date) -> Gaps:
    """The counts are of entries made in the period, whatever day they speak of."""
    within = [each for day, each in ship.tallies.items() if (since or date.min) <= day <= until]
    late, corrections, imported = map(sum, zip(Tally(), *within, strict=True))
    return Gaps(missed_intervals(ship, since, until), late, corrections, imported, clearings_in(ship, since, until))
