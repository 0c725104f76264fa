"""Works out which records must still be kept, and why (Circ.1620 4.4.4, 6.1, 6.2)."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from shipmoor.ship.events import DEFECT_EVENTS
from shipmoor.ship.hours import Call
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.ship.surveys import last_survey_day
from shipmoor.units import add_months, first_few, show_day

_KEPT_FOR_LIFE = frozenset({
    Event.DESIGN_BASIS, Event.DESIGN_DOCUMENT, Event.PLAN_REVISION, Event.PLAN_TERMS, Event.DEVIATION, Event.SURVEY,
    Event.RECORDS_DISPOSED,
})  # fmt: skip
# These may be disposed of even if they name no item. Any other such record is part of the ship's design or its rules.
_DISPOSABLE_WITHOUT_ITEM = DEFECT_EVENTS | {
    Event.PORT_CALL, Event.OFFER, Event.BRAKE_TEST, Event.BRAKE_WORK, Event.BRAKE_SLIP, Event.HOLD, Event.HOLD_LIFTED,
    Event.NO_CALLS, Event.ORDER, Event.DELIVERY,
}  # fmt: skip
STUB_SOURCE = "disposal"  # of the one record that remains of an item after its others are disposed of
_ITEMS_NAMED = 5


class StoredRecord(NamedTuple):
    """As much of a record as retention needs. Replaced and void versions are records too."""

    id: int
    origin: int
    event: Event
    day: date
    entered: date
    item_id: int | None
    position_id: int | None
    about: int | None
    winch_id: int | None  # the winch that was at its position then
    source: str
    replaced_id: int | None = None  # the item that a proposal would take off
    call: Call | None = None  # the port call as this version recorded it

    @property
    def for_life(self) -> bool:
        """Whether the record is kept for the ship's life."""
        is_stub = self.source == STUB_SOURCE and self.event is Event.DISPOSE
        if is_stub or self.event in _KEPT_FOR_LIFE:
            return True
        return self.item_id is None and self.event not in _DISPOSABLE_WITHOUT_ITEM


@dataclass
class Bundle:
    """Records that are disposed of together or not at all. That is allowed when there are no `reasons` to keep them."""

    records: list[StoredRecord] = field(default_factory=list)
    item_ids: set[int] = field(default_factory=set)  # whose own records these are
    reasons: list[str] = field(default_factory=list)


def active_holds(ship: Ship) -> list[Record]:
    """Return the master's orders to keep records that have not been lifted."""
    lifted = {record.about for record in ship.records(Event.HOLD_LIFTED)}
    return [hold for hold in ship.records(Event.HOLD) if hold.origin not in lifted]


def _owner_id(ship: Ship, record: StoredRecord) -> int | None:
    """Return the id of the item that the record belongs to. A record of a position belongs to its winch."""
    if record.item_id:
        return record.item_id
    if record.position_id is None:
        return None
    return record.winch_id or ship.positions[record.position_id].winch_id


def _bundle_records(ship: Ship, records: Iterable[StoredRecord]) -> list[Bundle]:
    """Group the records. An item's records go together; so do a record's versions, and the records that answer it."""
    parents: dict[Hashable, Hashable] = {}  # a union-find of items and of records' origins

    def root_of(key: Hashable) -> Hashable:
        while (parent := parents.setdefault(key, key)) != key:
            parents[key] = parents[parent]
            key = parents[key]
        return key

    bundles: dict[Hashable, Bundle] = {}
    disposable = []
    for record in records:
        if record.for_life:
            bundles["for life", record.id] = Bundle([record], reasons=["It is kept for the ship's life."])
            continue
        disposable.append(record)
        if owner_id := _owner_id(ship, record):
            parents[root_of(record.origin)] = root_of(("item", owner_id))
        if record.about and record.event is not Event.MAINTENANCE:
            parents[root_of(record.origin)] = root_of(record.about)
    for record in disposable:
        bundle = bundles.setdefault(root_of(record.origin), Bundle())
        bundle.records.append(record)
        if owner_id := _owner_id(ship, record):
            bundle.item_ids.add(owner_id)
    return list(bundles.values())


class _Span(NamedTuple):
    """The time for which an item was rigged, as timestamps. Spans sort by their end."""

    end: float
    start: float
    item_id: int


