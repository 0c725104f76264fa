"""Records deliveries against an order."""

from collections.abc import Sequence

from shipmoor.errors import Outdated
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.ship.orders import open_orders
from shipmoor.ship.records import Event


def note_delivery(writing: Writing, order: int, item_ids: Sequence[int]) -> None:
    """Record that these items came for an order, which stays open until all that was ordered has come.

    `order` is the origin of the order's record.
    """
    if order not in open_orders(writing.ship):
        raise Outdated("That order has already been received, or was cancelled.")
    writing.current()
    derived = {
        "item_ids": list(item_ids),
        "summary": ", ".join(writing.ship.items[item_id].tag for item_id in item_ids),
    }
    log(writing, Draft(Event.DELIVERY, clock.today(), about=order, derived=derived))
