"""Port calls, and the hours and loads that they give to the ropes that they name, or that were rigged at the time."""

import math
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from shipmoor.ship.history import OTHER_END
from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.port_calls import PortCall
from shipmoor.ship.record_kinds.rigging import Move
from shipmoor.ship.records import Record
from shipmoor.ship.rigging import Stint

NOON = time(12)
LONG_CALL = timedelta(days=14)


class Call(NamedTuple):
    record_id: int
    origin: int
    port: str | None
    all_fast: datetime
    let_go: datetime | None
    position_ids: frozenset[int] | None  # None means all
    loads: tuple[tuple[int, int], ...]  # position, newtons
    lines: tuple[tuple[int, float | None], ...] = ()  # items named, each with its hours if not the whole call's
    untimed: bool = False  # only its day and its ropes' hours are known
    entered_at: datetime | None = None
    loads_noted: tuple[tuple[int, tuple[int, datetime]], ...] = ()  # by position, the earlier version that had it
    side: str | None = None
    pattern: int | None = None
    short: Sequence[str] = ()

    @property
    def start(self) -> float:
        return self.all_fast.timestamp()

    @property
    def end(self) -> float:
        return self.let_go.timestamp() if self.let_go else math.inf

    @property
    def last_day(self) -> date:
        return (self.let_go or self.all_fast).date()

    def uses(self, position_id: int) -> bool:
        return self.position_ids is None or position_id in self.position_ids


class Hours(NamedTuple):
    opening: float
    end_a: float  # with that end outboard
    end_b: float
    since_turned: float
    last_year: float

    @property
    def total(self) -> float:
        return round(self.opening + self.end_a + self.end_b, 6)


class Load(NamedTuple):
    force_n: int
    day: date


def calls_from(records: Iterable[Record]) -> Iterator[Call]:
    shared: dict[frozenset[int], frozenset[int]] = {}  # most calls use the same positions
    for record in records:
        call = PortCall(record)
        used, loads = frozenset(map(int, call.position_ids or ())), call.loads
        yield Call(
            record.id,
            record.origin,
            call.port,
            call.all_fast,
            call.let_go,
            None if call.position_ids is None else shared.setdefault(used, used),
            loads,
            call.lines,
            call.untimed,
            record.entered_at if loads else None,
            call.loads_noted if loads else (),
            call.side,
            call.pattern,
            call.short,
        )


class _NamedUse:
    """The hours that calls give to one item by name. Each call's hours count at its start."""

    def __init__(self, given: Iterable[tuple[float, float]]) -> None:
        ordered = sorted(given)
        self._starts = [start for start, _ in ordered]
        self._totals = list(accumulate((hours for _, hours in ordered), initial=0.0))

    def between(self, since: float, until: float) -> float:
        first, last = bisect_left(self._starts, since), bisect_left(self._starts, until)
        return max(0, self._totals[last] - self._totals[first])


