"""Replacing a line, tail or shackle: proposed by an officer, decided by the master, carried out in one step."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from shipmoor.errors import Outdated, Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.equipment.register import change_item
from shipmoor.logbook.records import Draft, enter, log
from shipmoor.rules.decisions.eligibility import Candidate, Verdict, judge
from shipmoor.rules.decisions.replacements import Proposal, proposals
from shipmoor.rules.mooring_plan.plan_checks import unreviewed_changes
from shipmoor.rules.record_checks import clearings
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day


def candidate_of(ship: Ship, proposal: Proposal, day: date) -> Candidate:
    record = proposal.record
    return judge(ship, ship.items[record.item_id or 0], ship.positions[record.position_id or 0], day)


def propose(writing: Writing, item_id: int, position_id: int, old_item: str, remarks: str | None) -> int:
    """`old_item` is what becomes of the one taken off: "spare" or "condemned"."""
    ship = writing.ship
    item, position = ship.items.get(item_id), ship.positions.get(position_id)
    if item is None or position is None or ship.position_of(item):
        raise Refused("Choose a position, and a spare that is not rigged.")
    if any(each.open and each.record.item_id == item_id for each in proposals(ship).values()):
        raise Refused(f"{item.tag} is already in an open proposal. Settle or void that one first.")
    old = ship.rigged(position, item.kind)
    derived = {
        "replaces": old.id if old else None,
        "summary": f"{item.tag} in place of {old.tag if old else 'nothing'}",
    }
    row = log(
        writing,
        Draft(Event.PROPOSAL, clock.today(), item_id, position_id, {"old_item": old_item}, remarks, derived=derived),
    )
    writing.current()
    return row.id


def _open_proposal(ship: Ship, origin: int) -> Proposal:
    proposal = proposals(ship).get(origin)
    if proposal is None or not proposal.open:
        raise Outdated("That proposal has already been settled or withdrawn.")
    return proposal


def decide(writing: Writing, origin: int, result: str, reason: str | None, review: str | None = None) -> None:
    writing.require(Role.MASTER, "decide a replacement")
    proposal, today = _open_proposal(writing.ship, origin), clock.today()
    record, candidate = proposal.record, candidate_of(writing.ship, proposal, today)
    if result == "approved" and candidate.verdict is Verdict.INELIGIBLE:
        raise Refused(f"{candidate.item.tag} is ineligible, and cannot be approved. {candidate.reasons[0].text}")
    if result == "approved" and candidate.to_review:
        if not (review or "").strip():
            raise Refused(f"Record your review. {' '.join(each.text for each in candidate.to_review)}", "review")
        covered = {
            "covers": [each.key for each in candidate.to_review],
            "summary": " ".join(map(str, candidate.to_review)),
        }
        log(
            writing,
            Draft(Event.STRENGTH_REVIEW, today, record.item_id, record.position_id, remarks=review, derived=covered),
        )
        writing.current()
        candidate = candidate_of(writing.ship, proposal, today)
    judged = {"verdict": candidate.verdict.value, "summary": " ".join(map(str, candidate.reasons))}
    log(writing, Draft(Event.DECISION, today, details={"result": result}, remarks=reason, about=origin, derived=judged))


def carry_out(writing: Writing, origin: int, day: date, values: Mapping[str, Any]) -> None:
    """`values` may hold the time `at`, `done_by`, `remarks`, and the old item's stowage `location`."""
    writing.require(Role.OFFICER, "carry out a replacement")
    ship = writing.ship
    proposal = _open_proposal(ship, origin)
    record, decision, candidate = proposal.record, proposal.decision, candidate_of(ship, proposal, clock.today())
    if decision is None:
        raise Refused("The master has not approved it yet. In an emergency, rig the item from its own page.")
    position = ship.positions[record.position_id or 0]
    old = ship.rigged(position, candidate.item.kind)
    if (old and old.id != record.details["replaces"]) or ship.position_of(candidate.item):
        raise Outdated(f"The rigging has changed since this was proposed. Make a new proposal for {position.name}.")
    if candidate.verdict.rank > max(Verdict(decision.details["verdict"]).rank, Verdict.NEEDS_PLAN_UPDATE.rank):
        raise Outdated(f"Since the approval, something has changed. {candidate.reasons[0].text} Ask the master again.")
    done = Draft(
        Event.FIT,
        day,
        record.item_id,
        position.id,
        values,
        values.get("remarks"),
        values.get("done_by"),
        derived={"proposal": origin},
    )
    log(writing, done)
    old = ship.items.get(record.details["replaces"] or 0)
    if old and record.details["old_item"] == "condemned" and not ship.history(old).condemned:
        # Only the master condemns, and did so in approving this.
        enter(
            writing,
            Draft(Event.CONDEMN, day, old.id, remarks=f"As approved by {decision.author} on {show_day(decision.day)}."),
        )
    if old and values.get("location"):
        change_item(writing, old.id, {"location": values["location"]})
    writing.current()
    if writing.ship.position_of(candidate.item) != position:
        raise Refused(f"{position.name} was rigged again after that day. Check the date.", "day")


def review_change(writing: Writing, origin: int, remarks: str | None) -> None:
    change = next((each for each in unreviewed_changes(writing.ship) if each.origin == origin), None)
    if change is None and not any(
        each.awaits_review and each.record.origin == origin for each in clearings(writing.ship)
    ):
        raise Outdated("That change no longer waits for review.")
    log(writing, Draft(Event.CHANGE_REVIEW, clock.today(), remarks=remarks, about=origin))
