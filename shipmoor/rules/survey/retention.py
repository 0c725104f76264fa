"""Until when each record is held, and why (Circ.1620 4.4.4, 6.1, 6.2)."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from shipmoor.ship.events import DEFECT_EVENTS
from shipmoor.ship.hours import Call
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.ship.surveys import last_survey_day
from shipmoor.units import add_months, first_few, show_day

_FOR_LIFE = frozenset({
    Event.DESIGN_BASIS, Event.DESIGN_DOCUMENT, Event.PLAN_REVISION, Event.PLAN_TERMS, Event.DEVIATION, Event.SURVEY,
    Event.RECORDS_DISPOSED,
})  # fmt: skip
# With no item, these are passing events. Any other record of the ship or a position is part of her design or her rules.
_PASSING = DEFECT_EVENTS | {
    Event.PORT_CALL, Event.OFFER, Event.BRAKE_TEST, Event.BRAKE_WORK, Event.BRAKE_SLIP, Event.HOLD, Event.HOLD_LIFTED,
    Event.NO_CALLS, Event.ORDER, Event.DELIVERY,
}  # fmt: skip
STUB_SOURCE = "disposal"


class Stored(NamedTuple):
    """As much of a record as retention needs. Replaced and void versions are records too."""

    id: int
    origin: int
    event: Event
    day: date
    entered: date
    item_id: int | None
    position_id: int | None
    about: int | None
    winch_id: int | None  # the winch that stood at its position then
    source: str
    replaced_id: int | None = None  # the item that a proposal would take off
    call: Call | None = None  # what this version of a port call said

    @property
    def for_life(self) -> bool:
        is_stub = self.source == STUB_SOURCE and self.event is Event.DISPOSE
        return is_stub or self.event in _FOR_LIFE or (self.item_id is None and self.event not in _PASSING)


@dataclass
class Bundle:
    """Records that go together or not at all. It may be disposed of when nothing holds it."""

    records: list[Stored] = field(default_factory=list)
    item_ids: set[int] = field(default_factory=set)  # whose own records these are
    reasons: list[str] = field(default_factory=list)


def active_holds(ship: Ship) -> list[Record]:
    lifted = {record.about for record in ship.records(Event.HOLD_LIFTED)}
    return [hold for hold in ship.records(Event.HOLD) if hold.origin not in lifted]


def _owners(ship: Ship, record: Stored) -> list[int]:
    if record.item_id or record.position_id is None:
        return [record.item_id] if record.item_id else []
    winch_id = record.winch_id or ship.positions[record.position_id].winch_id
    return [winch_id] if winch_id else []


def _bundled(ship: Ship, records: Iterable[Stored]) -> list[Bundle]:
    """An item's records go together; so do a record's versions, and the answers to it."""
    leaders: dict[Hashable, Hashable] = {}

    def leader(key: Hashable) -> Hashable:
        while (above := leaders.setdefault(key, key)) != key:
            key = leaders[key] = leaders[above]
        return key

    passing, bundles = [], dict[Hashable, Bundle]()
    for record in records:
        if record.for_life:
            bundles["for life", record.id] = Bundle([record], reasons=["It is kept for the ship's life."])
            continue
        passing.append(record)
        links: list[Hashable] = [("item", each) for each in _owners(ship, record)]
        links += [record.about] if record.about and record.event is not Event.MAINTENANCE else []
        for link in links:
            leaders[leader(record.origin)] = leader(link)
    for record in passing:
        bundle = bundles.setdefault(leader(record.origin), Bundle())
        bundle.records.append(record)
        bundle.item_ids.update(_owners(ship, record))
    return list(bundles.values())


class _Judge:
    def __init__(self, ship: Ship, day: date) -> None:
        self.ship, self.day, self.holds, self.surveyed = ship, day, active_holds(ship), last_survey_day(ship, day)
        self.recent_partings = {each.report.id for each in ship.defects if each.parted_recently(day)}
        self._spans: dict[tuple[int, str], list[tuple[float, float, int]]] | None = None

    def _rigged_during(self, call: Call) -> Iterator[int]:
        if self._spans is None:
            self._spans = {}
            for item_id, stints in self.ship.rigging.stints.items():
                for stint in stints:
                    start, end = self.ship.calls.span_of(stint)
                    self._spans.setdefault((stint.position_id, self.ship.items[item_id].kind), []).append(
                        (end, start, item_id)
                    )
            for spans in self._spans.values():
                spans.sort()
        for (position_id, _), spans in self._spans.items():
            place = bisect_left(spans, (call.start,)) if call.uses(position_id) else len(spans)
            while place < len(spans) and spans[place][1] < call.end:
                yield spans[place][2]
                place += 1

    def reasons(self, bundle: Bundle) -> Iterator[str]:
        ship, records = self.ship, bundle.records
        newest = max(record.day for record in records)
        until = add_months(newest, 12 * ship.settings.retention_years)
        if self.day <= until:
            yield f"The Company's period runs until {show_day(until)}."
        since = max(newest, *(record.entered for record in records))
        if self.surveyed is None or self.surveyed <= since:
            yield f"No annual survey after {show_day(since)} is recorded yet."
        item_ids = bundle.item_ids | {each.replaced_id for each in records if each.replaced_id}
        for call in filter(None, (each.call for each in records)):
            item_ids.update(self._rigged_during(call._replace(let_go=call.let_go or call.all_fast)))
            item_ids.update(item_id for item_id, _ in call.lines)
        if (alongside := ship.calls.alongside) and any(each.id == alongside.record_id for each in records):
            yield "She has not let go from this call."
        here = sorted(
            ship.items[each].tag
            for each in item_ids
            if not ship.history(ship.items[each]).disposed or each in ship.served_by
        )
        if here:
            yield f"Still on board: {first_few(here, 5)}."
        if any(
            each.position_id and not _owners(ship, each) and not ship.positions[each.position_id].closed
            for each in records
        ):
            yield "Its position is still in use."
        origins = {record.origin for record in records} if ship.open_defects else set()
        if any(each.report.item_id in item_ids or each.report.origin in origins for each in ship.open_defects):
            yield "A defect is still open."
        if any(each.id in self.recent_partings for each in records):
            yield "A line parted in the last six months."
        for hold in self.holds:
            if hold.item_id is None or hold.item_id in item_ids:
                yield f"The master's hold of {show_day(hold.day)} covers it."


def judge_retention(ship: Ship, records: Iterable[Stored], day: date) -> list[Bundle]:
    judge, bundles = _Judge(ship, day), _bundled(ship, records)
    for bundle in bundles:
        bundle.reasons = bundle.reasons or list(judge.reasons(bundle))
    return bundles
