from datetime import timedelta

import pytest

from shipmoor.logbook.deck.inspections import points_for
from tests.deck import add, amend, day, inspect, void_record
from tests.support import TODAY, add_item, change_item, codes, log_record

OVERDUE, DISCARD = "item.inspection_overdue", "item.discard_criteria"


def assert_due_on(book, tag, last_day):
    assert OVERDUE not in codes(book, tag, day(last_day))
    assert OVERDUE in codes(book, tag, day(last_day) + timedelta(days=1))


@pytest.mark.parametrize(
    ("kind", "at", "due"),
    [
        ("line", "P1", "2026-12-10"),
        ("tail", "P1", "2026-12-10"),
        ("shackle", "P1", "2026-12-10"),
        ("line", None, "2027-02-10"),
        ("winch", None, "2027-02-10"),
        ("fitting", None, "2027-02-10"),
    ],
)
def test_an_inspection_lasts_a_month_in_service_and_three_otherwise(deck, kind, at, due):
    add(deck, "X", kind, at=at)
    inspect(deck, "X", on=day("2026-11-10"))
    assert_due_on(deck, "X", due)


def test_an_item_never_inspected_counts_from_service_else_from_receipt(deck):
    add(deck, "X", received=day("2026-10-05"))
    assert_due_on(deck, "X", "2027-01-05")
    log_record(deck, "fit", "X", "P1", day("2026-11-20"))
    assert_due_on(deck, "X", "2026-12-20")


def test_a_low_dd_halves_the_interval(deck):
    change_item(deck, "L", min_dd=15)
    assert_due_on(deck, "L", "2026-11-16")


def test_the_detailed_inspection_has_its_own_clock_and_also_counts_as_routine(deck):
    add(deck, "X", received=day("2025-01-01"))
    inspect(deck, "X", on=day("2025-12-15"), detailed=True)
    assert_due_on(deck, "X", "2026-03-15")
    inspect(deck, "X")
    assert_due_on(deck, "X", "2026-12-15")


@pytest.mark.parametrize(
    ("kind", "material", "name", "sound", "worn"),
    [
        ("line", "wire", "diameter_mm", 36.1, 36),
        ("line", "wire", "broken_wires_6d", 6, 7),
        ("line", "wire", "broken_wires_30d", 13, 14),
        ("line", "polyester", "section_loss", 24.9, 25),
        ("line", "polyester", "diameter_mm", 34.7, 34.6),
        ("tail", "polyester", "abrasion", 5, 6),
        ("shackle", None, "wear", 9.9, 10),
        ("shackle", None, "diameter_mm", 45.1, 45),
    ],
)
def test_a_measurement_at_the_limit_discards_whatever_the_inspector_says(deck, kind, material, name, sound, worn):
    add(deck, "X", kind, material=material, construction="6×36 IWRC" if material == "wire" else None)
    inspect(deck, "X", **{name: sound})
    assert codes(deck, "X") == set()
    inspect(deck, "X", **{name: worn})
    inspect(deck, "X", **{name: sound})
    assert codes(deck, "X") == {DISCARD}


@pytest.mark.parametrize(
    ("kind", "material", "fault"),
    [
        ("line", "wire", "broken_strand"),
        ("line", "wire", "kink"),
        ("line", "hmpe", "fusion"),
        ("tail", "polyester", "chemicals"),
        ("shackle", None, "crack"),
        ("shackle", None, "deformation"),
    ],
)
def test_some_faults_discard_by_themselves(deck, kind, material, fault):
    add(deck, "X", kind, material=material)
    inspect(deck, "X", "monitor", faults=[fault])
    assert DISCARD in codes(deck, "X")


def test_a_diameter_with_nothing_to_hold_it_against_is_unknown(deck):
    add(deck, "X", diameter_mm=None)
    inspect(deck, "X", diameter_mm=30)
    assert codes(deck, "X") == {"item.discard_unknown"}


