"""What alone ends each danger, and the forms that ask."""

import pytest

from shipmoor.logbook.records import Upload
from shipmoor.rules.decisions.eligibility import judge_candidate
from shipmoor.rules.wear.intervals import missed_intervals
from tests.deck import add, damage, day, finding, inspect, moor, set_position, set_settings
from tests.support import TODAY, change_item, client_for, codes, item_id, log_record, run, run_json, t
from tests.web.pages import PDF, PageForm, entries, item_page, link, marked_fields, record_form, send, words

DISCARD, REINSPECT, ASKED = "item.discard_criteria", "item.reinspection_needed", "item.repair_needed"
OVERLOAD, OVERDUE = "line.wll_exceeded", "item.inspection_overdue"


def verdict(book, tag):
    ship = book.ship()
    return judge_candidate(ship, ship.item_with_tag(tag), ship.position_named("P1"), TODAY).verdict


def load_log(book, tmp_path, *rows):
    (tmp_path / "log.csv").write_text("\n".join(("date,event,tag,length_m,remedies,repairs,remarks", *rows)))
    return run_json(book.folder, "import", tmp_path / "log.csv", "--as", "log")


def test_a_parted_spare_is_ineligible_until_it_is_cut_and_then_inspected_in_detail(deck):
    add(deck, "S")
    defect = log_record(deck, "defect", "S", parted=True)
    log_record(deck, "investigation", about=defect, uploads=[Upload("report.pdf", PDF)])
    log_record(deck, "defect closed", about=defect, remarks="Put in the store")
    for step in (
        lambda: inspect(deck, "S", detailed=True),
        lambda: log_record(deck, "splice", "S", remedies=True),
        lambda: inspect(deck, "S", detailed=True),
        lambda: log_record(deck, "splice", "S", length_m=12, remedies=True),
        lambda: inspect(deck, "S"),
    ):
        step()
        assert (codes(deck, "S"), verdict(deck, "S")) == ({"item.parted"}, "ineligible")
        assert "on board: 0" in finding(deck, "spares.low").message
    inspect(deck, "S", detailed=True)
    assert (codes(deck, "S"), verdict(deck, "S")) == (set(), "needs_plan_update")


@pytest.mark.parametrize(("by", "code"), [("crew", DISCARD), ("officer", DISCARD), ("master", REINSPECT)])
def test_only_the_master_signs_for_the_repair_of_placed_damage(deck, by, code):
    inspect(deck, "L", "monitor", section_loss=40, **damage(100, "A", 20))
    log_record(deck, "repair", "L", by=by, remarks="Whipped the eye", remedies=True)
    assert codes(deck, "L") - {"item.monitor"} == {code}


def test_a_splice_of_no_length_deals_with_no_damage(deck):
    inspect(deck, "L", "unfit")
    log_record(deck, "splice", "L", remedies=True)
    inspect(deck, "L")
    assert codes(deck, "L") == {DISCARD}


def test_a_repair_ends_only_the_request_that_is_ticked_and_the_page_says_what_ended_it(deck):
    inspect(deck, "W", "repair", remarks="Foundation cracked")
    nipple, crew = inspect(deck, "W", "repair", remarks="Grease nipple missing"), client_for(deck, "crew")
    form = words(crew.get(record_form(deck, "repair", "W")))
    assert "Foundation cracked" in form and "Grease nipple missing" in form
    page = words(send(crew, record_form(deck, "repair", "W"), remarks="New nipple", deals_with=[str(nipple)]))
    assert "Foundation cracked" in finding(deck, ASKED).message
    assert "nipple" not in finding(deck, ASKED).message
    assert "Faults found: 1 open, 1 closed" in page
    assert "Needed: Repair it" in page and "Closed by: Repair, 01 Dec 2026" in page


def test_a_crop_that_misses_the_damage_is_told_so_and_a_correction_keeps_the_tick(deck):
    seen, crew = str(inspect(deck, "L", "unfit", **damage(4, "A", 2))), client_for(deck, "crew")
    page = send(crew, record_form(deck, "crop", "L"), status=422, length_m="8", end="B", deals_with=[seen])
    assert (marked_fields(page), "does not take the damage out" in words(page)) == (["deals_with"], True)
    assert entries(deck, "crop") == []
    send(crew, record_form(deck, "crop", "L"), length_m="8", end="A", deals_with=[seen])
    address = f"/records/{entries(deck, 'crop')[0].record.id}/correct"
    send(crew, address, length_m="9", reason="Measured again")
    assert codes(deck, "L") == {REINSPECT}
    send(crew, f"/records/{entries(deck, 'crop')[0].record.id}/correct", deals_with=[], reason="Another place")
    assert DISCARD in codes(deck, "L")


