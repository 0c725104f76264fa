"""Logging a port call, from all fast to let go."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from shipmoor.errors import Outdated, Refused
from shipmoor.fields import Field, Type, checked, number
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.read.search import LET_GO
from shipmoor.logbook.records import Draft, succeed
from shipmoor.rules.geometry.arrangement import Plan, shortfalls
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.events import EVENTS
from shipmoor.ship.hours import LONG_CALL
from shipmoor.ship.items import RIGGABLE, Kind
from shipmoor.ship.record_kinds.plan import PlanRevision
from shipmoor.ship.records import Event, Record
from shipmoor.ship.roles import Role
from shipmoor.ship.ship import Ship
from shipmoor.store.models import RecordRow
from shipmoor.units import show_instant

PEAK_LOAD = Field("loads", "Peak load", Type.FORCE)
HOURS_USED = number("hours", "Hours", "h", 0, 100_000)


def days_if_long(details: Mapping[str, Any]) -> int | None:
    """A wrong month in the let-go time is a common slip, so a long call is queried."""
    if not details.get("let_go"):
        return None
    alongside = datetime.fromisoformat(details["let_go"]) - datetime.fromisoformat(details["all_fast"])
    return alongside.days if alongside > LONG_CALL else None


def _named(ship: Ship, lines: Mapping[int, float | None]) -> dict[str, Any]:
    for item in map(ship.items.get, lines):
        if item is None or item.kind not in RIGGABLE:
            raise Refused(f"{item.tag if item else 'That'} is not a line, a tail or a shackle.", "lines")
    hours = {str(item_id): HOURS_USED.check(each) for item_id, each in lines.items() if each}
    return {"lines": sorted(lines)} | ({"hours": hours} if hours else {})


def port_call(
    ship: Ship,
    values: Mapping[str, Any],
    position_ids: Collection[int] | None = None,
    loads: Mapping[int, int] | None = None,
    lines: Mapping[int, float | None] | None = None,
) -> Draft:
    """With no `position_ids`, all positions were used. `lines` are used as well, each for its hours or the whole call.

    With `untimed` among the values, the times only stand for the day and the length of the call.
    """
    details = checked(EVENTS[Event.PORT_CALL].fields, values)
    times = {name: datetime.fromisoformat(details[name]) for name in ("all_fast", "let_go") if name in details}
    if "let_go" in times and times["let_go"] <= times["all_fast"]:
        raise Refused("Let go must come after all fast.", "let_go")
    for name, instant in times.items():
        if instant > clock.now() + timedelta(days=1):
            raise Refused(f"{show_instant(instant)} is in the future.", name)
    derived = _named(ship, lines) if lines else {}
    if values.get("untimed"):
        derived["untimed"] = True
    if position_ids is not None:
        if not (position_ids or lines) or not set(position_ids) <= ship.positions.keys():
            raise Refused("Tick the positions that were used.", "positions")
        derived["positions"] = sorted(set(position_ids))
    for position_id, force_n in (loads or {}).items():
        if position_id not in (ship.positions if position_ids is None else position_ids):
            raise Refused("A peak load is given for a position that is not ticked as used.", "positions")
        derived.setdefault("loads", {})[str(position_id)] = PEAK_LOAD.check(force_n)
    day = min(times["all_fast"].date(), clock.latest_day())
    return Draft(Event.PORT_CALL, day, details=details, remarks=values.get("remarks"), derived=derived)


def _lines_out(ship: Ship, call: Draft) -> set[int]:
    """The positions that it names, by themselves or by their lines, and that had a line on its day."""
    used, named = call.derived.get("positions", ship.positions), call.derived.get("lines", ())
    return {
        stint.position_id
        for item_id, stints in ship.rigging.stints.items()
        if ship.items[item_id].kind is Kind.LINE
        for stint in stints
        if (stint.undated or stint.fitted.day <= call.day) and (stint.ended is None or call.day <= stint.ended.day)
        if stint.position_id in used or item_id in named
    }


def _standards(ship: Ship, chosen: list[Plan], side: str | None) -> list[Plan]:
    """The approved patterns come first, so that one which the master has not seen excuses nothing."""
    revision, side = ship.latest(Event.PLAN_REVISION), chosen[0]["side"] if chosen else side

    def of_side(plan: Plan) -> list[Plan]:
        return [each for each in plan.get("patterns", ()) if side in (None, each["side"])]

    approved = of_side(PlanRevision(revision).plan) if revision else []
    named = [each for each in approved if chosen and each["id"] == chosen[0]["id"]]
    return named or approved or chosen or of_side(draft_plan(ship))


def in_pattern(ship: Ship, call: Draft, key: int | None, old: Record | None = None) -> Draft:
    """With its pattern, and what it lacks of that. With no `key`, it is held against the nearest of her patterns.

    A new version of a call that runs the same lines keeps its judgement, whatever has become of the pattern.
    """
    earlier, plan = old.details if old else {}, draft_plan(ship)
    same_lines = all(earlier.get(name) == call.derived.get(name) for name in ("positions", "lines"))
    if (
        old
        and same_lines
        and earlier.get("pattern") == key
        and (key or earlier.get("side") == call.details.get("side"))
    ):
        kept = {name: earlier[name] for name in ("pattern", "pattern_name", "short", "lines_out") if name in earlier}
        side = {"side": earlier["side"]} if key else {}
        return replace(call, details={**call.details, **side}, derived={**call.derived, **kept})
    chosen = [each for each in plan.get("patterns", ()) if each["id"] == key]
    out, held_against = _lines_out(ship, call), _standards(ship, chosen, call.details.get("side"))
    short = min((shortfalls(plan, each, out) for each in held_against), key=len, default=[])
    derived, details = {**call.derived, **({"short": short} if short else {})}, dict(call.details)
    if call.derived.get("positions") and not call.derived.get("lines"):
        derived["lines_out"] = len(out)
    for pattern in chosen:
        derived |= {"pattern": key, "pattern_name": pattern["name"]}
        details["side"] = pattern["side"]
    return replace(call, details=details, derived=derived)


def let_go(writing: Writing, record_id: int, draft: Draft) -> RecordRow:
    """Any of the crew may complete the open call, whoever began it."""
    writing.require(Role.CREW, "log a port call")
    call, old = writing.ship.calls.alongside, writing.session.get(RecordRow, record_id)
    if call is None or old is None or call.record_id != record_id:
        raise Outdated("That call has already been let go or changed. Look at the list of port calls.")
    if "let_go" not in draft.details:
        raise Refused("Give the time at which she let go.", "let_go")
    if datetime.fromisoformat(draft.details["let_go"]) <= call.all_fast:
        raise Refused("Let go must come after all fast.", "let_go")
    begun = {name: old.details.get(name) for name in ("port", "berth", "all_fast")}
    # Lines that were run later do not undo the time on too few. That takes a correction, with its reason.
    derived = {**draft.derived, **({"short": list(call.short)} if call.short else {})}
    return succeed(
        writing, old, replace(draft, day=old.day, details={**draft.details, **begun}, derived=derived), LET_GO
    )