@pytest.mark.parametrize(
    ("event", "details", "cleared"),
    [
        ("inspection", {"result": "good"}, False),
        ("end-for-end", {}, False),
        ("maintenance", {"repairs": True}, False),
        ("repair", {"remarks": "New chafe guard"}, False),
        ("crop", {"length_m": 5}, False),
        ("repair", {"remarks": "New eye", "remedies": True}, True),
        ("crop", {"length_m": 5, "remedies": True}, True),
    ],
)
def test_only_work_that_deals_with_the_damage_clears_unfit(deck, event, details, cleared):
    inspect(deck, "L", "unfit")
    log_record(deck, event, "L", **details)
    assert codes(deck, "L") == {"item.reinspection_needed" if cleared else DISCARD}
    inspect(deck, "L")
    assert codes(deck, "L") == (set() if cleared else {DISCARD})


def test_a_repair_entered_late_does_not_clear_damage_found_after_it(deck):
    inspect(deck, "L", "unfit")
    log_record(deck, "repair", "L", day=day("2026-11-30"), remarks="New eye", remedies=True)
    assert codes(deck, "L") == {DISCARD}


def test_a_correction_or_a_void_clears_unfit(deck):
    amend(deck, inspect(deck, "L", "unfit"), "inspection", "L", result="good")
    void_record(deck, inspect(deck, "L", "unfit"))
    assert codes(deck, "L") == set()


def test_a_repair_is_needed_until_one_is_recorded(deck):
    inspect(deck, "L", "repair")
    inspect(deck, "L")
    log_record(deck, "lubrication", "L")
    assert codes(deck, "L") == {"item.repair_needed"}
    log_record(deck, "repair", "L", remarks="Changed a grease nipple")
    assert codes(deck, "L") == {"item.repair_needed"}
    log_record(deck, "repair", "L", remarks="New chafe guard", repairs=True)
    assert codes(deck, "L") == set()


@pytest.mark.parametrize(("result", "faults"), [("monitor", []), ("good", ["cuts"])])
def test_an_item_is_watched_until_it_is_next_found_sound(deck, result, faults):
    inspect(deck, "L", result, faults=faults)
    assert codes(deck, "L") == {"item.monitor"}
    inspect(deck, "L")
    assert codes(deck, "L") == set()


@pytest.mark.parametrize("tag", ["C", "W"])
def test_illegible_markings_fail_until_they_are_marked_again(deck, tag):
    inspect(deck, tag, "monitor", faults=["marking"])
    log_record(deck, "inspection", tag, result="good")  # as imported: it does not say that they were looked at
    assert codes(deck, tag) == {"fitting.marking"}
    log_record(deck, "re-marking", tag)
    assert codes(deck, tag) == set()


def test_only_a_spare_is_asked_about_its_stowage(deck):
    add(deck, "X")
    ship = deck.ship()
    rigged, spare = ({point.key for point in points_for(ship, ship.item_with_tag(tag))} for tag in ("L", "X"))
    assert spare - rigged == {"stowage"}


def test_the_companys_own_point_can_make_an_item_unfit(deck):
    log_record(deck, "checklist point", family="fibre", fault="Oil soaked", guidance="Look for stains.", discard=True)
    added = points_for(deck.ship(), deck.ship().item_with_tag("L"))[-1]
    inspect(deck, "L", "monitor", faults=[added.key])
    assert DISCARD in codes(deck, "L")


@pytest.mark.parametrize("tag", ["L", "C", "W"])
def test_a_condemned_item_fails_while_it_is_in_use(deck, tag):
    log_record(deck, "condemn", tag)
    assert codes(deck, tag) == {"item.condemned_in_service"}


def test_replacing_a_condemned_line_clears_it(deck):
    log_record(deck, "condemn", "L")
    add(deck, "X", at="P1")
    assert codes(deck, "L") == set()


@pytest.mark.parametrize(("measured_mm", "fails"), [(50, True), (66.8, True), (66.9, False)])  # 88% of 76 is 66.88
def test_chain_is_discarded_beyond_12_percent(deck, measured_mm, fails):
    add_item(deck, "Chain", "gear", type="chafe chain", diameter_mm=76, received=TODAY)
    inspect(deck, "Chain", diameter_mm=measured_mm)
    assert ("item.discard_criteria" in codes(deck, "Chain")) == fails
