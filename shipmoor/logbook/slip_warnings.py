"""What may be so, but is more likely a slip. A page asks before it saves these."""

import re
from collections.abc import Iterator
from datetime import date

from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.deck.repairs import SAYING, dealt_with_by
from shipmoor.logbook.network import is_loopback
from shipmoor.logbook.read.in_force import in_force
from shipmoor.rules.wear.judged_dangers import said_in
from shipmoor.rules.wear.life import life_of
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import fold, show_day, show_number

_COUNTING_TWICE = (Event.CROP, Event.SPLICE, Event.END_FOR_END)


def before_it_came(item: Item | None, event: Event, day: date) -> str | None:
    if item and item.received and day < item.received and event is not Event.CERTIFICATE and EVENTS[event].correctable:
        return f"{show_day(day)} is before {item.tag} was received, on {show_day(item.received)}."
    return None


def _plain(tag: str) -> str:
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", fold(tag))


def _entered_before(before: Ship, new: Item) -> str | None:
    """A certificate that several items already share is a batch's, and says nothing."""
    others = [each for each in before.on_board if each.kind is new.kind]
    if alike := next((each for each in others if _plain(each.tag) == _plain(new.tag)), None):
        return f"{new.tag} may be the same item as {alike.tag}, which is in the register."
    number = fold(new.certificate_number or "")
    certified = [each for each in others if number and fold(each.certificate or "") == number]
    if len(certified) == 1:
        return f"{new.tag} has the certificate number of {certified[0].tag}, and may be the same item."
    return None


def _logged_before(writing: Writing, work: Record) -> str | None:
    """The Back button brings a form back as a new one."""
    form = EVENTS[work.event]
    if work.event not in _COUNTING_TWICE or work.origin != work.id:
        return None
    alike = "r.item_id = ? AND r.day = ? AND +r.event = ? AND r.id < ?"
    for earlier in in_force(writing.connection, alike, work.item_id, work.day.isoformat(), work.event.value, work.id):
        if all(
            earlier.details.get(each.name) == work.details.get(each.name)
            for each in form.fields
            if each.name not in SAYING
        ):
            tag = writing.ship.subject_of(work)
            return f"The same {form.label.lower()} of {tag} is already logged for {show_day(work.day)}."
    return None


def _unsaid_brake_work(ship: Ship, work: Record) -> str | None:
    item = ship.items.get(work.item_id or 0)
    if work.event not in (Event.REPAIR, Event.MAINTENANCE) or not item or item.kind is not Kind.WINCH:
        return None
    said = " ".join(
        [work.remarks or "", *(said_in(each.danger.raised) for each in dealt_with_by(ship, item, work))]
    ).lower()
    if work.details.get("brake_work") or not ("brake" in said or "lining" in said):
        return None
    return "This speaks of a brake, but “The brakes were worked on” is not ticked. So no new test will be asked for."


def _unreachable(before: Ship, after: Ship) -> str | None:
    address = after.settings.label_address
    if address and address != before.settings.label_address and is_loopback(address):
        return f"{address} leads a phone to itself, so no label would open. Use the address on the LAN."
    return None


def _queries(writing: Writing) -> Iterator[str | None]:
    before, after, today = writing.start.ship, writing.current().ship, clock.today()
    if before is None or after is None:
        return
    if after.records(Event.ITEM_VOIDED) != before.records(Event.ITEM_VOIDED):
        return  # its records only move, and its hours with them
    if written := writing.written.get("record"):
        for record in in_force(writing.connection, "r.id >= ?", min(written), order="r.id"):
            if "undated" not in record.details:
                yield before_it_came(after.items.get(record.item_id or 0), record.event, record.day)
                yield _logged_before(writing, record)
                yield _unsaid_brake_work(after, record)
    yield _unreachable(before, after)
    for key in sorted(writing.written.get("item", set()) - before.items.keys()):
        yield _entered_before(before, after.items[key])
    for key in writing.written.get("item", set()) & before.items.keys():
        was, now = (life_of(ship, ship.items[key], today).hours for ship in (before, after))
        if round(now, 1) < round(was, 1):
            yield f"This lowers the hours of {after.items[key].tag} from {show_number(was)} to {show_number(now)}."


def queries_of(writing: Writing) -> list[str]:
    """About all that this transaction has written."""
    return list(dict.fromkeys(filter(None, _queries(writing))))
