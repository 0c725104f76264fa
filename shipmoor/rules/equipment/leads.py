"""Whether a rigged line suits its lead, its tail and the other lines in its service."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from shipmoor.rules.equipment.towing import towing_findings
from shipmoor.rules.findings import Finding, found
from shipmoor.rules.geometry.arrangement import is_bitts
from shipmoor.rules.limits import LINE_WINDOW
from shipmoor.rules.rule import WARN
from shipmoor.ship.items import HIGH_STIFFNESS, ITEM_FIELD, MATERIALS, Item, Kind
from shipmoor.ship.positions import ALONGSIDE, SERVICES, Position
from shipmoor.ship.record_kinds.plan import Pattern
from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.units import percent, tenths

_ALIKE_PERCENT = LINE_WINDOW[1]  # our own choice: figures that one window could hold count as alike
_PROPERTIES = {
    "ldbf_n": "strength",
    "stiffness_n": "stiffness",
    "material": "material",
    "diameter_mm": "diameter",
    "length_m": "length",
}
_STRETCH = ("ldbf_n", "stiffness_n")
_OF_TAILS = ("material", "diameter_mm", "length_m", *_STRETCH)


class Bend(NamedTuple):
    fitting: Item
    ratio: float | None  # D/d
    too_tight: bool


def bends(ship: Ship, line: Item, position: Position) -> list[Bend]:
    def bend(fitting: Item) -> Bend:
        if not (fitting.contact_diameter_mm and line.diameter_mm):
            return Bend(fitting, None, False)
        ratio = tenths(fitting.contact_diameter_mm / line.diameter_mm)
        return Bend(fitting, ratio, line.min_dd is not None and ratio < tenths(line.min_dd))

    return [bend(fitting) for fitting in ship.possible_lead(position)]


def tightest_bend(ship: Ship, line: Item, position: Position | None) -> Bend | None:
    """The tightest bend, if it is under the maker's minimum."""
    if position is None or line.kind is not Kind.LINE:
        return None
    tight = (bend for bend in bends(ship, line, position) if bend.too_tight)
    return min(tight, key=lambda bend: bend.ratio or 0, default=None)


def bend_findings(ship: Ship, line: Item, position: Position) -> Iterator[Finding]:
    if bend := tightest_bend(ship, line, position):
        message = (
            f"D/d is {bend.ratio} at {bend.fitting.tag}, against the maker's minimum of {line.min_dd:g}. "
            "Expect a shorter life. Its inspection interval is halved (Company)."
        )
        yield found("line.dd_low", line, message, bend.fitting.id, bend.ratio, line.min_dd)
    lead = ship.possible_lead(position)
    missing = [f"the contact diameter of {each.tag}" for each in lead if not each.contact_diameter_mm]
    needed = {
        "the line's diameter": line.diameter_mm,
        "the maker's minimum D/d": line.min_dd,
        f"{'the station' if position.loose else 'the lead'} of {position.name}": lead,
    }
    if missing := missing + [name for name, value in needed.items() if not value]:
        yield found("line.dd_unknown", line, f"Enter {', '.join(missing)}.")


def tail_findings(ship: Ship, line: Item, position: Position) -> Iterator[Finding]:
    tail = ship.rigged(position, Kind.TAIL)
    if line.material in HIGH_STIFFNESS and tail is None:
        message = f"It is a stiff line, rigged at {position.name} with no tail to soften peak loads. Consider one."
        yield found("line.tail_missing", line, message, position.id)
    if line.is_wire and tail and not ship.rigged(position, Kind.SHACKLE):
        message = f"The wire would cut into tail {tail.tag}. Rig a mooring shackle at {position.name}."
        yield found("line.wire_without_shackle", line, message)


def _value(ship: Ship, rope: Item, name: str) -> Any:
    if name == "length_m":
        return ship.length_m(rope)
    return rope.design_break_n if name == "ldbf_n" else rope.particulars.get(name)


