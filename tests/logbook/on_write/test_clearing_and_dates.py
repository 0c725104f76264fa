"""Paper is no remedy, and neither is a wrong date."""

import pytest

from shipmoor.documents.survey.pack import build_pack
from shipmoor.errors import NotAllowed
from shipmoor.logbook.equipment import register
from shipmoor.logbook.master import plan
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.recovery import redating
from tests.deck import add, amend, damage, day, finding, inspect, moor, set_settings, void_record
from tests.documents.survey.test_pack import contents_of
from tests.support import act, client_for, codes, item_id, log_record, pdf_pages, position_id, run, run_json, t
from tests.web.pages import PageForm, entries, item_page, link, marked_fields, record_form, send, words
from tests.years import clock_at

CLEARED, DISCARD = "change.cleared_fail", "item.discard_criteria"
TOMORROW = day("2026-12-02")


def edit(book, tag, by="officer", **particulars):
    act(book, register.change_item, item_id(book, tag), particulars, by=by)


def cleared(book):
    return [
        (fail["code"], fail["subject"], fail["author"]) for fail in run_json(book.folder, "survey", status=1)["cleared"]
    ]


def test_an_officers_edit_is_shown_with_both_values_and_fails_until_the_master_reviews_it(deck, tmp_path):
    edit(deck, "C", swl_n=t(20))
    with clock_at(TOMORROW):
        edit(deck, "C", swl_n=t(64))
        assert codes(deck, "C", TOMORROW) == {CLEARED}
        assert cleared(deck) == [("fitting.swl_low", "C", "Chief Officer")]
        build_pack(deck, tmp_path / "pack.zip", None, None)
        files, master = contents_of(tmp_path / "pack.zip"), client_for(deck, "master")
        page = words(client_for(deck, "surveyor").get("/survey"))
        for text in (page, files["index.html"].decode(), " ".join(pdf_pages(files["report.pdf"]))):
            listed = text.rpartition("Problems closed by an edit")[2]
            assert all(phrase in listed for phrase in ("Chief Officer", "2 Dec 2026", "was 20 t", "is now 64 t"))
        send(master, link(master.get("/replace"), "Review"), remarks="Read the marking myself")
        assert codes(deck, "C", TOMORROW) == set()
        assert "Reviewed by Master on 02 Dec 2026: Read the marking myself" in words(master.get("/survey"))


def test_a_typing_error_that_is_corrected_on_its_day_is_listed_and_needs_no_review(deck):
    edit(deck, "C", swl_n=t(6.4))
    edit(deck, "C", swl_n=t(64))
    assert (codes(deck, "C"), len(cleared(deck))) == (set(), 1)


@pytest.mark.parametrize("by", ["officer", "master"])
@pytest.mark.parametrize("how", ["void", "correct", "move"])
def test_a_void_or_a_correction_of_an_unfit_is_listed(deck, how, by):
    add(deck, "S")
    seen = inspect(deck, "L", "unfit")
    if how == "void":
        void_record(deck, seen, by)
    else:
        amend(
            deck, seen, "inspection", "S" if how == "move" else "L", by=by, result="unfit" if how == "move" else "good"
        )
    assert [fail[:2] for fail in cleared(deck)] == [(DISCARD, "L")]
    assert codes(deck, "L") == ({CLEARED} if by == "officer" else set())


def test_voiding_one_of_two_dangers_is_listed_though_the_finding_stays(deck):
    first = inspect(deck, "L", "repair")
    inspect(deck, "L", "repair")
    void_record(deck, first, "officer")
    assert codes(deck, "L") == {"item.repair_needed", CLEARED}


