"""Whether the lines that are actually rigged will hold at a berth, in her pattern for it."""

import math
from collections.abc import Iterator
from datetime import date

from shipmoor.berth import sweep
from shipmoor.berth_check.case import Check as Check
from shipmoor.berth_check.case import Rigged as Rigged
from shipmoor.berth_check.case import Service
from shipmoor.berth_check.conditions import EA_OVER_BREAK_FORCE as EA_OVER_BREAK_FORCE
from shipmoor.berth_check.conditions import FENDER_KN_M as FENDER_KN_M
from shipmoor.berth_check.conditions import INBOARD_M as INBOARD_M
from shipmoor.berth_check.conditions import KNOT_MS, conditions_of
from shipmoor.berth_check.conditions import PRETENSION_PERCENT as PRETENSION_PERCENT
from shipmoor.berth_check.conditions import TAIL_M as TAIL_M
from shipmoor.berth_check.conditions import coefficients as coefficients
from shipmoor.berth_check.flags import angles_of, flags_of
from shipmoor.errors import Refused
from shipmoor.rules.equipment.strength import working_limit
from shipmoor.rules.equipment.winches import has_brake
from shipmoor.rules.geometry.arrangement import Run, pattern_for, runs_of
from shipmoor.rules.mooring_plan.draft import draft_plan, in_force
from shipmoor.ship.berth_fields import OCIMF_CURRENTS_KN, OCIMF_WIND_KN
from shipmoor.ship.berths import berths_of
from shipmoor.ship.items import Kind
from shipmoor.ship.patterns import SERVICE_NAMES
from shipmoor.ship.record_kinds.plan import BerthVersion
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, remembered
from shipmoor.ship.views import View


def _take_lines(ship: Ship, check: Check) -> None:
    pattern = check.pattern
    for key, bollard in sorted(check.berth["leads"].items(), key=lambda each: int(each[0])):
        position = ship.positions[int(key)]
        line = ship.rigged(position, Kind.LINE)
        if line is None or position.closed:
            check.flags.append(("warn", f"{position.name} has no line now, and is left out."))
            continue
        if pattern["id"] and key not in pattern["lines"]:
            check.flags.append(("warn", f"{position.name} is not run in “{pattern['name']}”, and is left out."))
            continue
        limits = [working_limit(ship, rope, position) for rope in (line, ship.rigged(position, Kind.TAIL)) if rope]
        if limits[0].wll_n is None:
            raise Refused("The MBLSD is not known, so no line has a WLL. Enter it under Design basis.")
        limit_n, share = min(each.limit_n or 0 for each in limits), min(each.share_percent for each in limits)
        check.rigged.append(
            Rigged(position, line, bollard, limit_n, share, pattern["lines"].get(key, position.service))
        )
    if not check.rigged:
        raise Refused("No rigged line is led to a bollard. Change the berth, and give each line its bollard.")


def as_run(check: Check) -> dict[str, object]:
    """The pattern, with only the lines that go to a bollard here."""
    return {**check.pattern, "lines": {str(each.position.id): each.service for each in check.rigged}}


def runs_at(ship: Ship, check: Check) -> list[Run]:
    """In the order of `Check.rigged`."""
    return runs_of(draft_plan(ship), as_run(check))


def _services(ship: Ship, check: Check) -> Iterator[Service]:
    groups: dict[str, list[int]] = {}
    for place, (rigged, line) in enumerate(zip(check.rigged, check.conditions[0].mooring.lines, strict=True)):
        end = "" if rigged.service in ("head", "stern") else "forward " if line.fairlead[0] > 0 else "aft "
        groups.setdefault(f"{end}{SERVICE_NAMES.get(rigged.service or '', 'lines')}".capitalize(), []).append(place)
    means = sweep.greatest_means_kn(check.conditions, check.wind_ms, check.current_ms, list(groups.values()))
    on_winches = all(has_brake(ship, each.position) for each in check.rigged)
    for (name, lines), mean_kn in zip(groups.items(), means, strict=True):
        yield Service(name, lines, mean_kn if on_winches and not math.isnan(mean_kn) else None)


def _begin(ship: Ship, key: int) -> Check:
    berth, exposure, plan = BerthVersion(berths_of(ship)[key]).values, ship.latest(Event.EXPOSURE), draft_plan(ship)
    if exposure is None:
        raise Refused("The ship's draughts and areas are needed first.")
    wind_ms, current_ms = (in_force(plan, name)[0] for name in ("wind_speed_ms", "current_speed_ms"))
    weather = berth.get("wind_ms", wind_ms or 25), berth.get("current_ms", current_ms or 1)
    if berth.get("ocimf"):
        weather = round(OCIMF_WIND_KN * KNOT_MS, 2), round(OCIMF_CURRENTS_KN[0] * KNOT_MS, 2)
    pattern = pattern_for(plan, berth.get("pattern"), berth["side"])
    if pattern["side"] != berth["side"]:  # it has been turned to her other side since
        pattern = pattern_for(plan, side=berth["side"])
    return Check(berth, View(exposure).values, *weather, pattern=pattern)


@remembered
def check_berth(ship: Ship, key: int, day: date) -> Check:
    check = _begin(ship, key)
    _take_lines(ship, check)
    runs, weather = runs_at(ship, check), (check.wind_ms, check.current_ms)
    check.conditions = list(conditions_of(ship, check, runs))
    check.worst = sweep.worst_loads(check.conditions, *weather)
    if check.greatest_share is not None:  # if all her lines do not hold her, fewer will not
        check.lost = sweep.with_each_line_lost(check.conditions, *weather)
    check.limiting_winds = sweep.limiting_winds(check.conditions, check.current_ms)
    check.services = list(_services(ship, check))
    check.angles = [
        angles_of(run, [each.mooring.lines[place] for each in check.conditions]) for place, run in enumerate(runs)
    ]
    check.flags = flags_of(ship, check, runs, day)
    return check
