"""From the ship's status file to the office's pages."""

import gzip
import json
import random
import re
import shutil
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest
import time_machine
from openpyxl import load_workbook

from shipmoor.errors import Refused
from shipmoor.fleet.continuity import span_of
from shipmoor.fleet.status_file import StatusFile
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master.ship_setup import change_particulars
from tests.deck import add, day, inspect, lay_out, void_record
from tests.support import NOW, SAMPLES, act, add_role_accounts, another_ship, client_for, log_record, run, run_json, t
from tests.web.pages import entries, item_page, photo, send


class Office:
    def __init__(self, folder):
        self.mail, self.numbers = folder, count(1)
        folder.mkdir()

    def receive(self, folder, *more):
        """Each file is made a minute after the last, and their names sort the other way."""
        number = next(self.numbers)
        with clock.set_to(datetime.now(UTC) + timedelta(minutes=number)):
            run(folder, "status", "-o", path := self.mail / f"{99 - number}.shipmoor", *more)
        return path

    def read(self, *more, status=0):
        return run_json(None, "fleet", self.mail, *more, status=status)

    def history(self, status=0):
        [ship] = self.read(status=status)["ships"]
        return ship["history"]

    def page(self, name="index.html"):
        return " ".join(re.sub("<[^>]*>", " ", (self.mail / "report" / name).read_text("utf-8")).split())

    def sheet(self, name):
        return list(load_workbook(self.mail / "report/fleet.xlsx")[name].values)[1:]


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path / "mail")


def edited(path, old, new):
    text = gzip.decompress(path.read_bytes())
    assert old in text
    path.write_bytes(gzip.compress(text.replace(old, new, 1)))


def test_one_button_makes_a_small_file_with_no_photo_or_password_and_is_recorded(sample, office):
    officer = client_for(sample, "officer")
    office.receive(sample.folder)
    for _ in range(4):
        send(officer, item_page(sample, "R1", "inspect"), result="good", files=[("a.jpg", photo((900, 600)))])
    for _ in range(200):  # a month of rounds, each item as an entry of its own
        inspect(sample, "R2")
    content = send(officer, "/office").data
    (office.mail / "second").write_bytes(content)
    text = gzip.decompress(content)
    assert len(content) < 100_000 and not any(marker in text for marker in (b"scrypt", b"pbkdf2", b"JFIF"))
    assert StatusFile(content).cover.seal == run_json(sample.folder, "verify")["seal"]
    assert "Chief Officer" in entries(sample, "status file")[0].record.author
    [ship] = office.read()["ships"]
    fails = sum(finding["level"] == "fail" for finding in run_json(sample.folder, "check", status=1)["findings"])
    assert (ship["history"], ship["fails"], ship["reported"]) == ("continues", fails, "2026-12-01")


def test_repeats_do_no_harm_and_a_gap_is_unproven_until_it_is_closed(deck, office):
    first = office.receive(deck.folder)
    shutil.copy(first, office.mail / "again")
    assert office.history() == "first"
    inspect(deck, "L")
    lost = office.receive(deck.folder)
    office.receive(deck.folder)
    assert office.history() == "continues"
    lost.unlink()
    assert office.history(status=1) == "unproven"
    office.receive(deck.folder, "--from", "2026-12-01")
    assert office.history() == "continues"


@pytest.mark.parametrize("entries_since", [0, 1, 5])
@pytest.mark.parametrize("backed_up_first", [True, False])
def test_a_rolled_back_history_is_broken_and_shows_the_ships_reason(
    deck, office, tmp_path, entries_since, backed_up_first
):
    if not backed_up_first:
        office.receive(deck.folder)
    run(deck.folder, "backup", "-o", tmp_path / "b.zip")
    inspect(deck, "L", "unfit")
    log_record(deck, "defect", "L", parted=True, remarks="At the chock")
    office.receive(deck.folder)
    run(tmp_path / "new", "restore", tmp_path / "b.zip", "--reason", "The disk failed")
    with Logbook(tmp_path / "new") as book:
        for _ in range(entries_since):
            inspect(book, "L")
    office.receive(tmp_path / "new")
    assert office.history(status=1) == "broken"
    assert "no longer have the parting of L on 01 Dec 2026" in office.page()
    assert "The disk failed" in office.page() and "Unfit for use" not in office.page("ship-1.html")


