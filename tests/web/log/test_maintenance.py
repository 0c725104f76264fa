import pytest

from tests.support import codes, position_id, t
from tests.web.pages import PageForm, entries, item_page, link, marked_fields, record_form, send, words


@pytest.mark.parametrize(("tag", "label"), [("R1", "Lubrication"), ("R1", "Splice"), ("C1", "Re-marking")])
def test_work_is_logged_from_the_items_page_into_its_history(sample, crew, tag, label):
    address = link(crew.get(item_page(sample, tag)), label)
    page = words(send(crew, address, day="2026-11-30", done_by="Pumpman"))
    assert page.partition("History")[2].partition("30 Nov 2026")[2].strip().startswith(label)
    assert "Pumpman" in page


def test_an_end_for_end_sent_twice_turns_the_line_once(sample, crew):
    address = record_form(sample, "end-for-end", "R1")
    opened = PageForm(crew.get(address))
    for _ in range(2):
        assert "End B (outboard)" in words(send(crew, address, opened))


def test_a_crop_longer_than_what_is_left_is_refused(sample, crew):
    address = record_form(sample, "crop", "R8")
    assert marked_fields(send(crew, address, status=422, length_m="195")) == ["length_m"]
    assert "Along the line 180 m" in words(send(crew, address, length_m="10"))


def test_only_a_repair_that_deals_with_the_damage_clears_unfit(sample, crew, master):
    address = record_form(sample, "repair", "RT3")
    send(crew, address, remarks="New chafe guard")
    assert "item.discard_criteria" in codes(sample, "RT3")
    send(crew, address, remarks="Eye respliced", remedies="yes")
    assert "item.discard_criteria" in codes(sample, "RT3")
    send(master, address, remarks="Eye respliced, and seen", remedies="yes")
    assert "item.discard_criteria" not in codes(sample, "RT3")


def test_an_illegible_marking_fails_until_it_is_marked_again(sample, crew):
    send(crew, item_page(sample, "C1", "inspect"), result="monitor", faults=["marking"])
    assert "Cleared: C1: Markings illegible" in words(send(crew, record_form(sample, "re-marking", "C1")))


@pytest.mark.parametrize(("tonnes", "fails"), [("45", True), ("45.1", False)])
def test_a_residual_strength_of_three_quarters_of_mblsd_retires_a_line(sample, crew, tonnes, fails):
    page = words(send(crew, record_form(sample, "residual test", "R1"), force_n=tonnes))
    assert ("R1: Too little strength left" in page) is fails


def test_a_recurring_job_falls_due_from_the_day_it_was_last_done(sample, officer, crew):
    send(officer, "/records/new/recurring job", title="Grease the bearings", kind="winch", months="3")
    page = send(crew, link(crew.get(item_page(sample, "W1")), "Log it"), day="2026-11-20")
    assert "Grease the bearings by 20 Feb 2027" in words(page)
    assert "Grease the bearings by 20 Feb 2027" not in words(crew.get(item_page(sample, "W2")))


def test_a_makers_life_comes_before_the_companys(sample, master):
    send(master, "/records/new/product criteria", manufacturer="Maker B", kind="tail", max_months="10")
    assert "item.life_exceeded" in codes(sample, "RT1")  # in service since 15 Jan 2026


def test_a_brake_test_is_kept_for_its_own_drum_with_the_gauges_calibration(sample, crew):
    address = f"/records/new/brake test?position={position_id(sample, 'W2-3')}"
    page = words(send(crew, address, force_n="36", gauge="G-7", gauge_calibrated="2026-08-01"))
    assert all(
        phrase in page for phrase in ("Cleared: W2-3: Brake set wrongly", "Next test by 01 Dec 2027", "01 Aug 2026")
    )
    assert entries(sample, "brake test")[0].record.details["force_n"] == t(36)
    assert "Next test by 14 Sep 2027" in words(crew.get(f"/positions/{position_id(sample, 'W2-4')}"))


@pytest.mark.parametrize(("tonnes", "wrong"), [("32.9", True), ("33", False), ("39", False), ("39.1", True)])
def test_a_brake_must_render_within_five_points_of_sixty_percent(sample, crew, tonnes, wrong):
    page = words(send(crew, record_form(sample, "brake test", position="W1-1"), force_n=tonnes))
    assert ("Brake set wrongly" in page) is wrong


def test_a_brake_that_slipped_needs_a_test_now(sample, crew):
    assert "W1-1: Brake test due" in words(send(crew, record_form(sample, "brake slip", position="W1-1")))
    assert codes(sample, "W1-2") == set()
