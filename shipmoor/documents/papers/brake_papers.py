"""The record of the brake tests, and a marking card for each drum."""

from collections.abc import Sequence
from datetime import date

from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.papers import brake_content as content
from shipmoor.rules.equipment.brake_jack import Jack
from shipmoor.rules.equipment.winches import is_set_rightly, stalls_too_high
from shipmoor.rules.limits import BRAKE_SETTING_PERCENT
from shipmoor.ship.items import ITEM_FIELD
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day, show_number

_CARDS_ACROSS = 2


def _means(test: Record) -> str:
    done = BrakeTest(test)
    dates = (("calibrated", done.gauge_calibrated), ("calibration due", done.gauge_due))
    gauge = ", ".join([done.gauge or "not stated", *(f"{words} {show_day(day)}" for words, day in dates if day)])
    return f"{show_day(test.day)}, by {test.done_by or test.author}. Kit: {done.kit or 'not stated'}. Gauge: {gauge}."


def _result(ship: Ship, test: Record) -> str:
    position, done = ship.positions[test.position_id or 0], BrakeTest(test)
    if (right := is_set_rightly(ship, position, done.force_n)) is None:
        return "Cannot be judged"
    if not right:
        return "OUTSIDE LIMITS"
    return "STALL LOAD TOO HIGH" if stalls_too_high(ship, position, done.stall_n) else "Within limits"


def brake_record_pdf(ship: Ship, day: date, tests: Sequence[Record] | None = None) -> bytes:
    """Of these tests; by default, of each drum's last."""
    drums, document = content.drums_of(ship, day), Document(ship, "Winch brake test record", day)
    document.add(document.title, "title")
    tolerance = ship.settings.brake_tolerance
    document.add(
        f"Ship design minimum breaking load (MBLSD): {ship.mblsd_text}. A brake is to render at "
        f"{BRAKE_SETTING_PERCENT}% of it. The Company allows {BRAKE_SETTING_PERCENT - tolerance:g} to "
        f"{BRAKE_SETTING_PERCENT + tolerance:g}%."
    )
    sittings: dict[str, list[Record]] = {}
    for test in sorted(
        [each.test for each in drums if each.test] if tests is None else tests, key=lambda each: each.day
    ):
        sittings.setdefault(_means(test), []).append(test)
    workings: dict[str, list[str]] = {}
    for means, listed in sittings.items():
        rows = []
        for test in listed:
            position, done = ship.positions[test.position_id or 0], BrakeTest(test)
            pressure = f"{show_number(done.pressure_bar)} bar" if done.pressure_bar else "not stated"
            loads = (content.share_text(ship, position, each) for each in (done.force_n, done.stall_n))
            rows.append((position.name, pressure, *loads, content.setting_text(test), _result(ship, test)))
            if done.jack:
                workings.setdefault(content.working(ship, Jack(**done.jack), done.force_n), []).append(position.name)
        document.add(means, "subheading")
        head = ("Drum", "Pressure read", "Rendered at, of MBLSD", "Stall load", "Setting", "Result")
        document.table(head, rows, (1, 1.4, 2, 1.7, 1.4, 1.7), padding=2)
    if open_ones := [f"{each.position.name}: {each.standing}." for each in drums if each.findings]:
        document.add(f"Open on {show_day(day)}", "subheading")
        document.add("\n".join(open_ones), "strong")
    if workings:
        document.add("How each pressure gives its load", "subheading")
        document.table(("Drums", "Working"), [(", ".join(names), text) for text, names in workings.items()], (1, 2))
    document.add("\nOfficer: ______________________________      Master: ______________________________")
    return document.render()


def _card(ship: Ship, drum: content.Drum) -> tuple[str, str]:
    winch, test, name = ship.winch(drum.position), drum.test, drum.position.name
    if test is None or drum.state == "fail":
        return name, f"DO NOT MARK THIS DRUM\n{drum.standing}\nPut it right and test it, then print its card."
    stated = winch.particulars.get("reeling") if winch else None
    reeling = ITEM_FIELD["reeling"].show(stated) if stated else "____________ (enter it on the winch's page)"
    return name, (
        f"Tested: {show_day(test.day)}\nBrake renders at: {ship.force(BrakeTest(test).force_n)}\n"
        f"Setting: {content.setting_text(test)}\nLine leaves the drum: {reeling.lower()}\n"
        f"For lines of MBLSD {ship.force(ship.mblsd_at(drum.position), False)}\nNext test by: {show_day(drum.due)}"
    )


def marking_cards_pdf(ship: Ship, day: date) -> bytes:
    document = Document(ship, "Drum marking cards", day)
    document.cards([_card(ship, each) for each in content.drums_of(ship, day)], _CARDS_ACROSS, "No drum has a brake.")
    return document.render()
