"""Importing through the pages, with no script."""

import shutil
from datetime import UTC, datetime

import pytest
import time_machine

from shipmoor.logbook.book import Logbook
from tests.spreadsheets.digimoor import Export
from tests.spreadsheets.results import hours, kept, places, records
from tests.support import PASSWORD, SAMPLES, add_item, change_item, client_for, run, run_json, t
from tests.web.pages import PageForm, send, words

AFTER_THREE_LINES = (
    "hours-by-line.xlsx", "hours-without-times.xlsx", "inspections-by-month.xlsx", "inspection-list.csv",
    "brake-record.xlsx",
)  # fmt: skip
# Each file's answers: as the command takes them, and as the preview does.
FILES = {
    **dict.fromkeys(AFTER_THREE_LINES, ((), {})),
    "hours-by-line.xlsx": (("--offset", "+01:00"), {"offset": "+01:00"}),
    **dict.fromkeys(
        (
            "withdrawn-by-date.csv", "withdrawn-by-status.csv", "serial-numbers.xlsx", "row-per-drum.xlsx",
            "row-per-drum-flat.csv", "sheet-per-rope.xlsx", "call-voided.csv", "plain-headings.csv", "units-row.csv",
            "register.xlsx", "register-semicolons.csv", "log-with-serial-numbers.csv", "last-inspected.csv",
        ),
        ((), {}),
    ),
    "no-material.csv": (("--set", "material=mixed"), {"answer": "mixed"}),
    "row-per-drum-untagged-tails.xlsx": (
        ("--set", "material=nylon", "--offer-tags"), {"answer": "nylon", "offer_tags": "yes"},
    ),
    "program-export.xlsx": (("--force-unit", "t", "--offset", "+01:00"), {"force_unit": "t", "offset": "+01:00"}),
}  # fmt: skip


def upload(client, name, content):
    return settled(client, send(client, "/import", files=[(name, content)]))


def settled(client, page):
    while "This page updates automatically" in page.text:
        page = client.get(page.request.path, follow_redirects=True)
    return page


def answer(client, page, **typed):
    return settled(client, send(client, page.request.path, PageForm(page), **typed))


def confirm(client, page):
    return settled(client, client.post(page.request.path, data={"confirm": "yes"}, follow_redirects=True))


def state(book):
    events = ("inspection", "end-for-end", "condemn", "brake test", "port call")
    particulars = {item.tag: item.particulars for item in book.ship().items.values()}
    return particulars, places(book), hours(book), records(book, *events)


@pytest.mark.parametrize("name", FILES)
def test_an_officer_gets_from_the_pages_what_the_command_gives(bare, built, tmp_path, name):
    (flags, answers), path = FILES[name], SAMPLES / "as-kept" / name
    with time_machine.travel(datetime(2026, 12, 20, 12, tzinfo=UTC)):
        with Logbook(shutil.copytree(built("bare"), tmp_path / "twin")) as twin:
            for book in (bare, twin):
                if name in AFTER_THREE_LINES:
                    run(book.folder, "import", path.with_name("three-lines.csv"))
                for tag in "12" if name.startswith("log") else ():
                    add_item(book, tag, "line", material="hmpe")
            run(twin.folder, "import", path, *flags)
            expected = state(twin)
        client = client_for(bare, "officer")
        page = upload(client, name, kept(name))
        page = answer(client, page, **answers) if answers else page
        assert "Imported: " in words(confirm(client, page))
        assert state(bare) == expected
        assert "0 to add, 0 to update" in words(upload(client, name, kept(name)))


def test_the_preview_names_each_change_and_each_fail_that_it_would_clear(bare):
    for tag in ("A1", "A2"):
        add_item(bare, tag, "line", material="hmpe", ldbf_n=t(61 if tag == "A2" else 50))
    client = client_for(bare, "officer")
    page = upload(client, "ropes.csv", b"Tag,Kind,LDBF (t)\nA1,line,61\nA2,line,61\n")
    assert "LDBF: was 50 t (490.3 kN), becomes 61 t" in words(page)
    assert "This import closes 1 problem. Check that the file is right about each. A1: Line too weak" in words(page)

    change_item(bare, "A2", ldbf_n=t(40))
    assert "changed since the preview" in words(confirm(client, page))
    assert bare.ship().item_with_tag("A2").ldbf_n == t(40)


def test_a_sheet_can_be_left_out_and_the_answers_forgotten(bare):
    client = client_for(bare, "officer")
    page = answer(client, upload(client, "ship.xlsx", kept("serial-numbers.xlsx")), holds=["", "-"])
    confirm(client, page)
    assert (len(bare.ship().items), bare.ship().positions) == (2, {})
    page = upload(client, "ship.xlsx", kept("serial-numbers.xlsx"))
    assert "Answers remembered" in words(page)
    assert "2 to add" in words(answer(client, page, afresh="yes"))


