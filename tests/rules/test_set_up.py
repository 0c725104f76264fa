"""Setting up a ship that is already in service raises no alarm, and hides no danger."""

import pytest

from shipmoor.errors import NotAllowed
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.equipment.item_rows import row_of, save_row
from shipmoor.logbook.master import plan
from shipmoor.logbook.master.ship_setup import change_particulars, start_records
from shipmoor.logbook.read.gaps import gaps_in
from tests.deck import add, amend, day, inspect, void_record
from tests.support import PASSWORD, TODAY, act, client_for, codes, log_record, run, t
from tests.web.exchange.test_importing import confirm, settled
from tests.web.pages import PageForm, marked_fields, send, words
from tests.years import clock_at

OLD_ROPE = {"tag": "R1", "material": "Polyester", "in_service": "2025-03-01"}
SHEET = b"Tag,Kind,Material,First used,Last inspected,Last result\nR1,line,polyester,2025-03-01,2026-11-05,good\n"


def gaps(book):
    return gaps_in(book.ship(), None, day("2027-06-01"))


def cleared(book):
    return [fail["code"] for clearing in gaps(book).cleared for fail in clearing.fails]


def missed(book):
    return gaps_in(book.ship(), None, TODAY).missed


def fill_in(book, tag, **values):
    item = book.ship().item_with_tag(tag)
    row = row_of(book.ship(), item)
    act(book, save_row, item.kind, item.id, row, row | values, by="officer")


def by_grid(client, **typed):
    row = OLD_ROPE | {"last_inspected": "2026-11-05", "last_result": "good"}
    return send(client, "/grid/items/line", **{f"new0_{name}": value for name, value in row.items()}, **typed)


def by_form(client, **typed):
    return send(client, "/items/new/line", **OLD_ROPE, **typed)


def by_guided_start(client, **typed):
    return send(client, "/start/deck", spares="1", material="Polyester", **typed)


def by_import(client, **typed):
    page = send(client, "/import", files=[("ropes.csv", SHEET)], **typed)
    return page if "status" in typed else confirm(client, settled(client, page))


@pytest.mark.parametrize("set_up", [by_grid, by_form, by_guided_start, by_import])
def test_every_page_that_sets_up_asks_once_for_the_start_and_nothing_earlier_is_missed(bare, set_up):
    officer = client_for(bare, "officer")
    assert marked_fields(set_up(officer, records_start="2027-03-01", status=422)) == ["records_start"]
    assert (bare.ship().items, bare.ship().particulars.records_start) == ({}, None)
    set_up(officer)
    assert (len(bare.ship().items), bare.ship().particulars.records_start, missed(bare)) == (1, TODAY, [])
    assert "records_start" not in PageForm(officer.get("/grid/items/line")).values


def test_the_first_run_asks_for_the_start(tmp_path):
    with Logbook(tmp_path / "new", create=True) as book:
        client = client_for(book)
        master = {"master_name": "M", "username": "master", "password": PASSWORD, "again": PASSWORD}
        send(client, "/setup", code=client.application.config["SETUP_CODE"], name="New", type="tug", **master)
        assert book.ship().particulars.records_start == TODAY


def test_a_ship_with_records_and_no_start_is_asked_and_is_not_given_one_unseen(deck):
    master = client_for(deck, "master")
    assert "on which the records start" not in words(master.get("/"))
    add(deck, "S", received="2025-03-01")
    assert PageForm(master.get("/grid/items/line"))["records_start"] == ""
    assert "on which the records start" in words(master.get("/"))
    act(deck, plan.approve, None, "Seen")
    with pytest.raises(NotAllowed):
        act(deck, start_records, "2026-12-01", by="officer")
    send(master, "/settings/ship", records_start="2026-12-01")
    assert (missed(deck), "on which the records start" in words(master.get("/"))) == ([], False)


@pytest.mark.parametrize(
    ("today", "approved", "listed"), [("2026-12-31", False, 0), ("2027-01-01", False, 2), ("2026-12-01", True, 2)]
)
def test_earlier_history_is_listed_as_cleared_only_after_set_up(deck, today, approved, listed):
    for tag in ("S1", "S2"):
        add(deck, tag, received="2025-03-01")
        inspect(deck, tag, on=day("2026-11-05"))
    if approved:
        act(deck, plan.approve, None, "Seen")
    with clock_at(day(today)):
        fill_in(deck, "S1", last_detailed="2026-06-01", last_result="good", manufacturer="Maker")
        act(deck, change_particulars, {"records_start": "2026-12-01"})
        assert len(gaps(deck).cleared) == listed


def test_an_import_of_the_last_brake_test_and_the_day_of_first_use_are_history(deck, tmp_path):
    (tmp_path / "log.csv").write_text("date,event,position,force_t\n2026-08-01,brake test,P1,36\n")
    run(deck.folder, "import", tmp_path / "log.csv", "--as", "log")
    add(deck, "S", received="2019-01-01", opening_hours=100)
    assert "item.life_exceeded" in codes(deck, "S")
    fill_in(deck, "S", in_service="2024-01-01")
    assert ("item.life_exceeded" in codes(deck, "S"), codes(deck, "P1"), cleared(deck)) == (False, set(), [])


def test_changing_the_day_of_first_use_is_listed_during_set_up(deck):
    add(deck, "S", in_service="2019-01-01")
    fill_in(deck, "S", in_service="2024-01-01")
    assert cleared(deck) == ["item.life_exceeded"]


@pytest.mark.parametrize(
    ("event", "details", "code"),
    [
        ("inspection", {"result": "unfit"}, "item.discard_criteria"),
        ("defect", {"parted": True}, "item.parted"),
        ("load", {"force_n": t(45)}, "line.wll_exceeded"),
    ],
)
def test_voiding_a_reported_danger_is_listed_during_set_up(deck, event, details, code):
    void_record(deck, log_record(deck, event, "L", day=day("2026-11-10"), **details))
    assert code in cleared(deck)


def test_correcting_an_unfit_away_is_listed_during_set_up_without_the_overdue_that_ends_too(deck):
    add(deck, "S", received="2026-01-01")
    unfit = inspect(deck, "S", "unfit", on=day("2026-02-01"))
    amend(deck, unfit, "inspection", "S", by="officer", result="good")
    assert (cleared(deck), codes(deck, "S")) == (["item.discard_criteria"], {"change.cleared_fail"})
