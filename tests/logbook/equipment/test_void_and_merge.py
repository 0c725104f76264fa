"""Items that were entered in error, twice, or as the wrong kind."""

from datetime import timedelta

import pytest

from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.records import Upload
from tests.deck import add, day, hours, inspect, moor, set_position
from tests.support import NOW, change_item, client_for, codes, log_record, run, run_json
from tests.web.pages import PDF, PageForm, entries, item_page, send, words


def merge(book, tag, into, status=0):
    return run(book.folder, "item", "merge", tag, "--into", into, "--reason", "Entered twice", status=status)


def test_a_voided_item_leaves_every_list_frees_its_tag_and_gives_its_place_back(deck):
    add(deck, "X", at="P1", on=day("2026-11-10"), received=day("2026-01-01"))
    assert run_json(deck.folder, "item", "void", "X", "--reason", "There is no such rope") == {"tag": "X"}
    assert run_json(deck.folder, "show", "L")["position"] == "P1"
    assert "X" not in [row["tag"][0] for row in run_json(deck.folder, "export", "--as", "equipment")["rows"]]
    survey = run_json(deck.folder, "survey", status=1)
    assert (survey["missed"], [finding["subject"] for finding in survey["cleared"]]) == ([], ["X"])
    add(deck, "X")
    assert run_json(deck.folder, "verify")["ok"]


def test_an_officer_who_voids_an_unfit_item_is_reviewed_and_cannot_void_one_that_parted(deck):
    for tag in "SX":
        add(deck, tag)
    inspect(deck, "S", "unfit")
    log_record(deck, "defect", "X", parted=True)
    officer = client_for(deck, "officer")
    send(officer, item_page(deck, "X", "mistake"), status=403, into="none", reason="No such rope")
    assert "Removed from the register" in words(
        send(officer, item_page(deck, "S", "mistake"), into="none", reason="No")
    )
    assert "change.cleared_fail" in dict(codes(deck))


def test_a_fitting_in_a_lead_is_not_voided(deck):
    assert "used by P1" in run(deck.folder, "item", "void", "C", "--reason", "No", status=2).stderr


def test_a_merge_keeps_both_histories_the_dangers_and_the_shorter_life(deck):
    add(deck, "Twin", at="P1", on=day("2026-11-15"), manufacturer="Ropery", in_service="2024-01-01", diameter_mm=44)
    change_item(deck, "L", in_service="2026-11-01")
    moor(deck, "2026-11-10T00:00+00:00", "2026-11-20T00:00+00:00")
    inspect(deck, "L", on=day("2026-11-05"), detailed=True)
    inspect(deck, "Twin", on=day("2026-11-25"), detailed=True)
    defect = log_record(deck, "defect", "Twin", by="crew", parted=True, uploads=[Upload("photo.pdf", PDF)])
    log_record(deck, "defect seen", about=defect)
    address, master = item_page(deck, "Twin", "mistake"), client_for(deck, "master")
    typed = {"into": "It is the same item as L", "reason": "Entered twice"}
    assert "differ in diameter" in words(send(client_for(deck, "officer"), address, status=403, **typed))
    preview = send(master, address, status=422, **typed)
    assert "L takes: Maker Ropery; First used 01 Jan 2024" in words(preview)
    send(master, address, PageForm(preview), sure="yes")
    shown = run_json(deck.folder, "show", "Twin")
    assert [shown[key] for key in ("tag", "position", "manufacturer", "in_service")] == [
        "L",
        "P1",
        "Ropery",
        "2024-01-01",
    ]
    assert hours(deck).total == 240
    assert "item.parted" in codes(deck, "L")
    assert run_json(deck.folder, "survey", status=1)["cleared"] == []
    (moved,) = entries(deck, "defect", "L", in_force=True)
    assert (moved.record.done_by, [attachment.name for attachment in moved.attachments]) == ("Bosun", ["photo.pdf"])
    assert "Diameter 44 mm, against 40 mm" in entries(deck, "item voided")[0].record.details["summary"]
    with Logbook(deck.folder) as afresh:
        assert afresh.ship() == deck.ship()


