"""How the lines of a plan lie in one pattern: their leads, and the lengths and angles that coordinates give."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from shipmoor.rules.geometry.station_places import share_of_length
from shipmoor.ship.patterns import SERVICE_NAMES
from shipmoor.ship.positions import ALONGSIDE, SERVICES
from shipmoor.units import tenths

Plan = Mapping[str, Any]
Point = tuple[float, float]  # metres forward of amidships, and to port

END_SERVICES = ("head", "stern")  # these may leave from either bow or quarter
_AT_THE_ENDS = {"head": 0.9, "stern": 0.08}
_ON_THE_CENTRELINE_M = 1
_FAR_APART, _OVERBOARD = 0.4, 1.15  # our own figures, as shares of her length and breadth


class Run(NamedTuple):
    """One line of a pattern."""

    place: Plan
    service: str | None
    winch: Plan | None
    lead: list[Plan]
    share: float | None  # of her length, from the stern
    leaves_by: str | None  # port, starboard or centre
    on_far_side: bool

    @property
    def route(self) -> list[Point] | None:
        """From the winch to the ship's side. None until all of it has coordinates."""
        points = [point_of(each) for each in (self.winch or {}, *self.lead)]
        return [each for each in points if each] if self.lead and all(points) else None

    @property
    def inboard_m(self) -> float | None:
        return sum(math.dist(*leg) for leg in pairwise(route)) if (route := self.route) else None

    @property
    def turns(self) -> list[tuple[Plan, float]]:
        """The fleet angle at each fitting but the last, where it depends on the berth."""
        points = [point_of(each) for each in (self.winch or {}, *self.lead)]
        corners = zip(self.lead, points, points[1:], points[2:], strict=False)
        return [(fitting, turn_deg(a, b, c)) for fitting, a, b, c in corners if a and b and c]

    @property
    def end(self) -> str | None:
        return None if self.share in (None, 0.5) else "forward" if (self.share or 0) > 0.5 else "aft"

    @property
    def at_the_wrong_end(self) -> bool:
        return (self.service, self.end) in (("head", "aft"), ("stern", "forward"))


def is_bitts(fitting: Plan) -> bool:
    return bool(re.search("bitt|bollard", fitting.get("type", "").lower()))


def point_of(fitting: Plan) -> Point | None:
    return (fitting["x_m"], fitting["y_m"]) if "x_m" in fitting and "y_m" in fitting else None


def turn_deg(before: Point, at: Point, after: Point) -> float:
    """The line's change of direction, seen from above (Circ.1175/Rev.1 5.2.5)."""
    (ax, ay), (bx, by) = (at[0] - before[0], at[1] - before[1]), (after[0] - at[0], after[1] - at[1])
    return tenths(abs(math.degrees(math.atan2(ax * by - ay * bx, ax * bx + ay * by))))


def side_of(fitting: Plan) -> str | None:
    if "y_m" not in fitting:
        return fitting.get("side")
    return "centre" if abs(fitting["y_m"]) < _ON_THE_CENTRELINE_M else "port" if fitting["y_m"] > 0 else "starboard"


def lead_of(place: Plan, side: str) -> list[int]:
    return list(place.get(f"lead_{side}") or place["lead"])


def length_of(plan: Plan) -> float:
    """Enough to hold every fitting."""
    stated = plan.get("drawing", {}).get("length_m") or plan["hull"]["length_m"] or 1
    return float(max([stated, *(2 * abs(each.get("x_m", 0)) for each in plan["fittings"])]))


def _share(place: Plan, fixed: list[Plan], length_m: float) -> float | None:
    """`fixed` holds the winch and the lead. The one that is nearest to the ship's side says most."""
    if placed := [each["x_m"] for each in fixed if "x_m" in each]:
        return float(0.5 + placed[-1] / length_m)
    words = (place.get("station"), *(each.get("location") for each in reversed(fixed)))
    return next(filter(None, (share_of_length(each, 0) for each in words)), None)


def slips_in(plan: Plan, fixed: list[Plan]) -> Iterator[str]:
    """What no deck looks like, in the equipment that one line passes. It is most often a tag that was mistyped."""
    hull = plan.get("drawing") or plan["hull"]
    for name, size in (("x_m", hull["length_m"]), ("y_m", hull["breadth_m"])):
        outside = (each for each in fixed if size and 2 * abs(each.get(name, 0)) > _OVERBOARD * size)
        yield from (f"by its coordinates, {each['tag']} is outside the ship" for each in outside)
    by_words = not all("x_m" in each for each in fixed) or not hull["length_m"]
    shares = {
        each["tag"]: share
        for each in fixed
        if (share := share_of_length(each.get("location"), 0) if by_words else 0.5 + each["x_m"] / hull["length_m"])
    }
    if shares and max(shares.values()) - min(shares.values()) > _FAR_APART:
        aft, *_, forward = sorted(shares, key=shares.__getitem__)
        yield f"{forward} is forward and {aft} is aft"


