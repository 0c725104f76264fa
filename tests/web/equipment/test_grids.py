"""Many rows in one form, with no script."""

from tests.deck import add, day, dump, inspect
from tests.support import change_item, client_for, codes, item_id, log_record, position_id, t
from tests.web.pages import PageForm, entries, marked_fields, send, words

LINES = "/grid/items/line"


def cell(book, tag, column):
    return f"item{item_id(book, tag)}_{column}"


def test_saving_an_untouched_grid_writes_nothing(sample, officer):
    before = dump(sample)
    for address in ("items/line", "items/tail", "items/fitting", "items/winch", "positions"):
        assert "0 rows" in words(send(officer, f"/grid/{address}"))
    assert "0 rows" in words(send(officer, "/brakes/test"))
    assert dump(sample) == before


def test_a_new_row_holds_its_rigging_first_use_and_last_inspection(deck):
    typed = {"tag": "N1", "position": "p2", "material": "Nylon", "mbl_n": "600 kN", "in_service": "4 Mar 2025"}
    typed |= {"last_inspected": "20 Nov 2026", "last_result": "Unfit"}
    send(client_for(deck, "officer"), LINES, **{f"new0_{name}": text for name, text in typed.items()})
    ship = deck.ship()
    line = ship.item_with_tag("N1")
    assert (ship.position_of(line).name, line.mbl_n, str(line.in_service)) == ("P2", 600_000, "2025-03-04")
    assert "item.discard_criteria" in codes(deck, "N1")


def test_errors_are_shown_at_their_cells_and_nothing_is_lost_or_saved(deck):
    officer, before = client_for(deck, "officer"), dump(deck)
    typed = {"new0_tag": "Good", "new1_tag": "L", "new2_tag": "X", "new2_position": "P9", "all_material": "Polyester"}
    typed |= {cell(deck, "L", "diameter_mm"): "forty", cell(deck, "L", "received"): "03/04/2026"}
    page = send(officer, LINES, status=422, **typed)
    wrong = {cell(deck, "L", "diameter_mm"), cell(deck, "L", "received"), "new1_tag", "new2_position"}
    assert (set(marked_fields(page)), dump(deck)) == (wrong, before)
    corrected = {cell(deck, "L", "diameter_mm"): "40", cell(deck, "L", "received"): "2026-11-01"}
    send(officer, LINES, PageForm(page), **corrected, new1_tag="Y", new2_position="P2")
    assert [deck.ship().item_with_tag(tag).material for tag in ("Good", "X", "Y")] == ["polyester"] * 3


def test_a_value_for_all_rows_fills_the_empty_cells_unless_told_to_replace(deck):
    add(deck, "C2", "fitting", swl_n=None)
    officer = client_for(deck, "officer")
    send(officer, "/grid/items/fitting", all_swl_n="70")
    assert [deck.ship().item_with_tag(tag).swl_n for tag in ("C", "C2")] == [t(64), t(70)]
    send(officer, "/grid/items/fitting", all_swl_n="75", replace_all="yes")
    assert [item.swl_n for item in deck.ship().items.values() if item.kind == "fitting"] == [t(75)] * 2


def test_pasted_rows_are_shown_before_they_are_saved_and_one_that_does_not_fit_stays(deck):
    officer = client_for(deck, "officer")
    rows = "Tag\tType\tSWL\r\nC\troller\r\n" + "".join(f"K{number}\tchock\t64\r\n" for number in range(20))
    page = send(officer, "/grid/items/fitting", status=422, pasted=rows + "\tno tag\r\n")
    assert (PageForm(page)["pasted"].strip(), deck.ship().item_with_tag("K19")) == ("no tag", None)
    send(officer, "/grid/items/fitting", PageForm(page), pasted="")
    assert [deck.ship().item_with_tag(tag).type for tag in ("C", "K0", "K19")] == ["roller", "chock", "chock"]


def test_another_persons_change_is_neither_lost_nor_overwritten_unseen(deck):
    add(deck, "S")
    officer = client_for(deck, "officer")
    opened = PageForm(officer.get(LINES))
    change_item(deck, "L", certificate="B-7")
    change_item(deck, "S", certificate="B-8")
    add(deck, "New")
    page = send(officer, LINES, opened, status=422, **{cell(deck, "S", "length_m"): "210"})
    assert (marked_fields(page), "B-8" in words(page)) == ([cell(deck, "S", "tag")], True)
    send(officer, LINES, PageForm(page), **{cell(deck, "S", "certificate"): "B-8"})
    ship = deck.ship()
    assert [ship.item_with_tag(tag).certificate for tag in ("L", "S", "New")] == ["B-7", "B-8", "A-1/New"]
    assert ship.item_with_tag("S").length_m == 210


def test_the_grid_cannot_rewrite_an_inspection_or_put_two_lines_on_a_drum(deck):
    add(deck, "S")
    inspect(deck, "L", "unfit")
    typed = {cell(deck, "L", "last_result"): "Good", cell(deck, "S", "position"): "P1"}
    assert set(marked_fields(send(client_for(deck, "officer"), LINES, status=422, **typed))) == set(typed)


def test_two_lines_change_places(deck):
    add(deck, "X", at="P2")
    send(client_for(deck, "officer"), LINES, **{cell(deck, "L", "position"): "P2", cell(deck, "X", "position"): "P1"})
    ship = deck.ship()
    assert [ship.position_of(ship.item_with_tag(tag)).name for tag in "LX"] == ["P2", "P1"]


def test_leads_and_brake_tests_are_entered_for_many_drums(deck):
    add(deck, "PR", "fitting")
    row, officer = f"at{position_id(deck, 'P2')}", client_for(deck, "officer")
    send(officer, "/grid/positions", **{f"{row}_winch": "w", f"{row}_lead": "PR > C"}, all_station="Poop")
    ship = deck.ship()
    assert [fitting.tag for fitting in ship.lead(ship.position_named("P2"))] == ["PR", "C"]
    assert {position.station for position in ship.open_positions} == {"Poop"}
    opened = PageForm(officer.get("/brakes/test"))
    for _ in range(2):
        send(officer, "/brakes/test", opened, day="2026-11-30", **{f"{row}_force_n": "36"})
    assert len(entries(deck, "brake test")) == 1
    assert ("winch.brake_test_due" in codes(deck, "P1"), codes(deck, "P2")) == (True, set())


def test_a_new_date_never_takes_the_last_result_and_a_value_that_no_cell_takes_is_refused(deck):
    inspect(deck, "L", on=day("2026-11-10"))
    officer, dated = client_for(deck, "officer"), {cell(deck, "L", "last_inspected"): "25 Nov 2026"}
    assert marked_fields(send(officer, LINES, status=422, **dated)) == [cell(deck, "L", "last_result")]
    assert "No cell under “LDBF” is empty" in words(send(officer, LINES, status=422, all_ldbf_n="30"))
    send(officer, LINES, **dated, all_last_result="Unfit")
    assert codes(deck, "L") == {"item.discard_criteria"}


def test_a_second_brake_test_of_one_day_is_queried(deck):
    log_record(deck, "brake test", position="P1", force_n=t(55))
    page = send(client_for(deck, "crew"), "/brakes/test", status=422, all_force_n="36")
    assert ("P1 already has a test" in words(page), codes(deck, "P1")) == (True, {"winch.brake_setting"})
