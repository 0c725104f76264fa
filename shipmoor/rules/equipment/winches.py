"""Winches against the design, and each drum's brake against its tests."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from shipmoor.rules.equipment.brake_jack import jack_for
from shipmoor.rules.findings import Finding, found
from shipmoor.rules.limits import BRAKE_HOLDING_PERCENT, BRAKE_SETTING_PERCENT
from shipmoor.ship.dangers import may_end
from shipmoor.ship.history import Brake
from shipmoor.ship.items import Item, Kind
from shipmoor.ship.positions import Position
from shipmoor.ship.record_kinds.brakes import BrakeTest
from shipmoor.ship.records import Event, Record
from shipmoor.ship.ship import Ship
from shipmoor.units import add_months, percent, show_day, tenths

HAULING_PERCENT = (100 / 4.5, 100 / 3)  # Rec.10 2.4.2
RENDERING_PERCENT = (105, 150)  # Rec.10 2.4.3
BRAKE_TEST_MONTHS = 12  # industry
GREATEST_STALL_PERCENT = 50  # industry


def _capacity_findings(ship: Ship, winch: Item) -> Iterator[Finding]:
    served = {ship.mblsd_at(position) for position in ship.served_by.get(winch.id, [])} or {ship.mblsd_n}
    designs, holding_n = sorted(filter(None, served)), winch.brake_capacity_n

    def against(force_n: int, mblsd_n: int) -> str:
        return f"{ship.force(force_n)} is {percent(force_n, mblsd_n)}% of MBLSD {ship.force(mblsd_n)}"

    if holding_n is None:
        yield found("winch.brake_unknown", winch, "Enter the brake holding capacity from the maker's plate.")
    elif designs:
        if percent(holding_n, designs[-1]) < BRAKE_HOLDING_PERCENT:
            message = f"Holding capacity {against(holding_n, designs[-1])}, under 80%. Have the brake reviewed."
            yield found("winch.brake_low", winch, message, holding_n, designs[-1])
        if percent(holding_n, designs[0]) >= 100 and not winch.brake_adjustable:
            message = f"Holding capacity {against(holding_n, designs[0])}, and is not stated as adjustable."
            advice = "The line could part before the brake renders: have it reviewed."
            yield found("winch.brake_high", winch, f"{message} {advice}", holding_n, designs[0])
    if hauling_n := winch.hauling_n:
        low, high = map(tenths, HAULING_PERCENT)
        if outside := next((each for each in designs if not low <= percent(hauling_n, each) <= high), None):
            message = f"Hauling tension {against(hauling_n, outside)}, outside {low}–{high}%. Check its setting."
            yield found("winch.hauling", winch, message, hauling_n, outside)
        share = percent(winch.rendering_n, hauling_n) if winch.rendering_n else None
        if share and not RENDERING_PERCENT[0] <= share <= RENDERING_PERCENT[1]:
            message = f"It renders at {ship.force(winch.rendering_n)}, {share}% of its hauling tension"
            yield found("winch.auto_rendering", winch, f"{message}, outside 105–150%. Adjust it.", share)


def winch_findings(ship: Ship) -> Iterator[Finding]:
    for item in ship.usable:
        if item.kind is Kind.WINCH:
            yield from _capacity_findings(ship, item)


def calibration_due(ship: Ship, gauge: Item) -> date | None:
    """As its certificate says, or by the Company's interval if that is sooner."""
    due, calibrated = gauge.particulars.get("calibration_due"), gauge.particulars.get("calibrated")
    days = [date.fromisoformat(due)] if due else []
    if calibrated:
        days.append(add_months(date.fromisoformat(calibrated), ship.settings.gauge_months))
    return min(days, default=None)


def has_brake(ship: Ship, position: Position) -> bool:
    winch = ship.winch(position)
    return winch.kind is Kind.WINCH if winch else position.id in ship.brakes


def last_brake_test(ship: Ship, position: Position) -> Record | None:
    """A test of the winch that stood there before says nothing of this one."""
    test = ship.brakes.get(position.id, Brake()).test
    return test if test and BrakeTest(test).winch_id in (None, position.winch_id) else None


def last_stall_n(ship: Ship, position: Position) -> int | None:
    test = ship.brakes.get(position.id, Brake()).stall
    return BrakeTest(test).stall_n if test and BrakeTest(test).winch_id in (None, position.winch_id) else None


def is_set_rightly(ship: Ship, position: Position, force_n: int) -> bool | None:
    """None while the MBLSD is not known."""
    mblsd_n, tolerance = ship.mblsd_at(position), ship.settings.brake_tolerance
    low, high = tenths(BRAKE_SETTING_PERCENT - tolerance), tenths(BRAKE_SETTING_PERCENT + tolerance)
    return low <= percent(force_n, mblsd_n) <= high if mblsd_n else None


