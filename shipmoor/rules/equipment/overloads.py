"""Overloads. A load on a line is a load on its tail and its shackle, and the reverse."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from shipmoor.rules.equipment.strength import working_limit
from shipmoor.ship.dangers import Cause, Danger, may_end, was_marked_before
from shipmoor.ship.history import History
from shipmoor.ship.hours import Call
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.work import PeakLoad
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import Stint
from shipmoor.ship.ship import Ship
from shipmoor.units import percent


class _Peak(NamedTuple):
    record: Record
    force_n: int
    position_ids: set[int]  # where the item was then
    call: Call | None = None


def _stints_on(ship: Ship, item_id: int, day: date) -> Iterator[Stint]:
    for stint in ship.rigging.stints.get(item_id, ()):
        if (stint.undated or stint.fitted.day <= day) and (stint.ended is None or day <= stint.ended.day):
            yield stint


def _logged(ship: Ship, item: Item, inspected: Record | None) -> Iterator[_Peak]:
    for record in ship.records(Event.LOAD):
        if inspected and record.day < inspected.day and record.origin < inspected.origin:
            continue
        ours = {stint.position_id for stint in _stints_on(ship, item.id, record.day)}
        if record.item_id == item.id:
            yield _Peak(record, PeakLoad(record).force_n, ours)
        elif ours and ship.items[record.item_id or 0].kind is not item.kind:
            loaded = list(_stints_on(ship, record.item_id or 0, record.day))
            if shared := ours & {stint.position_id for stint in loaded}:
                yield _Peak(record, PeakLoad(record).force_n, shared)


def _at_calls(ship: Ship, item: Item, inspected: Record | None) -> Iterator[_Peak]:
    for call in ship.calls.loaded_after(inspected) if ship.stints(item) else ():
        for position_id, force_n in call.loads:
            if any(each.position_id == position_id and ship.calls.during(each, call) for each in ship.stints(item)):
                noted_id, noted_at = dict(call.loads_noted).get(position_id, (call.record_id, call.entered_at))
                # When in the call the peak came is not known; only that it came before it was noted.
                by_day = min(
                    noted_at.astimezone().date() if noted_at else date.max, call.last_day if call.let_go else date.max
                )
                day = max(by_day, call.all_fast.date()) if by_day < date.max else call.last_day
                record = Record(call.record_id, noted_id, Event.PORT_CALL, day, {}, entered_at=noted_at)
                yield _Peak(record, force_n, {position_id}, call)


def _inspection_after(history: History, peak: _Peak) -> Record | None:
    last, detailed = history.last_inspection, history.last_detailed_inspection
    if last and may_end(last, peak.record):
        return last
    # A detailed inspection in the course of the call counts too, if it was entered after the load.
    if detailed and peak.call and detailed.origin > peak.record.origin and detailed.day >= peak.call.all_fast.date():
        return None if was_marked_before(detailed, peak.record) else detailed
    return None


def _limit_passed(ship: Ship, item: Item, position: Position | None, force_n: int) -> str | None:
    """In words."""
    limit = working_limit(ship, item, position)
    if item.kind is Kind.SHACKLE:
        if item.swl_n and percent(force_n, item.swl_n) > 100:
            return f"its SWL of {ship.force(item.swl_n)}"
        line = ship.rigged(position, Kind.LINE) if position else None
        wll_n = working_limit(ship, line, position).wll_n if line else None
        return f"its line's WLL of {ship.force(wll_n)}" if wll_n and percent(force_n, wll_n) > 100 else None
    if not limit.exceeded_by(force_n):
        return None
    if limit.reduced or limit.wll_n is None:
        return f"{ship.force(limit.limit_n)}, which is {limit.share_percent}% of its own strength"
    return f"its WLL of {ship.force(limit.limit_n)}"


def overloads(ship: Ship, item: Item, with_ended: bool = False) -> list[Danger]:
    """The greatest first. Each has its force as its value, and the limit that it passed as its name."""
    history = ship.history(item)
    last = history.last_inspection
    found = []
    for peak in (
        *_logged(ship, item, None if with_ended else last),
        *_at_calls(ship, item, None if with_ended else last),
    ):
        ended = _inspection_after(history, peak)
        # A load with no place is held against each place where the item has been since.
        later = {each.position_id for each in ship.stints(item) if not each.ended or each.ended.day >= peak.record.day}
        places: list[Position | None] = [ship.positions[each] for each in sorted(peak.position_ids or later)]
        passed = next(filter(None, (_limit_passed(ship, item, each, peak.force_n) for each in places or [None])), None)
        if passed and (with_ended or not ended):
            found.append(Danger(Cause.OVERLOAD, peak.record, passed, peak.force_n, ended=ended))
    return sorted(found, key=lambda danger: -danger.value)
