"""What is on order."""

from collections import Counter
from typing import NamedTuple

from shipmoor.ship.record_kinds.replacement import Delivery, Offer, Order
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship


class OpenOrder(NamedTuple):
    record: Record
    offer: Offer
    awaited: int


def open_orders(ship: Ship) -> dict[int, OpenOrder]:
    """By the origin of each order's record."""
    offers, delivered = {each.origin: each for each in ship.records(Event.OFFER)}, Counter[int | None]()
    for delivery in ship.records(Event.DELIVERY):
        delivered[delivery.about] += len(Delivery(delivery).item_ids)
    listed = (
        OpenOrder(each, Offer(offers[each.about]), Order(each).quantity - delivered[each.origin])
        for each in ship.records(Event.ORDER)
        if each.about in offers
    )
    return {each.record.origin: each for each in listed if each.awaited > 0}
