"""The master's countersignature of each month's records."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import add_months, counted, show_day


class Month(NamedTuple):
    """The entries that are dated in it, with their corrections."""

    first_day: date
    entries: int
    signature: Record | None
    unsigned: int  # entered after the page that the master signed
    ended: bool

    @property
    def name(self) -> str:
        return show_day(self.first_day)[3:]

    @property
    def last_day(self) -> date:
        return date.fromordinal(add_months(self.first_day, 1).toordinal() - 1)

    @property
    def standing(self) -> str:
        if self.signature is None:
            return "Not signed" if self.ended else "Not yet ended"
        later = f". {counted(self.unsigned, 'later entry is', 'later entries are')} not signed" if self.unsigned else ""
        return f"Signed by {self.signature.author} on {show_day(self.signature.day)}{later}"


def newest_id(connection: Connection) -> int:
    return int(connection.exec_driver_sql("SELECT coalesce(max(id), 0) FROM record").scalar_one())


def months_of(connection: Connection, ship: Ship, since: date | None, until: date) -> list[Month]:
    """Those that have entries, oldest first. Months before her records start are not hers to sign."""
    since = max(since or date.min, ship.particulars.records_start or date.min).replace(day=1)
    signed = {
        each.details["month"]: each for each in sorted(ship.records(Event.COUNTERSIGNATURE), key=lambda each: each.id)
    }
    counting = "FROM record WHERE day >= ? AND day < ? AND +event != ?"
    span = (since.isoformat(), add_months(until.replace(day=1), 1).isoformat(), Event.COUNTERSIGNATURE.value)
    months = []
    for month, count in connection.exec_driver_sql(
        f"SELECT substr(day, 1, 7), count(*) {counting} GROUP BY 1", span
    ).all():
        first_day, signature, unsigned = date.fromisoformat(f"{month}-01"), signed.get(month), count
        following = add_months(first_day, 1)
        if signature:
            values = (first_day.isoformat(), following.isoformat(), span[2], signature.details["up_to"])
            unsigned = connection.exec_driver_sql(f"SELECT count(*) {counting} AND +id > ?", values).scalar_one()
        months.append(Month(first_day, count, signature, unsigned, following <= clock.today()))
    return months


def countersign(writing: Writing, first_days: Iterable[date], up_to: int) -> None:
    """`up_to` is the newest record that there was when the master looked, so nothing unseen is signed."""
    writing.require(Role.MASTER, "countersign the records")
    if writing.person.id is None:
        raise Refused("The master countersigns in person, under their own account.")
    for day in first_days:
        if add_months(day, 1) > clock.today():
            raise Refused(f"{show_day(day)[3:]} has not yet ended.", "months")
        derived = {
            "month": f"{day:%Y-%m}",
            "up_to": min(up_to, newest_id(writing.connection)),
            "summary": show_day(day)[3:],
        }
        log(writing, Draft(Event.COUNTERSIGNATURE, clock.today(), derived=derived))
