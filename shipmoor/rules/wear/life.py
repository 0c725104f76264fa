"""When an item is next due: for inspection, for turning, for the maker's jobs, and for retirement."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import takewhile
from typing import NamedTuple

from shipmoor.rules.equipment.leads import tightest_bend
from shipmoor.ship.criteria import Criterion, criteria_of, routine_months
from shipmoor.ship.items import RIGGABLE, Item, Kind
from shipmoor.ship.record_kinds.work import Job
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import Stint
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import add_months, counted, fold, show_day, show_number

FORECAST_DAYS = 36_500


class Clock(NamedTuple):
    """`due` is the last day on which the work is in time; None if there is no date to count from."""

    name: str
    due: date | None
    reason: str
    origin: str = "Company"  # of the interval
    unrecorded: bool = False  # it counts from the day on which her records start, for want of an inspection


def _first_rigged(ship: Ship, item: Item) -> date | None:
    stints = ship.stints(item)
    return stints[0].fitted.day if stints and not stints[0].undated else None


def first_use(ship: Ship, item: Item) -> date | None:
    rigged = _first_rigged(ship, item)
    if rigged and item.opening_hours and not item.in_service and (item.hours_as_of or rigged) <= rigged:
        return None  # it had run those hours before, so that rigging was not its first use
    return min(filter(None, (item.in_service, rigged)), default=None)


def interval_end(start: date, months: int, halved: bool) -> date:
    end = add_months(start, months)
    return start + timedelta(days=(end - start).days // 2) if halved else end


def predates_the_records(ship: Ship, item: Item) -> bool:
    """Whether it may have been inspected, on paper, before the day on which her records start."""
    start = ship.particulars.records_start
    if start is None:
        return False
    came = min(filter(None, (item.received, item.in_service, _first_rigged(ship, item))), default=None)
    return came is None or came < start or not (item.received or item.in_service)


def has_unrecorded_hours(ship: Ship, item: Item) -> bool:
    """It was in use before her records start, and neither a figure nor a port call says for how long."""
    start, used, first_call = ship.particulars.records_start, first_use(ship, item), ship.calls.first_day
    if start is None or used is None or item.opening_hours is not None:
        return False
    return used < start and not (first_call and first_call < start)


def counted_from(ship: Ship, item: Item) -> date | None:
    """The start of an inspection clock that no inspection has yet started."""
    came = min(filter(None, (item.received, first_use(ship, item))), default=None)
    return ship.particulars.records_start if predates_the_records(ship, item) else came


def rigged_spells(ship: Ship, item: Item, last: date, months: int, inspected: bool) -> Iterator[tuple[Stint, date]]:
    """Each stint since `last`, with the day on which the interval for a rigged item runs out there."""
    start = last if inspected else max(last, first_use(ship, item) or last)
    for stint in ship.stints(item):
        if not (stint.ended and stint.ended.day <= last):
            halved = tightest_bend(ship, item, ship.positions[stint.position_id]) is not None
            yield stint, interval_end(start, months, halved)


def rigged_throughout(ship: Ship, item: Item, first: date, last: date) -> bool:
    """Moving it from drum to drum on one day is no break."""
    for stint in ship.stints(item):
        if stint.undated or stint.fitted.day <= first:
            if stint.ended is None or stint.ended.day > last:
                return True
            first = max(first, stint.ended.day)
    return False


def _routine_clock(ship: Ship, item: Item, every: Criterion) -> Clock:
    """Rigging may bring the day nearer. Neither rigging nor unrigging puts off one that has passed."""
    inspection, (spare_months, rigged_months) = ship.history(item).last_inspection, routine_months(ship, item)
    last = inspection.day if inspection else counted_from(ship, item)
    if last is None:
        return Clock(
            "Routine inspection", None, f"every {counted(every.value, 'month')} ({every.origin})", every.origin
        )
    inspected = inspection is not None or (ship.clock_is_behind and bool(ship.history(item).ahead))
    rigged_only = rigged_throughout(ship, item, last, date.max)
    dues = [] if rigged_only else [(add_months(last, spare_months), f"every {counted(spare_months, 'month')}")]
    for stint, due in rigged_spells(ship, item, last, rigged_months, inspected):
        if stint.ended is None or stint.ended.day > min(due, ship.today):
            halved = ", halved for a low D/d" if tightest_bend(ship, item, ship.positions[stint.position_id]) else ""
            dues.append(
                (due, f"every {counted(rigged_months, 'month')}{halved}{' while it was rigged' if stint.ended else ''}")
            )
    due, reason = min(reversed(dues), key=lambda each: each[0])
    unrecorded = inspection is None and predates_the_records(ship, item)
    return Clock("Routine inspection", due, f"{reason} ({every.origin})", every.origin, unrecorded)


@remembered
def inspection_clocks(ship: Ship, item: Item) -> list[Clock]:
    criteria = criteria_of(ship, item)
    clocks = [_routine_clock(ship, item, criteria["routine_months"])]
    if every := criteria.get("detailed_months"):
        start = ship.history(item).last_detailed or counted_from(ship, item)
        reason = f"every {counted(every.value, 'month')} ({every.origin})"
        due = add_months(start, every.value) if start else None
        unrecorded = ship.history(item).last_detailed is None and predates_the_records(ship, item)
        clocks.append(Clock("Detailed inspection", due, reason, every.origin, unrecorded))
    return clocks


def next_inspection(ship: Ship, item: Item) -> date | None:
    return min((clock.due for clock in inspection_clocks(ship, item) if clock.due), default=None)


@dataclass(frozen=True)
class Life:
    day: date
    used: bool
    start: date | None
    months: Criterion | None
    hours: float
    max_hours: Criterion | None
    hours_a_day: float

    @property
    def ends_by_age(self) -> date | None:
        return add_months(self.start, self.months.value) if self.start and self.months else None

    @property
    def ends_by_hours(self) -> date | None:
        """At the last year's rate of use."""
        if self.max_hours is None:
            return None
        left = self.max_hours.value - self.hours
        if left <= 0:
            return self.day
        days = left / self.hours_a_day if self.hours_a_day else FORECAST_DAYS
        return self.day + timedelta(days=int(days)) if days < FORECAST_DAYS else None

    @property
    def retirement(self) -> date | None:
        return min(filter(None, (self.ends_by_age, self.ends_by_hours)), default=None)

    @property
    def age_share(self) -> float | None:
        end = self.ends_by_age
        return max(0, (self.day - self.start) / (end - self.start)) if self.start and end else None

    @property
    def hours_share(self) -> float | None:
        return self.hours / self.max_hours.value if self.max_hours else None

    @property
    def share(self) -> float | None:
        return max((each for each in (self.age_share, self.hours_share) if each is not None), default=None)

    @property
    def reached(self) -> list[str]:
        reasons = []
        if self.months and self.ends_by_age and self.day >= self.ends_by_age:
            limit = f"{self.months.value} months ({self.months.origin})"
            reasons.append(f"Its life of {limit} ended on {show_day(self.ends_by_age)}.")
        if self.max_hours and self.hours >= self.max_hours.value:
            limit = f"{show_number(self.max_hours.value)} ({self.max_hours.origin})"
            reasons.append(f"It has run {show_number(self.hours)} hours, against a limit of {limit}.")
        return reasons


