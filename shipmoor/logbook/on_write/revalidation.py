"""What a change did: to the rigging, to the plan and to the findings (Circ.1620 6.4)."""

from collections import Counter
from datetime import date
from typing import Any, TypedDict

from shipmoor.rules.checks import compare, findings_of
from shipmoor.rules.findings import Finding
from shipmoor.rules.mooring_plan.draft import COMPONENTS, approved_plan, differences, draft_plan, plan_is_current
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
    if before.rigging is after.rigging:
        return []
    swaps = []
    for position in after.positions.values():
        for kind in COMPONENTS:
            was, now = before.rigged(position, kind), after.rigged(position, kind)
            if (was and was.id) != (now and now.id):
                moves = [f"{item.tag} {word}" for item, word in ((was, "off"), (now, "on")) if item]
                swaps.append(f"{position.name}: {', '.join(moves)}")
    return swaps


def _brief(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "level": finding.level.value,
        "subject": finding.subject,
        "title": finding.title,
    }


def revalidate(before: Ship | None, after: Ship, day: date) -> Outcome:
    findings = findings_of(after, day)
    appeared, cleared = compare(findings_of(before, day) if before else [], findings)
    changes = differences(draft_plan(before), draft_plan(after), after.settings.force_unit) if before else []
    swaps = _swaps(before, after) if before else []
    return {
        "swaps": swaps,
        "changes": [str(change) for change in changes],
        "like_for_like": not changes if swaps or changes else None,
        "plan": "current" if plan_is_current(after) else "out of date" if approved_plan(after) else "none",
        "appeared": [_brief(finding) for finding in appeared],
        "cleared": [_brief(finding) for finding in cleared],
        "open": dict(Counter(finding.level.value for finding in findings if not finding.acceptance)),
    }
