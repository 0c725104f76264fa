"""Pasted rows, names that look alike, swapped tags, and a wrong value for all rows."""

import csv
import random
from io import StringIO

import pytest

from shipmoor.web.support._pasted import pasted_rows
from tests.deck import add, dump
from tests.sizes import sized
from tests.support import client_for, item_id, run, t
from tests.web.pages import PageForm, item_page, marked_fields, send, words

LINES, FITTINGS = "/grid/items/line", "/grid/items/fitting"
PIECES = (
    "\t",
    "\t",
    "\n",
    "\r\n",
    "\r",
    '"',
    '"',
    '""',
    " ",
    "\0",
    "\x0b",
    "\x85",
    "\u2028",
    "\\",
    "C",
    "64",
    "é",
    "绳",
)
CYRILLIC_P, GREEK_P = "\N{CYRILLIC CAPITAL LETTER ER}", "\N{GREEK CAPITAL LETTER RHO}"


@pytest.fixture
def officer(deck):
    return client_for(deck, "officer")


def random_text(chance, most):
    return "".join(chance.choices(PIECES, k=chance.randint(0, most)))


def test_what_the_csv_module_writes_for_excel_comes_back_cell_for_cell():
    chance = random.Random(1)
    for _ in range(sized(quick=1000, full=30_000)):
        rows = [[random_text(chance, 4) for _ in range(chance.randint(1, 4))] for _ in range(chance.randint(1, 4))]
        written = StringIO()
        csv.writer(written, csv.excel_tab).writerows(rows)
        for text in (written.getvalue(), written.getvalue().removesuffix("\r\n")):
            assert [row.cells for row in pasted_rows(text)] == rows


def test_any_text_is_split_without_losing_a_character():
    chance = random.Random(2)
    no_breaks = str.maketrans("", "", "\r\n")
    for _ in range(sized(quick=1000, full=30_000)):
        text = random_text(chance, 20)
        assert "".join(row.text for row in pasted_rows(text)).translate(no_breaks) == text.translate(no_breaks)


def test_any_pasted_text_is_shown_or_refused(deck, officer):
    chance, before = random.Random(3), dump(deck)
    texts = [random_text(chance, 40) for _ in range(sized(quick=4, full=300))]
    for text in ('"' * 100_001, "C\t" + "9" * 140_000, *texts):
        for address in (FITTINGS, "/grid/places"):
            assert officer.post(address, data={"pasted": text, "paste": "yes"}).status_code in (200, 422)
    assert dump(deck) == before


@pytest.mark.parametrize(
    ("pasted", "shown"),
    [('"A-7\r\nK9"', "A-7 K9"), ('"a\t""b"""', 'a "b"'), ('"8 strand', '"8 strand'), ("A\u2028K9", "A\u2028K9")],
)
def test_a_pasted_cell_stays_one_cell(officer, pasted, shown):
    form = PageForm(send(officer, FITTINGS, pasted=f"K1\t{pasted}\t64\r\nK2\tchock\t70\r\n"))
    cells = [[form[f"new{number}_{name}"] for name in ("tag", "type", "swl_n")] for number in range(2)]
    assert cells == [["K1", shown, "64"], ["K2", "chock", "70"]]


def test_ditto_marks_do_not_join_two_rows(officer):
    page = send(officer, FITTINGS, status=422, pasted='K1\t"\nK2\t"\t70')
    assert "ditto mark" in words(page) and PageForm(page)["new0_tag"] == ""