def stalls_too_high(ship: Ship, position: Position, stall_n: int | None) -> bool:
    mblsd_n = ship.mblsd_at(position)
    return bool(stall_n and mblsd_n and percent(stall_n, mblsd_n) > GREATEST_STALL_PERCENT)


def brake_test_due(ship: Ship, position: Position) -> tuple[date | None, str]:
    """The last day for the next test, or None if it is wanted now; and why."""
    test, winch = last_brake_test(ship, position), ship.winch(position)
    if test is None:
        return None, "No brake test is recorded."
    for since in (ship.brakes[position.id].disturbed, ship.history(winch).brake_work if winch else None):
        if since and not may_end(test, since):
            what = "slipped" if since.event is Event.BRAKE_SLIP else "was worked on"
            return None, f"The brake {what} on {show_day(since.day)}, and has not been tested since."
    return add_months(test.day, BRAKE_TEST_MONTHS), f"It was last tested on {show_day(test.day)}."


def _setting_finding(ship: Ship, position: Position, test: Record) -> Finding | None:
    force_n, mblsd_n, tolerance = BrakeTest(test).force_n, ship.mblsd_at(position), ship.settings.brake_tolerance
    if not mblsd_n or is_set_rightly(ship, position, force_n):
        return None
    share = percent(force_n, mblsd_n)
    message = (
        f"It rendered at {ship.force(force_n)}, {share}% of MBLSD, on {show_day(test.day)}. Set it to "
        f"{ship.force(mblsd_n * BRAKE_SETTING_PERCENT / 100)}, which is 60%, and test again. The Company "
        f"allows {BRAKE_SETTING_PERCENT - tolerance:g}–{BRAKE_SETTING_PERCENT + tolerance:g}%."
    )
    return found("winch.brake_setting", position, message, force_n, mblsd_n)


def _reworked_finding(ship: Ship, position: Position, test: Record) -> Finding | None:
    """A lever, drum, jack or table that has been corrected since may give that pressure another load."""
    done = BrakeTest(test)
    if not (done.jack and done.pressure_bar):
        return None
    jack = jack_for(ship, position, ship.item_known_as(done.kit) if done.kit else None)
    jack = replace(jack, line_mm=done.jack.get("line_mm"), ram_cm2=jack.ram_cm2 or done.jack.get("ram_cm2"))
    if jack.lacks or is_set_rightly(ship, position, force_n := jack.pull_n(done.pressure_bar)) is not False:
        return None
    message = (
        f"By the figures that its winch and kit now have, the {done.pressure_bar:g} bar of {show_day(test.day)} is "
        f"{ship.force(force_n)}, and not {ship.force(done.force_n)}. Set it again, and test it."
    )
    return found("winch.brake_setting", position, message, force_n, ship.mblsd_at(position))


def _gauge_finding(ship: Ship, position: Position, test: Record) -> Finding | None:
    calibrated, months = BrakeTest(test).gauge_calibrated, ship.settings.gauge_months
    stated = BrakeTest(test).gauge_due
    if test.day <= (stated or (add_months(calibrated, months) if calibrated else date.max)):
        return None
    why = f"due for calibration by {show_day(stated)}"
    if stated is None:
        why = f"last calibrated on {show_day(calibrated)}, over {months} months before (Company)"
    message = f"The gauge for its test of {show_day(test.day)} was {why}. Test it again with a calibrated gauge."
    return found("winch.gauge_overdue", position, message, test.origin, calibrated)


def _stall_finding(ship: Ship, position: Position) -> Finding | None:
    stall_n, mblsd_n = last_stall_n(ship, position), ship.mblsd_at(position)
    if not (stall_n and mblsd_n and stalls_too_high(ship, position, stall_n)):
        return None
    message = f"It stalls at {ship.force(stall_n)}, {percent(stall_n, mblsd_n)}% of MBLSD, against at most 50%."
    return found("winch.stall_high", position, f"{message} Have it limited, and measure it again.", stall_n, mblsd_n)


def brake_findings(ship: Ship, day: date) -> Iterator[Finding]:
    for gauge in (each for each in ship.usable if each.kind is Kind.GEAR):
        if (due := calibration_due(ship, gauge)) and day > due:
            message = f"Its calibration was due by {show_day(due)}. Have it calibrated, and enter the new dates."
            yield found("item.calibration_due", gauge, message, due)
    for position in ship.open_positions:
        if not has_brake(ship, position):
            continue
        due, why = brake_test_due(ship, position)
        if due is None or day > due:
            yield found("winch.brake_test_due", position, f"{why} Test it now, then every 12 months.")
        test = last_brake_test(ship, position)
        dated_ahead = ship.brakes.get(position.id, Brake()).later_tests  # these can fail, and cannot yet pass
        for each in (test, *dated_ahead):
            if each and (wrong := _setting_finding(ship, position, each) or _reworked_finding(ship, position, each)):
                yield wrong
                break
        if test and (finding := _gauge_finding(ship, position, test)):
            yield finding
        if finding := _stall_finding(ship, position):
            yield finding
