"""Work on an item, and the dangers that it says it deals with."""

from collections.abc import Collection
from dataclasses import replace

from shipmoor.errors import Refused
from shipmoor.logbook.records import Draft
from shipmoor.rules.wear.judged_dangers import Judged, awaiting_work, every_danger, in_words
from shipmoor.ship.dangers import CUTTING, Cause, Danger
from shipmoor.ship.items import Item
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day

# Each of these says which dangers a record deals with, so a new version keeps none from the old.
SAYING = ("deals_with", "dealt_with", "sole_request", "remedies", "repairs")


def dealt_with_by(ship: Ship, item: Item, work: Record) -> list[Judged]:
    return [each for each in every_danger(ship, item) if each.danger.work and each.danger.work.origin == work.origin]


def open_to(ship: Ship, item: Item, event: Event, old: Record | None = None) -> dict[int, list[Judged]]:
    """What such work can be asked about, by the origin of the record that raised it."""
    listed: dict[int, list[Judged]] = {}
    for each in (*(dealt_with_by(ship, item, old) if old else ()), *awaiting_work(ship, item)):
        if event is not Event.MAINTENANCE or each.danger.cause is Cause.REPAIR_ASKED:
            listed.setdefault(each.danger.raised.origin, []).append(each)
    return listed


def dealing_with(draft: Draft, offered: dict[int, list[Judged]], ticked: Collection[int]) -> Draft:
    """`remedies` and `repairs` are what a spreadsheet can say of it, and never say more than was ticked."""
    chosen = [each for origin in ticked for each in offered[origin]]
    requests = [key for key, listed in offered.items() if any(e.danger.cause is Cause.REPAIR_ASKED for e in listed)]
    damage = any(each.danger.cause is not Cause.REPAIR_ASKED for each in chosen)
    ticks = {"remedies": damage and set(ticked) == set(offered), "repairs": bool(requests) and requests[-1] in ticked}
    said = {"deals_with": sorted(ticked)} | ({"dealt_with": in_words(chosen)} if chosen else {})
    derived = {name: value for name, value in draft.derived.items() if name not in SAYING}
    return replace(draft, details={**draft.details, **ticks}, derived=derived | said)


def _why_not(draft: Draft, danger: Danger) -> str:
    if draft.day < danger.raised.day:
        return f"The work is dated before that was found, on {show_day(danger.raised.day)}."
    if draft.event in CUTTING and not draft.details.get("length_m"):
        return "Give the length that was taken off."
    if draft.event in CUTTING and danger.spots:
        return "That length, from that end, does not take the damage out. Check the length and the end."
    if danger.cause is Cause.PARTED:
        return "Only a crop or a splice that takes a length off deals with a parting."
    if danger.spots and draft.event is Event.REPAIR:
        return "Damage that has a place is cut out, or the master signs for its repair by logging it."
    return "The work was entered before that was found. Log it as new work."


def refuse_what_is_left(ship: Ship, item: Item, draft: Draft) -> None:
    """`ship` has the work in her records. A tick that would do nothing must not pass for a remedy."""
    ticked = draft.derived.get("deals_with", ()) if draft.day <= ship.today else ()
    if left := next((each for each in awaiting_work(ship, item) if each.danger.raised.origin in ticked), None):
        why = _why_not(draft, left.danger)
        raise Refused(f"This does not deal with “{left.found}” {why} Or untick it, and it stays open.", "deals_with")
