"""The master takes an import back from the pages."""

from datetime import date

import pytest

from shipmoor.logbook.records import void
from tests.spreadsheets.digimoor import ANSWERS, Export
from tests.spreadsheets.makers import as_workbook
from tests.support import SAMPLES, act, change_item, client_for, codes, log_record, run, run_json, t
from tests.web.pages import link, send, words

TABLES = ("equipment", "positions", "log", "moorings")


@pytest.fixture
def load(tmp_path):
    def into(book, content, *flags):
        (path := tmp_path / "file").write_bytes(content)
        return run_json(book.folder, "import", path, *flags)

    return into


def state(book):
    return [run(book.folder, "export", "--as", table).stdout for table in TABLES], codes(book)


def undo_page(client):
    return link(client.get("/import"), "Undo")


def undo_last(book):
    client = client_for(book, "master")
    assert "The import is undone." in words(send(client, undo_page(client), reason="The wrong file"))


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (Export("first").file, ANSWERS),
        ((SAMPLES / "as-kept/program-export.xlsx").read_bytes(), ("--force-unit", "t", "--offset", "+01:00")),
        (
            (SAMPLES / "as-kept/row-per-drum-untagged-tails.xlsx").read_bytes(),
            ("--offer-tags", "--set", "material=nylon"),
        ),
    ],
    ids=["Digimoor", "another program", "offered tags"],
)
def test_an_undone_import_leaves_the_ship_as_it_was_and_can_be_made_again(bare, load, content, flags):
    empty = state(bare)
    load(bare, content, *flags)
    imported = state(bare)
    undo_last(bare)
    assert state(bare) == empty
    assert not (bare.folder / "import-answers.json").exists()
    load(bare, content, *flags)
    assert state(bare) == imported
    assert run_json(bare.folder, "verify")["ok"]


def test_what_it_changed_is_changed_back(sample, load):
    before, call = state(sample), sample.ship().calls.calls[0]
    content = as_workbook(
        Ropes="Tag,Kind,LDBF (t),Position,Status\nR1,line,50,W1-1,\nR17,line,61,W1-2,\nR3,line,61,,Condemned",
        Drums="Position,Service,Winch,Lead\nW1-1,stern,M2,PR2",
        Log="Date,Event,Tag,Result,Length\n2026-11-20,inspection,R4,unfit\n2026-11-21,crop,R5,,12",
        Calls=f"All fast,Port\n{call.all_fast.isoformat()},Elsewhere",
    )
    load(sample, content)
    changed = state(sample)
    assert all(was != now for was, now in zip(before[0], changed[0], strict=True))
    client = client_for(sample, "master")
    assert "R4: Unfit for use" in words(client.get(undo_page(client)))
    undo_last(sample)
    assert state(sample) == before
    load(sample, content)
    assert state(sample)[0] == changed[0]


def test_a_value_that_was_changed_again_since_is_left(sample, load):
    load(sample, b"Tag,Kind,LDBF (t),Maker\nR1,line,50,Maker Q\n")
    change_item(sample, "R1", ldbf_n=t(62))
    undo_last(sample)
    line = sample.ship().item_with_tag("R1")
    assert (line.ldbf_n, line.manufacturer == "Maker Q") == (t(62), False)


def test_exports_are_undone_from_the_last(bare, load):
    load(bare, Export("first").file, *ANSWERS)
    client, first = client_for(bare, "master"), state(bare)
    page = undo_page(client)
    load(bare, Export("second").set("MOperationBirthDetail", 3, IsActive=False).file)
    assert "Digimoor export imported" in words(client.get(page))
    undo_last(bare)
    assert state(bare) == first
    undo_last(bare)
    assert (bare.ship().on_board, bare.ship().calls.calls) == ([], [])


def test_later_records_that_depend_on_it_are_named_and_never_lost(bare, load):
    load(bare, Export("first").file, *ANSWERS)
    record_id = log_record(bare, "inspection", "PP-02", day=date(2026, 11, 30), by="crew", result="unfit")
    client, before = client_for(bare, "master"), state(bare)
    page = words(client.get(undo_page(client)))
    assert ("1 later record depends on it" in page, "30 Nov 2026 Inspection PP-02" in page) == (True, True)
    assert client.post(undo_page(client), data={"reason": "All the same"}).status_code == 422
    assert state(bare) == before
    act(bare, void, record_id, "To be entered again")
    undo_last(bare)


def test_it_is_undone_once(bare, load):
    load(bare, b"Tag,Kind\nW1,winch\n")
    client = client_for(bare, "master")
    page = undo_page(client)
    send(client, page, reason="The wrong file")
    assert "has been undone" in words(client.post(page, data={"reason": "Again"}))
    assert len(bare.ship().records("import undone")) == 1


def test_a_later_file_that_may_repeat_its_rows_is_named(sample, load):
    log = f"date,event,tag,result\n2026-11-20,inspection,{sample.ship().usable[0].tag},unfit\n"
    load(sample, log.encode())
    client = client_for(sample, "master")
    address = undo_page(client)
    assert "Import these later files again" not in words(client.get(address))
    load(sample, (log + log.splitlines()[1].replace("11-20", "11-21")).encode())
    assert "Import these later files again" in words(client.get(address))
