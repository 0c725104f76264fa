"""Finds the loads that the line at a position took: logged loads, the peaks of port calls, and partings."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from shipmoor.ship.hours import Call
from shipmoor.ship.items import RIGGABLE, Item
from shipmoor.ship.positions import LEAD_FIELDS, SIDES_ALONGSIDE, Position
from shipmoor.ship.record_kinds.register import Edit
from shipmoor.ship.record_kinds.work import PeakLoad
from shipmoor.ship.records import Event, Record
from shipmoor.ship.rigging import Stint
from shipmoor.ship.ship import Ship, cached_per_ship


class Peak(NamedTuple):
    record: Record
    force_n: int | None  # None for a parting, whose load is not known
    call: Call | None = None

    def exceeds(self, force_n: float) -> bool:
        """Return whether the load was over this force. A parting is over any."""
        return self.force_n is None or self.force_n > force_n


def covers(stint: Stint, day: date) -> bool:
    """Return whether the item was rigged at some time on that day."""
    return (stint.undated or stint.fitted.day <= day) and (stint.ended is None or day <= stint.ended.day)


def position_ids_on(ship: Ship, item: Item, day: date) -> set[int]:
    """Return the positions where the item was rigged at some time on that day."""
    return {stint.position_id for stint in ship.stints(item) if covers(stint, day)}


@cached_per_ship
def _recorded_peaks(ship: Ship) -> dict[int, list[Peak]]:
    """Return the logged loads and the partings, by the id of each position where they may have come."""
    peaks = [Peak(record, PeakLoad(record).force_n) for record in ship.records(Event.LOAD)]
    peaks += [Peak(defect.report, None) for defect in ship.defects if defect.parted]
    by_position: dict[int, list[Peak]] = {}
    for peak in peaks:
        item = ship.item_or_none(peak.record.item_id)
        position_ids = position_ids_on(ship, item, peak.record.day) if item else set()
        if peak.record.position_id and not position_ids and (item is None or item.kind in RIGGABLE):
            position_ids = {peak.record.position_id}
        for position_id in position_ids:
            by_position.setdefault(position_id, []).append(peak)
    return by_position


def _latest_day_of_peak(call: Call, noted_at: datetime | None) -> date:
    """Return the last day on which a port call's peak load can have come.

    The time of the peak is not recorded. It came before it was noted, and before the ship let go.
    """
    day = noted_at.astimezone().date() if noted_at else call.last_day
    if call.let_go:
        day = min(day, call.last_day)
    return max(day, call.all_fast.date())


def peaks_at(ship: Ship, position: Position, over_n: float) -> Iterator[Peak]:
    """Yield the partings at a position, and its loads that were over this force."""
    yield from (peak for peak in _recorded_peaks(ship).get(position.id, ()) if peak.exceeds(over_n))
    for call in ship.calls.loaded_over(over_n):
        force_n = ship.calls.load_at(call, position.id)
        if force_n > over_n:
            noted_id, noted_at = dict(call.loads_noted).get(position.id, (call.record_id, call.entered_at))
            # A stand-in whose origin is the version of the call that first had the load, so that only
            # an inspection that was entered after that version can end the danger.
            day = _latest_day_of_peak(call, noted_at)
            yield Peak(Record(call.record_id, noted_id, Event.PORT_CALL, day, {}, entered_at=noted_at), force_n, call)


@cached_per_ship
def _lead_changes_by_position(ship: Ship) -> dict[int | None, list[Record]]:
    by_position: dict[int | None, list[Record]] = {}
    for edit in ship.lead_changes:
        by_position.setdefault(edit.position_id, []).append(edit)
    return by_position


def _leads_then(ship: Ship, position: Position, record: Record) -> dict[str, tuple[int, ...]]:
    """Return the position's stated leads as they were at the time of a record, or as they are if it then had none."""
    leads = position.stated_leads
    for edit in reversed(_lead_changes_by_position(ship).get(position.id, [])):
        if edit.order > record.order:
            for field in LEAD_FIELDS:
                if field.name in Edit(edit).changes:
                    old_tags, _ = Edit(edit).changes[field.name]
                    fittings = (ship.item_known_as(tag) for tag in (old_tags or "").split(" > "))
                    leads[field.name] = tuple(fitting.id for fitting in fittings if fitting)
    return leads if any(leads.values()) else position.stated_leads


def fitting_ids_under(ship: Ship, position: Position, peak: Peak) -> set[int]:
    """Return the ids of the fittings that may have carried a load. If the side is not known, both leads count."""
    day = peak.record.day
    calls = [peak.call] if peak.call else ship.calls.on_day(day)
    stated_sides = {call.side for call in calls}
    sides = [side for side in SIDES_ALONGSIDE if side in stated_sides or None in stated_sides or not calls]
    leads = _leads_then(ship, position, peak.record)
    fitting_ids = {fitting_id for side in sides for fitting_id in leads[f"lead_{side}"] or leads["lead"]}
    if not fitting_ids:
        fitting_ids = {fitting.id for fitting in ship.possible_lead(position)}
    return fitting_ids | {position.winch_id} if position.winch_id else fitting_ids