def test_a_blank_in_an_import_means_no_and_a_changed_yes_corrects_the_row(deck, tmp_path):
    inspect(deck, "L", section_loss=39, on=day("2026-11-20"))
    result = load_log(deck, tmp_path, "2026-11-21,crop,L,1,,,")
    assert DISCARD in codes(deck, "L")
    assert "put “yes” in a column “remedies”" in str(result["warnings"])
    for said, code, updated in (("yes", REINSPECT, 1), ("yes", REINSPECT, 0), ("no", DISCARD, 1)):
        result = load_log(deck, tmp_path, f"2026-11-21,crop,L,1,{said},,")
        assert (result["added"], result["updated"], codes(deck, "L")) == (0, updated, {code})
    assert deck.ship().length_m(deck.ship().item_with_tag("L")) == 199


@pytest.mark.parametrize(
    ("requests", "row", "ended"),
    [(1, "maintenance,W,,,,Repair still pending", False), (1, "repair,W,,,,Welded", True),
     (2, "repair,W,,,,Welded", False), (1, "repair,W,,,no,Greased", False),
     (1, "repair,W,,,,Repair still pending", False)],
)  # fmt: skip
def test_a_blank_repair_row_answers_only_a_sole_request(deck, tmp_path, requests, row, ended):
    for _ in range(requests):
        inspect(deck, "W", "repair", on=day("2026-11-20"))
    load_log(deck, tmp_path, f"2026-11-21,{row}")
    assert (ASKED not in codes(deck, "W")) == ended
    run(deck.folder, "export", "--as", "log", "-o", tmp_path / "out.csv")
    again = run_json(deck.folder, "import", tmp_path / "out.csv", "--as", "log")
    assert (again["added"], again["updated"]) == (0, 0)


def test_the_lowest_sample_governs_until_the_tested_end_is_cropped_and_tested_again(deck):
    for share in (0.55, 0.9):
        log_record(deck, "residual test", "L", day=day("2026-11-20"), force_n=t(60 * share))
    log_record(deck, "crop", "L", day=day("2026-11-21"), length_m=5, end="B")
    log_record(deck, "residual test", "L", day=day("2026-11-22"), force_n=t(54))
    log_record(deck, "crop", "L", day=day("2026-11-23"), length_m=5, end="A")
    log_record(deck, "residual test", "L", day=day("2026-11-24"), force_n=t(54), end="B")
    assert "55.0%" in finding(deck, "line.residual_low").message
    log_record(deck, "residual test", "L", force_n=t(54))
    assert codes(deck, "L") == set()


@pytest.mark.parametrize("loaded", "LTK")
def test_a_load_reaches_the_line_its_tail_and_its_shackle_and_each_needs_its_own_inspection(deck, loaded):
    add(deck, "T", "tail", at="P1")
    add(deck, "K", "shackle", at="P1")
    log_record(deck, "load", loaded, force_n=t(45))
    inspect(deck, "T", on=day("2026-12-02"))
    inspect(deck, "L")
    assert {tag for code, tag in codes(deck) if code == OVERLOAD} == {"T", "K"}


def test_a_detailed_inspection_later_in_the_call_answers_its_overload(deck):
    moor(deck, "2026-11-25T08:00+00:00", "2026-11-29T08:00+00:00", loads={"P1": t(40)})
    assert OVERLOAD in codes(deck, "L")
    inspect(deck, "L", on=day("2026-11-27"), detailed=True)
    assert codes(deck, "L") == set()


def test_rigging_a_spare_that_was_never_inspected_clears_nothing(deck):
    add(deck, "S", received=day("2011-03-01"))
    before = missed_intervals(deck.ship(), None, TODAY)
    log_record(deck, "fit", "S", "P2")
    assert OVERDUE in codes(deck, "S")
    assert [gap.due for gap in before] == [day("2011-06-01"), day("2012-03-01")]
    assert missed_intervals(deck.ship(), None, TODAY) == before


