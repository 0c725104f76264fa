"""What is on order."""

from collections import Counter
from typing import NamedTuple

from shipmoor.ship.items import Item
from shipmoor.ship.record_kinds.replacement import Delivery, Offer, Order
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship


class OpenOrder(NamedTuple):
    record: Record
    offer: Offer
    awaited: int  # the number of items not yet delivered

    @property
    def item(self) -> Item:
        """What is ordered, as an item with no history. Its id is negative, so no item in the register has it."""
        return Item.of(-self.record.origin, self.offer.supplier, self.offer.kind, self.offer.particulars)


def open_orders(ship: Ship) -> dict[int, OpenOrder]:
    """Return the orders that are not fully delivered, by the origin of each order's record."""
    offers = {offer.origin: offer for offer in ship.records(Event.OFFER)}
    delivered: Counter[int | None] = Counter()
    for delivery in ship.records(Event.DELIVERY):
        delivered[delivery.about] += len(Delivery(delivery).item_ids)
    orders = {}
    for order in ship.records(Event.ORDER):
        awaited = Order(order).quantity - delivered[order.origin]
        if order.about in offers and awaited > 0:
            orders[order.origin] = OpenOrder(order, Offer(offers[order.about]), awaited)
    return orders