def test_a_restore_is_shown_although_all_that_the_ship_had_reported_is_kept(deck, office, tmp_path):
    office.receive(deck.folder)
    run(deck.folder, "backup", "-o", tmp_path / "b.zip")
    run(tmp_path / "new", "restore", tmp_path / "b.zip")
    office.receive(tmp_path / "new")
    assert office.history() == "continues"
    assert "entries may be lost" in office.page() and "No reason was given" in office.page()


def test_a_second_restore_of_one_day_is_recorded_too(deck, office, tmp_path):
    log_record(deck, "backup restored", remarks="The disk failed")
    run(deck.folder, "backup", "-o", tmp_path / "b.zip")
    run(tmp_path / "new", "restore", tmp_path / "b.zip")
    office.receive(tmp_path / "new")
    assert office.read()["ships"][0]["reason"] == "No reason was given."


def test_an_old_reason_does_not_explain_a_new_break(deck, office):
    log_record(deck, "backup restored", day=day("2026-09-22"), remarks="The disk failed")
    office.receive(deck.folder)
    edited(office.receive(deck.folder), b'"console"', b'"consol"')
    assert office.history(status=1) == "broken"
    assert "No reason is given" in office.page() and "The disk failed" not in office.page()


def test_a_later_restore_neither_hides_nor_explains_an_earlier_rollback(deck, office, tmp_path):
    office.receive(deck.folder)
    deck.close()
    copy = shutil.copytree(deck.folder, tmp_path / "copy")
    log_record(deck, "defect", "L", parted=True, remarks="An AB was hurt")
    office.receive(deck.folder)
    office.receive(copy)
    with time_machine.travel(NOW + timedelta(days=7)):
        run(copy, "backup", "-o", tmp_path / "b.zip")
        office.receive(copy)
        run(tmp_path / "new", "restore", tmp_path / "b.zip", "--reason", "The disk failed")
        office.receive(tmp_path / "new")
        assert office.history(status=1) == "broken"
    first, second = office.page().split("does not follow")[1:]
    assert "No reason is given" in first and "An AB was hurt" in first
    assert "The disk failed" in second and "The disk failed" not in first


def test_a_restore_is_shown_however_long_before_the_next_file_it_was(deck, office, tmp_path):
    office.receive(deck.folder)
    run(deck.folder, "backup", "-o", tmp_path / "b.zip")
    run(tmp_path / "new", "restore", tmp_path / "b.zip", "--reason", "The disk failed")
    for days, reason in ((60, "The disk failed"), (90, "The disk failed"), (120, None)):
        with time_machine.travel(NOW + timedelta(days=days)):
            office.receive(tmp_path / "new")
            assert office.read()["ships"][0]["reason"] == reason


def test_a_sister_from_a_copied_folder_hides_no_ship_and_doubles_no_rope(deck, office, tmp_path):
    add(deck, "Old", in_service="2025-01-01")
    log_record(deck, "condemn", "Old")
    office.receive(deck.folder)
    deck.close()
    with Logbook(copy := shutil.copytree(deck.folder, tmp_path / "copy")) as sister:
        act(sister, change_particulars, {"name": "Delta"})
    office.receive(copy)
    assert office.history() == "continues"
    assert "name has changed" in office.page() and deck.ship().particulars.name in office.page()
    with Logbook(copy) as sister:
        act(sister, change_particulars, {"imo_number": "9176187"})
    for folder in (copy, deck.folder):
        office.receive(folder)
    assert [ship["history"] for ship in office.read()["ships"]] == ["continues"] * 2
    assert office.sheet("Lives")[0][1] == 1


def test_a_rollback_across_a_corrected_imo_number_is_broken(deck, office, tmp_path):
    act(deck, change_particulars, {"imo_number": "9074729"})
    office.receive(deck.folder)
    run(deck.folder, "backup", "-o", tmp_path / "b.zip")
    act(deck, change_particulars, {"imo_number": "9176187"})
    office.receive(deck.folder)
    run(tmp_path / "new", "restore", tmp_path / "b.zip")
    office.receive(tmp_path / "new")
    assert office.history(status=1) == "broken"