class PortCalls:
    """Running totals by position make an item's hours cost the same however many calls there are."""

    def __init__(self, calls: Iterable[Call] = ()) -> None:
        self.calls = sorted(calls, key=lambda call: call.start)
        self._timed = [call for call in self.calls if not call.untimed]
        self._starts = [call.start for call in self._timed]
        self._totals: dict[int, Sequence[float]] = {}
        self._loaded = [call for call in self.calls if call.loads]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PortCalls) and self.calls == other.calls

    @cached_property
    def _durations_s(self) -> list[float]:
        return [call.end - call.start if call.let_go else 0 for call in self._timed]

    @cached_property
    def _positions_named(self) -> frozenset[int]:
        return frozenset().union(*{call.position_ids for call in self._timed if call.position_ids})

    @cached_property
    def _named(self) -> dict[int, tuple[_NamedUse, list[tuple[Call, float | None]]]]:
        """By item: the hours that are settled, and the calls whose hours depend on the day or on the rigging."""
        settled: dict[int, list[tuple[float, float]]] = {}
        unsettled: dict[int, list[tuple[Call, float | None]]] = {}
        for call in self.calls:
            for item_id, hours in call.lines:
                if call.let_go and call.position_ids == frozenset():
                    start = call.start
                    settled.setdefault(item_id, []).append((start, hours or (call.end - start) / 3600))
                else:
                    unsettled.setdefault(item_id, []).append((call, hours))
        return {key: (_NamedUse(settled.get(key, ())), unsettled.get(key, [])) for key in settled | unsettled}

    @property
    def alongside(self) -> Call | None:
        return self._timed[-1] if self._timed and self._timed[-1].let_go is None else None

    @property
    def first_day(self) -> date | None:
        return self.calls[0].all_fast.date() if self.calls else None

    def overlap(self) -> tuple[Call, Call] | None:
        return next(self.overlaps(), None)

    def overlaps(self) -> Iterator[tuple[Call, Call]]:
        return ((first, then) for first, then in pairwise(self._timed) if then.start < first.end)

    def offset_on(self, day: date) -> tzinfo:
        """That of the day's port call. With none, no hours depend on it."""
        after = bisect_right(self._timed, day, key=lambda call: call.all_fast.date())
        call = self._timed[after - 1] if after else None
        if call and (call.let_go is None or call.let_go.date() >= day):
            return call.all_fast.tzinfo or UTC
        # A neighbouring call's offset keeps noon on the right side of that call.
        nearest = self._timed[after] if after < len(self._timed) else call
        return (nearest and nearest.all_fast.tzinfo) or UTC

    def instant_of(self, record: Record) -> float:
        """A change of rigging with no time counts from noon."""
        if Move(record).undated:
            return -math.inf
        at = Move(record).at or NOON
        return datetime.combine(record.day, at, at.tzinfo or self.offset_on(record.day)).timestamp()

    def span_of(self, stint: Stint) -> tuple[float, float]:
        start = self.instant_of(stint.fitted)
        return start, max(start, self.instant_of(stint.ended)) if stint.ended else math.inf

    def _seconds_until(self, position_id: int, instant: float, now: float) -> float:
        key = position_id if position_id in self._positions_named else 0  # the others all have the same hours
        totals = self._totals.get(key)
        if totals is None:
            durations = zip(self._timed, self._durations_s, strict=True)
            spans = (seconds if call.uses(position_id) else 0 for call, seconds in durations)
            totals = self._totals[key] = array("d", accumulate(spans, initial=0))
        begun = bisect_right(self._starts, instant)
        if not begun:
            return 0
        call = self._timed[begun - 1]
        end = min(instant, call.end if call.let_go else now)
        return totals[begun - 1] + (max(0, end - call.start) if call.uses(position_id) else 0)

    def hours_of(self, item: Item, stints: Sequence[Stint], turns: Sequence[Record], day: date) -> Hours:
        """A call that is still open counts up to the start of `day`."""
        if not (stints or turns or item.id in self._named):
            return Hours(item.opening_hours or 0, 0, 0, item.opening_hours or 0, 0)
        spans, free = [], -math.inf
        for stint in stints:  # noon may fall before the timed change that ended the last stint
            start, stop = self.span_of(stint)
            spans.append((stint.position_id, max(start, free), stop))
            free = max(free, stop)
        now = self._midnight(day)

        def while_rigged(since: float, until: float) -> float:
            clipped = ((position, max(since, start), min(until, end)) for position, start, end in spans)
            seconds = sum(
                self._seconds_until(position, end, now) - self._seconds_until(position, start, now)
                for position, start, end in clipped
                if start < end
            )
            return seconds / 3600

        def between(since: float, until: float) -> float:
            hours = while_rigged(since, until)
            if item.id not in self._named:
                return hours
            settled, unsettled = self._named[item.id]
            for call, stated in unsettled:
                if since <= call.start < until:
                    end = call.end if call.let_go else now
                    hours += max(0, (stated or (end - call.start) / 3600) - while_rigged(call.start, end))
            return hours + settled.between(since, until)

        counted_from = self._midnight(item.hours_as_of) if item.hours_as_of else -math.inf
        by_end, end, latest = {"A": 0.0, "B": 0.0}, "A", 0.0
        for since, until in pairwise([-math.inf, *sorted(map(self.instant_of, turns)), math.inf]):
            latest = between(max(since, counted_from), until)
            by_end[end] += latest
            end = OTHER_END[end]
        opening = item.opening_hours or 0
        last_year = between(now - 365 * 86400, math.inf)
        was_turned = any(not Move(turn).undated for turn in turns)
        return Hours(opening, by_end["A"], by_end["B"], latest if was_turned else latest + opening, last_year)

    def _midnight(self, day: date) -> float:
        return datetime.combine(day, time(), self.offset_on(day)).timestamp()

    def loads_since(self, stints: Sequence[Stint], since: tuple[date, int]) -> list[Load]:
        """The loads noted at port calls after the record whose order is `since`."""
        first = bisect_left(self._loaded, since[0], key=lambda call: call.last_day if call.let_go else date.max)
        return [
            Load(force_n, call.last_day)
            for call in self._loaded[first:]
            # When in the call the peak came is not known, so only an inspection after it will do.
            if call.let_go is None or (call.last_day, call.record_id) > since
            for position_id, force_n in call.loads
            if any(stint.position_id == position_id and self.during(stint, call) for stint in stints)
        ]

    def loaded_after(self, inspection: Record | None) -> list[Call]:
        """The calls with loads, but for those that had ended and been entered before this inspection."""
        if inspection is None:
            return self._loaded
        first = min(
            bisect_left(self._loaded, inspection.day, key=lambda call: call.last_day if call.let_go else date.max),
            bisect_left(self._latest_loaded_ids, inspection.origin),
        )
        return self._loaded[first:]

    @cached_property
    def _latest_loaded_ids(self) -> list[int]:
        return list(accumulate((call.record_id for call in self._loaded), max))

    def last_day_by(self, day: date) -> date | None:
        """On which she is known to have been alongside."""
        call = next((each for each in reversed(self.calls) if each.all_fast.date() <= day), None)
        return call and min(day, call.last_day if call.let_go else day)

    def during(self, stint: Stint, call: Call) -> bool:
        start, end = self.span_of(stint)
        return start < call.end and call.start < end