def test_a_setting_and_an_import_at_the_console_are_listed_and_need_no_review(deck, tmp_path):
    act(deck, plan.approve, None, "This ends the set-up")
    inspect(deck, "L", section_loss=30)
    set_settings(deck, max_section_loss=35)
    add(deck, "S", received=day("2026-01-01"))
    (tmp_path / "log.csv").write_text("date,event,tag,result\n2026-11-30,inspection,S,good\n")
    run(deck.folder, "import", tmp_path / "log.csv", "--as", "log")
    assert cleared(deck) == [(DISCARD, "L", "Master"), ("item.inspection_overdue", "S", CONSOLE.signature)]
    assert CLEARED not in dict(codes(deck))


@pytest.mark.parametrize("loosening", [{"max_months": "240"}, {"max_section_loss": "60"}, {"routine_months": "12"}])
def test_only_the_master_loosens_an_items_criteria(deck, loosening):
    page = send(client_for(deck, "officer"), item_page(deck, "L", "edit"), status=403, **loosening)
    assert marked_fields(page) == list(loosening)
    send(client_for(deck, "master"), item_page(deck, "L", "edit"), **loosening)
    assert loosening.keys() <= deck.ship().item_with_tag("L").particulars.keys()


def test_only_the_master_takes_back_a_parting(deck):
    parting = log_record(deck, "defect", "L", by="officer", parted=True)
    with pytest.raises(NotAllowed):
        void_record(deck, parting, "officer")
    with pytest.raises(NotAllowed):
        amend(deck, parting, "defect", "L", by="officer")
    void_record(deck, parting)
    assert codes(deck, "L") == set()


def test_work_entered_under_a_clock_that_ran_ahead_never_ends_a_later_danger(deck):
    ahead, master = day("2029-12-01"), client_for(deck, "master")
    with clock_at(ahead):
        log_record(deck, "repair", "L", day=ahead, remarks="New eye", remedies=True)
        inspect(deck, "L", on=ahead)
    inspect(deck, "L", "unfit")
    assert {DISCARD, "record.future_dated"} <= codes(deck, "L")
    assert DISCARD in codes(deck, "L", day("2029-12-05"))
    assert all("clock is behind" in words(master.get(page)) for page in ("/", "/items", "/plan"))
    assert "2 records are dated in the future" in words(send(master, "/dates", remarks="The battery was flat"))
    assert "No date problem found" in words(send(master, "/dates", day="2026-11-28"))
    assert [entry.record.day for entry in entries(deck, "repair", in_force=True)] == [day("2026-11-28")]
    assert (codes(deck, "L"), "ship.clock_wrong" in codes(deck, "ship")) == ({DISCARD}, False)


def test_a_clock_that_is_put_back_is_named_and_hides_nothing(deck):
    add(deck, "S", received=day("2026-01-01"))
    with clock_at(long_ago := day("2010-01-01")):
        assert {("item.inspection_overdue", "S"), ("ship.clock_wrong", "ship")} <= codes(deck, day=long_ago)
    assert "ship.clock_wrong" not in codes(deck, "ship")


def test_a_record_dated_before_its_item_came_is_queried(deck, tmp_path):
    crew, address = client_for(deck, "crew"), record_form(deck, "lubrication", "L")
    page = send(crew, address, status=422, day="2025-11-20")
    assert "20 Nov 2025 is before L was received, on 01 Nov 2026" in words(page)
    assert entries(deck, "lubrication") == []
    send(crew, address, PageForm(page), sure="yes")
    assert len(entries(deck, "lubrication")) == 1
    (tmp_path / "log.csv").write_text("date,event,tag,result\n2025-11-30,inspection,L,good\n")
    assert "before L was received" in run(deck.folder, "import", tmp_path / "log.csv", "--as", "log").output


def test_hours_do_not_fall_without_a_question(deck):
    moor(deck, "2026-11-10T00:00+00:00", "2026-11-20T00:00+00:00")
    officer, address = client_for(deck, "officer"), item_page(deck, "L", "edit")
    page = send(officer, address, status=422, opening_hours="0", hours_as_of="2026-11-30")
    assert "lowers the hours of L from 240 to 0" in words(page)


