"""An item's dangers as the limits in force judge them: each in words, with what it needs or what ended it."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from shipmoor.rules.equipment.overloads import overloads
from shipmoor.rules.equipment.strength import break_force_finding
from shipmoor.ship.criteria import criteria_of
from shipmoor.ship.dangers import DAMAGE, Cause, Danger
from shipmoor.ship.items import FIXED, RIGGABLE, ROPES, Item
from shipmoor.ship.measurements import ALL_MEASUREMENTS, Measurement, measurement_named
from shipmoor.ship.record_kinds.inspections import Inspection
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import percent, show_day, tenths

RESIDUAL_PERCENT = 75  # industry
JUDGED_IN_PERCENT = tuple(name for name in ALL_MEASUREMENTS if measurement_named(name).is_judged_in_percent)


class Judged(NamedTuple):
    danger: Danger
    found: str
    needed: str
    set_by: str | None = None  # the origin of the limit that it meets
    place: str = ""  # the sentence that says where it lies, with which `found` ends

    @property
    def description(self) -> str:
        return self.found.removesuffix(self.place)

    @property
    def keys(self) -> list[str]:
        """They stay through a correction, or a worse reading; but not if a place is moved or blanked."""
        danger = self.danger
        places = [f"{each.from_m:g}-{each.to_m:g}" for each in danger.spots]
        if danger.cause is Cause.READING:
            return [f"{danger.name} {place}" for place in places or ["anywhere"]]
        return [str(danger.raised.origin), *(f"{danger.raised.origin} {place}" for place in places)]


class Reading(NamedTuple):
    """A measurement in the terms of the criterion that it is held against."""

    criterion: str
    label: str
    figure: float | None  # None: there is no diameter when new to compare it with


def _measurement_of(item: Item, name: str) -> Measurement:
    return measurement_named(name, "wire" if item.is_wire and item.kind in ROPES else item.kind)


def judged_reading(item: Item, name: str, value: float) -> Reading:
    """Return a reading in the terms of its limit."""
    measurement = _measurement_of(item, name)
    if measurement.loss_label is None:
        return Reading(measurement.limit, measurement.field.label, tenths(value))
    if not item.diameter_mm:
        return Reading(measurement.limit, measurement.loss_label, None)
    lost_percent = 100 * (1 - (value / item.diameter_mm) ** measurement.loss_power)
    return Reading(measurement.limit, measurement.loss_label, tenths(lost_percent))


def said_in(record: Record) -> str:
    notes = [*Inspection(record).faults.values(), *filter(None, [record.remarks])]
    return f"{show_day(record.day)}{': ' if notes else ''}{'; '.join(notes).rstrip('.')}"


def _where(ship: Ship, item: Item, danger: Danger) -> str:
    cropped_m = ship.history(item).cropped_a_m
    spans = [(each.from_m - cropped_m, each.to_m - cropped_m) for each in danger.spots if each.to_m >= cropped_m]
    places = [f"{max(0, start):g}" + (f"–{end:g}" if end > max(0, start) else "") for start, end in spans]
    return f" It lies {' and '.join(places)} m from end A." if places and not danger.work else ""


def in_words(dangers: Iterable[Judged]) -> str:
    """Describe the dangers. Where several in a row lie at one place, it is given once, after the last of them."""
    sentences = []
    for place, at_one_place in groupby(dangers, key=lambda judged: judged.place):
        sentences.append(" ".join(judged.description for judged in at_one_place) + place)
    return " ".join(sentences)


def _after_damage(item: Item, danger: Danger) -> str:
    if danger.work:
        return f"Work was done on {show_day(danger.work.day)}. Inspect it before it is used."
    if item.kind in FIXED:
        return "Do not use it. Repair it and then inspect it; or renew or remove it."
    if item.kind not in ROPES:
        return "Take it out of use. Condemn it; or repair it, and then inspect it."
    repair = "have the master sign for a repair" if danger.spots else "repair it"
    return f"Take it out of use. Condemn it; or cut the damage out or {repair}, and then inspect it."


def _reading(ship: Ship, item: Item, danger: Danger) -> Judged | None:
    criterion, label, figure = judged_reading(item, danger.name, danger.value)
    limit, unit = criteria_of(ship, item).get(criterion), "%" if danger.name in JUDGED_IN_PERCENT else ""
    if limit is None or figure is None:
        return None
    may_equal = _measurement_of(item, danger.name).may_equal_limit
    meets = figure > tenths(limit.value) if may_equal else figure >= tenths(limit.value)
    found = f"{label} {figure:g}{unit} on {show_day(danger.raised.day)}; "
    found += f"the limit is {limit.value:g}{unit} ({limit.origin})."
    place = _where(ship, item, danger)
    return Judged(danger, found + place, _after_damage(item, danger), limit.origin, place) if meets else None


def design_strength_for(ship: Ship, rope: Item) -> int | None:
    """A spare is held against the least MBLSD whose window it is in, and else against the ship's."""
    if position := ship.position_of(rope):
        return ship.mblsd_at(position)
    designs = {each.mblsd_n for each in ship.open_positions if each.mblsd_n and rope.break_force_n}
    findings = {each: break_force_finding(ship, rope, each) for each in designs}
    suited = [each for each, finding in findings.items() if not finding or finding.code.endswith("_unknown")]
    own = break_force_finding(ship, rope, ship.mblsd_n) if suited else None
    return min(suited) if suited and own and own.code.endswith(("_low", "_high")) else ship.mblsd_n


