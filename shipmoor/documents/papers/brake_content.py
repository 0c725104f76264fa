"""Each drum's brake in words: what to aim for, the working, and its last test."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from shipmoor.documents.kit.table import Table
from shipmoor.rules.catalogue import UNSOUND
from shipmoor.rules.checks import findings_of, worst_level
from shipmoor.rules.equipment.brake_jack import BEYOND_THE_TABLE, Jack, jack_for, kits_of
from shipmoor.rules.equipment.winches import brake_test_due, has_brake, last_brake_test, last_stall_n
from shipmoor.rules.findings import Finding
from shipmoor.rules.limits import BRAKE_SETTING_PERCENT
from shipmoor.rules.rule import FAIL
from shipmoor.ship.deck_round import DECK_POINT, UNNAMED
from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import lowered, percent, show_day, show_number

LAYERS_SHOWN = 5


class Drum(NamedTuple):
    position: Position
    test: Record | None
    due: date | None  # None: now
    findings: list[Finding]

    @property
    def state(self) -> str:
        return worst_level(self.findings)

    @property
    def standing(self) -> str:
        titles = (f"{'FAIL: ' if each.level == 'fail' else ''}{lowered(each.title)}" for each in self.findings)
        return "; ".join(titles) or "In order"


def drums_of(ship: Ship, day: date, winch: Item | None = None) -> list[Drum]:
    positions = ship.served_by.get(winch.id, []) if winch else ship.open_positions
    of_brakes = [each for each in findings_of(ship, day) if each.code.startswith("winch.") and each.position_id]
    unsound = [each for each in findings_of(ship, day) if each.code in UNSOUND and each.item_id]
    on_deck = [
        each
        for each in findings_of(ship, day)
        if each.code == "station.point_open" and each.level is FAIL and DECK_POINT[each.grounds[0]].row == "winches"
    ]
    return [
        Drum(
            each,
            last_brake_test(ship, each),
            brake_test_due(ship, each)[0],
            [finding for finding in of_brakes if finding.position_id == each.id]
            + [finding for finding in unsound if finding.item_id == each.winch_id]
            + [finding for finding in on_deck if finding.subject == (each.station or UNNAMED)],
        )
        for each in positions
        if has_brake(ship, each)
    ]


def target_n(ship: Ship, position: Position) -> float | None:
    mblsd_n = ship.mblsd_at(position)
    return None if mblsd_n is None else mblsd_n * BRAKE_SETTING_PERCENT / 100


def aim_text(ship: Ship, position: Position, kit: Item | None) -> str:
    pull_n, jack = target_n(ship, position), jack_for(ship, position, kit)
    if pull_n is None:
        return "MBLSD not known"
    load = ship.force(pull_n, False)
    if jack.is_beyond_its_table(jack.pressure_bar(pull_n)):
        return f"{load}. {BEYOND_THE_TABLE}"
    return load if jack.lacks else f"{show_number(jack.pressure_bar(pull_n))} bar, for {load}"


def working(ship: Ship, jack: Jack, pull_n: float) -> str:
    pressure = f"{show_number(jack.pressure_bar(pull_n))} bar"
    if jack.table:
        return f"The maker's table gives {pressure} for {ship.force(pull_n, False)}."
    radius, force = f"{jack.radius_mm():g} mm", f"{show_number(jack.jack_force_n(pull_n) / 1000, 2)} kN"
    return (
        f"Radius: ({jack.drum_mm:g} + {jack.line_mm:g}) / 2 + {jack.layer - 1} × {jack.line_mm:g} = {radius}.\n"
        f"Jack force: {show_number(pull_n / 1000, 2)} kN × {radius} / {jack.lever_mm:g} mm = {force}.\n"
        f"Pressure: {force} / {show_number(jack.ram_cm2 or 0, 2)} cm² = {pressure}."
    )


def layer_pulls(ship: Ship, jack: Jack, pull_n: float) -> str:
    if not (jack.drum_mm and jack.line_mm):
        return "Not known"
    layers = range(1, max(LAYERS_SHOWN, jack.layer) + 1)
    return "; ".join(f"{each}: {ship.force(jack.pull_on_layer_n(pull_n, each), False)}" for each in layers)


def jack_table(ship: Ship, kit: Item | None = None) -> Table:
    """Drums that are alike share a row."""
    kit, alike = kit or next(iter(kits_of(ship)), None), dict[tuple[Jack, float | None], list[str]]()
    for position in (each for each in ship.open_positions if has_brake(ship, each)):
        alike.setdefault((jack_for(ship, position, kit), target_n(ship, position)), []).append(position.name)

    def cells(jack: Jack, pull_n: float | None) -> tuple[str, ...]:
        if pull_n is None:
            return "Not known", "The MBLSD is not known.", "", ""
        if jack.lacks:
            return ship.force(pull_n), f"Enter {', '.join(jack.lacks)}.", "", layer_pulls(ship, jack, pull_n)
        if jack.is_beyond_its_table(jack.pressure_bar(pull_n)):
            return ship.force(pull_n), BEYOND_THE_TABLE, "", ""
        steps = ((share, pull_n * share / BRAKE_SETTING_PERCENT) for share in (40, 50, 55, 60, 65, 70))
        scale = (f"{share}%, {ship.force(each, False)}: {jack.pressure_bar(each):.0f} bar" for share, each in steps)
        return ship.force(pull_n), working(ship, jack, pull_n), "\n".join(scale), layer_pulls(ship, jack, pull_n)

    head = ("Drums", "To render at", "Working", "Pressure against line pull", "Pull at which it renders, by layer")
    note = f"Each brake is set to render at {BRAKE_SETTING_PERCENT}% of MBLSD." + (
        f" The kit is {kit.tag}." if kit else ""
    )
    rows = [(", ".join(names), *cells(*key)) for key, names in alike.items()]
    return Table("Jack pressures", head, (2, 1.6, 4.6, 2.7, 2.2), rows, note)


def share_text(ship: Ship, position: Position, force_n: int | None) -> str:
    if force_n is None:
        return "not measured"
    mblsd_n = ship.mblsd_at(position)
    return ship.force(force_n, False) + (f", {percent(force_n, mblsd_n):g}%" if mblsd_n else "")


def setting_text(test: Record) -> str:
    done = BrakeTest(test)
    settings = ((done.setting_torque_nm, "N·m"), (done.setting_bar, "bar"))
    return ", ".join(f"{value:g} {unit}" for value, unit in settings if value) or "not stated"


def tests_table(ship: Ship, drums: Iterable[Drum]) -> Table:
    rows = [
        (
            each.position.name,
            show_day(each.test.day) if each.test else "Never",
            share_text(ship, each.position, BrakeTest(each.test).force_n) if each.test else "",
            setting_text(each.test) if each.test else "",
            share_text(ship, each.position, last_stall_n(ship, each.position)),
            show_day(each.due) if each.due else "Now",
            each.standing,
        )
        for each in drums
    ]
    head = ("Drum", "Tested", "Rendered at, of MBLSD", "Setting", "Stall load", "Next test by", "Findings")
    return Table("Brakes", head, (1.2, 1.7, 2.1, 1.5, 1.9, 1.7, 3.4), rows, "" if rows else "No drum has a brake.")