@remembered
def life_of(ship: Ship, item: Item, day: date) -> Life:
    criteria, start = criteria_of(ship, item), first_use(ship, item)
    hours = ship.hours(item, day)
    used = bool(start or ship.stints(item) or hours.total) or item.kind not in RIGGABLE
    if used and start is None:
        start = item.received or item.certificate_date  # the best guess; `item.life_unknown` asks for the day
    if ship.settings.life_from == "certificate date":
        start = min(filter(None, (item.certificate_date, item.received, start)), default=None)
    # A rope rigged three months ago has three months' hours, not a year's.
    began = first_use(ship, item) or _first_rigged(ship, item)
    since = max(filter(None, (began, ship.calls.first_day, day - timedelta(days=365))))
    rate = hours.last_year / max(30, (day - since).days) if ship.position_of(item) else 0
    return Life(day, used, start, criteria.get("max_months"), hours.total, criteria.get("max_hours"), rate)


def turning_clocks(ship: Ship, line: Item, day: date) -> list[Clock]:
    """End-for-end and rotation, which are wanted once `due` is reached."""
    if line.kind is not Kind.LINE or not ship.position_of(line):
        return []
    life, criteria = life_of(ship, line, day), criteria_of(ship, line)
    since = ship.history(line).last_turned or first_use(ship, line) or life.start
    clocks = []
    if every := criteria.get("end_for_end_months"):
        reason = f"every {every.value} months ({every.origin})"
        clocks.append(Clock("End-for-end", add_months(since, every.value) if since else None, reason, every.origin))
    elif life.months:
        share = ship.settings.end_for_end_percent / 100
        months = life.months.value * share
        due = add_months(since, int(months)) + timedelta(days=int(months % 1 * 30)) if since else None
        if life.max_hours and ship.hours(line, day).since_turned >= life.max_hours.value * share:
            due = min(due or day, day)
        clocks.append(Clock("End-for-end", due, f"at {share:.0%} of its life (Company)"))
    if every := criteria.get("rotation_months"):
        stints = ship.stints(line)  # rigging it again on the same drum is no rotation
        on_this_drum = list(takewhile(lambda each: each.position_id == stints[-1].position_id, reversed(stints)))
        due = add_months(on_this_drum[-1].fitted.day, every.value)
        clocks.append(
            Clock("Rotation between drums", due, f"every {every.value} months ({every.origin})", every.origin)
        )
    return clocks


def job_clocks(ship: Ship, item: Item) -> list[tuple[Record, Clock]]:
    clocks = []
    for record in ship.records(Event.JOB):
        job = Job(record)
        words = fold(f"{item.description} {item.manufacturer or ''} {item.product or ''} {item.tag}")
        if job.kind == item.kind and fold(job.matching) in words:
            last = ship.history(item).jobs_done.get(record.origin) or max(record.day, item.received or record.day)
            reason = f"every {counted(job.months, 'month')}"
            clocks.append((record, Clock(job.title, add_months(last, job.months), reason)))
    return clocks