def test_correcting_an_imported_call_keeps_its_ropes_hours(bare):
    for name in ("three-lines.csv", "hours-without-times.xlsx"):
        run(bare.folder, "import", SAMPLES / "as-kept" / name)
    client, call = client_for(bare, "officer"), bare.ship().calls.calls[0]
    assert "L1 (30 h), L2 (30 h)" in words(client.get(f"/records/{call.record_id}"))
    send(client, f"/calls/{call.record_id}/correct", port="Ulsan", reason="Wrong port")
    assert (bare.ship().calls.calls[0].port, hours(bare)) == ("Ulsan", {"L1": 50, "L2": 30, "L3": 0})


def test_a_choice_made_just_before_confirming_is_previewed_first(bare):
    client = client_for(bare, "officer")
    page = upload(client, "ropes.csv", b"Tag,Kind\nW1,winch\nW2,winch\n")
    sent = PageForm(page).filled(leave_out="::3") | {"confirm": "yes"}
    page = settled(client, client.post(page.request.path, data=sent, follow_redirects=True))
    assert ("1 to add" in words(page), bare.ship().items) == (True, {})


def test_both_digimoor_samples_go_in_and_the_ship_is_then_judged_rightly(bare):
    client = client_for(bare, "officer")
    page = upload(client, "first.xlsx", Export("first").file)
    assert "2 questions" in words(page)
    page = answer(client, page, offset="+00:00", meaning="mixed")
    assert "6 lines, 2 tails, 1 shackle, 4 items of gear, 3 drums, 1 withdrawn, 2 port calls" in words(page)
    for unfit in ("RT-01: Unfit for use", "TS-1: Unfit for use", "PP-03: Defect not closed", "HM-02: Withdrawn"):
        assert unfit in words(page)
    confirm(client, page)
    assert "1 port call, 8 items changed" in words(
        confirm(client, upload(client, "second.xlsx", Export("second").file))
    )

    found = run_json(bare.folder, "check", status=1)["findings"]
    fails = {(finding["code"], finding["subject"]) for finding in found if finding["level"] == "fail"}
    assert {fail for fail in fails if fail[0] != "item.inspection_overdue"} == {
        ("item.discard_criteria", "RT-01"),
        ("item.discard_criteria", "TS-1"),
        ("defect.open", "PP-03"),
        ("item.life_exceeded", "RT-01"),  # first used on 1 April 2025, and a tail lasts 18 months
        ("item.life_exceeded", "RT-02"),
        ("line.wire_without_shackle", "SW-01"),
        ("plan.none", "ship"),
    }
    spares = run_json(bare.folder, "eligibility", "W1 - 1")["candidates"]
    assert {spare["tag"]: spare["verdict"] for spare in spares} == {
        "PP-02": "unknown",
        "PP-03": "ineligible",
        "HM-02": "ineligible",
    }
    run(bare.folder, "plan", "approve", "--user", "master", "--password-stdin", "--reason", "In hand", stdin=PASSWORD)
    assert run_json(bare.folder, "plan", "show")["current"]


def test_the_rows_of_a_table_are_marked_on_its_picture(bare):
    client = client_for(bare, "officer")
    page = upload(client, "stock.csv", b"ID,Material,Dia\nA1,hmpe,26\n\nID,Material,Length\nT1,nylon,11\nT2,nylon,11\n")
    assert "second table" in words(page)
    page = answer(client, page, holds="tail", headings_row="4", last_row="5")
    assert (PageForm(page)["headings_row"], PageForm(page)["column2"]) == ("4", "length_m")
    confirm(client, page)
    assert [(item.tag, item.kind, item.length_m) for item in bare.ship().items.values()] == [("T1", "tail", 11)]


def test_a_column_of_a_group_is_chosen_over_the_real_sheet(bare):
    client = client_for(bare, "officer")
    content = b"Drum,Rope no,Material,MBL (t),Tail no,Material,MBL (t)\nW1,A1,hmpe,66,T1,nylon,80\n"
    page = upload(client, "drums.csv", content)
    assert "Several items: line, tail" in words(page)
    confirm(client, answer(client, page, column3_1="ldbf"))
    assert (bare.ship().item_with_tag("T1").ldbf_n, bare.ship().item_with_tag("A1").ldbf_n) == (t(80), None)


def test_a_code_page_is_chosen_by_how_its_words_look(bare):
    client = client_for(bare, "officer")
    page = upload(client, "ropes.csv", (SAMPLES / "misread" / "saved-in-cp1251.csv").read_bytes())
    confirm(client, answer(client, page, encoding="“Канатный завод” (Cyrillic)"))
    assert bare.ship().item_with_tag("L1").manufacturer == "Канатный завод"