def test_hours_are_unknown_after_90_days_with_no_call_until_the_ship_says_where_it_was(deck):
    edit(deck, "L", max_hours=1000)
    moor(deck, "2026-11-30T00:00+00:00", "2026-11-30T10:00+00:00")
    assert "item.hours_unknown" not in codes(deck, "L", day("2027-02-28"))
    with clock_at(late := day("2027-03-01")):
        assert "30 Nov 2026" in finding(deck, "item.hours_unknown", late).message
        officer = client_for(deck, "officer")
        send(officer, link(officer.get("/calls"), "At sea or laid up"), remarks="At anchor")
        assert "item.hours_unknown" not in codes(deck, "L", late)


def test_blanking_the_place_of_damage_needs_review(deck):
    seen = inspect(deck, "L", "unfit", **damage(100, "A"))
    amend(deck, seen, "inspection", "L", by="officer", result="unfit")
    assert codes(deck, "L") == {DISCARD, CLEARED}


def test_voiding_one_of_two_placed_readings_needs_review(deck):
    far = inspect(deck, "L", section_loss=50, **damage(100, "A"))
    inspect(deck, "L", section_loss=30, **damage(2, "A"))
    void_record(deck, far, "officer")
    assert codes(deck, "L") == {DISCARD, CLEARED}


def test_rigging_that_is_dated_back_does_not_lose_an_overload(deck):
    add(deck, "S")
    moor(deck, "2026-11-25T08:00+00:00", "2026-11-26T08:00+00:00", loads={"P1": t(45)})
    log_record(deck, "fit", "S", "P1", day("2026-11-24"), by="officer")
    assert (cleared(deck), codes(deck, "L")) == ([("line.wll_exceeded", "L", "Chief Officer")], {CLEARED})


def test_two_edits_of_an_old_figure_are_not_a_same_day_correction(deck):
    with clock_at(TOMORROW):
        inspect(deck, "L", on=TOMORROW, diameter_mm=33)
        edit(deck, "L", diameter_mm=39.9)
        edit(deck, "L", diameter_mm=34)
        assert codes(deck, "L", TOMORROW) == {CLEARED}


def test_an_officer_cannot_give_a_spare_an_interval_that_is_longer_once_it_is_rigged(deck):
    add(deck, "S")
    with pytest.raises(NotAllowed):
        edit(deck, "S", routine_months=3)


def test_work_that_is_moved_back_still_ends_no_danger_that_was_entered_after_it(deck):
    with clock_at(ahead := day("2029-12-01")):
        log_record(deck, "repair", "L", day=ahead, remarks="New eye", remedies=True)
        inspect(deck, "L", on=ahead)
    inspect(deck, "L", "unfit", on=day("2026-11-30"))
    act(deck, redating.declare_clock_was_wrong, "The battery was flat")
    act(deck, redating.redate, day("2026-12-01"))
    assert codes(deck, "L") == {DISCARD}


@pytest.mark.parametrize(("tag", "kind", "event"), [("TB", "fitting", "dispose"), ("S", "line", "condemn")])
def test_a_withdrawal_that_is_dated_tomorrow_ends_nothing_today(deck, tag, kind, event):
    add(deck, tag, kind)
    inspect(deck, tag, "unfit")
    log_record(deck, event, tag, day=TOMORROW)
    assert (codes(deck, tag), codes(deck, tag, TOMORROW)) == ({DISCARD}, set())


def test_naming_the_line_that_parted_and_renewing_a_chock_are_not_listed_as_cleared_by_an_edit(deck):
    amend(deck, log_record(deck, "defect", by="crew", parted=True), "defect", "L", by="officer", parted=True)
    inspect(deck, "C", "unfit")
    log_record(deck, "dispose", "C", by="officer")
    new = add(deck, "C2", "fitting")
    act(deck, register.save_position, position_id(deck, "P1"), {"lead": [new]}, by="officer")
    assert (cleared(deck), codes(deck, "C")) == ([], set())
