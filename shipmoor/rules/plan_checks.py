"""Whether the plan is current, and whether what is rigged is enough."""

from collections.abc import Iterator

from shipmoor.rules.findings import Finding, found
from shipmoor.rules.plan import plan_changes
from shipmoor.rules.records import Event
from shipmoor.rules.ship import Ship

_CHANGES_NAMED = 3


def _currency_findings(ship: Ship) -> Iterator[Finding]:
    revision = ship.latest(Event.PLAN_REVISION)
    if revision is None:
        yield found("plan.none", "ship", "The master has approved no towing and mooring arrangements plan yet.")
    elif changes := plan_changes(ship):
        listed = "; ".join(map(str, changes[:_CHANGES_NAMED]))
        more = f"; and {len(changes) - _CHANGES_NAMED} more" if len(changes) > _CHANGES_NAMED else ""
        message = f"Since revision {revision.details['number']}: {listed}{more}. Approve a new one, or put it back."
        yield found("plan.out_of_date", "ship", message)


def plan_findings(ship: Ship) -> Iterator[Finding]:
    yield from _currency_findings(ship)
