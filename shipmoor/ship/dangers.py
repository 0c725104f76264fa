"""A danger: what raised it, where it is on the item, and which records ended it.

A danger is open until its own remedy is recorded after it. Whether a reading or a test is a danger at all depends on
the limits in force, so `rules/wear` decides that. This module follows every one.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple

from shipmoor.ship.checklists import MARKING
from shipmoor.ship.items import FIXED, Kind
from shipmoor.ship.measurements import GRADES, is_worse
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
    """A damaged stretch, in metres from end A of the line as supplied, so that crops and turning do not move it."""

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
    work: Record | None = None  # the work that dealt with it; an inspection or a test must follow
    ended: Record | None = None  # the record that ended it
    also: tuple[Record, ...] = ()  # the latest of the other readings that were merged into it
    lowest: Record | None = None  # of those, the lowest grade, which is the worst on a scale that descends

    def may_end_by(self, remedy: Record) -> bool:
        """Return whether the remedy came after every record that raised this danger."""
        return all(may_end(remedy, record) for record in (self.raised, *self.also))


def was_made_offline_before(late: Record, other: Record) -> bool:
    """Return whether `late` was made on a phone before `other` was known, although it arrived afterwards.

    An entry that waited on a phone arrives after things that its inspector never saw.
    """
    marked_at = Dating(late).marked_at
    if marked_at is None or late.day > other.day:
        return False
    known_at = Dating(other).marked_at or other.first_entered_at or other.entered_at
    return known_at is not None and marked_at < known_at


def was_made_for_other_entry(later: Record, earlier: Record) -> bool:
    """Return whether the records were made for two entries of the register, which have since been merged.

    The entries may have been two different items, so what was seen on one says nothing of the other.
    """
    later_entry, earlier_entry = Dating(later).merged_from, Dating(earlier).merged_from
    return later_entry != earlier_entry and (later_entry is not None or later.origin < earlier.id)


def may_end(remedy: Record, raised: Record) -> bool:
    """Return whether `remedy` counts as coming after the record that raised a danger.

    A record whose date was still in the future when the danger was entered cannot have been about that danger.
    """
    if remedy.order <= raised.order or was_made_offline_before(remedy, raised):
        return False
    if remedy.item_id == raised.item_id and was_made_for_other_entry(remedy, raised):
        return False
    if remedy.origin > raised.origin:
        return True
    entered_at = raised.first_entered_at or raised.entered_at
    entered_on = entered_at.astimezone().date() if entered_at else date.max
    return remedy.day <= entered_on and not Dating(remedy).was_ahead


def raised_by_inspection(record: Record, spots: tuple[Damage, ...]) -> Iterator[Danger]:
    inspection = Inspection(record)
    if inspection.result == "unfit":
        yield Danger(Cause.UNFIT, record, "", record.remarks or "", spots)
    elif inspection.result == "repair":
        yield Danger(Cause.REPAIR_ASKED, record, spots=spots)
    for key in inspection.discard_faults:
        yield Danger(Cause.UNFIT, record, key, inspection.faults[key], spots)
    for name, value in inspection.readings.items():
        yield Danger(Cause.READING, record, name, value, spots)
    if MARKING in inspection.faults:
        yield Danger(Cause.MARKING, record)


def with_danger(standing: tuple[Danger, ...], new: Danger) -> tuple[Danger, ...]:
    """Return the open dangers (`standing`) with a new one added.

    Readings of one measurement at one place are merged into the worst of them, until work is done there.
    """
    if new.cause is Cause.READING:
        for old in standing:
            if (old.cause, old.name, old.spots, old.work) == (new.cause, new.name, new.spots, None):
                worst, other = (new, old) if is_worse(new.name, new.value, old.value) else (old, new)
                merged = worst._replace(also=(*old.also[1 - _READINGS_KEPT :], other.raised))
                if new.name in GRADES:
                    graded = (old.lowest or old.raised, new.raised)
                    lowest = min(graded, key=lambda record: Inspection(record).readings[new.name])
                    merged = merged._replace(lowest=lowest)
                return tuple(merged if danger is old else danger for danger in standing)
    return (*standing, new)


class Cut(NamedTuple):
    """What a crop or a splice took off."""

    end: str
    length_m: float
    remains: Callable[[Damage], bool]  # whether that damage is still on the line


def _claimed_by(record: Record, open_dangers: Iterable[Danger]) -> Callable[[Danger], bool]:
    """Return a test of whether a record of work claims to deal with a danger."""
    work = Work(record)
    origins = work.deals_with
    if origins is not None:
        return lambda danger: any(raised and raised.origin in origins for raised in (danger.raised, danger.lowest))
    if work.remedies:
        return lambda _: True
    requests = [
        danger for danger in open_dangers if danger.cause is Cause.REPAIR_ASKED and may_end(record, danger.raised)
    ]
    # "The repair that was asked for" is one repair. Work that does not say so can only mean a sole open request.
    answers_last_request = work.repairs or (work.sole_request and len(requests) == 1)
    answered = requests[-1:] if answers_last_request else []
    return lambda danger: danger in answered or danger.cause is Cause.PARTED


def can_deal_with(work: Record, danger: Danger, cut: Cut | None, kind: str = Kind.LINE) -> bool:
    """Return whether this work can remedy the danger on that kind of item at all, whatever its record claims."""
    cuts_it_out = cut is not None and cut.length_m > 0 and not any(map(cut.remains, danger.spots))
    match danger.cause:
        case Cause.PARTED:
            return cuts_it_out
        case Cause.UNFIT | Cause.READING if kind != Kind.SHACKLE:
            return cuts_it_out or (work.event is Event.REPAIR and (kind in FIXED or Work(work).signed))
        case Cause.REPAIR_ASKED:
            return cut is None or not any(map(cut.remains, danger.spots))
        case Cause.CONDEMNED:
            return work.event is Event.REPAIR
    return False


def after_work(standing: tuple[Danger, ...], work: Record, cut: Cut | None, kind: str = Kind.LINE) -> Iterator[Danger]:
    """Yield each of the open dangers (`standing`), with the work noted on those that it deals with."""
    is_claimed = _claimed_by(work, standing)
    for danger in standing:
        if danger.work or not danger.may_end_by(work):
            yield danger
        elif danger.cause is Cause.RESIDUAL:
            cuts_tested_end = cut is not None and cut.length_m > 0 and cut.end == danger.name
            yield danger._replace(work=work) if cuts_tested_end else danger
        elif is_claimed(danger) and can_deal_with(work, danger, cut, kind):
            yield danger._replace(work=work, ended=work if danger.cause is Cause.REPAIR_ASKED else None)
        else:
            yield danger


def _finds_item_sound(record: Record) -> bool:
    inspection = Inspection(record)
    has_evidence = bool(inspection.readings) or not inspection.result_unstated
    return has_evidence and inspection.result in ("good", "monitor") and not inspection.discard_faults


def is_ended_by(danger: Danger, record: Record, outboard_end: str) -> bool:
    """Return whether this inspection, test or new marking ends the danger. For work, see `after_work`."""
    if danger.cause is Cause.MARKING:
        legible = MARKING in Inspection(record).checked and MARKING not in Inspection(record).faults
        return (legible or record.event is Event.REMARKING) and may_end(record, danger.raised)
    if danger.work is None or not (danger.may_end_by(record) and may_end(record, danger.work)):
        return False
    if danger.cause is Cause.RESIDUAL:  # among one day's samples, the lowest counts
        if record.event is not Event.RESIDUAL_TEST or record.day <= danger.raised.day:
            return False
        test = ResidualTest(record)
        return test.force_n > danger.value and (test.end or outboard_end) == danger.name
    if danger.cause is Cause.READING and danger.name not in Inspection(record).readings:
        return False  # a new reading that is beyond the limit is a danger of its own
    wanted = {Event.DETAILED_INSPECTION} if danger.cause is Cause.PARTED else INSPECTIONS
    return record.event in wanted and _finds_item_sound(record)
