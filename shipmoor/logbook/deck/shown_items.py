"""What a page showed of its items, and which items of today's register those are.

A page sends this back with its form, because the register may change while a phone keeps the page.
"""

import json
from collections.abc import Mapping
from typing import NamedTuple

from shipmoor.errors import Refused
from shipmoor.ship.abrasion import Scale, parse_scale
from shipmoor.ship.criteria import criteria_of, scale_in
from shipmoor.ship.items import ROPES, TAG, Item
from shipmoor.ship.record_kinds.register import Voiding
from shipmoor.ship.ship import Ship


class Shown(NamedTuple):
    """An item as a page showed it. The pages of older releases sent none of this."""

    tag: str | None = None
    length_m: float | None = None
    scale: Scale | None = None


def shown_now(ship: Ship, item: Item) -> Shown:
    if item.kind not in ROPES:
        return Shown(item.tag)
    return Shown(item.tag, ship.length_m(item), scale_in(criteria_of(ship, item)))


def shown_as_json(shown: Mapping[int, Shown]) -> str:
    """Return the items, which are given by id, as JSON for a form to send back."""
    listed = {
        item_id: [tag, length_m, str(scale)] if scale else [tag] for item_id, (tag, length_m, scale) in shown.items()
    }
    return json.dumps(listed, separators=(",", ":"))


def _parse_shown(tag: str | None, length_m: float | None = None, scale: str | None = None) -> Shown:
    return Shown(TAG.check(tag) if tag else None, length_m and float(length_m), parse_scale(scale) if scale else None)


def shown_from_json(text: str) -> dict[int, Shown]:
    """Return the items that `shown_as_json` wrote, or none if the text is missing or damaged."""
    try:
        return {int(item_id): _parse_shown(*listed) for item_id, listed in json.loads(text).items()}
    except (Refused, ValueError, TypeError, AttributeError, OverflowError):
        return {}


def kept_item(ship: Ship, item: Item | None) -> Item | None:
    """Return the item, or the one into which it was merged, or None if it was voided."""
    while item and ship.history(item).voided:
        voiding = ship.history(item).disposed
        item = ship.item_or_none(Voiding(voiding).merged_into if voiding else None)
    return item


def item_to_report(ship: Ship, item_id: int, shown: Shown) -> Item | None:
    """Return the item for a defect to name. One that a restore lost may have been registered again, under its tag."""
    item = ship.items.get(item_id)
    return kept_item(ship, item or (ship.item_known_as(shown.tag) if shown.tag else None))