def test_a_rebuilt_ship_is_known_without_its_number_or_its_prefix(office, tmp_path):
    for number, name in enumerate(("Charlie", "M/V Charlie")):
        office.receive(another_ship(tmp_path / str(number), name))
    assert office.history(status=1) == "broken"


def test_a_tail_that_has_come_off_is_still_needed_until_a_spare_matches_it(deck, office):
    add(deck, "T", "tail", at="P1")
    for event in ("condemn", "remove"):
        log_record(deck, event, "T")
    for needed in ([(1, 1)], []):
        office.receive(deck.folder)
        office.read()
        assert [row[1:3] for row in office.sheet("To buy")] == needed
        add(deck, f"Spare {len(needed)}", "tail")


def test_a_corrected_imo_number_does_not_make_a_second_ship(deck, office):
    for number in ("9074729", "9176187"):
        act(deck, change_particulars, {"imo_number": number})
        office.receive(deck.folder)
    assert [(ship["imo_number"], ship["history"]) for ship in office.read()["ships"]] == [("9176187", "continues")]


def test_an_empty_drum_is_a_need_and_a_fail_cleared_by_an_edit_is_seen(deck, office):
    void_record(deck, inspect(deck, "C", "unfit"))
    for event in ("remove", "condemn"):
        log_record(deck, event, "L", remarks="Worn")
    office.receive(deck.folder)
    office.read()
    assert [row[1:3] for row in office.sheet("To buy")] == [(1, 1)]
    assert "C: Unfit for use" in office.page("ship-1.html")


def test_records_that_were_begun_again_are_broken_with_no_reason(office, tmp_path):
    for number in range(2):
        with clock.set_to(datetime.now(UTC) + timedelta(seconds=number)):
            run(tmp_path / f"{number}", "init", SAMPLES / "ship.toml")
        office.receive(tmp_path / f"{number}")
    assert office.history(status=1) == "broken" and "No reason is given" in office.page()


def test_a_link_that_was_edited_or_a_row_changed_from_outside_is_broken(deck, office):
    office.receive(deck.folder)
    inspect(deck, "L")
    edited(second := office.receive(deck.folder), b'"web"', b'"wed"')
    assert office.history(status=1) == "broken"
    second.unlink()
    with deck.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE record SET remarks = 'x' WHERE event = 'inspection'")
    office.receive(deck.folder, "--from", "2026-01-01")
    assert office.history(status=1) == "broken" and "do not verify" in office.page()


def test_a_wrong_clock_does_not_hide_the_ships_newest_status(deck, office):
    edited(office.receive(deck.folder), b'"made":"2026', b'"made":"2036')
    inspect(deck, "L", "unfit")
    office.receive(deck.folder)
    assert office.history() == "continues" and "Unfit for use" in office.page("ship-1.html")


def test_the_worst_ship_comes_first_and_a_silent_one_is_never_well(sample, office, tmp_path):
    office.receive(sample.folder)
    path = office.receive(another_ship(tmp_path / "tug", "A well-run ship"))
    mark, cover, news, links = gzip.decompress(path.read_bytes()).split(b"\n", 3)
    well = json.dumps(json.loads(news) | {"findings": [], "readiness": []}).encode()
    path.write_bytes(gzip.compress(b"\n".join((mark, cover, well, links))))
    assert office.read()["ships"][0]["name"] == "Sample Tanker"
    for on, is_well in (("2027-01-05", True), ("2027-01-06", False), ("2026-11-01", False)):
        assert office.read("--on", on)["ships"][1]["silent"] != is_well
        assert ("Nothing open" in office.page()) == is_well


def test_a_damaged_foreign_or_newer_file_is_named_and_the_last_good_one_is_used(deck, office):
    good = office.receive(deck.folder).read_bytes()
    edited(newer := office.receive(deck.folder), b'"shipmoor_status":1', b'"shipmoor_status":2')
    edited(wrong := office.receive(deck.folder), b'"findings":[', b'"findings":[7,')
    (office.mail / "old").mkdir()
    others = {"old/cut": good[:-9], "empty": b"", "logo.png": photo(), "other.gz": gzip.compress(b"hello")}
    for name, content in others.items():
        (office.mail / name).write_bytes(content)
    for _ in range(2):  # its own pages are not read as mail
        found = office.read()
        assert {unread["file"] for unread in found["unread"]} == {*others, newer.name, wrong.name}
    assert found["ships"][0]["history"] == "first" and "newer shipmoor" in office.page()


