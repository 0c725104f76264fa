"""Importing through the pages, with no script."""

import shutil
from datetime import UTC, datetime

import pytest
import time_machine

from shipmoor.logbook.book import Logbook
from tests.spreadsheets.results import hours, kept, places, records
from tests.support import SAMPLES, add_item, change_item, client_for, run, t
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
    while "This page renews itself" in page.text:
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
    assert "This import clears 1 fail. Check that the file is right about each. A1: Line too weak" in words(page)

    change_item(bare, "A2", ldbf_n=t(40))
    assert "changed since the preview" in words(confirm(client, page))
    assert bare.ship().tagged("A2").ldbf_n == t(40)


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
