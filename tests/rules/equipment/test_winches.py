import pytest

from tests.deck import add, day, set_position, set_settings
from tests.support import change_item, codes, log_record, t

TESTED = day("2026-11-10")


@pytest.mark.parametrize(
    ("particulars", "expected"),
    [
        ({"brake_capacity_n": None}, {"winch.brake_unknown"}),
        ({"brake_capacity_n": t(47.9)}, {"winch.brake_low"}),
        ({"brake_capacity_n": t(48)}, set()),
        ({"brake_capacity_n": t(59.9)}, set()),
        ({"brake_capacity_n": t(60)}, {"winch.brake_high"}),
        ({"brake_capacity_n": t(60), "brake_adjustable": True}, set()),
        ({"hauling_n": t(13.28)}, {"winch.hauling"}),
        ({"hauling_n": t(13.3)}, set()),
        ({"hauling_n": t(20)}, set()),
        ({"hauling_n": t(20.02)}, {"winch.hauling"}),
        ({"hauling_n": t(20), "rendering_n": t(20.9)}, {"winch.auto_rendering"}),
        ({"hauling_n": t(20), "rendering_n": t(21)}, set()),
        ({"hauling_n": t(20), "rendering_n": t(30)}, set()),
        ({"hauling_n": t(20), "rendering_n": t(30.1)}, {"winch.auto_rendering"}),
    ],
)
def test_a_winch_is_judged_against_the_mblsd(deck, particulars, expected):
    change_item(deck, "W", **particulars)
    assert codes(deck, "W") == expected


def test_a_winch_must_hold_for_the_strongest_of_its_drums(deck):
    set_position(deck, "P2", winch="W", mblsd_n=t(62))
    assert codes(deck, "W") == {"winch.brake_low"}


def test_each_drum_needs_its_own_test_every_twelve_months(deck):
    set_position(deck, "P2", winch="W")
    log_record(deck, "brake test", position="P1", day=TESTED, force_n=t(36))
    assert codes(deck, "P2") == {"winch.brake_test_due"}
    assert codes(deck, "P1", day("2027-11-10")) == set()
    assert codes(deck, "P1", day("2027-11-11")) == {"winch.brake_test_due"}


def test_a_position_with_no_winch_needs_no_brake_test(deck):
    assert codes(deck, "P2") == set()


@pytest.mark.parametrize(("tonnes", "wrong"), [(32.9, True), (33, False), (39, False), (39.1, True)])
def test_a_brake_renders_between_55_and_65_percent(deck, tonnes, wrong):
    log_record(deck, "brake test", position="P1", force_n=t(tonnes))
    assert codes(deck, "P1") == ({"winch.brake_setting"} if wrong else set())


def test_the_brakes_tolerance_is_a_setting(deck):
    log_record(deck, "brake test", position="P1", force_n=t(38))
    set_settings(deck, brake_tolerance=2)
    assert codes(deck, "P1") == {"winch.brake_setting"}


def test_the_last_test_by_date_counts_not_the_last_entered(deck):
    log_record(deck, "brake test", position="P1", force_n=t(45))
    log_record(deck, "brake test", position="P1", day=TESTED, force_n=t(36))
    assert codes(deck, "P1") == {"winch.brake_setting"}


@pytest.mark.parametrize(
    ("event", "details"),
    [
        ("brake slip", {"position": "P1"}),
        ("brake work", {"position": "P1", "remarks": "Relined"}),
        ("maintenance", {"tag": "W", "brake_work": True}),
    ],
)
def test_brake_work_or_slippage_calls_for_a_new_test(deck, event, details):
    log_record(deck, "brake test", position="P1", force_n=t(36))
    log_record(deck, event, **details)
    assert codes(deck, "P1") == {"winch.brake_test_due"}
    log_record(deck, "brake test", position="P1", force_n=t(36))
    assert codes(deck, "P1") == set()


def test_a_new_winch_does_not_inherit_the_old_ones_test(deck):
    log_record(deck, "brake test", position="P1", force_n=t(36))
    add(deck, "W2", "winch")
    set_position(deck, "P1", winch="W2")
    assert codes(deck, "P1") == {"winch.brake_test_due"}


@pytest.mark.parametrize(("calibrated", "warned"), [("2025-12-01", False), ("2025-11-30", True)])
def test_a_gauge_is_in_date_for_a_year(deck, calibrated, warned):
    log_record(deck, "brake test", position="P1", force_n=t(36), gauge_calibrated=calibrated)
    assert ("winch.gauge_overdue" in codes(deck, "P1")) == warned
