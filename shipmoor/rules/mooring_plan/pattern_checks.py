"""The findings of the patterns: one that cannot be made, a lead that cannot be, and a call on too few lines."""

from collections.abc import Iterator
from datetime import date, timedelta

from shipmoor.rules.findings import Finding, found
from shipmoor.rules.geometry.arrangement import patterns_of, runs_of, shortfalls, slips_of
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day

CALL_NAMED_FOR = timedelta(days=30)  # our own figure. The list of port calls names it for good


def _unmade(ship: Ship) -> Iterator[Finding]:
    plan = draft_plan(ship)
    rigged = {str(each["id"]) for each in plan["positions"] if "line" in each}
    for pattern in plan.get("patterns", ()):
        if short := shortfalls(plan, pattern, map(int, rigged & pattern["lines"].keys())):
            message = (
                f"Too few {'; '.join(short)}. Rig the lines and give them leads to that side, or change the pattern."
            )
            yield found("pattern.unusable", pattern["name"], message, *short)
    for arrangement in plan.get("towing", ()):
        if gone := [ship.items[key].tag for key in arrangement["fittings"] if ship.history(ship.items[key]).disposed]:
            message = f"It uses {', '.join(gone)}, which is no longer on board. Change the towing arrangement."
            yield found("pattern.unusable", arrangement["name"], message, *gone)


def _fleet_angles(ship: Ship) -> Iterator[Finding]:
    plan = draft_plan(ship)
    if not any("x_m" in each and "fleet_angle_deg" in each for each in plan["fittings"]):
        return
    over = {
        (fitting["id"], run.place["name"], angle): fitting["fleet_angle_deg"]
        for pattern in patterns_of(plan)
        for run in runs_of(plan, pattern)
        for fitting, angle in run.turns
        if angle > fitting.get("fleet_angle_deg", 180)
    }
    for (key, name, angle), limit in over.items():
        message = f"The line of {name} turns {angle:g}° here, against a limit of {limit:g}°. Change its lead."
        yield found("fitting.fleet_angle", ship.items[key], message, angle, limit)


def _doubtful_leads(ship: Ship) -> Iterator[Finding]:
    plan = draft_plan(ship)
    slips = {
        (run.place["id"], slip): None
        for pattern in patterns_of(plan)
        for run in runs_of(plan, pattern)
        for slip in slips_of(plan, run)
    }
    for key, slip in slips:
        yield found("position.lead_doubtful", ship.positions[key], f"Check its winch and its lead: {slip}.", slip)


def _short_calls(ship: Ship, day: date) -> Iterator[Finding]:
    for call in reversed(ship.calls.calls):
        if call.let_go and call.last_day < day - CALL_NAMED_FOR:
            return
        if call.short:
            where = f"At {call.port} on" if call.port else "On"
            advice = "Run more, and correct the call." if call.let_go is None else "The master says why."
            message = f"{where} {show_day(call.all_fast.date())} she was moored with too few {'; '.join(call.short)}."
            yield found("call.too_few_lines", "ship", f"{message} {advice}", call.origin, *call.short)


def pattern_findings(ship: Ship, day: date) -> Iterator[Finding]:
    yield from _unmade(ship)
    yield from _fleet_angles(ship)
    yield from _doubtful_leads(ship)
    yield from _short_calls(ship, day)
