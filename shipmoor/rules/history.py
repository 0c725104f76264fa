"""What an item's records add up to. They are taken one at a time, so a new record costs one step."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

from shipmoor.rules.checklists import ALL_MEASUREMENTS, MARKING, STOWAGE
from shipmoor.rules.records import INSPECTIONS, Event, Record

READINGS_KEPT = 60  # for the charts; the worst reading is kept apart, however old
SHORTEST_INTERVAL_DAYS = 14  # half of February
_WITHOUT_HANDLING = frozenset({Event.CERTIFICATE, Event.RESIDUAL_TEST, Event.CONDEMN})
OTHER_END = {"A": "B", "B": "A"}


class Damage(NamedTuple):
    """Placed in metres from end A of the line as supplied, so that crops and turning do not move it."""

    from_m: float
    to_m: float
    note: str
    day: date


class Observation(NamedTuple):
    """A reading or a verdict that stands until a repair or a crop deals with it."""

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

    @property
    def archived(self) -> bool:
        """Only its stub is left."""
        return self.disposed is not None and "archived" in self.disposed.details


NO_HISTORY = History()


def history_of(records: Iterable[Record], length_m: float | None, before: History = NO_HISTORY) -> History:
    """The records must be in order, and none before those in `before`. `length_m` is the length as supplied."""
    history = replace(before)
    fields = vars(history)  # a copy that nobody else has yet, so it is built in place: every start reads all records
    for record in records:
        step = _inspected if record.event in INSPECTIONS else _worked_on
        fields.update(step(history, record, length_m), last_order=record.order)
        if record.event not in _WITHOUT_HANDLING:
            fields["last_handled"] = record.day
    return history


def _inspected(history: History, record: Record, length_m: float | None) -> dict[str, Any]:
    details = record.details
    changes: dict[str, Any] = {"last_inspection": record, "loads": ()}
    spots = tuple(_placed(history, mark, record.day, length_m) for mark in details.get("damage", ()))
    faults, looked_at = details.get("faults", {}), details.get("checked", ())
    seen = {name: details[name] for name in ALL_MEASUREMENTS if name in details}
    if seen:
        changes["readings"] = (*history.readings[1 - READINGS_KEPT :], record)
    seen |= {f"fault {key}": faults[key] for key in details.get("discard_faults", ())}
    if details["result"] == "unfit":
        seen["unfit"] = record.remarks or ""
    if seen:
        worst = changes["worst"] = dict(history.worst)
        for name, value in seen.items():
            if (name, spots) not in worst or _is_worse(name, value, worst[name, spots].value):
                worst[name, spots] = Observation(value, record.day, spots)
    if spots:
        changes["damage"] = (*history.damage, *spots)
    if record.event is Event.DETAILED_INSPECTION:
        changes["last_detailed"] = record.day
        changes["detailed_spells"] = history.detailed_spells.then(history.last_detailed, record.day)
    last = history.last_inspection
    changes["routine_spells"] = history.routine_spells.then(last.day if last else None, record.day)
    if details["result"] == "repair":
        changes["repair_asked"] = record
    if MARKING in looked_at:
        changes |= {
            "illegible_since": record.day if MARKING in faults else None,
            "marking_checked": record.day,
        }
    if STOWAGE in looked_at:
        changes["stowage_check"] = record
    return changes


def _is_worse(name: str, value: Any, than: Any) -> bool:
    return name in ALL_MEASUREMENTS and bool(value < than if name == "diameter_mm" else value > than)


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
        case Event.REPAIR:
            changes = {"repair_asked": None, **({"worst": {}} if details.get("remedies") else {})}
        case Event.MAINTENANCE if details.get("repairs"):
            changes = {"repair_asked": None}
        case Event.REMARKING:
            changes = {"illegible_since": None, "marking_checked": record.day}
        case Event.RESIDUAL_TEST:
            changes = {"residual": record}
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


def _shortened(history: History, record: Record, length_m: float | None) -> dict[str, Any]:
    details = record.details
    cut_m, at_a = details.get("length_m", 0), details.get("end", history.outboard_end) == "A"
    from_a, from_b = history.cropped_a_m + cut_m * at_a, history.cropped_b_m + cut_m * (not at_a)

    def remains(spot: Damage) -> bool:
        beyond_b = length_m is not None and from_b > 0 and spot.from_m >= length_m - from_b
        return not (beyond_b or (from_a > 0 and spot.to_m <= from_a))

    changes = {
        "cropped_a_m": from_a,
        "cropped_b_m": from_b,
        "damage": tuple(filter(remains, history.damage)),
        "new_splice": details.get("splice", history.new_splice),
    }
    if details.get("remedies"):
        # Damage that was placed on the part that is left cannot have been cut out.
        changes["worst"] = {key: seen for key, seen in history.worst.items() if any(map(remains, seen.spots))}
        asked = history.repair_asked
        if not (asked and any(spot.day == asked.day and remains(spot) for spot in history.damage)):
            changes["repair_asked"] = None
    return changes


@dataclass(frozen=True)
class Brake:
    """Each drum has its own brake, so this belongs to a position."""

    test: Record | None = None
    disturbed: Record | None = None  # work or slippage since that test


def brake_of(records: Iterable[Record]) -> Brake:
    brake = Brake()
    for record in records:
        brake = Brake(record) if record.event is Event.BRAKE_TEST else Brake(brake.test, record)
    return brake
