"""Works out what a change did to the rigging, the plan and the findings (Circ.1620 6.4)."""

from collections import Counter
from datetime import date
from typing import Any, TypedDict

from shipmoor.rules.checks import compare_findings, findings_of
from shipmoor.rules.findings import Finding
from shipmoor.rules.mooring_plan.changes import differences
from shipmoor.rules.mooring_plan.contents import COMPONENTS
from shipmoor.rules.mooring_plan.draft import approved_plan, draft_plan, plan_changes, plan_is_current
from shipmoor.ship.ship import Ship


class Outcome(TypedDict):
    swaps: list[str]
    changes: list[str]
    like_for_like: bool | None  # None: the plan was not touched
    plan: str  # none, current or out of date
    appeared: list[dict[str, Any]]
    cleared: list[dict[str, Any]]
    open: dict[str, int]


def _swaps(before: Ship, after: Ship) -> list[str]:
    """Return a line for each component that was changed at a position, such as "W1-1: R1 off, R9 on"."""
    if before.rigging is after.rigging:
        return []
    swaps = []
    for position in after.positions.values():
        for kind in COMPONENTS:
            old, new = before.rigged(position, kind), after.rigged(position, kind)
            old_id = old.id if old else None
            new_id = new.id if new else None
            if old_id != new_id:
                moves = [f"{item.tag} {word}" for item, word in ((old, "off"), (new, "on")) if item]
                swaps.append(f"{position.name}: {', '.join(moves)}")
    return swaps


def _as_stored(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "level": finding.level.value,
        "subject": finding.subject,
        "title": finding.title,
    }


def _plan_status(ship: Ship) -> str:
    if plan_is_current(ship):
        return "current"
    return "out of date" if approved_plan(ship) else "none"


def revalidate(before: Ship | None, after: Ship, day: date) -> Outcome:
    """Return the outcome of a change. `before` is None when the ship is first set up."""
    findings = findings_of(after, day)
    appeared, cleared = compare_findings(findings_of(before, day) if before else [], findings)
    changes = differences(draft_plan(before), draft_plan(after), after.settings.force_unit) if before else []
    swaps = _swaps(before, after) if before else []
    # A change within the approved ranges is listed, and leaves the plan as it was.
    within_plan = not changes or (
        before is not None and approved_plan(before) is not None and plan_changes(before) == plan_changes(after)
    )
    return {
        "swaps": swaps,
        "changes": [str(change) for change in changes],
        "like_for_like": within_plan if swaps or changes else None,
        "plan": _plan_status(after),
        "appeared": [_as_stored(finding) for finding in appeared],
        "cleared": [_as_stored(finding) for finding in cleared],
        "open": dict(Counter(finding.level.value for finding in findings if not finding.acceptance)),
    }