def test_a_longer_interval_does_not_undo_one_that_was_missed(deck):
    add(deck, "X", at="P2", on=day("2026-06-01"), received=day("2026-06-01"))
    inspect(deck, "X", on=day("2026-11-25"))
    set_settings(deck, in_service_months=12, spare_months=12)
    assert run_json(deck.folder, "survey", status=1)["missed"] == [{"tag": "X", "due": "2026-07-01"}]


def test_only_another_drum_is_a_rotation(deck):
    change_item(deck, "L", rotation_months=1)
    log_record(deck, "fit", "L", "P1")
    assert "line.end_for_end_due" in codes(deck, "L")
    log_record(deck, "fit", "L", "P2")
    assert "line.end_for_end_due" not in codes(deck, "L")


def test_one_page_deals_with_a_parting(deck):
    add(deck, "S")
    add(deck, "Weak", ldbf_n=t(40))
    log_record(deck, "defect", "L", by="crew", parted=True)
    master = client_for(deck, "master")
    address = link(master.get("/defects"), "Deal with the parting")
    assert list(PageForm(master.get(address)).options["spare"]) == ["Not stated", "S: like for like"]
    page = send(
        master, address, take_off="yes", location="Bosun's store", spare="S: like for like", condemn="yes",
        files=[("report.pdf", PDF)], action_taken="Replaced, and the chock dressed",
    )  # fmt: skip
    assert (words(page).count("Done"), words(page).count("To do")) == (5, 1)
    assert "Check what carried the load To do C Fitting overloaded" in words(page)
    assert (codes(deck, "L"), codes(deck, "S")) == (set(), set())
    assert [run_json(deck.folder, "show", tag)["status"] for tag in ("L", "S")] == ["condemned", "in_service"]


def test_an_officer_does_the_deck_work_of_a_parting_and_the_master_the_rest(deck):
    add(deck, "S")
    address = f"/defects/{log_record(deck, 'defect', 'L', by='crew', parted=True)}/parting"
    officer = client_for(deck, "officer")
    assert "condemn" not in PageForm(officer.get(address)).values
    send(officer, address, status=422)
    send(officer, address, take_off="yes")
    send(officer, address, spare=str(item_id(deck, "S")), files=[("report.pdf", PDF)])
    assert codes(deck, "L") == {"item.parted", "defect.open"}
    assert deck.ship().position_of(deck.ship().item_with_tag("S")).name == "P1"
    send(client_for(deck, "master"), address, condemn="yes", action_taken="Replaced")
    assert codes(deck, "L") == set()
    assert "Closed by: Condemned" in words(officer.get(item_page(deck, "L")))


def test_a_spare_for_a_lighter_position_is_tested_against_that_position(deck):
    set_position(deck, "P2", mblsd_n=t(40))
    add(deck, "S", ldbf_n=t(41))
    log_record(deck, "residual test", "S", force_n=t(39))
    assert codes(deck, "S") == set()
    log_record(deck, "residual test", "S", force_n=t(30))
    assert codes(deck, "S") == {"line.residual_low"}


def test_rigging_puts_off_no_inspection_even_where_the_rigged_interval_is_the_longer(deck):
    set_settings(deck, in_service_months=12)
    for tag, at in (("Rigged", "P2"), ("Spare", None)):
        add(deck, tag, at=at, on=day("2026-06-01"), received=day("2026-06-01"))
    log_record(deck, "fit", "Spare", "P1")
    assert {tag for code, tag in codes(deck) if code == OVERDUE} == {"Spare"}


@pytest.mark.parametrize(
    ("remarks", "parted"),
    [
        ("Wire snapped in two while berthing", True),
        ("Rope broke at the chock", True),
        ("Chafe guard snapped off", False),
    ],
)
def test_an_imported_defect_may_tell_of_a_parting_in_other_words(deck, tmp_path, remarks, parted):
    load_log(deck, tmp_path, f"2026-11-21,defect,L,,,,{remarks}")
    assert ("item.parted" in codes(deck, "L")) == parted


def test_one_place_is_given_once_and_each_other_place_too(deck):
    inspect(deck, "L", "unfit", section_loss=40, abrasion=7, **damage(5, "A"))
    inspect(deck, "L", "unfit", **damage(90, "A"))
    message = finding(deck, DISCARD).message
    assert (message.count("It lies 5 m"), message.count("It lies 90 m")) == (1, 1)