def test_a_merged_fitting_hands_its_place_in_a_lead_on(deck):
    add(deck, "C2", "fitting")
    set_position(deck, "P2", lead=["C2"])
    merge(deck, "C2", "C")
    ship = deck.ship()
    assert [fitting.tag for fitting in ship.lead(ship.position_named("P2"))] == ["C"]


@pytest.mark.parametrize(
    ("other", "cause"), [("L", "two different"), ("C", "same kind"), ("X", "Unrig"), ("Q", "No item")]
)
def test_what_cannot_be_one_item_is_not_merged(deck, other, cause):
    add(deck, "X", at="P2")
    assert cause in merge(deck, "L", other, status=2).stderr


def test_a_tail_that_was_entered_as_a_line_gives_the_line_its_place_back(deck):
    add(deck, "T", at="P1", on=day("2026-11-10"), length_m=11)
    send(client_for(deck, "officer"), item_page(deck, "T", "edit") + "?kind=tail")
    ship = deck.ship()
    assert [(item.tag, item.kind) for item in ship.components(ship.position_named("P1"))] == [
        ("L", "line"),
        ("T", "tail"),
    ]
    page = send(client_for(deck, "officer"), item_page(deck, "T", "edit") + "?kind=winch", status=422)
    assert "A winch cannot have the record “Rigged” of 10 Nov 2026" in words(page)


def test_an_earlier_tag_still_finds_the_item(deck):
    send(client_for(deck, "officer"), item_page(deck, "L", "edit"), tag="R-100")
    assert client_for(deck, "crew").get("/find?tag=l").location == item_page(deck, "R-100")


@pytest.mark.parametrize("typed", [{"tag": "r 07"}, {"tag": "New", "certificate": "a-1"}])
def test_a_near_duplicate_is_queried(deck, typed):
    add(deck, "R7")
    officer = client_for(deck, "officer")
    page = send(officer, "/items/new/line", status=422, material="Polyester", **typed)
    assert "same item" in words(page)
    send(officer, "/items/new/line", PageForm(page), sure="yes")
    assert deck.ship().item_with_tag(typed["tag"])


def test_nothing_is_recorded_against_a_merged_entry_and_an_import_is_led_to_the_kept_one(deck, tmp_path):
    add(deck, "Twin")
    crew, address = client_for(deck, "crew"), item_page(deck, "Twin", "inspect")
    opened, edit = PageForm(crew.get(address)), item_page(deck, "Twin", "edit")
    merge(deck, "Twin", "L")
    assert "merged into L" in words(send(crew, address, opened, status=422, result="unfit"))
    send(client_for(deck, "officer"), edit, status=422, tag="Twin")
    (tmp_path / "log.csv").write_text("date,event,tag,result\n2026-11-30,inspection,Twin,unfit\n")
    command = ("import", tmp_path / "log.csv", "--as", "log")
    assert "into which Twin was merged" in run(deck.folder, *command, status=2).stderr
    run(deck.folder, *command, "--same", "Twin=L")
    assert "item.discard_criteria" in codes(deck, "L")


def test_a_merge_does_not_let_work_that_was_dated_ahead_end_a_danger_entered_after_it(deck):
    add(deck, "X", certificate="A-1")
    with clock.set_to(NOW + timedelta(days=10)):
        log_record(deck, "repair", "X", day=day("2026-12-11"), remarks="Under a wrong clock", remedies=True)
        inspect(deck, "X", on=day("2026-12-11"))
    inspect(deck, "X", "unfit")
    with clock.set_to(NOW + timedelta(days=12)):
        merge(deck, "X", "L")
        assert "item.discard_criteria" in codes(deck, "L", day("2026-12-13"))
