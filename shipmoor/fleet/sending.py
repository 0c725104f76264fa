"""Making the status file for the office."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from sqlalchemy import Connection

from shipmoor import __version__
from shipmoor.fleet import status_file
from shipmoor.fleet.status_file import (
    NEVER_USED,
    Cleared,
    Cover,
    Finding,
    Need,
    News,
    Parting,
    Requirement,
    Restore,
    Rope,
)
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import Person
from shipmoor.logbook.read import search
from shipmoor.logbook.read.search import Search
from shipmoor.logbook.records import Draft, log
from shipmoor.logbook.recovery.backups import note_verdict
from shipmoor.logbook.recovery.restoring import note_unexplained_restore
from shipmoor.rules.checks import findings_of
from shipmoor.rules.decisions.due import must_come_off, orders, retirement_of
from shipmoor.rules.survey.readiness import answer_text, survey_readiness, vetting_readiness
from shipmoor.rules.wear.judged_dangers import every_danger
from shipmoor.rules.wear.life import first_use, has_unrecorded_hours, life_of
from shipmoor.ship.dangers import Cause
from shipmoor.ship.items import ROPES, Item, Kind, Status
from shipmoor.ship.orders import open_orders
from shipmoor.ship.record_kinds.plan import PlanRevision
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.store import journal, verification
from shipmoor.units import percent, tenths

_DAYS_A_MONTH = 365.25 / 12
_CAUSES = {
    Cause.PARTED: "Parted",
    Cause.UNFIT: "Found unfit",
    Cause.READING: "Worn to its limit",
    Cause.RESIDUAL: "Failed a strength test",
    Cause.REPAIR_ASKED: "Not repaired",
    Cause.OVERLOAD: "Overloaded",
}


def _cause(ship: Ship, rope: Item, retired: date) -> str:
    history = ship.history(rope)
    if not life_of(ship, rope, retired).used:
        return NEVER_USED
    dangers = (each.danger for each in every_danger(ship, rope))
    standing = {each.cause for each in dangers if not each.work and each.ended in (history.condemned, history.disposed)}
    if named := next((words for cause, words in _CAUSES.items() if cause in standing), None):
        return named
    if life_of(ship, rope, retired).reached:
        return "Life reached"
    remarks = (("Condemned", history.condemned), ("Landed", history.disposed))
    return next((f"{what}: {each.remarks[:80]}" for what, each in remarks if each and each.remarks), "Not stated")


def _rope(ship: Ship, rope: Item, today: date, residual_n: int | None) -> Rope:
    history, position = ship.history(rope), ship.position_of(rope)
    retired = min((each.day for each in (history.condemned, history.disposed) if each), default=None)
    start, hours = first_use(ship, rope), ship.hours(rope, today).total
    force_n, mblsd_n = ship.estimated_break_n(rope) or rope.break_force_n, ship.mblsd_at(position)
    return Rope(
        rope.tag,
        rope.kind.value,
        rope.description,
        rope.manufacturer,
        rope.product,
        position.name if position else rope.location,
        tenths(force_n / 1000) if force_n else None,
        percent(force_n, mblsd_n) if force_n and mblsd_n else None,
        tenths(max(0, ((retired or today) - start).days) / _DAYS_A_MONTH) if start else None,
        round(hours) if hours and not has_unrecorded_hours(ship, rope) else None,
        retired or (today if must_come_off(ship, rope, today) else retirement_of(ship, rope, today)),
        _cause(ship, rope, retired) if retired else None,
        percent(residual_n, force_n) if residual_n and force_n else None,
    )


def _specification(model: Item) -> str:
    name, force_n = ("SWL", model.swl_n) if model.swl_n else (model.break_force_name, model.break_force_n)
    words = (
        model.what_it_is.replace(":", ",", 1),
        f"{model.length_m:g} m" if model.length_m else None,
        f"{name} {force_n / 1000:.0f} kN" if force_n else "strength not known",
    )
    return ", ".join(filter(None, words))


def _not_replaced(ship: Ship, today: date) -> Iterator[Item]:
    """What last came off each empty place. A tail or a shackle that the approved plan does without is not missed."""
    ends = (
        (stint.ended.order, (stint.position_id, item.kind), item)
        for item in ship.items.values()
        if not ship.history(item).voided
        for stint in ship.stints(item)
        if stint.ended
    )
    last = {place: item for _, place, item in sorted(ends, key=lambda each: each[0])}
    revision = ship.latest(Event.PLAN_REVISION)
    planned = {each["id"]: each for each in PlanRevision(revision).plan["positions"]} if revision else {}
    for (position_id, kind), item in last.items():
        position = ship.positions[position_id]
        is_wanted = kind is Kind.LINE or kind in planned.get(position_id, (kind,))
        can_go_back = ship.status(item) is Status.SPARE and not must_come_off(ship, item, today)
        if is_wanted and not (position.closed or ship.rigged(position, kind) or can_go_back):
            yield item


def _needs(ship: Ship, today: date) -> Iterator[Need]:
    gone = list(_not_replaced(ship, today))
    for days in (90, 365):
        quantities, first_by = Counter[str](), dict[str, date]()
        for order in (each for each in orders(ship, today, today + timedelta(days=days), gone) if each.quantity):
            specification, uncovered = _specification(order.retiring[0]), order.retiring[len(order.spares)]
            quantities[specification] += order.quantity
            by = today if uncovered in gone else retirement_of(ship, uncovered, today) or today
            first_by.setdefault(specification, max(today, by))
        yield from (Need(days, each, quantity, first_by[each]) for each, quantity in quantities.items())


def _readiness(ship: Ship, today: date, intact: bool) -> Iterator[Requirement]:
    for of_survey, rows in ((True, survey_readiness(ship, today, intact)), (False, vetting_readiness(ship, today))):
        for row in rows:
            yield Requirement(of_survey, row.title, row.answer.state.value, answer_text(row))


def news_of(connection: Connection, ship: Ship, today: date, intact: bool) -> News:
    tests = search.entries(connection, Search(events=[Event.RESIDUAL_TEST], in_force=True), limit=-1)
    weakest_last = sorted((each.record for each in tests), key=lambda each: (each.day, -each.details["force_n"]))
    residuals = {each.item_id: each.details["force_n"] for each in weakest_last}
    cleared = search.entries(connection, Search(events=[Event.CLEARED], since=today - timedelta(days=365)))
    ropes = (each for each in ship.items.values() if each.kind in ROPES)
    return News(
        __version__,
        ship.mblsd_text,
        [Finding(each.state, each.code, each.subject, each.title, each.message) for each in findings_of(ship, today)],
        list(_readiness(ship, today, intact)),
        [
            _rope(ship, each, today, residuals.get(each.id))
            for each in ropes
            if not (ship.history(each).voided or ship.history(each).archived)
        ],
        list(_needs(ship, today)),
        sum(each.awaited for each in open_orders(ship).values()),
        [
            Parting(
                each.report.day,
                ship.subject_of(each.report),
                each.report.remarks or "",
                bool(each.closed),
                bool(each.investigation),
            )
            for each in ship.defects
            if each.parted
        ],
        [Cleared(each.record.day, each.record.author, each.record.details["summary"]) for each in cleared],
    )


def _linked_from(ship: Ship, newest: int, since: date | None) -> int:
    """The entry in which the last file ended; or the last one before `since`, which closes a gap ashore."""
    sent = sorted(ship.records(Event.STATUS_SENT), key=lambda each: each.id)
    earlier = [each for each in sent if since is None or each.day < since][-1:] or sent[:1]
    return int(earlier[0].details["entry"]) if earlier else newest


def make_status(book: Logbook, person: Person, since: date | None = None) -> tuple[bytes, Cover]:
    """Making one is recorded, and the file ends in that very entry."""
    with book.engine.connect() as connection:
        verdict = verification.verify(connection, book.folder)
    note_verdict(book.folder, verdict)
    note_unexplained_restore(book, person)
    with book.writing(person, status_file.ACTION) as writing:
        ship, today, last = writing.ship, clock.today(), writing.start.head.number
        news = news_of(writing.connection, ship, today, verdict.ok)
        log(writing, Draft(Event.STATUS_SENT, today, derived={"entry": last + 1}))
    with book.engine.connect() as connection:
        start = _linked_from(ship, last, since)
        links = list(journal.links_after(connection, start, last + 1))
        origin = journal.origin_of(connection)
    cover = Cover(
        ship.particulars.name,
        ship.particulars.imo_number,
        clock.now(),
        today,
        origin or "",
        journal.Head(last + 1, hashlib.sha256(links[-1]).hexdigest()).seal,
        verdict.ok,
        [Restore(each.day, each.author, each.remarks or "") for each in ship.records(Event.RESTORED)],
        not ship.records(Event.STATUS_SENT),
    )
    return status_file.encode(cover, news, links), cover