def _unlike(ship: Ship, ropes: list[Item], names: tuple[str, ...]) -> str | None:
    """The first of these properties in which they differ, with each one's figure."""
    for name in names:
        stated = {rope.tag: value for rope in ropes if (value := _value(ship, rope, name))}
        values = sorted(set(stated.values()))
        if len(values) > 1 and (name == "material" or percent(values[-1], values[0]) > _ALIKE_PERCENT):
            field, unit = ITEM_FIELD[name], ship.settings.force_unit
            sorts = (
                f"{field.show(each, unit)} ({', '.join(tag for tag in stated if stated[tag] == each)})"
                for each in values
            )
            return f"{_PROPERTIES[name]}: {'; '.join(sorts)}"
    return None


def _figures(ropes: list[Item], names: tuple[str, ...]) -> list[str]:
    return sorted({str([rope.particulars.get(name) for name in names]) for rope in ropes})


def lines_by_service(ship: Ship, lines: dict[int, Item]) -> list[tuple[str, tuple[int, ...]]]:
    """The positions that work together: in their usual services, and in each pattern."""
    usual = {str(key): ship.positions[key].service for key in lines}
    layouts = (usual, *(Pattern(each).lines for each in ship.records(Event.PATTERN)))
    groups = (
        (service, tuple(key for key in lines if layout.get(str(key)) == service))
        for layout in layouts
        for service in SERVICES
    )
    return list(dict.fromkeys(groups))


def _service_findings(ship: Ship, lines: dict[int, Item]) -> Iterator[Finding]:
    for service, position_ids in lines_by_service(ship, lines):
        alike = [lines[key] for key in position_ids]
        materials = {line.material for line in alike if line.material}
        diameters = {line.diameter_mm for line in alike if line.diameter_mm}
        if len(materials) > 1 or len(diameters) > 1:
            sorts: dict[str, list[str]] = {}
            for line in alike:
                size = f"{line.diameter_mm:g} mm " if line.diameter_mm else ""
                sorts.setdefault(size + MATERIALS.get(line.material or "", ""), []).append(line.tag)
            listed = "; ".join(f"{sort} ({', '.join(tags)})" for sort, tags in sorts.items())
            message = f"The {service} lines differ: {listed}. The stiffest takes most load, so match them."
            yield found("service.mixed", service, message, *sorted(sorts))
        elif unlike := _unlike(ship, alike, _STRETCH):
            message = f"The {service} lines differ in {unlike}. The stiffest takes most load, so match them."
            yield found("service.mixed", service, message, "lines", _figures(alike, _STRETCH))
        rigged = [ship.rigged(ship.positions[key], Kind.TAIL) for key in position_ids]
        tails = [each for each in rigged if each]
        if unlike := _unlike(ship, tails, _OF_TAILS):
            message = (
                f"The tails of the {service} lines differ in {unlike}. Match them, so that the lines share the load."
            )
            yield found("service.mixed", service, message, "tails", _figures(tails, _OF_TAILS))


def unled_positions(ship: Ship) -> list[Position]:
    """Those in use with no lead at all, or none for the side of a pattern that runs them. Loose ropes need none."""
    patterns = [Pattern(each) for each in ship.records(Event.PATTERN)]

    def is_led(position: Position) -> bool:
        sides = {each.side for each in patterns if str(position.id) in each.lines}
        return bool(position.fitting_ids) and all(map(position.lead_to, sides))

    return [each for each in ship.open_positions if not (each.loose or is_led(each)) and ship.components(each)]


def _shared(fitting: Item, positions: list[Position]) -> Iterator[Finding]:
    """Only leads for the same side are in use together."""
    by_side = {side: [each for each in positions if fitting.id in each.lead_to(side)] for side in ALONGSIDE}
    alike = by_side["port"] == by_side["starboard"]
    for side in ALONGSIDE[:1] if alike else ALONGSIDE:
        if len(sharing := by_side[side]) > 1:
            when = "" if alike else f" with {side} side to"
            message = f"It is in the leads of {', '.join(p.name for p in sharing)}{when}, and its SWL is for one line."
            yield found("fitting.shared", fitting, f"{message} Give each its own.", *sorted(p.id for p in sharing))


