"""Approving the plan, and finding its revisions."""

from datetime import date

from sqlalchemy import Connection

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.in_force import in_force
from shipmoor.logbook.records import Draft, log
from shipmoor.rules.catalogue import ENDED_BY_APPROVAL
from shipmoor.rules.checks import findings_of
from shipmoor.rules.findings import Finding
from shipmoor.rules.mooring_plan.draft import draft_plan, plan_changes
from shipmoor.rules.rule import FAIL
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.journal import sha256_of
from shipmoor.units import counted


def open_fails(ship: Ship, day: date) -> list[Finding]:
    """Those that approving the plan would not clear."""
    return [each for each in findings_of(ship, day) if each.level is FAIL and each.code not in ENDED_BY_APPROVAL]


def draft_digest(ship: Ship, day: date) -> str:
    """Names the draft and the fails that the master was shown."""
    return sha256_of([draft_plan(ship), sorted(each.key for each in open_fails(ship, day))])


def approve(writing: Writing, shown: str | None, reason: str | None) -> int:
    """`shown` is the `draft_digest` of the page; None approves the draft as it stands.

    Returns the revision's number.
    """
    writing.require(Role.MASTER, "approve the plan")
    ship, today = writing.ship, clock.today()
    if writing.person.id is None:
        raise Refused("The plan is approved by the master in person, under their own account.")
    if shown is not None and shown != draft_digest(ship, today):
        raise Outdated("The draft or its findings changed after you opened it. Read it again, then approve.")
    fails = open_fails(ship, today)
    if fails and not (reason or "").strip():
        subjects = ", ".join(dict.fromkeys(each.subject for each in fails[:8]))
        raise Refused(
            f"With {counted(len(fails), 'fail')} open ({subjects}), approval needs a reason. It prints on the plan.",
            "remarks",
        )
    last = ship.latest(Event.PLAN_REVISION)
    number = last.details["number"] + 1 if last else 1
    derived = {
        "number": number,
        "summary": f"Revision {number}",
        "plan": draft_plan(ship),
        "changes": [str(change) for change in plan_changes(ship)],
        "fails": [f"{each.subject}: {each.title}" for each in fails],
    }
    log(writing, Draft(Event.PLAN_REVISION, today, remarks=reason, derived=derived))
    return int(number)


def revisions(connection: Connection) -> list[Record]:
    """Newest first."""
    return list(in_force(connection, "r.event = ?", Event.PLAN_REVISION.value, order="r.id DESC"))


def revision_numbered(connection: Connection, number: int) -> Record | None:
    where = "r.event = ? AND json_extract(r.details, '$.number') = ?"
    return next(in_force(connection, where, Event.PLAN_REVISION.value, number), None)
