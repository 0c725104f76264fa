"""A danger: what raised it, where on the item, and which records ended it.

It stands until its own remedy is recorded after it. Whether a reading or a test is a danger at all depends on the
limits in force, so `condition.py` decides that; here every one is followed.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from shipmoor.ship.checklists import MARKING
from shipmoor.ship.measurements import is_worse
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.record_kinds.work import ResidualTest, Work
from shipmoor.ship.records import INSPECTIONS, Event, Record
from shipmoor.ship.views import Dating


class Cause(StrEnum):
    PARTED = "parted"
    UNFIT = "unfit"  # by the inspector's verdict, or by a fault that discards
    READING = "reading"
    REPAIR_ASKED = "repair asked"
    RESIDUAL = "residual"
    OVERLOAD = "overload"
    MARKING = "marking"
    CONDEMNED = "condemned"  # of a fitting or a winch, which stays where it is


DAMAGE = frozenset({Cause.UNFIT, Cause.READING})
CUTTING = frozenset({Event.CROP, Event.SPLICE})
_READINGS_KEPT = 6
WORK = CUTTING | {Event.REPAIR, Event.MAINTENANCE}


class Damage(NamedTuple):
    """Placed in metres from end A of the line as supplied, so that crops and turning do not move it."""

    from_m: float
    to_m: float
    note: str
    day: date


class Danger(NamedTuple):
    cause: Cause
    raised: Record
    name: str = ""  # of the measurement or the fault; for a residual test, the end that was tested
    value: Any = None
    spots: tuple[Damage, ...] = ()
    work: Record | None = None  # which dealt with it, and waits for an inspection or a test
    ended: Record | None = None
    also: tuple[Record, ...] = ()  # the latest of the other readings that it stands for

    def may_end_by(self, remedy: Record) -> bool:
        return all(may_end(remedy, each) for each in (self.raised, *self.also))


def was_marked_before(late: Record, other: Record) -> bool:
    """An entry that waited on a phone arrives after things that its inspector never saw."""
    marked_at = Dating(late).marked_at
    if marked_at is None or late.day > other.day:
        return False
    known_at = Dating(other).marked_at or other.first_entered_at or other.entered_at
    return known_at is not None and marked_at < known_at


def may_end(remedy: Record, raised: Record) -> bool:
    """A record whose date was still to come when the danger was entered cannot have been about it."""
    if remedy.order <= raised.order or was_marked_before(remedy, raised):
        return False
    if remedy.origin > raised.origin:
        return True
    entered_at = raised.first_entered_at or raised.entered_at
    entered = entered_at.astimezone().date() if entered_at else date.max
    return remedy.day <= entered and not Dating(remedy).was_ahead


def raised_by_inspection(record: Record, spots: tuple[Damage, ...]) -> Iterator[Danger]:
    seen = Inspection(record)
    if seen.result == "unfit":
        yield Danger(Cause.UNFIT, record, "", record.remarks or "", spots)
    elif seen.result == "repair":
        yield Danger(Cause.REPAIR_ASKED, record, spots=spots)
    for key in seen.discard_faults:
        yield Danger(Cause.UNFIT, record, key, seen.faults[key], spots)
    for name, value in seen.readings.items():
        yield Danger(Cause.READING, record, name, value, spots)
    if MARKING in seen.faults:
        yield Danger(Cause.MARKING, record)


def with_danger(standing: tuple[Danger, ...], new: Danger) -> tuple[Danger, ...]:
    """Of one measurement at one place, the worst reading stands for all until work is done there."""
    if new.cause is Cause.READING:
        for old in standing:
            if (old.cause, old.name, old.spots, old.work) == (new.cause, new.name, new.spots, None):
                worst, other = (new, old) if is_worse(new.name, new.value, old.value) else (old, new)
                return tuple(
                    worst._replace(also=(*old.also[1 - _READINGS_KEPT :], other.raised)) if each is old else each
                    for each in standing
                )
    return (*standing, new)


class Cut(NamedTuple):
    """What a crop or a splice took off."""

    end: str
    length_m: float
    remains: Callable[[Damage], bool]


def _named(work: Record, standing: Iterable[Danger]) -> Callable[[Danger], bool]:
    """Which dangers the work says that it deals with."""
    said = Work(work)
    if (origins := said.deals_with) is not None:
        return lambda danger: danger.raised.origin in origins
    if said.remedies:
        return lambda _: True
    requests = [each for each in standing if each.cause is Cause.REPAIR_ASKED and may_end(work, each.raised)]
    # "The repair that was asked for" is one repair. Unsaid, it can only be meant where there is no other.
    meant = requests[-1:] if said.repairs or (said.sole_request and len(requests) == 1) else []
    return lambda danger: danger in meant or danger.cause is Cause.PARTED


def can_deal_with(work: Record, danger: Danger, cut: Cut | None) -> bool:
    """Whether such work is a remedy for it at all, whatever it says."""
    cuts_it_out = cut is not None and cut.length_m > 0 and not any(map(cut.remains, danger.spots))
    match danger.cause:
        case Cause.PARTED:
            return cuts_it_out
        case Cause.UNFIT | Cause.READING:
            return cuts_it_out or (work.event is Event.REPAIR and (not danger.spots or Work(work).signed))
        case Cause.REPAIR_ASKED:
            return cut is None or not any(map(cut.remains, danger.spots))
        case Cause.CONDEMNED:
            return work.event is Event.REPAIR
    return False


def after_work(standing: tuple[Danger, ...], work: Record, cut: Cut | None) -> Iterator[Danger]:
    is_named = _named(work, standing)
    for danger in standing:
        if danger.work or not danger.may_end_by(work):
            yield danger
        elif danger.cause is Cause.RESIDUAL:
            yield danger._replace(work=work) if cut and cut.length_m > 0 and cut.end == danger.name else danger
        elif is_named(danger) and can_deal_with(work, danger, cut):
            yield danger._replace(work=work, ended=work if danger.cause is Cause.REPAIR_ASKED else None)
        else:
            yield danger


def _finds_it_sound(inspection: Record) -> bool:
    seen = Inspection(inspection)
    says_something = bool(seen.readings) or not seen.result_unstated
    return says_something and seen.result in ("good", "monitor") and not seen.discard_faults


def is_ended_by(danger: Danger, record: Record, outboard_end: str) -> bool:
    """For the records that only look: inspections and tests; and for a new marking."""
    if danger.cause is Cause.MARKING:
        legible = MARKING in Inspection(record).checked and MARKING not in Inspection(record).faults
        return (legible or record.event is Event.REMARKING) and may_end(record, danger.raised)
    if danger.work is None or not (danger.may_end_by(record) and may_end(record, danger.work)):
        return False
    if danger.cause is Cause.RESIDUAL:  # of one day's samples, the lowest governs
        if record.event is not Event.RESIDUAL_TEST or record.day <= danger.raised.day:
            return False
        test = ResidualTest(record)
        return test.force_n > danger.value and (test.end or outboard_end) == danger.name
    wanted = {Event.DETAILED_INSPECTION} if danger.cause is Cause.PARTED else INSPECTIONS
    return record.event in wanted and _finds_it_sound(record)
