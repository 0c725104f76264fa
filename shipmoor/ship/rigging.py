"""What is rigged where, and since when, from the records of fitting and removing."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import time
from itertools import groupby
from typing import NamedTuple

from shipmoor.ship.items import Kind
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Event, Record


class Stint(NamedTuple):
    """An unbroken period at one position. `ended` may be the rigging of another item, which displaced this one."""

    position_id: int
    fitted: Record
    ended: Record | None = None

    @property
    def undated(self) -> bool:
        """Return whether the item was already there when the records began."""
        return Move(self.fitted).undated


@dataclass(frozen=True)
class Rigging:
    slots: Mapping[tuple[int, Kind], int] = field(default_factory=dict)  # (position id, kind) to item id
    position_ids: Mapping[int, int] = field(default_factory=dict)  # by item id
    stints: Mapping[int, list[Stint]] = field(default_factory=dict)  # by item id, oldest first
    records: tuple[Record, ...] = ()


def rigging_of(records: Iterable[Record], kinds: Mapping[int, Kind]) -> Rigging:
    """Return the rigging that these records lead to. `kinds` gives each item's kind by its id."""
    slots: dict[tuple[int, Kind], int] = {}
    position_ids: dict[int, int] = {}
    stints: dict[int, list[Stint]] = {}

    def take_off(item_id: int | None, cause: Record) -> None:
        if item_id is not None and item_id in position_ids:
            position_id = position_ids.pop(item_id)
            del slots[position_id, kinds[item_id]]
            stints[item_id][-1] = stints[item_id][-1]._replace(ended=cause)

    ordered = _in_order(records)
    for record in ordered:
        item_id, position_id = record.item_id, record.position_id
        if item_id is None or item_id not in kinds:
            continue
        if record.event is not Event.FIT or position_id is None:
            take_off(item_id, record)
        elif position_ids.get(item_id) != position_id:
            take_off(item_id, record)
            take_off(slots.get((position_id, kinds[item_id])), record)
            slots[position_id, kinds[item_id]] = item_id
            position_ids[item_id] = position_id
            stints.setdefault(item_id, []).append(Stint(position_id, record))
    return Rigging(slots, position_ids, stints, tuple(ordered))


def _in_order(records: Iterable[Record]) -> list[Record]:
    """Sort by day and then by entry, undated records first. A day's timed records swap places to be in time order."""
    ordered: list[Record] = []
    by_entry = sorted(records, key=lambda record: (not Move(record).undated, record.order))
    for _, group in groupby(by_entry, key=lambda record: (Move(record).undated, record.day)):
        same_day = list(group)
        timed = iter(sorted((record for record in same_day if Move(record).at), key=_clock_time))
        ordered += (next(timed) if Move(record).at else record for record in same_day)
    return ordered


def _clock_time(record: Record) -> time:
    return (Move(record).at or time()).replace(tzinfo=None)
