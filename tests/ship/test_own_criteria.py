"""An item's own criteria: who may loosen them, and a maker's own abrasion scale."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shipmoor.errors import NotAllowed, Refused
from shipmoor.logbook.equipment import register
from shipmoor.ship.abrasion import parse_scale
from shipmoor.ship.criteria import criteria_of
from tests.deck import add, finding, inspect
from tests.support import act, change_item, client_for, codes, item_id, log_record, run
from tests.web.pages import item_page, link, send, words

UNREVIEWED, UNFIT = "item.criteria_unreviewed", "item.discard_criteria"


def limit(book, tag, name):
    ship = book.ship()
    criterion = criteria_of(ship, ship.item_with_tag(tag)).get(name)
    return criterion and criterion.value


@pytest.mark.parametrize(
    ("kind", "name", "entered", "meanwhile"),
    [
        ("tail", "max_months", 60, 18),
        ("tail", "max_section_loss", 90, 25),
        ("line", "routine_months", 2, 3),  # it is a spare; rigged, the Company's interval is 1
        ("line", "end_for_end_months", 600, None),
        ("shackle", "max_wear", 30, 10),
    ],
)
def test_an_officers_looser_limit_waits_for_the_master(deck, kind, name, entered, meanwhile):
    act(deck, register.add_item, "X", kind, {"material": "nylon", name: entered}, by="officer")
    assert limit(deck, "X", name) == meanwhile
    assert finding(deck, UNREVIEWED).subject == "X"
    assert "Approve the limits" not in words(client_for(deck, "officer").get("/"))
    master = client_for(deck, "master")
    send(master, link(master.get("/"), "Approve the limits"), remarks="The maker's manual says so")
    assert limit(deck, "X", name) == entered
    assert UNREVIEWED not in codes(deck, "X")


def test_only_the_looser_limit_waits_and_the_officer_cannot_edit_it_into_force(deck):
    act(deck, register.add_item, "X", "tail", {"material": "nylon", "max_months": 60, "max_abrasion": 4}, by="officer")
    act(deck, register.change_item, item_id(deck, "X"), {"max_months": 50}, by="officer")
    assert (limit(deck, "X", "max_months"), limit(deck, "X", "max_abrasion")) == (18, 4)
    change_item(deck, "X", remarks="Seen")
    assert limit(deck, "X", "max_months") == 18
    change_item(deck, "X", max_months=24)
    assert limit(deck, "X", "max_months") == 24
    assert UNREVIEWED not in codes(deck, "X")


def imported(book, tmp_path, table, text):
    (path := tmp_path / f"{table}.csv").write_text(text)
    run(book.folder, "import", path)


def test_limits_from_the_master_or_a_command_apply_at_once(deck, tmp_path):
    add(deck, "X", "tail", max_months=60)
    imported(deck, tmp_path, "equipment", "tag,kind,material,max_months\nY,tail,nylon,48\n")
    assert (limit(deck, "X", "max_months"), limit(deck, "Y", "max_months")) == (60, 48)
    assert UNREVIEWED not in {code for code, _ in codes(deck)}


@pytest.mark.parametrize(
    ("scale", "discard", "sound", "worn"),
    [("5-1", 1, 2, 1), ("5-1", 2, 3, 2), ("5 to 1", None, 2, 1), ("0-10", None, 8, 9), ("1-4", 3, 2, 3)],
)
@pytest.mark.parametrize("given_for", ["item", "product"])
def test_a_grade_is_judged_on_the_makers_scale(deck, given_for, scale, discard, sound, worn):
    criteria = {"abrasion_scale": scale, "max_abrasion": discard}
    add(deck, "X", manufacturer="Maker", **(criteria if given_for == "item" else {}))
    if given_for == "product":
        log_record(deck, "product criteria", manufacturer="Maker", kind="line", **criteria)
    inspect(deck, "X", abrasion=sound)
    assert codes(deck, "X") == set()
    found = inspect(deck, "X", abrasion=worn)
    inspect(deck, "X", abrasion=sound)
    assert finding(deck, UNFIT).message.startswith(f"Abrasion grade {worn} ")
    send(
        client_for(deck, "crew"), f"/records/new/crop?item={item_id(deck, 'X')}", length_m="3", deals_with=[str(found)]
    )
    inspect(deck, "X", abrasion=sound)
    assert codes(deck, "X") == set()


def test_the_forms_ask_for_grades_on_that_scale(deck):
    change_item(deck, "L", abrasion_scale="5-1", max_abrasion=1)
    crew = client_for(deck, "crew")
    assert "From 5 (new) to 1" in words(crew.get(item_page(deck, "L", "inspect")))
    refused = send(crew, item_page(deck, "L", "inspect"), status=422, result="good", abrasion="6")
    assert "between 1 and 5" in words(refused)


def test_an_import_takes_the_worst_zone_on_that_scale(deck, tmp_path):
    imported(deck, tmp_path, "equipment", "tag,kind,material,abrasion_scale,max_abrasion\nX,line,nylon,5-1,1\n")
    imported(deck, tmp_path, "log", "date,event,tag,Zone A,Zone B\n2026-11-30,inspection,X,1,4\n")
    assert UNFIT in codes(deck, "X")


@pytest.mark.parametrize(
    "criteria",
    [
        {"max_abrasion": 1},
        {"max_abrasion": 8},
        {"abrasion_scale": "5-1", "max_abrasion": 6},
        {"abrasion_scale": "1-May"},
    ],
)
def test_a_discard_grade_must_be_on_its_scale(deck, criteria):
    with pytest.raises(Refused, match="scale"):
        add(deck, "X", **criteria)
    with pytest.raises(Refused, match="scale"):
        log_record(deck, "product criteria", manufacturer="Maker", kind="line", **criteria)


def test_an_officer_cannot_turn_the_scale_of_a_graded_rope_round(deck):
    inspect(deck, "L", abrasion=7)
    with pytest.raises(NotAllowed):
        act(deck, register.change_item, item_id(deck, "L"), {"abrasion_scale": "7-1"}, by="officer")
    change_item(deck, "L", abrasion_scale="5-1")
    assert codes(deck, "L") == {UNFIT}  # grade 7 is off that scale


@given(st.text("0123456789-– to", max_size=8))
def test_any_text_is_refused_or_is_a_scale_from_new_to_worn(text):
    with suppress(Refused):
        scale = parse_scale(text)
        assert (scale.wear(scale.new), scale.wear(scale.worst)) == (0, 1)
        assert parse_scale(str(scale)) == scale


def test_a_register_gives_the_scale_and_a_grade_in_one_row(deck, tmp_path):
    headings = "tag,kind,material,abrasion_scale,max_abrasion,last_inspected,abrasion"
    rows = "X,line,nylon,5-1,1,2026-11-30,1\nY,line,nylon,5-1,1,2026-11-30,5\nZ,line,nylon,1-10,9,2026-11-30,8\n"
    imported(deck, tmp_path, "equipment", f"{headings}\n{rows}")
    assert {tag for code, tag in codes(deck) if code == UNFIT} == {"X"}
