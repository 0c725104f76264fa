"""What a berth check must say beside the loads: open findings, and lines that do not lie as the pattern asks."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import date

from shipmoor.berth.model import Line
from shipmoor.berth_check.case import Angles, Check
from shipmoor.berth_check.default_layout import MOST_LINES_A_BOLLARD
from shipmoor.rules.checks import findings_at, findings_of
from shipmoor.rules.equipment.winches import has_brake, last_brake_test
from shipmoor.rules.geometry.arrangement import END_SERVICES, Run, point_of, shortfalls, turn_deg
from shipmoor.rules.limits import BRAKE_SETTING_PERCENT
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.rules.rule import FAIL
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.ship import Ship
from shipmoor.units import counted, lowered, tenths

_ABEAM_DEG = 90


def angles_of(run: Run, lines: list[Line]) -> Angles:
    """`lines` is the one line in each condition. A breast line's horizontal angle is from abeam."""
    horizontal, vertical, fleet = [], [], []
    before = point_of([run.winch or {}, *run.lead][-2]) if run.lead and point_of(run.lead[-1]) else None
    for line in lines:
        along, across, up = (abs(a - b) for a, b in zip(line.bollard, line.fairlead, strict=True))
        ahead = line.bollard[0] - line.fairlead[0]
        along = {"head": ahead, "stern": -ahead}.get(run.service or "", along)  # over 90° if it leads the wrong way
        horizontal.append(math.atan2(along, across) if run.service == "breast" else math.atan2(across, along))
        vertical.append(math.atan2(up, math.hypot(along, across)))
        fleet += [turn_deg(before, line.fairlead[:2], line.bollard[:2])] if before else []
    return Angles(tenths(math.degrees(max(horizontal))), tenths(math.degrees(max(vertical))), max(fleet, default=None))


def angle_limits(check: Check, run: Run) -> tuple[float | None, float | None, float | None]:
    horizontal, vertical = (check.pattern.get(f"{run.service}_{way}_deg") for way in ("horizontal", "vertical"))
    return horizontal, vertical, run.lead[-1].get("fleet_angle_deg") if run.lead else None


def _line_flags(ship: Ship, check: Check, day: date) -> Iterator[tuple[str, str]]:
    for place, (rigged, worst) in enumerate(zip(check.rigged, check.worst, strict=True)):
        position, name = rigged.position, f"{rigged.line.tag} at {rigged.position.name}"
        for finding in findings_at(ship, position, day, check.berth["side"]):
            if finding.state != "accepted":
                whose = "" if finding.subject == position.name else f"{finding.subject}, "
                yield finding.level.value, f"{position.name}: {whose}{lowered(finding.title)}."
        test = last_brake_test(ship, position)
        brake_n = BrakeTest(test).force_n if test else (ship.mblsd_at(position) or 0) * BRAKE_SETTING_PERCENT / 100
        if has_brake(ship, position) and 1000 * (worst.tension_kn or 0) > brake_n:
            yield (
                "fail",
                f"{name} is loaded over its brake's {'tested' if test else 'nominal'} setting of "
                f"{ship.force(brake_n)}: the brake would render.",
            )
        needed_m = max(
            line.outboard_m + line.inboard_m - line.tail_m
            for line in (each.mooring.lines[place] for each in check.conditions)
        )
        if (length_m := ship.length_m(rigged.line)) and needed_m > length_m:
            yield "fail", f"{name} is {length_m:g} m long, and needs {needed_m:.0f} m to reach its bollard."
    at_the_berth = {
        each.key for rigged in check.rigged for each in findings_at(ship, rigged.position, day, check.berth["side"])
    }
    if others := [each for each in findings_of(ship, day) if each.level is FAIL and each.key not in at_the_berth]:
        yield "warn", f"Elsewhere on the ship, {counted(len(others), 'fail is', 'fails are')} open. See Today."


def _pattern_flags(ship: Ship, check: Check, runs: list[Run]) -> Iterator[tuple[str, str]]:
    if check.berth.get("pattern") not in (None, check.pattern["id"]):
        yield (
            "warn",
            f"Its pattern is no longer in the plan for this side, so “{check.pattern['name']}” is used. Choose one.",
        )
    for short in shortfalls(draft_plan(ship), check.pattern, (each.position.id for each in check.rigged)):
        yield "fail", f"For “{check.pattern['name']}”, too few {short}."
    if far_side := ", ".join(run.place["name"] for run in runs if run.on_far_side):
        advice = f"Give each a lead for {check.berth['side']} side to, or leave it out."
        yield "warn", f"On her far side from the quay: {far_side}. {advice}"
    over: dict[str, list[str]] = {}
    for run, angles in zip(runs, check.angles, strict=True):
        for name, angle, limit in zip(Angles._fields, angles, angle_limits(check, run), strict=True):
            if angle is not None and limit is not None and angle > limit:
                over.setdefault(name, []).append(f"{run.place['name']} ({angle:g}°, against {limit:g}°)")
    yield from (("warn", f"Over the greatest {name} angle: {', '.join(lines)}.") for name, lines in over.items())
    ends = ((run, angles) for run, angles in zip(runs, check.angles, strict=True) if run.service in END_SERVICES)
    if backwards := ", ".join(run.place["name"] for run, angles in ends if angles.horizontal > _ABEAM_DEG):
        yield "warn", f"A head line should lead ahead, and a stern line astern. These do not: {backwards}."
    for bollard, count in Counter(each.bollard for each in check.rigged).items():
        if count > MOST_LINES_A_BOLLARD:
            yield "warn", f"Bollard {bollard} has {count} lines. Rec.10 A.5.4 allows three on a multi-purpose pier."


def flags_of(ship: Ship, check: Check, runs: list[Run], day: date) -> list[tuple[str, str]]:
    """Fails first, with those that were raised on the way."""
    flags = dict.fromkeys((*check.flags, *_pattern_flags(ship, check, runs), *_line_flags(ship, check, day)))
    return sorted(flags, key=lambda flag: flag[0] != "fail")