def test_no_change_to_a_file_does_worse_than_have_it_refused(deck, office):
    path, chance = office.receive(deck.folder), random.Random(1)
    text, refused = gzip.decompress(path.read_bytes()), 0
    for _ in range(300):
        place = chance.randrange(len(text))
        changed = (
            text[:place]
            + chance.choice([b"", b'"', b"null", b"-1", b"[", b"\n", b"\xff"])
            + text[place + chance.randrange(9) :]
        )
        try:
            span_of(path, file := StatusFile(gzip.compress(changed, 1)))
            file.news()
        except Refused:
            refused += 1
    assert refused > 100


def test_the_fleets_needs_and_each_products_life_add_up(deck, office, tmp_path):
    made = {"manufacturer": "Acme", "product": "Blue", "ldbf_n": t(60), "received": "2020-01-01"}
    with Logbook(another_ship(tmp_path / "sister", "Sister")) as sister:
        add_role_accounts(sister)
        lay_out(sister)
        for ship in (deck, sister):
            for tag, first_used, hours in (("A", "2024-12-01", 1000), ("B", "2023-12-01", 3000), ("U", None, None)):
                add(ship, tag, in_service=first_used, opening_hours=hours, **made)
            log_record(ship, "residual test", "A", day=day("2026-11-30"), force_n=t(48))
            log_record(ship, "defect", "A", parted=True, remarks="At the chock")
            inspect(ship, "B", "unfit")
            for tag in "ABU":
                log_record(ship, "condemn", tag, remarks="Too old" if tag == "U" else "Off")
            add(ship, "Old", at="P2", in_service="2022-06-01", received="2022-01-01", diameter_mm=44)  # until June
            office.receive(ship.folder)
    assert len(office.read()["ships"]) == 2
    [(specification, soon, in_a_year, *_)] = office.sheet("To buy")
    assert ("44 mm" in specification, soon, in_a_year) == (True, 0, 2)
    [life] = office.sheet("Lives")
    assert life[:15] == ("Acme: Blue (lines)", 4, 0, 24, 30, 36, 4, 1000, 2000, 3000, 4, 80, 80, 80, 2)
    assert set(life[15].split("; ")) == {"Parted: 2", "Found unfit: 2"}
    assert "30 months , 4 ropes" in office.page("lives.html")


@pytest.mark.parametrize(
    ("found", "cause"),
    [
        (lambda deck: log_record(deck, "residual test", "L", force_n=t(30)), "Failed a strength test"),
        (lambda deck: log_record(deck, "residual test", "L", force_n=t(55)), "Not stated"),
        (lambda deck: inspect(deck, "L", abrasion=6), "Worn to its limit"),
        (lambda deck: inspect(deck, "L", abrasion=3), "Not stated"),
        (lambda deck: log_record(deck, "load", "L", force_n=t(45)), "Overloaded"),
    ],
)
def test_a_landed_rope_has_the_cause_that_the_ships_records_show(deck, office, found, cause):
    found(deck)
    for event in ("remove", "dispose"):
        log_record(deck, event, "L")
    office.receive(deck.folder)
    office.read()
    assert office.sheet("Lives")[0][-1] == f"{cause}: 1"


def test_a_ships_text_stays_text(deck, office):
    act(deck, change_particulars, {"name": "=1+1<script>../x"})
    office.receive(deck.folder)
    office.read()
    pages = list((office.mail / "report").glob("*.html"))
    assert len(pages) == 4 and not any("<script>" in page.read_text("utf-8") for page in pages)
    cell = load_workbook(office.mail / "report/fleet.xlsx")["Ships"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1<script>../x", "s")


def test_a_path_that_cannot_be_written_records_nothing(deck, tmp_path):
    run(deck.folder, "status", "-o", tmp_path / "no/such/file", status=2)
    assert entries(deck, "status file") == []