def _is_unavoidable(ship: Ship, fitting: Item, mblsd_n: int, lines: dict[int, Item]) -> bool:
    """A loose rope is in use at its station, and no other fitting of its sort there may be strong enough."""
    loose = (ship.positions[key] for key in lines if ship.positions[key].loose and not ship.positions[key].fitting_ids)
    for station in filter(None, {each.station for each in loose}):
        there = ship.mooring_fittings_at(station)
        alike = [each for each in there if is_bitts(each.particulars) == is_bitts(fitting.particulars)]
        others = (each for each in alike if not ship.history(each).condemned)
        if fitting in there and all(each.swl_n and percent(each.swl_n, mblsd_n) < 100 for each in others):
            return True
    return False


def _weak_and_unplaced(ship: Ship, fitting: Item, lines: dict[int, Item]) -> Finding | None:
    """A loose rope may be made fast on any fitting; so may a line whose lead is still to be entered."""
    swl_n, mblsd_n = fitting.swl_n, ship.mblsd_n
    if not (swl_n and mblsd_n) or percent(swl_n, mblsd_n) >= 100:
        return None
    waiting = unled_positions(ship) if ship.particulars.records_start or ship.records(Event.PATTERN) else []
    unled = waiting or any(ship.positions[key].loose for key in lines)
    if not unled or "mooring" not in fitting.particulars.get("purpose", ["mooring"]):
        return None
    weak = f"SWL {ship.force(swl_n)} is {percent(swl_n, mblsd_n)}% of MBLSD {ship.force(mblsd_n)}"
    if _is_unavoidable(ship, fitting, mblsd_n, lines):
        message = f"{weak}, and the loose ropes there have nothing stronger. Renew it, or use them at another station."
        return found("fitting.swl_low", fitting, message, swl_n, mblsd_n)
    message = f"{weak}, and a line with no stated lead might use it. Keep mooring lines off it."
    return found("fitting.swl_low", fitting, message, swl_n, mblsd_n, level=WARN)


def _fitting_findings(ship: Ship, fitting: Item, lines: dict[int, Item]) -> Iterator[Finding]:
    positions = [each for each in ship.served_by.get(fitting.id, []) if ship.rigged(each, Kind.LINE)]
    swl_n = fitting.swl_n
    if swl_n is None and (positions or not fitting.tow_n):
        yield found("fitting.swl_unknown", fitting, "Enter the SWL from its marking or the ship's plan.")
    mblsd_n = max((ship.mblsd_at(position) or 0 for position in positions), default=0)
    if swl_n and mblsd_n and percent(swl_n, mblsd_n) < 100:
        message = (
            f"SWL {ship.force(swl_n)} is {percent(swl_n, mblsd_n)}% of MBLSD {ship.force(mblsd_n)}. "
            "Change the lead, or have the fitting renewed."
        )
        yield found("fitting.swl_low", fitting, message, swl_n, mblsd_n)
    if not positions and (finding := _weak_and_unplaced(ship, fitting, lines)):
        yield finding
    led = [lines[position.id] for position in positions if position.id in lines]
    line = max(led, key=lambda each: each.break_force_n or 0, default=None)
    if swl_n and line and line.break_force_n and percent(line.break_force_n, swl_n) > LINE_WINDOW[1]:
        message = (
            f"{line.tag} breaks at {ship.force(line.break_force_n)}, {percent(line.break_force_n, swl_n)}% of "
            f"this fitting's SWL {ship.force(swl_n)}. The fitting could give way first: review its limits."
        )
        yield found("fitting.weaker_than_line", fitting, message, swl_n, line.break_force_n)
    yield from _shared(fitting, positions)
    yield from towing_findings(ship, fitting)


def lead_findings(ship: Ship) -> Iterator[Finding]:
    rigged = {position.id: ship.rigged(position, Kind.LINE) for position in ship.positions.values()}
    lines = {position_id: line for position_id, line in rigged.items() if line and not ship.history(line).condemned}
    for position_id, line in lines.items():
        yield from bend_findings(ship, line, ship.positions[position_id])
        yield from tail_findings(ship, line, ship.positions[position_id])
    yield from {each.key: each for each in _service_findings(ship, lines)}.values()
    for item in ship.usable:
        if item.kind is Kind.FITTING:
            yield from _fitting_findings(ship, item, lines)
