import json
import zipfile
from datetime import date

import pytest

from shipmoor.errors import NotAllowed, Outdated, Refused, StorageError
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master.retention import disposable_digest
from shipmoor.logbook.records import Draft, Upload, correct
from shipmoor.ship.records import Event
from tests.deck import add, dump, hours, inspect, moor, sql, void_record
from tests.support import TODAY, act, client_for, item_id, log_record, run, run_json
from tests.web.pages import PDF, PageForm, item_page, link, send, words
from tests.years import RELEASED, bundles, clock_at, disposable_ids, dispose, record_ids, survey

OWN_SCAN = PDF + b"of X alone"


@pytest.fixture
def book(deck):
    """X took L's place at P1 from 10 to 20 November, and was landed. L has 10 + 5 hours, and is a spare."""
    add(deck, "X", at="P1", on=date(2026, 11, 10))
    moor(deck, "2026-11-05T00:00+00:00", "2026-11-05T10:00+00:00")
    moor(deck, "2026-11-10T07:00+00:00", "2026-11-10T20:00+00:00")
    moor(deck, "2026-11-15T00:00+00:00", "2026-11-16T00:00+00:00")
    log_record(deck, "certificate", "X", uploads=[Upload("own.pdf", OWN_SCAN), Upload("shared.pdf", PDF)])
    log_record(deck, "certificate", "L", uploads=[Upload("shared.pdf", PDF)])
    log_record(deck, "dispose", "X", day=date(2026, 11, 20))
    survey(deck)
    return deck


def stored_files(book):
    return {path.read_bytes() for path in book.folder.glob("attachments/*/*")}


def test_the_archive_holds_each_record_and_file_that_went_and_verifies_by_itself(book):
    before, last_call = record_ids(book), sql(book, "SELECT id FROM record WHERE day = '2026-11-15'")[0]
    going = record_ids(book, "X") | set(last_call)
    dispose(book)
    assert before - record_ids(book) == going
    (path,) = book.folder.glob("archives/*")
    with zipfile.ZipFile(path) as archive:
        rows = [json.loads(line) for line in archive.read("proof/rows.jsonl").splitlines()]
        assert {archive.read(name) for name in archive.namelist() if name.startswith("attach")} == {OWN_SCAN, PDF}
    assert {row["id"] for table, row in rows if table == "record"} == going
    assert run_json(None, "verify", path)["ok"]
    assert stored_files(book) == {PDF}


def test_the_journal_an_earlier_seal_and_an_earlier_pack_still_verify(book, tmp_path):
    seal = run_json(book.folder, "pack", "-o", tmp_path / "before.zip")["seal"]
    dispose(book)
    assert run_json(book.folder, "verify", "--seal", seal)["problems"] == []
    assert run_json(None, "verify", tmp_path / "before.zip")["ok"]
    with clock_at(RELEASED):
        run(book.folder, "pack", "-o", tmp_path / "after.zip", "--from", "2026-01-01")
    assert run_json(None, "verify", tmp_path / "after.zip", "--seal", seal)["ok"]


def test_the_line_that_was_displaced_keeps_its_status_hours_and_findings(book):
    def picture():
        with clock_at(RELEASED):
            return run_json(book.folder, "show", "L"), run_json(book.folder, "check", status=1)

    before = picture()
    dispose(book)
    assert picture() == before
    assert (before[0]["status"], hours(book).total) == ("spare", 15)
    with Logbook(book.folder) as afresh:
        assert afresh.ship() == book.ship()


def test_a_stub_stays_for_good_and_cannot_be_voided(book):
    dispose(book)
    (stub,) = record_ids(book, "X")
    assert run_json(book.folder, "show", "X")["status"] == "disposed"
    assert "archived and disposed of" in words(client_for(book, "crew").get(item_page(book, "X")))
    with pytest.raises(Refused):
        void_record(book, stub)
    survey(book, date(2040, 1, 1))
    assert disposable_ids(book, date(2050, 1, 1)) == set()