@pytest.mark.parametrize("letter", [CYRILLIC_P, GREEK_P.lower()])
def test_a_name_that_looks_like_another_is_queried_wherever_it_is_typed(deck, officer, letter):
    add(deck, "P7", "winch")
    before = dump(deck)
    for address, typed in (
        ("/items/new/line", {"tag": f"{letter}7", "material": "polyester"}),
        (item_page(deck, "L", "edit"), {"tag": f"{letter}7"}),
        (FITTINGS, {"new0_tag": "P8", "new1_tag": f"{letter}8"}),
        ("/positions/2/edit", {"name": f"{letter}1"}),
        ("/positions/new", {"name": f"{letter}1"}),
    ):
        page = send(officer, address, status=422, **typed)
        assert "letters) looks the same as P" in words(page), address
    assert dump(deck) == before
    send(officer, "/positions/new", PageForm(page), sure="yes")
    send(officer, "/positions/1/edit", station="Poop")  # a name that is not changed is not queried again


def test_a_reference_in_another_alphabet_says_why_it_is_unknown(deck, officer):
    page = send(officer, LINES, status=422, new0_tag="N1", new0_material="Nylon", new0_position=f"{CYRILLIC_P}2")
    assert "Did you mean P2 (Latin letters)?" in words(page)
    page = send(officer, "/grid/positions", status=422, at2_lead="\N{CYRILLIC CAPITAL LETTER ES}")
    assert "Did you mean C (Latin letters)?" in words(page)


def test_an_import_asks_about_a_tag_and_warns_of_a_position_in_another_alphabet(deck, tmp_path):
    add(deck, "P7")
    (sheet := tmp_path / "sheet.csv").write_text(f"tag,kind,material\n{GREEK_P}7,line,polyester\n", "utf-8")
    assert "looks like a known item" in run(deck.folder, "import", sheet, "--as", "equipment", status=2).output
    sheet.write_text(f"position,service\nP5,head\n{GREEK_P}5,head\n", "utf-8")
    assert "looks the same as P5" in run(deck.folder, "import", sheet, "--as", "positions", "--dry-run").output


@pytest.mark.parametrize("new_tags", [("B", "A", "D"), ("b", "D", "A"), ("B", "D", "E")])
def test_tags_may_change_places_in_one_save(deck, officer, new_tags):
    ids = [add(deck, tag) for tag in "ABD"]
    send(officer, LINES, **{f"item{key}_tag": tag for key, tag in zip(ids, new_tags, strict=True)})
    assert [item_id(deck, tag) for tag in new_tags] == ids
    taken = send(officer, LINES, status=422, new0_tag=new_tags[0], new0_material="Nylon")
    assert "already in the register" in words(taken)
    run(deck.folder, "verify")


def test_a_swap_that_is_refused_or_gives_one_tag_twice_changes_nothing(deck, officer):
    first, second = (f"item{add(deck, tag)}" for tag in "AB")
    before = dump(deck)
    for typed in (
        {},
        {f"{second}_tag": "A", f"{second}_length_m": "long"},
        {f"{second}_tag": "A", "new0_tag": "A", "new0_material": "Nylon"},
    ):
        send(officer, LINES, status=422, **{f"{first}_tag": "B"}, **typed)
    assert dump(deck) == before


@pytest.mark.parametrize(
    ("column", "wrong", "right", "stored"),
    [("mbl_n", "strong", "70", t(70)), ("in_service", "4 Mar 2031", "4 Nov 2026", "2026-11-04")],
)
def test_a_wrong_value_for_all_rows_is_one_error_at_that_cell(deck, officer, column, wrong, right, stored):
    add(deck, "A")
    page = send(officer, LINES, status=422, **{f"all_{column}": wrong})
    assert (marked_fields(page), PageForm(page)[f"all_{column}"]) == ([f"all_{column}"], wrong)
    send(officer, LINES, PageForm(page), **{f"all_{column}": right})
    assert [deck.ship().item_with_tag(tag).particulars[column] for tag in "LA"] == [stored] * 2


def test_a_wrong_value_that_was_to_replace_all_leaves_the_cells_and_the_tick(deck, officer):
    form = PageForm(send(officer, LINES, status=422, all_length_m="long", replace_all="yes"))
    assert (form[f"item{item_id(deck, 'L')}_length_m"], form["replace_all"]) == ("200", "yes")