class _RetentionJudge:
    """Gives the reasons to keep each bundle on one day."""

    def __init__(self, ship: Ship, day: date) -> None:
        self.ship = ship
        self.day = day
        self.holds = active_holds(ship)
        self.last_survey = last_survey_day(ship, day)
        self.recent_parting_ids = {defect.report.id for defect in ship.defects if defect.parted_recently(day)}

    @cached_property
    def _spans_by_slot(self) -> dict[tuple[int, str], list[_Span]]:
        """The spans, in order, for each position and kind of item."""
        by_slot: dict[tuple[int, str], list[_Span]] = {}
        for item_id, stints in self.ship.rigging.stints.items():
            kind = self.ship.items[item_id].kind
            for stint in stints:
                start, end = self.ship.calls.span_of(stint)
                by_slot.setdefault((stint.position_id, kind), []).append(_Span(end, start, item_id))
        for spans in by_slot.values():
            spans.sort()
        return by_slot

    def _item_ids_rigged_during(self, call: Call) -> Iterator[int]:
        for (position_id, _), spans in self._spans_by_slot.items():
            if not call.uses(position_id):
                continue
            index = bisect_left(spans, (call.start,))
            while index < len(spans) and spans[index].start < call.end:
                yield spans[index].item_id
                index += 1

    def _item_ids_concerned(self, bundle: Bundle) -> set[int]:
        """Return the bundle's own items, those that its proposals replace, and those that its port calls used."""
        item_ids = set(bundle.item_ids)
        for record in bundle.records:
            if record.replaced_id:
                item_ids.add(record.replaced_id)
            if call := record.call:
                item_ids.update(self._item_ids_rigged_during(call._replace(let_go=call.let_go or call.all_fast)))
                item_ids.update(item_id for item_id, _ in call.lines)
        return item_ids

    def _is_still_here(self, item_id: int) -> bool:
        return not self.ship.history(self.ship.items[item_id]).disposed or item_id in self.ship.positions_using

    def _belongs_to_open_position(self, record: StoredRecord) -> bool:
        if not record.position_id or _owner_id(self.ship, record):
            return False
        return not self.ship.positions[record.position_id].closed

    def _has_open_defect(self, records: list[StoredRecord], item_ids: set[int]) -> bool:
        if not self.ship.open_defects:
            return False
        origins = {record.origin for record in records}
        reports = (defect.report for defect in self.ship.open_defects)
        return any(report.item_id in item_ids or report.origin in origins for report in reports)

    def reasons_to_keep(self, bundle: Bundle) -> Iterator[str]:
        ship, records = self.ship, bundle.records
        last_dated = max(record.day for record in records)
        kept_until = add_months(last_dated, 12 * ship.settings.retention_years)
        if self.day <= kept_until:
            yield f"The Company's period runs until {show_day(kept_until)}."
        last_dated_or_entered = max(last_dated, *(record.entered for record in records))
        if self.last_survey is None or self.last_survey <= last_dated_or_entered:
            yield f"No annual survey after {show_day(last_dated_or_entered)} is recorded yet."
        open_call = ship.calls.alongside
        if open_call and any(record.id == open_call.record_id for record in records):
            yield "The ship has not let go from this call."
        item_ids = self._item_ids_concerned(bundle)
        if tags := sorted(ship.items[item_id].tag for item_id in item_ids if self._is_still_here(item_id)):
            yield f"Still on board: {first_few(tags, _ITEMS_NAMED)}."
        if any(self._belongs_to_open_position(record) for record in records):
            yield "Its position is still in use."
        if self._has_open_defect(records, item_ids):
            yield "A defect is still open."
        if any(record.id in self.recent_parting_ids for record in records):
            yield "A line parted in the last six months."
        for hold in self.holds:
            if hold.item_id is None or hold.item_id in item_ids:
                yield f"The master's hold of {show_day(hold.day)} covers it."


def judge_retention(ship: Ship, records: Iterable[StoredRecord], day: date) -> list[Bundle]:
    """Return the records in bundles, each with the reasons why it must still be kept on that day."""
    judge = _RetentionJudge(ship, day)
    bundles = _bundle_records(ship, records)
    for bundle in bundles:
        if not bundle.reasons:
            bundle.reasons = list(judge.reasons_to_keep(bundle))
    return bundles