def test_the_displaced_line_can_go_in_its_turn(book):
    dispose(book)
    with clock_at(RELEASED):
        log_record(book, "dispose", "L", day=RELEASED)
    survey(book, date(2032, 11, 18))
    dispose(book, date(2036, 12, 3))
    assert (len(record_ids(book, "L")), stored_files(book)) == (1, set())
    assert sql(book, "SELECT id FROM record WHERE event = 'port call'") == []
    assert run_json(book.folder, "verify")["ok"]


def test_only_the_master_disposes_and_only_of_what_was_shown(book):
    shown = disposable_digest(bundles(book))
    inspect(book, "X", on=date(2026, 11, 12))
    before = dump(book)
    with pytest.raises(NotAllowed):
        dispose(book, by="officer")
    with pytest.raises(Outdated):
        dispose(book, shown=shown)
    with pytest.raises(Refused, match="No record may"):
        dispose(book, date(2031, 11, 1))
    assert dump(book) == before


def test_nothing_goes_if_the_archive_cannot_be_written(book):
    (book.folder / "archives").write_text("in the way")
    before = dump(book)
    with pytest.raises(StorageError):
        dispose(book)
    assert (dump(book), stored_files(book)) == (before, {OWN_SCAN, PDF})


def test_disposal_cannot_hide_an_altered_record(book):
    sql(book, "UPDATE record SET remarks = 'altered' WHERE id = ?", min(record_ids(book, "X")))
    with pytest.raises(Refused, match="do not verify"):
        dispose(book)


def test_the_command_counts_and_disposes_of_nothing(book):
    before, going = dump(book), len(record_ids(book, "X")) + 1
    assert run_json(book.folder, "retention") == {"held": len(record_ids(book)), "disposable": 0}
    with clock_at(RELEASED):
        assert run_json(book.folder, "retention") == {"held": len(record_ids(book)) - going, "disposable": going}
        assert "Still on board: L." in run(book.folder, "retention").stdout
    assert dump(book) == before


def test_each_record_says_until_when_it_is_held_and_why(book):
    client, record = client_for(book, "crew"), inspect(book, "L")
    said = words(client.get(f"/records/{record}"))
    assert all(phrase in said for phrase in ("until 01 Dec 2031", "No annual survey", "Still on board: L"))
    with clock_at(date(2031, 11, 25)):  # its own five years have passed, but not those of its certificate
        assert "until 01 Dec 2031" in words(client.get(f"/records/{max(record_ids(book, 'X'))}"))


def test_the_master_places_and_lifts_a_hold_then_disposes_by_the_page(book):
    master = client_for(book, "master", csrf=True)
    held = send(master, link(master.get("/retention"), "Protect records"), remarks="Inquiry")
    with clock_at(RELEASED):
        assert "May be disposed of 0 records" in words(master.get("/retention"))
    send(master, link(held, "End protection"), remarks="Inquiry closed")
    with clock_at(RELEASED):
        form = PageForm(master.get("/retention"))
        assert client_for(book, "officer").post("/retention", data=form.filled(remarks="Old")).status_code == 403
        send(master, "/retention", form, status=422)
        done = send(master, "/retention", form, remarks="The period has passed")
        assert "with all those of X" in words(done)
        assert "has changed since" in words(send(master, "/retention", form, status=422, remarks="Again"))
        with master.get(link(done, "Download the archive")) as download:
            assert download.data == next(book.folder.glob("archives/*")).read_bytes()
    assert master.get("/retention/archives/..%2Fshipmoor.db").status_code == 404


def test_disposal_does_not_revive_a_hold_that_was_narrowed_and_lifted(book):
    hold = log_record(book, "hold", remarks="Inquiry")
    act(book, correct, hold, Draft(Event.HOLD, TODAY, item_id(book, "X"), remarks="Inquiry"), "Only X")
    log_record(book, "hold lifted", about=hold, remarks="Inquiry closed")
    dispose(book)
    assert (len(record_ids(book, "X")), book.ship().records(Event.HOLD)) == (1, ())
