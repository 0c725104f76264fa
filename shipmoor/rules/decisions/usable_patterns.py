"""Whether she can lie in each pattern today, and be towed by each arrangement."""

import math
import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from shipmoor.rules.checks import findings_at, findings_by_item, findings_of
from shipmoor.rules.design_basis import design_in_force
from shipmoor.rules.geometry.arrangement import Plan, Run, is_bitts, point_of, runs_of, shortfalls, slips_in, slips_of
from shipmoor.rules.mooring_plan.draft import draft_plan, in_force, plan_is_current
from shipmoor.rules.rule import FAIL, UNKNOWN, Effect
from shipmoor.ship.ship import Ship
from shipmoor.units import counted, first_few, lowered

LEAST_BITTS_TO_CHOCK_M = 2  # Rec.10 2.5.2
_NAMED = 6
_LEVELS = ("fail", "unknown", "warn")

Remark = tuple[str, str]  # a level, and a sentence


class Verdict(NamedTuple):
    level: str
    text: str
    remarks: list[Remark]


def _verdict(remarks: list[Remark], texts: dict[str, str]) -> Verdict:
    remarks = sorted(remarks, key=lambda each: _LEVELS.index(each[0]))
    level = remarks[0][0] if remarks else "clear"
    return Verdict(level, texts[level], remarks)


def _why_not(ship: Ship, run: Run, side: str, day: date) -> str | None:
    if "line" not in run.place:
        return "it has no line"
    if run.on_far_side:
        return f"it has no lead for {side} side to"
    if run.at_the_wrong_end:
        return f"it leaves her {run.end}, so it is no {run.service} line"
    fails = (each for each in findings_at(ship, ship.positions[run.place["id"]], day, side) if each.level is FAIL)
    texts = (lowered(each.title) if each.position_id else f"{each.subject}: {lowered(each.title)}" for each in fails)
    return next(texts, None)


def _of_the_ship(ship: Ship, day: date) -> Iterator[Remark]:
    """What may be true of any line."""
    for finding in (each for each in findings_of(ship, day) if each.subject == "ship" and not each.item_id):
        if finding.has(Effect.DAMAGED) and finding.level is FAIL:
            yield "unknown", "A defect is reported that names no item, so any line may be the one."
        elif finding.has(Effect.NO_LINE_CAN_BE_JUDGED):
            yield "unknown", f"{finding.title}."
    if not plan_is_current(ship):
        yield "warn", "The master has not approved the plan as it now stands."


def pattern_verdict(ship: Ship, pattern: Plan, day: date) -> Verdict:
    """A line counts only while nothing that holds it has a fail."""
    plan, side = draft_plan(ship), pattern["side"]
    runs = runs_of(plan, pattern)
    barred = {run.place["name"]: why for run in runs if (why := _why_not(ship, run, side, day))}
    sound = [run for run in runs if run.place["name"] not in barred]
    remarks = [("fail", f"Too few {each}.") for each in shortfalls(plan, pattern, (run.place["id"] for run in sound))]
    if barred:
        remarks.append(("warn", f"Do not run {'; '.join(f'{name} ({why})' for name, why in barred.items())}."))

    def is_judged(run: Run) -> bool:
        findings = findings_at(ship, ship.positions[run.place["id"]], day, side)
        return bool(run.lead or run.place.get("loose")) and all(each.level is not UNKNOWN for each in findings)

    if unjudged := [run.place["name"] for run in sound if not is_judged(run)]:
        remarks.append(
            ("unknown", f"A figure, or the lead for this side, is not known for {first_few(unjudged, _NAMED)}.")
        )
    if doubtful := [run.place["name"] for run in sound if slips_of(plan, run)]:
        remarks.append(("unknown", f"The lead cannot be as it is entered for {first_few(doubtful, _NAMED)}."))
    if (needed := in_force(plan, "lines")[0]) and len(sound) < needed:
        text = f"The plan's wind is for {needed} lines. With {counted(len(sound), 'line')}, it is not assured."
        remarks.append(("warn", text))
    return _verdict(
        [*remarks, *_of_the_ship(ship, day)],
        {
            "fail": "She cannot lie in it today.",
            "unknown": "It has enough lines today, but not all of them can be judged.",
            "warn": "She can lie in it today, within the limits below.",
            "clear": "She can lie in it today.",
        },
    )


def _towing_advice(bitts: Plan, lead: list[Plan]) -> Iterator[str]:
    if len(lead) > 1:
        yield f"The line turns at {lead[0]['tag']}, and should lead straight to its chock"
    if any(word in lead[-1].get("type", "").lower() for word in ("roller", "open")):
        yield f"{lead[-1]['tag']} is not a closed chock"
    if (a := point_of(bitts)) and (b := point_of(lead[-1])) and math.dist(a, b) < LEAST_BITTS_TO_CHOCK_M:
        yield f"{bitts['tag']} is under {LEAST_BITTS_TO_CHOCK_M} m from {lead[-1]['tag']}"


def towing_verdict(ship: Ship, arrangement: Plan, day: date) -> Verdict:
    items, remarks = [ship.items[key] for key in arrangement["fittings"]], list[Remark]()
    for item in items:
        if ship.history(item).disposed:
            remarks.append(("fail", f"{item.tag} is no longer on board."))
        findings = findings_by_item(ship, day).get(item.id, [])
        remarks += (
            (each.level.value, f"{item.tag}: {each.message}") for each in findings if each.level in (FAIL, UNKNOWN)
        )
    is_normal = arrangement["purpose"] == "normal towing"
    by_design = ship.design_basis.inputs.get("towing_load_n") if is_normal else design_in_force(ship).tow_line.mbl_kn
    if not (arrangement.get("towing_load_n") or by_design or all(each.towing_load_n for each in items)):
        remarks.append(("unknown", "No towing load is given, so its fittings' TOW is held against nothing."))
    bitts, *lead = ({"tag": each.tag, **each.particulars} for each in items)
    slips = list(slips_in(draft_plan(ship), [bitts, *lead]))
    if is_bitts(lead[-1]) or re.search("chock|roller|fairlead", bitts.get("type", "").lower()):
        slips.append("it must begin at bitts or a strong point, and end at a chock")
    remarks += (("unknown", f"Check its fittings: {each}.") for each in slips)
    remarks += (("warn", f"{each} (IACS Rec.10 2.5.2).") for each in _towing_advice(bitts, list(lead)))
    return _verdict(
        remarks,
        {
            "fail": "It must not be used today.",
            "unknown": "It cannot be judged.",
            "warn": "It can be used today, with care.",
            "clear": "It can be used today.",
        },
    )
