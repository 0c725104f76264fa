"""Finds the overloads of an item. A load on a line is a load on its tail and its shackle, and the reverse."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from shipmoor.rules.equipment.strength import working_limit
from shipmoor.ship.dangers import Cause, Danger, may_end, was_made_offline_before
from shipmoor.ship.history import History
from shipmoor.ship.hours import Call
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.work import PeakLoad
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import percent


class _Peak(NamedTuple):
    record: Record
    force_n: int
    position_ids: set[int]  # where the item was then
    call: Call | None = None


def _position_ids_on(ship: Ship, item: Item, day: date) -> set[int]:
    """Return the positions where the item was rigged at some time on that day."""
    return {
        stint.position_id
        for stint in ship.stints(item)
        if (stint.undated or stint.fitted.day <= day) and (stint.ended is None or day <= stint.ended.day)
    }


def _logged_peaks(ship: Ship, item: Item, inspection: Record | None) -> Iterator[_Peak]:
    """Yield the loads that were logged for the item, or for one that was joined to it.

    Those that were both dated and entered before `inspection` are left out.
    """
    for record in ship.records(Event.LOAD):
        if inspection and record.day < inspection.day and record.origin < inspection.origin:
            continue
        position_ids = _position_ids_on(ship, item, record.day)
        if record.item_id == item.id:
            yield _Peak(record, PeakLoad(record).force_n, position_ids)
            continue
        loaded_item = ship.item_or_none(record.item_id)
        if position_ids and loaded_item and loaded_item.kind is not item.kind:
            shared_ids = position_ids & _position_ids_on(ship, loaded_item, record.day)
            if shared_ids:
                yield _Peak(record, PeakLoad(record).force_n, shared_ids)


def _latest_day_of_peak(call: Call, noted_at: datetime | None) -> date:
    """Return the last day on which a port call's peak load can have come.

    The time of the peak is not recorded. It came before it was noted, and before the ship let go.
    """
    day = noted_at.astimezone().date() if noted_at else call.last_day
    if call.let_go:
        day = min(day, call.last_day)
    return max(day, call.all_fast.date())


def _port_call_peaks(ship: Ship, item: Item, inspection: Record | None) -> Iterator[_Peak]:
    """Yield the loads that port calls give for the positions where the item was then rigged."""
    stints = ship.stints(item)
    if not stints:
        return
    for call in ship.calls.loaded_after(inspection):
        for position_id, force_n in call.loads:
            if any(
                stint.position_id == position_id and ship.calls.stint_overlaps_call(stint, call) for stint in stints
            ):
                noted_id, noted_at = dict(call.loads_noted).get(position_id, (call.record_id, call.entered_at))
                day = _latest_day_of_peak(call, noted_at)
                # A stand-in whose origin is the version of the call that first had the load, so that only
                # an inspection that was entered after that version can end the danger.
                record = Record(call.record_id, noted_id, Event.PORT_CALL, day, {}, entered_at=noted_at)
                yield _Peak(record, force_n, {position_id}, call)


def _inspection_after(history: History, peak: _Peak) -> Record | None:
    """Return the inspection that ends the danger from this load, if there is one."""
    last, detailed = history.last_inspection, history.last_detailed_inspection
    if last and may_end(last, peak.record):
        return last
    # A detailed inspection in the course of the call counts too, if it was entered after the load.
    if detailed and peak.call and detailed.origin > peak.record.origin and detailed.day >= peak.call.all_fast.date():
        return None if was_made_offline_before(detailed, peak.record) else detailed
    return None


def _shackle_limit_exceeded(ship: Ship, shackle: Item, position: Position | None, force_n: int) -> str | None:
    if shackle.swl_n and percent(force_n, shackle.swl_n) > 100:
        return f"its SWL of {ship.force(shackle.swl_n)}"
    line = ship.rigged(position, Kind.LINE) if position else None
    wll_n = working_limit(ship, line, position).wll_n if line else None
    if wll_n and percent(force_n, wll_n) > 100:
        return f"its line's WLL of {ship.force(wll_n)}"
    return None


def _limit_exceeded_at(ship: Ship, item: Item, position: Position | None, force_n: int) -> str | None:
    """Return, in words, the limit that the force exceeds at that position, or None if it exceeds none."""
    if item.kind is Kind.SHACKLE:
        return _shackle_limit_exceeded(ship, item, position, force_n)
    limit = working_limit(ship, item, position)
    if not limit.exceeded_by(force_n):
        return None
    if limit.reduced or limit.wll_n is None:
        return f"{ship.force(limit.limit_n)}, which is {limit.share_percent}% of its own strength"
    return f"its WLL of {ship.force(limit.limit_n)}"


def _limit_exceeded(ship: Ship, item: Item, peak: _Peak) -> str | None:
    # A load with no position is judged at each position where the item has been since.
    position_ids = peak.position_ids or {
        stint.position_id for stint in ship.stints(item) if not stint.ended or stint.ended.day >= peak.record.day
    }
    if not position_ids:
        return _limit_exceeded_at(ship, item, None, peak.force_n)
    for position_id in sorted(position_ids):
        if limit_text := _limit_exceeded_at(ship, item, ship.positions[position_id], peak.force_n):
            return limit_text
    return None


def overloads(ship: Ship, item: Item, with_ended: bool = False) -> list[Danger]:
    """Return the item's overloads, greatest first. Those that an inspection has ended need `with_ended`.

    The `value` of each is its force in newtons, and its `name` is the limit that it exceeded, in words.
    """
    history = ship.history(item)
    since_inspection = None if with_ended else history.last_inspection
    dangers = []
    for peak in (*_logged_peaks(ship, item, since_inspection), *_port_call_peaks(ship, item, since_inspection)):
        ended = _inspection_after(history, peak)
        if ended and not with_ended:
            continue
        if limit_text := _limit_exceeded(ship, item, peak):
            dangers.append(Danger(Cause.OVERLOAD, peak.record, limit_text, peak.force_n, ended=ended))
    return sorted(dangers, key=lambda danger: -danger.value)
