"""What an item's records add up to. They are taken one at a time, so a new record costs one step."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from shipmoor.ship.checklists import ALL_MEASUREMENTS, MARKING, STOWAGE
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
from shipmoor.ship.items import FIXED, RIGGABLE
from shipmoor.ship.records import INSPECTIONS, Event, Record

READINGS_KEPT = 60  # for the charts; the worst reading is kept apart, however old
SHORTEST_INTERVAL_DAYS = 14  # half of February
_WITHOUT_HANDLING = frozenset({Event.CERTIFICATE, Event.RESIDUAL_TEST, Event.CONDEMN, Event.DEFECT})
_WHATEVER_THEIR_DAY = frozenset({Event.CERTIFICATE, Event.CONDEMN, Event.DISPOSE})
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


@dataclass(frozen=True)
class History:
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

    @property
    def archived(self) -> bool:
        """Only its stub is left."""
        return self.disposed is not None and "archived" in self.disposed.details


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
    fields = vars(history)  # a copy that nobody else has yet, so it is built in place: every start reads all records
    for record in records:
        spots = tuple(_placed(history, mark, record.day, length_m) for mark in record.details.get("damage", ()))
        if record.day > today:
            fields.update(before_those=history.before_those or replace(history), ahead=(*history.ahead, record))
        if record.day <= today or record.event in _WHATEVER_THEIR_DAY:
            fields.update(
                _inspected(history, record, spots)
                if record.event in INSPECTIONS
                else _worked_on(history, record, length_m)
            )
            if (
                history.dangers
                and record.event not in WORK
                and any(is_ended_by(each, record) for each in history.dangers)
            ):
                fields.update(
                    _settled(
                        history,
                        (
                            each._replace(ended=record) if is_ended_by(each, record) else each
                            for each in history.dangers
                        ),
                    )
                )
            if record.event not in _WITHOUT_HANDLING:
                fields["last_handled"] = record.day
        elif record.event in CUTTING:  # a shorter line may be a fail, so that does not wait for its day
            fields.update(_shortened(history, record, length_m, remedying=False))
        standing = history.dangers
        for danger in _raised(history, record, spots, kind):
            standing = with_danger(standing, danger)
        if standing is not history.dangers:
            fields.update(_settled(history, standing))
        fields["last_order"] = record.order
    return history


def _raised(history: History, record: Record, spots: tuple[Damage, ...], kind: str) -> Iterable[Danger]:
    if record.event in INSPECTIONS:
        return raised_by_inspection(record, spots)
    if record.event is Event.RESIDUAL_TEST:
        end = record.details.get("end", history.outboard_end)
        return [Danger(Cause.RESIDUAL, record, end, record.details["force_n"])]
    if record.event is Event.DEFECT and record.details.get("parted") and kind in RIGGABLE:
        return [Danger(Cause.PARTED, record)]
    return [Danger(Cause.CONDEMNED, record)] if record.event is Event.CONDEMN and kind in FIXED else []


def _settled(history: History, dangers: Iterable[Danger]) -> dict[str, Any]:
    """The changes that follow from these dangers, of which some may have just ended."""
    listed = list(dangers)
    standing, ended = tuple(each for each in listed if not each.ended), [each for each in listed if each.ended]

    def of(cause: Cause) -> list[Danger]:
        return [each for each in standing if each.cause is cause]

    names = {Cause.READING: "{}", Cause.UNFIT: "fault {}"}
    changes = {
        "dangers": standing,
        "ended": (*history.ended, *ended),
        "worst": {
            (names[each.cause].format(each.name) if each.name else "unfit", each.spots): Observation(
                each.value, each.raised.day, each.spots
            )
            for each in standing
            if each.cause in DAMAGE
        },
        "repair_asked": next((each.raised for each in reversed(of(Cause.REPAIR_ASKED))), None),
        "illegible_since": next((each.raised.day for each in of(Cause.MARKING)), None),
        "residual": next((each.raised for each in sorted(of(Cause.RESIDUAL), key=lambda each: each.value)), None),
    }
    if any(each.cause is Cause.CONDEMNED for each in ended):  # a fitting that was repaired, and found sound
        changes["condemned"] = next((each.raised for each in of(Cause.CONDEMNED)), None)
    return changes


def _inspected(history: History, record: Record, spots: tuple[Damage, ...]) -> dict[str, Any]:
    details, last = record.details, history.last_inspection
    changes: dict[str, Any] = {"last_inspection": record, "loads": ()}
    changes["routine_spells"] = history.routine_spells.then(last.day if last else None, record.day)
    if not details.keys().isdisjoint(ALL_MEASUREMENTS):
        changes["readings"] = (*history.readings[1 - READINGS_KEPT :], record)
    if spots:
        changes["damage"] = (*history.damage, *spots)
    if record.event is Event.DETAILED_INSPECTION:
        changes |= {"last_detailed": record.day, "last_detailed_inspection": record}
        changes["detailed_spells"] = history.detailed_spells.then(history.last_detailed, record.day)
    if MARKING in (looked_at := details.get("checked", ())):
        changes["marking_checked"] = record.day
    if STOWAGE in looked_at:
        changes["stowage_check"] = record
    return changes


def _placed(history: History, mark: Mapping[str, Any], day: date, length_m: float | None) -> Damage:
    extent = mark.get("extent_m", 0)
    if mark["end"] == "A":
        start = history.cropped_a_m + mark["at_m"]
    else:
        start = (length_m or 0) - history.cropped_b_m - mark["at_m"] - extent
    return Damage(start, start + extent, mark.get("note", ""), day)


def _worked_on(history: History, record: Record, length_m: float | None) -> dict[str, Any]:
    details = record.details
    changes: dict[str, Any] = {}
    match record.event:
        case Event.END_FOR_END:
            changes = {"outboard_end": OTHER_END[history.outboard_end], "turns": (*history.turns, record)}
        case Event.CROP | Event.SPLICE:
            changes = _shortened(history, record, length_m)
        case Event.REPAIR | Event.MAINTENANCE if history.dangers:
            changes = _settled(history, after_work(history.dangers, record, None))
        case Event.REMARKING:
            changes = {"marking_checked": record.day}
        case Event.LOAD:
            changes = {"loads": (*history.loads, record)}
        case Event.CERTIFICATE:
            changes = {"certificates": (*history.certificates, record.id)}
        case Event.CONDEMN:
            changes = {"condemned": history.condemned or record}
        case Event.DISPOSE:
            changes = {"disposed": history.disposed or record}
    if details.get("brake_work"):
        changes["brake_work"] = record
    if record.event is Event.MAINTENANCE and record.about:
        changes["jobs_done"] = {**history.jobs_done, record.about: record.day}
    return changes


def cut_by(history: History, record: Record, length_m: float | None) -> tuple[Cut, float, float]:
    """With how much has then been taken from end A, and from end B."""
    cut_m, end = record.details.get("length_m", 0), record.details.get("end", history.outboard_end)
    from_a = history.cropped_a_m + (cut_m if end == "A" else 0)
    from_b = history.cropped_b_m + (cut_m if end == "B" else 0)

    def remains(spot: Damage) -> bool:
        beyond_b = length_m is not None and from_b > 0 and spot.from_m >= length_m - from_b
        return not (beyond_b or (from_a > 0 and spot.to_m <= from_a))

    return Cut(end, cut_m, remains), from_a, from_b


def _shortened(history: History, record: Record, length_m: float | None, remedying: bool = True) -> dict[str, Any]:
    cut, from_a, from_b = cut_by(history, record, length_m)
    changes = {
        "cropped_a_m": from_a,
        "cropped_b_m": from_b,
        "new_splice": record.details.get("splice", history.new_splice),
    }
    if remedying:
        changes["damage"] = tuple(filter(cut.remains, history.damage))
        changes |= _settled(history, after_work(history.dangers, record, cut))
    return changes


@dataclass(frozen=True)
class Brake:
    """Each drum has its own brake, so this belongs to a position."""

    test: Record | None = None
    disturbed: Record | None = None  # work or slippage that no test has followed
    later_tests: tuple[Record, ...] = ()  # dated after today: they can fail, and cannot pass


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
            brake = Brake(record, None if answered else brake.disturbed)
    return brake
