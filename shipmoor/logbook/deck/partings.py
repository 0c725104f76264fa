"""Records everything that follows a parted line, in one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment import replacement
from shipmoor.logbook.equipment.register import change_item
from shipmoor.logbook.records import Draft, Upload, log
from shipmoor.rules.decisions.eligibility import Verdict, judge_candidate
from shipmoor.ship.defects import Defect
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day


@dataclass(frozen=True)
class Steps:
    """What was done after a parting. Any step may be left for later."""

    day: date
    take_off: bool = False
    location: str | None = None
    spare_id: int | None = None
    review: str | None = None
    condemn: bool = False
    report: Sequence[Upload] = ()
    action_taken: str | None = None  # closes the defect
    authority: str | None = None


def position_to_refill(ship: Ship, parted: Item) -> Position | None:
    """Return the position where the parted item is rigged, or where it last was if nothing has replaced it."""
    stints = ship.stints(parted)
    if not stints:
        return None
    position = ship.positions[stints[-1].position_id]
    if position.closed or ship.rigged(position, parted.kind) not in (None, parted):
        return None
    return position


def _rig_spare(writing: Writing, parted: Item, spare: Item, steps: Steps) -> None:
    position = position_to_refill(writing.ship, parted)
    if position is None or writing.ship.position_of(spare):
        raise Refused("The rigging has changed since you opened this page. Look at it again.", "spare")
    candidate = judge_candidate(writing.ship, spare, position, clock.today())
    if candidate.verdict is Verdict.INELIGIBLE:
        raise Refused(f"{spare.tag} is ineligible. {candidate.reasons[0].text}", "spare")
    why = f"In place of {parted.tag}, which parted."
    if writing.person.role is Role.MASTER:
        origin = replacement.propose(writing, spare.id, position.id, "spare", why)
        replacement.decide(writing, origin, "approved", why, steps.review)
        writing.current()
        replacement.carry_out(writing, origin, steps.day, {"remarks": why})
    else:  # the master reviews it afterwards
        log(writing, Draft(Event.FIT, steps.day, spare.id, position.id, remarks=why))


def record_parting_steps(writing: Writing, defect: Defect, steps: Steps) -> None:
    """Record each of the steps that were taken after a parting."""
    ship, report, day = writing.ship, defect.report, steps.day
    assert report.item_id is not None
    parted = ship.items[report.item_id]
    if day < report.day:
        raise Refused(f"That is before it parted, on {show_day(report.day)}.", "day")
    if steps.spare_id:
        _rig_spare(writing, parted, ship.items[steps.spare_id], steps)
    elif steps.take_off and ship.position_of(parted):
        log(writing, Draft(Event.REMOVE, day, parted.id, remarks="It parted."))
    if steps.location:
        change_item(writing, parted.id, {"location": steps.location})
    if steps.condemn and not ship.history(parted).condemned:
        log(writing, Draft(Event.CONDEMN, day, parted.id, remarks=f"It parted on {show_day(report.day)}."))
    if steps.report:
        log(writing, Draft(Event.INVESTIGATION, day, about=report.origin, uploads=steps.report))
    if steps.action_taken and not defect.closed:
        closing = {"authority": steps.authority}
        log(writing, Draft(Event.DEFECT_CLOSED, day, details=closing, remarks=steps.action_taken, about=report.origin))
    elif writing.person.role is Role.MASTER and not defect.seen:
        log(writing, Draft(Event.DEFECT_SEEN, clock.today(), about=report.origin))
    writing.current()
    if (steps.spare_id or steps.take_off) and (position := writing.ship.position_of(parted)):
        raise Refused(f"{parted.tag} was rigged at {position.name} after that day. Check the date.", "day")
    if not writing.written:
        raise Refused("Nothing was ticked or filled in, so nothing was saved.")