def low_residual(ship: Ship, danger: Danger, mblsd_n: int | None) -> Judged | None:
    if not mblsd_n or (share := percent(danger.value, mblsd_n)) > RESIDUAL_PERCENT:
        return None
    found = (
        f"It tested at {ship.force(danger.value)} on {show_day(danger.raised.day)}: {share}% of MBLSD "
        f"{ship.force(mblsd_n)}, where it is retired at {RESIDUAL_PERCENT}%."
    )
    needed = (
        f"test a new sample of end {danger.name} on a later day"
        if danger.work
        else f"crop end {danger.name}, and then test it again"
    )
    return Judged(danger, found, f"Replace it and condemn it; or {needed}.")


def _parted(item: Item, danger: Danger) -> Judged:
    needed = "Take it out of use, and condemn it."
    if danger.work:
        needed = f"It was shortened on {show_day(danger.work.day)}. Make a detailed inspection before it is used."
    elif item.kind in ROPES:
        needed = "Take it out of use. Condemn it; or crop or splice it shorter, and then make a detailed inspection."
    return Judged(danger, f"It parted on {said_in(danger.raised)}.", needed)


def _judged(ship: Ship, item: Item, danger: Danger) -> Judged | None:
    """None for a reading or a test that is within its limit."""
    when, where = show_day(danger.raised.day), _where(ship, item, danger)
    match danger.cause:
        case Cause.READING:
            return _reading(ship, item, danger)
        case Cause.RESIDUAL:
            return low_residual(ship, danger, design_strength_for(ship, item))
        case Cause.PARTED:
            return _parted(item, danger)
        case Cause.UNFIT:
            why = f": {danger.value.rstrip('.')}" if danger.value else ""
            found = f"{danger.value} found on {when}." if danger.name else f"Found unfit on {when}{why}."
            return Judged(danger, found + where, _after_damage(item, danger), place=where)
        case Cause.REPAIR_ASKED:
            found = f"A repair was asked for on {said_in(danger.raised)}.{where}"
            return Judged(danger, found, "Repair it, and name this request when you log the repair.", place=where)
        case Cause.OVERLOAD:
            found = f"It took {ship.force(danger.value)} on {when}, over {danger.name}."
            return Judged(danger, found, "Inspect it before it is used again.")
        case Cause.MARKING:
            return Judged(danger, f"Its markings were found illegible on {when}.", "Mark it again.")
    return Judged(danger, f"Condemned on {said_in(danger.raised)}.", _after_damage(item, danger))


def _all_judged(ship: Ship, item: Item, dangers: Iterable[Danger]) -> list[Judged]:
    return list(filter(None, (_judged(ship, item, each) for each in dangers)))


def standing_dangers(ship: Ship, item: Item) -> list[Judged]:
    loads = overloads(ship, item) if item.kind in RIGGABLE else []
    return _all_judged(ship, item, (*ship.history(item).dangers, *loads))


def every_danger(ship: Ship, item: Item) -> list[Judged]:
    """Standing ones first, then the latest. Landing an item ends all, and so does condemning one that is loose."""
    history = ship.history(item)
    last_word = history.disposed or (None if item.kind in FIXED else history.condemned)
    loads = overloads(ship, item, with_ended=True) if item.kind in RIGGABLE else []
    dangers = [each._replace(ended=each.ended or last_word) for each in (*history.dangers, *history.ended, *loads)]
    latest_first = sorted(dangers, key=lambda each: each.raised.order, reverse=True)
    return _all_judged(ship, item, sorted(latest_first, key=lambda each: each.ended is not None))


def awaiting_work(ship: Ship, item: Item) -> Iterator[Judged]:
    """Those that a repair, a crop or a splice can say that it deals with."""
    causes = DAMAGE | {Cause.PARTED, Cause.REPAIR_ASKED, Cause.CONDEMNED}
    return (each for each in standing_dangers(ship, item) if each.danger.cause in causes and not each.danger.work)


def cannot_be_judged(item: Item, dangers: Iterable[Danger]) -> bool:
    """A diameter was measured, and there is none to hold it against."""
    measured = any(each.cause is Cause.READING and measurement_named(each.name).loss_label for each in dangers)
    return measured and item.diameter_mm is None and item.kind not in FIXED