def slips_of(plan: Plan, run: Run) -> list[str]:
    slips = list(slips_in(plan, list(filter(None, (run.winch, *run.lead)))))
    if run.lead and all(map(is_bitts, run.lead)) and not run.place.get("loose"):
        slips.append("it passes no chock")
    return slips


def _leaves_by(place: Plan, lead: list[Plan], side: str) -> str | None:
    if lead and (stated := side_of(lead[-1])):
        return stated
    if f"lead_{side}" in place:
        return side
    if not lead and any(f"lead_{each}" in place for each in ALONGSIDE):
        return None
    named = re.search(r"\bport\b|starboard|stbd", place.get("station", "").lower())
    return place.get("side") or (named and ("port" if named[0] == "port" else "starboard")) or None


def runs_of(plan: Plan, pattern: Plan) -> list[Run]:
    fittings, side, length_m = {each["id"]: each for each in plan["fittings"]}, pattern["side"], length_of(plan)
    runs = []
    for place in (each for each in plan["positions"] if str(each["id"]) in pattern["lines"]):
        service, winch = pattern["lines"][str(place["id"])], fittings.get(place["winch_id"])
        lead = [fittings[key] for key in lead_of(place, side)]
        share = _share(place, [winch or {}, *lead], length_m) or _AT_THE_ENDS.get(service)
        leaves_by = _leaves_by(place, lead, side)
        far = service not in END_SERVICES and leaves_by not in (None, "centre", side)
        runs.append(Run(place, service, winch, lead, share, leaves_by, far))
    return runs


def implied_pattern(plan: Plan, side: str) -> Plan:
    """For a side that has no pattern: every line that can be led to it, in its usual service."""
    pattern = {"id": 0, "name": f"{side.capitalize()} side to", "side": side}
    every = runs_of(plan, pattern | {"lines": {str(each["id"]): each.get("service") for each in plan["positions"]}})

    def serves_it(run: Run) -> bool:
        led_elsewhere = not run.lead and any(lead_of(run.place, each) for each in ALONGSIDE)
        return not (run.on_far_side or led_elsewhere)

    return pattern | {"lines": {str(run.place["id"]): run.service for run in every if serves_it(run)}}


def patterns_of(plan: Plan) -> list[Plan]:
    """Port side first. An implied one has the id 0."""
    stated = plan.get("patterns", ())
    return [
        pattern
        for side in ALONGSIDE
        for pattern in [each for each in stated if each["side"] == side] or [implied_pattern(plan, side)]
    ]


def pattern_for(plan: Plan, key: int | None = None, side: str | None = None) -> Plan:
    """The one with that id; else the best for that side; else the first that is stated."""
    stated: list[Plan] = plan.get("patterns", [])
    named = [each for each in stated if each["id"] == key]
    of_side = [each for each in stated if side in (None, each["side"])]
    return (named or of_side or [implied_pattern(plan, side or "port")])[0]


def _shortfalls(pattern: Plan, runs: list[Run], whole: list[Run]) -> Iterator[str]:
    counts = Counter(run.service for run in runs)
    for service in SERVICES:
        least, words = pattern.get(f"least_{service}", 0), SERVICE_NAMES[service]
        if counts[service] < least:
            yield f"{words}: {counts[service]}, against at least {least}"
        elif least > 1 and service not in END_SERVICES:  # enough of them at one end do not hold the other
            ends, wanted = ({run.end for run in each if run.service == service} for each in (runs, whole))
            yield from (
                f"{words}: none {end}" for end in ("forward", "aft") if end in wanted - ends and None not in ends
            )


def shortfalls(plan: Plan, pattern: Plan, position_ids: Iterable[int]) -> list[str]:
    """What these lines lack to make the pattern. One that it does not name counts in its usual service."""
    usual = {str(each["id"]): each.get("service") for each in plan["positions"]}
    lines = {key: pattern["lines"].get(key) or usual.get(key) for key in map(str, position_ids)}
    runs = [run for run in runs_of(plan, {**pattern, "lines": lines}) if not (run.on_far_side or run.at_the_wrong_end)]
    held, hers = ({run.end for run in each} for each in (runs, runs_of(plan, {**pattern, "lines": usual})))
    unheld = [f"lines: none {end}" for end in ("forward", "aft") if end in hers - held and None not in held]
    return list(_shortfalls(pattern, runs, runs_of(plan, pattern))) or unheld
