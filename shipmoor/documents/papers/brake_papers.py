"""Prints the record of the brake tests, and a marking card for each drum."""

from collections.abc import Iterator, Sequence
from datetime import date

from shipmoor.documents.kit.blocks import COMPACT_PADDING, Block, Cards, Heading, Table, Text
from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.kit.render import render_pdf
from shipmoor.documents.papers import brake_content as content
from shipmoor.rules.equipment.brake_jack import Jack
from shipmoor.rules.equipment.winches import is_set_correctly, stalls_too_high
from shipmoor.rules.limits import BRAKE_SETTING_PERCENT
from shipmoor.ship.items import ITEM_FIELDS_BY_NAME
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.records import Record
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day, show_number

_RECORD_TITLE = "Winch brake test record"
_CARDS_ACROSS = 2


def _position_tested(ship: Ship, test: Record) -> Position:
    assert test.position_id is not None  # a brake test cannot be written without one
    return ship.positions[test.position_id]


def _session_heading(test: Record) -> str:
    """Return when the test was made, by whom, and with which kit and gauge."""
    brake_test = BrakeTest(test)
    gauge = brake_test.gauge or "not stated"
    if brake_test.gauge_calibrated:
        gauge += f", calibrated {show_day(brake_test.gauge_calibrated)}"
    if brake_test.gauge_due:
        gauge += f", calibration due {show_day(brake_test.gauge_due)}"
    kit = brake_test.kit or "not stated"
    return f"{show_day(test.day)}, by {test.done_by or test.author}. Kit: {kit}. Gauge: {gauge}."


def _result_text(ship: Ship, position: Position, brake_test: BrakeTest) -> str:
    within_limits = is_set_correctly(ship, position, brake_test.force_n)
    if within_limits is None:
        return "Cannot be judged"
    if not within_limits:
        return "OUTSIDE LIMITS"
    return "STALL LOAD TOO HIGH" if stalls_too_high(ship, position, brake_test.stall_n) else "Within limits"


def _test_row(ship: Ship, test: Record) -> tuple[str, ...]:
    position, brake_test = _position_tested(ship, test), BrakeTest(test)
    return (
        position.name,
        f"{show_number(brake_test.pressure_bar)} bar" if brake_test.pressure_bar else "not stated",
        content.force_with_percent_text(ship, position, brake_test.force_n),
        content.force_with_percent_text(ship, position, brake_test.stall_n),
        content.setting_text(test),
        _result_text(ship, position, brake_test),
    )


def _calculation_rows(ship: Ship, tests: Sequence[Record]) -> list[tuple[str, str]]:
    """Return how each pressure gave its load. Drums with the same calculation share a row."""
    names_by_text: dict[str, list[str]] = {}
    for test in tests:
        brake_test = BrakeTest(test)
        if brake_test.jack:
            text = content.pressure_calculation_text(ship, Jack(**brake_test.jack), brake_test.force_n)
            names_by_text.setdefault(text, []).append(_position_tested(ship, test).name)
    return [(", ".join(names), text) for text, names in names_by_text.items()]


def _record_blocks(ship: Ship, day: date, drums: Sequence[content.Drum], tests: Sequence[Record]) -> Iterator[Block]:
    yield Text(_RECORD_TITLE, "title")
    tolerance = ship.settings.brake_tolerance
    yield (
        f"Ship design minimum breaking load (MBLSD): {ship.mblsd_text}. A brake is to render at "
        f"{BRAKE_SETTING_PERCENT}% of it. The Company allows {BRAKE_SETTING_PERCENT - tolerance:g} to "
        f"{BRAKE_SETTING_PERCENT + tolerance:g}%."
    )
    sessions: dict[str, list[Record]] = {}
    for test in sorted(tests, key=lambda test: test.day):
        sessions.setdefault(_session_heading(test), []).append(test)
    head = ("Drum", "Pressure read", "Rendered at, of MBLSD", "Stall load", "Setting", "Result")
    for heading, session in sessions.items():
        rows = [_test_row(ship, test) for test in session]
        yield Heading(heading, level=2)
        yield Table("", head, (1, 1.4, 2, 1.7, 1.4, 1.7), rows, padding=COMPACT_PADDING)
    if open_findings := [f"{drum.position.name}: {drum.standing}." for drum in drums if drum.findings]:
        yield Heading(f"Open on {show_day(day)}", level=2)
        yield Text("\n".join(open_findings), "strong")
    if calculations := _calculation_rows(ship, [test for session in sessions.values() for test in session]):
        yield Heading("How each pressure gives its load", level=2)
        yield Table("", ("Drums", "Working"), (1, 2), calculations)
    yield "\nOfficer: ______________________________      Master: ______________________________"


def brake_record_pdf(ship: Ship, day: date, tests: Sequence[Record] | None = None) -> bytes:
    """Return the record of these tests, or by default of each drum's last test."""
    drums = content.drums_of(ship, day)
    if tests is None:
        tests = [drum.test for drum in drums if drum.test]
    return render_pdf(Document(ship, _RECORD_TITLE, day), _record_blocks(ship, day, drums, tests))


def _card_text(ship: Ship, drum: content.Drum) -> str:
    if drum.test is None or drum.state == "fail":
        return f"DO NOT MARK THIS DRUM\n{drum.standing}\nFix the brake and test it, then print its card."
    winch = ship.winch(drum.position)
    stated = winch.particulars.get("reeling") if winch else None
    reeling = ITEM_FIELDS_BY_NAME["reeling"].show(stated) if stated else "____________ (enter it on the winch's page)"
    return (
        f"Tested: {show_day(drum.test.day)}\n"
        f"Brake renders at: {ship.force(BrakeTest(drum.test).force_n)}\n"
        f"Setting: {content.setting_text(drum.test)}\n"
        f"Line leaves the drum: {reeling.lower()}\n"
        f"For lines of MBLSD {ship.force(ship.mblsd_at(drum.position), both=False)}\n"
        f"Next test by: {show_day(drum.due)}"
    )


def marking_cards_pdf(ship: Ship, day: date) -> bytes:
    """Return a card for each drum, with what is to be marked on it."""
    cards = [(drum.position.name, _card_text(ship, drum)) for drum in content.drums_of(ship, day)]
    return render_pdf(Document(ship, "Drum marking cards", day), [Cards(cards, _CARDS_ACROSS, "No drum has a brake.")])
