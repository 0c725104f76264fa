"""Checks whether the lines that are actually rigged will hold at a berth, in the ship's pattern for it."""

import math
from collections.abc import Iterator
from datetime import date

from shipmoor.berth import sweep
from shipmoor.berth_check.case import Check, Rigged, Service
from shipmoor.berth_check.conditions import (
    KNOT_MS,
    conditions_of,
)
from shipmoor.berth_check.flags import angles_of, failing_position_ids, flags_of
from shipmoor.errors import Refused
from shipmoor.rules.equipment.strength import working_limit
from shipmoor.rules.equipment.winches import has_brake
from shipmoor.rules.geometry.arrangement import END_SERVICES, Run, pattern_for, runs_of
from shipmoor.rules.mooring_plan.contents import figure_in_force
from shipmoor.rules.mooring_plan.draft import draft_plan
from shipmoor.ship.berth_fields import OCIMF_CURRENTS_KN, OCIMF_WIND_KN
from shipmoor.ship.berths import berths_of
from shipmoor.ship.items import Kind
from shipmoor.ship.patterns import SERVICE_NAMES
from shipmoor.ship.plan_types import (
    PlanPattern,
)
from shipmoor.ship.record_kinds.plan import BerthVersion
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship, cached_per_ship
from shipmoor.ship.views import View


def _add_lines(ship: Ship, check: Check) -> None:
    """Fill `check.rigged` with the lines that are led to bollards, and flag those that cannot be used."""
    pattern = check.pattern
    for position_key, bollard in sorted(check.berth["leads"].items(), key=lambda lead: int(lead[0])):
        position = ship.positions[int(position_key)]
        line = ship.rigged(position, Kind.LINE)
        if line is None or position.closed:
            check.flags.append(("warn", f"{position.name} has no line now, and is left out."))
            continue
        if pattern["id"] and position_key not in pattern["lines"]:
            check.flags.append(("warn", f"{position.name} is not run in “{pattern['name']}”, and is left out."))
            continue
        limits = [working_limit(ship, rope, position) for rope in (line, ship.rigged(position, Kind.TAIL)) if rope]
        if limits[0].wll_n is None:
            raise Refused("The MBLSD is not known, so no line has a WLL. Enter it under Design basis.")
        limit_n = min(limit.limit_n or 0 for limit in limits)
        wll_percent = min(limit.share_percent for limit in limits)
        service = pattern["lines"].get(position_key, position.service)
        check.rigged.append(Rigged(position, line, bollard, limit_n, wll_percent, service))
    if not check.rigged:
        raise Refused("No rigged line is led to a bollard. Change the berth, and give each line its bollard.")


def pattern_at_berth(check: Check) -> PlanPattern:
    """Return the pattern, with only the lines that go to a bollard at this berth."""
    return {**check.pattern, "lines": {str(rigged.position.id): rigged.service for rigged in check.rigged}}


def runs_at_berth(ship: Ship, check: Check) -> list[Run]:
    """Return the run of each line at this berth, in the order of `Check.rigged`."""
    return runs_of(draft_plan(ship), pattern_at_berth(check))


def _service_name(service: str | None, fairlead_x_m: float) -> str:
    name = SERVICE_NAMES.get(service or "", "lines")
    if service in END_SERVICES:
        return name.capitalize()
    return f"{'forward' if fairlead_x_m > 0 else 'aft'} {name}".capitalize()


def _services(ship: Ship, check: Check) -> Iterator[Service]:
    indexes_by_name: dict[str, list[int]] = {}
    for index, (rigged, line) in enumerate(zip(check.rigged, check.conditions[0].mooring.lines, strict=True)):
        indexes_by_name.setdefault(_service_name(rigged.service, line.fairlead[0]), []).append(index)
    groups = list(indexes_by_name.values())
    means_kn = sweep.greatest_means_kn(check.conditions, check.wind_ms, check.current_ms, groups)
    all_on_winches = all(has_brake(ship, rigged.position) for rigged in check.rigged)
    for (name, indexes), mean_kn in zip(indexes_by_name.items(), means_kn, strict=True):
        yield Service(name, indexes, mean_kn if all_on_winches and not math.isnan(mean_kn) else None)


def _new_check(ship: Ship, berth_key: int) -> Check:
    """Return a check that has only its inputs: the berth, the ship's exposure, the weather and the pattern."""
    berth = BerthVersion(berths_of(ship)[berth_key]).values
    exposure, plan = ship.latest(Event.EXPOSURE), draft_plan(ship)
    if exposure is None:
        raise Refused("The ship's draughts and areas are needed first.")
    if berth.get("ocimf"):
        wind_ms = round(OCIMF_WIND_KN * KNOT_MS, 2)
        current_ms = round(OCIMF_CURRENTS_KN[0] * KNOT_MS, 2)
    else:
        wind_ms = berth.get("wind_ms", figure_in_force(plan, "wind_speed_ms")[0] or 25)
        current_ms = berth.get("current_ms", figure_in_force(plan, "current_speed_ms")[0] or 1)
    pattern = pattern_for(plan, berth.get("pattern"), berth["side"])
    if pattern["side"] != berth["side"]:  # the pattern has since been changed to the other side
        pattern = pattern_for(plan, side=berth["side"])
    return Check(berth, View(exposure).values, wind_ms, current_ms, pattern=pattern)


@cached_per_ship
def check_berth(ship: Ship, key: int, day: date) -> Check:
    """Return the check of the berth with this key. Raise Refused if something that it needs is missing."""
    check = _new_check(ship, key)
    _add_lines(ship, check)
    runs = runs_at_berth(ship, check)
    check.conditions = list(conditions_of(ship, check, runs))
    check.worst = sweep.worst_loads(check.conditions, check.wind_ms, check.current_ms)
    if check.greatest_load_percent is not None:  # if all the lines do not hold the ship, fewer will not
        check.lost = sweep.worst_loads_with_one_line_lost(check.conditions, check.wind_ms, check.current_ms)
    check.limiting_winds = sweep.limiting_winds(check.conditions, check.current_ms)
    check.services = list(_services(ship, check))
    check.angles = [
        angles_of(run, [condition.mooring.lines[index] for condition in check.conditions])
        for index, run in enumerate(runs)
    ]
    check.flags = flags_of(ship, check, runs, day)
    check.failing_position_ids = failing_position_ids(ship, check, day)
    return check
