"""Whether the records themselves can be believed: fails that were cleared on paper, and dates that are wrong."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import Any, NamedTuple

from shipmoor.rules.findings import Finding, found
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.oversight import Cleared
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship, remembered
from shipmoor.units import counted, show_day


class Clearing(NamedTuple):
    """One change that made fails vanish with no work on deck."""

    record: Record
    review: Record | None

    @property
    def fails(self) -> list[Mapping[str, Any]]:
        """Each has its `code`, `subject`, `title` and `message`."""
        return list(Cleared(self.record).fails)

    @property
    def action(self) -> str:
        return Cleared(self.record).action

    @property
    def edits(self) -> list[str]:
        """With the old and the new values."""
        return list(Cleared(self.record).edits)

    @property
    def awaits_review(self) -> bool:
        return Cleared(self.record).needs_review and self.review is None

    @property
    def standing(self) -> str:
        if self.review:
            return f"Reviewed by {self.review.author} on {show_day(self.review.day)}: {self.review.remarks}"
        if self.awaits_review:
            return "The master has not reviewed it."
        return "A slip, mended on the day." if Cleared(self.record).slip else "Done with the master's authority."


@remembered
def clearings(ship: Ship) -> list[Clearing]:
    reviews = {each.about: each for each in ship.records(Event.CHANGE_REVIEW)}
    return [Clearing(each, reviews.get(each.origin)) for each in ship.records(Event.CLEARED)]


def clearings_in(ship: Ship, since: date | None, until: date) -> list[Clearing]:
    """One that awaits review is given whatever the period, and so is one that a wrong clock has dated."""
    latest = until if until < ship.today else date.max
    return [each for each in clearings(ship) if each.awaits_review or (since or date.min) <= each.record.day <= latest]


def _subject(ship: Ship, item_id: int | None, position_id: int | None) -> Item | Position | str:
    return ship.items.get(item_id or 0) or ship.positions.get(position_id or 0) or "ship"


def _clearing_findings(ship: Ship) -> Iterator[Finding]:
    for clearing in (each for each in clearings(ship) if each.awaits_review):
        record, titles = clearing.record, dict[tuple[int | None, int | None], list[str]]()
        for fail in clearing.fails:
            titles.setdefault((fail.get("item_id"), fail.get("position_id")), []).append(f"“{fail['title']}”")
        for ids, cleared in titles.items():
            message = (
                f"{', '.join(dict.fromkeys(cleared))} vanished on {show_day(record.day)} through a change by "
                f"{record.author}, with no work on deck. The master reviews it."
            )
            yield found(
                "change.cleared_fail", _subject(ship, *ids), message, record.origin, grounds=(str(record.origin),)
            )


def dated_ahead(ship: Ship, day: date) -> list[Record]:
    """A ship's own date may be a day ahead of the computer's. Only what can be corrected is counted."""
    latest = max(day, ship.today) + timedelta(days=1)
    return [each for each in ship.ahead if each.day > latest and EVENTS[each.event].correctable]


def _date_findings(ship: Ship, day: date) -> Iterator[Finding]:
    if ship.clock_is_behind:
        message = (
            f"This computer's date is {show_day(ship.today)}, but an entry was made on {show_day(ship.last_entry)}. "
            "Until that is settled, due dates are judged on the later day, and nothing dated after the earlier one "
            "ends a fail. Set the clock; or, if it is right, the master says so."
        )
        yield found("ship.clock_wrong", "ship", message)
    ahead: dict[tuple[int | None, int | None], list[Record]] = {}
    for record in dated_ahead(ship, day):
        ahead.setdefault((record.item_id, None if record.item_id else record.position_id), []).append(record)
    for ids, records in ahead.items():
        first = records[0]
        more = (
            f", and so {'is' if len(records) == 2 else 'are'} {counted(len(records) - 1, 'more')}"
            if records[1:]
            else ""
        )
        message = f"“{EVENTS[first.event].label}” is dated {show_day(first.day)}{more}. Correct the date."
        yield found("record.future_dated", _subject(ship, *ids), message, first.id, len(records))


def paperwork_findings(ship: Ship, day: date) -> Iterator[Finding]:
    yield from _clearing_findings(ship)
    yield from _date_findings(ship, day)
