"""What an item's records add up to. They are taken one at a time, so a new record costs one step."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from shipmoor.ship.checklists import MARKING, STOWAGE
from shipmoor.ship.dangers import (
    CUTTING,
    DAMAGE,
    WORK,
    Cause,
    Cut,
    Danger,
    after_work,
    is_ended_by,
    may_end,
    raised_by_inspection,
    with_danger,
)
from shipmoor.ship.dangers import Damage as Damage
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import FIXED, RIGGABLE
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.record_kinds.defects import DefectReport
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.record_kinds.work import ResidualTest, Work
from shipmoor.ship.records import INSPECTIONS, Event, Record

READINGS_KEPT = 60  # for the charts; the worst reading is kept apart, however old
SHORTEST_INTERVAL_DAYS = 14  # half of February
OTHER_END = {"A": "B", "B": "A"}


class Observation(NamedTuple):
    """A standing reading or verdict."""

    value: Any
    day: date
    spots: tuple[Damage, ...] = ()


@dataclass(frozen=True)
class Spells:
    """From one inspection to the next, where that was long enough to have missed some interval."""

    pairs: tuple[tuple[date | None, date], ...] = ()  # the first begins at None

    def then(self, last: date | None, day: date) -> "Spells":
        return (
            Spells((*self.pairs, (last, day))) if last is None or (day - last).days > SHORTEST_INTERVAL_DAYS else self
        )

    def since(self, day: date) -> tuple[tuple[date | None, date], ...]:
        return self.pairs[bisect_left(self.pairs, day, key=lambda pair: pair[1]) :]


@dataclass
class History:
    """Only `history_of` changes one, and only its own copy. Every start reads all records, so it works in place."""

    last_order: tuple[date, int] = (date.min, 0)
    last_inspection: Record | None = None
    last_detailed: date | None = None
    routine_spells: Spells = Spells()
    detailed_spells: Spells = Spells()
    readings: tuple[Record, ...] = ()
    worst: Mapping[tuple[str, tuple[Damage, ...]], Observation] = field(default_factory=dict)
    repair_asked: Record | None = None
    illegible_since: date | None = None
    marking_checked: date | None = None
    stowage_check: Record | None = None
    damage: tuple[Damage, ...] = ()
    outboard_end: str = "A"
    turns: tuple[Record, ...] = ()
    cropped_a_m: float = 0
    cropped_b_m: float = 0
    new_splice: str | None = None
    residual: Record | None = None
    loads: tuple[Record, ...] = ()  # since the last inspection
    brake_work: Record | None = None
    jobs_done: Mapping[int, date] = field(default_factory=dict)
    certificates: tuple[int, ...] = ()
    condemned: Record | None = None
    disposed: Record | None = None
    last_handled: date | None = None
    last_detailed_inspection: Record | None = None
    # `worst`, `repair_asked`, `illegible_since` and `residual` only sum these up.
    dangers: tuple[Danger, ...] = ()
    ended: tuple[Danger, ...] = ()
    ahead: tuple[Record, ...] = ()  # dated after today: they have raised their dangers, and done no more
    before_those: "History | None" = None
    splices: tuple[tuple[str, Record], ...] = ()  # the one that is now at each end

    @property
    def voided(self) -> bool:
        """It was entered in error, or entered twice and merged into the other."""
        return self.disposed is not None and self.disposed.event is Event.ITEM_VOIDED

    @property
    def last_turned(self) -> date | None:
        """An undated end-for-end only says which end was outboard when the records began."""
        return max((turn.day for turn in self.turns if not Move(turn).undated), default=None)

    @property
    def archived(self) -> bool:
        """Only its stub is left."""
        return self.disposed is not None and Move(self.disposed).archived


NO_HISTORY = History()


def history_of(
    records: Iterable[Record],
    length_m: float | None,
    before: History = NO_HISTORY,
    kind: str = "line",
    today: date = date.max,
) -> History:
    """The records must be in order, and none before those in `before`. `length_m` is the length as supplied."""
    history = replace(before)
    for record in records:
        spots = _spots(history, record, length_m)
        if record.day > today:
            history.before_those = history.before_those or replace(history)
            history.ahead += (record,)
        if record.day <= today or EVENTS[record.event].applies_at_once:
            _take_effect(history, record, spots, length_m)
        elif record.event in CUTTING:  # a shorter line may be a fail, so that does not wait for its day
            _shorten(history, record, length_m)
        for danger in _raised(history, record, spots, kind):
            history.dangers = with_danger(history.dangers, danger)
        history.last_order = record.order
    _sum_up(history)
    return history


def _take_effect(history: History, record: Record, spots: tuple[Damage, ...], length_m: float | None) -> None:
    if record.event in INSPECTIONS:
        _note_inspection(history, record, spots)
    elif record.event in WORK:
        _note_work(history, record, length_m)
    else:
        _note_other(history, record)
    waiting = (each for each in history.dangers if each.work or each.cause is Cause.MARKING)
    ending = [each for each in waiting if is_ended_by(each, record, history.outboard_end)]
    if ending and record.event not in WORK:
        _settle(history, [each._replace(ended=record) if each in ending else each for each in history.dangers])
    if EVENTS[record.event].handles_item:
        history.last_handled = record.day


def _raised(history: History, record: Record, spots: tuple[Damage, ...], kind: str) -> Iterable[Danger]:
    if record.event in INSPECTIONS:
        return raised_by_inspection(record, spots)
    if record.event is Event.RESIDUAL_TEST:
        test = ResidualTest(record)
        return [Danger(Cause.RESIDUAL, record, test.end or history.outboard_end, test.force_n)]
    if record.event is Event.DEFECT and DefectReport(record).parted and kind in RIGGABLE:
        return [Danger(Cause.PARTED, record)]
    if record.event is Event.CONDEMN and kind in FIXED:
        return [Danger(Cause.CONDEMNED, record)]
    return []


def _observed(danger: Danger) -> str:
    """Its name in `History.worst`."""
    if danger.cause is Cause.READING:
        return danger.name
    return f"fault {danger.name}" if danger.name else "unfit"


def _settle(history: History, dangers: Iterable[Danger]) -> None:
    """Some of these may have just ended."""
    listed = list(dangers)
    ended = [each for each in listed if each.ended]
    history.dangers = tuple(each for each in listed if not each.ended)
    history.ended += tuple(ended)
    if any(each.cause is Cause.CONDEMNED for each in ended):  # a fitting that was repaired, and found sound
        history.condemned = next((each.raised for each in history.dangers if each.cause is Cause.CONDEMNED), None)


def _sum_up(history: History) -> None:
    def of(cause: Cause) -> list[Danger]:
        return [each for each in history.dangers if each.cause is cause]

    damage = (each for each in history.dangers if each.cause in DAMAGE)
    history.worst = {
        (_observed(each), each.spots): Observation(each.value, each.raised.day, each.spots) for each in damage
    }
    requests, markings, tests = of(Cause.REPAIR_ASKED), of(Cause.MARKING), of(Cause.RESIDUAL)
    history.repair_asked = requests[-1].raised if requests else None
    history.illegible_since = markings[0].raised.day if markings else None
    history.residual = min(tests, key=lambda each: each.value).raised if tests else None


def _note_inspection(history: History, record: Record, spots: tuple[Damage, ...]) -> None:
    seen, last = Inspection(record), history.last_inspection
    history.routine_spells = history.routine_spells.then(last.day if last else None, record.day)
    history.last_inspection, history.loads = record, ()
    history.damage += spots
    if seen.readings:
        history.readings = (*history.readings[1 - READINGS_KEPT :], record)
    if record.event is Event.DETAILED_INSPECTION:
        history.detailed_spells = history.detailed_spells.then(history.last_detailed, record.day)
        history.last_detailed, history.last_detailed_inspection = record.day, record
    if MARKING in seen.checked:
        history.marking_checked = record.day
    if STOWAGE in seen.checked:
        history.stowage_check = record


def _spots(history: History, record: Record, length_m: float | None) -> tuple[Damage, ...]:
    spots = []
    for mark in Inspection(record).marks if record.event in INSPECTIONS else ():
        if mark.end == "A":
            start = history.cropped_a_m + mark.at_m
        else:
            start = (length_m or 0) - history.cropped_b_m - mark.at_m - mark.extent_m
        spots.append(Damage(start, start + mark.extent_m, mark.note, record.day))
    return tuple(spots)


def _note_work(history: History, record: Record, length_m: float | None) -> None:
    cut = _shorten(history, record, length_m) if record.event in CUTTING else None
    if cut:
        history.damage = tuple(filter(cut.remains, history.damage))
        history.splices = tuple(each for each in history.splices if each[0] != cut.end)
        history.splices += ((cut.end, record),) if record.event is Event.SPLICE else ()
    if history.dangers:
        _settle(history, after_work(history.dangers, record, cut))
    if Work(record).brake_work:
        history.brake_work = record
    if record.event is Event.MAINTENANCE and record.about:
        history.jobs_done = {**history.jobs_done, record.about: record.day}


def _note_other(history: History, record: Record) -> None:
    match record.event:
        case Event.END_FOR_END:
            history.outboard_end = OTHER_END[history.outboard_end]
            history.turns += (record,)
        case Event.REMARKING:
            history.marking_checked = record.day
        case Event.LOAD:
            history.loads += (record,)
        case Event.CERTIFICATE:
            history.certificates += (record.id,)
        case Event.CONDEMN:
            history.condemned = history.condemned or record
        case Event.DISPOSE:
            history.disposed = history.disposed or record
        case Event.ITEM_VOIDED:
            history.disposed = record


def _shorten(history: History, record: Record, length_m: float | None) -> Cut:
    work = Work(record)
    end = work.end or history.outboard_end
    if end == "A":
        history.cropped_a_m += work.length_m
    else:
        history.cropped_b_m += work.length_m
    history.new_splice = work.splice or history.new_splice
    from_a, from_b = history.cropped_a_m, history.cropped_b_m

    def remains(spot: Damage) -> bool:
        beyond_b = length_m is not None and from_b > 0 and spot.from_m >= length_m - from_b
        return not (beyond_b or (from_a > 0 and spot.to_m <= from_a))

    return Cut(end, work.length_m, remains)


@dataclass(frozen=True)
class Brake:
    """Each drum has its own brake, so this belongs to a position."""

    test: Record | None = None
    disturbed: Record | None = None  # work or slippage that no test has followed
    later_tests: tuple[Record, ...] = ()  # dated after today: they can fail, and cannot pass
    stall: Record | None = None  # the last test that measured the stall load


NO_BRAKE = Brake()


def brake_of(records: Iterable[Record], today: date = date.max, before: Brake = NO_BRAKE) -> Brake:
    brake = before
    for record in records:
        if record.event is not Event.BRAKE_TEST:
            brake = replace(brake, disturbed=record)
        elif record.day > today:
            brake = replace(brake, later_tests=(*brake.later_tests, record))
        elif brake.test is None or may_end(record, brake.test):
            answered = brake.disturbed is None or may_end(record, brake.disturbed)
            stall = record if BrakeTest(record).stall_n else brake.stall
            brake = Brake(record, None if answered else brake.disturbed, stall=stall)
    return brake
