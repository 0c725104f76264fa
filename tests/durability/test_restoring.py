"""A restore loses no danger unseen: by any route, under a kill, or while the crew are saving."""

import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

from shipmoor.errors import Damaged, Outdated, StorageError
from shipmoor.logbook import accounts
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.equipment.replacement import review_change
from shipmoor.logbook.equipment.void_and_merge import merge_items
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.records import Upload
from shipmoor.logbook.recovery.backups import daily_backup
from shipmoor.logbook.recovery.restoring import note_unexplained_restore, restore_in_place
from shipmoor.store.files import attachment_name
from shipmoor.web.hosting import Site
from tests.deck import add, finding, inspect, set_settings, sql
from tests.processes import ROOT, Client, serving_again
from tests.sizes import sized
from tests.support import PASSWORD, act, client_for, codes, item_id, log_record, person, position_id, run, run_json
from tests.web.pages import entries, send, words

RESTORE = {"reason": "A trial", "password": PASSWORD}


@pytest.fixture
def backup(deck, tmp_path):
    log_record(deck, "lubrication", "L", uploads=[Upload("before.bin", b"before")])
    run(deck.folder, "backup", "-o", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def killed_copies(book, way, backup, tmp_path, damaged=False):
    book.close()
    folder = Path(shutil.copytree(book.folder, tmp_path / "copies" / "data"))
    if damaged:
        (folder / "shipmoor.db").write_bytes(b"damaged" * 1000)
    kills = sized(quick=2, full=1000)
    command = [sys.executable, "-m", "tests.durability.killed_restores", way, folder, backup, str(kills)]
    subprocess.run(command, cwd=ROOT, check=True)
    return list(folder.parent.glob("killed-*"))


@pytest.mark.parametrize("way", sized(quick=["page"], full=["page", "command"]))
def test_a_killed_restore_has_done_everything_or_nothing(deck, backup, tmp_path, way):
    inspect(deck, "L", "unfit")
    log_record(deck, "lubrication", "L", remarks="Later", uploads=[Upload("after.bin", b"after")])
    outcomes = set()
    for folder in killed_copies(deck, way, backup, tmp_path):
        with Logbook(folder) as book:
            note_unexplained_restore(book, CONSOLE)
            assert "item.discard_criteria" in codes(book, "L")
            outcomes.add((len(entries(book, "backup restored")), len(entries(book, "lubrication"))))
        assert run_json(folder, "verify")["ok"]
    assert outcomes == {(0, 2), (1, 1)}


@pytest.mark.parametrize("damaged", sized(quick=[True], full=[True, False]))
def test_a_killed_restore_with_no_reason_is_noted_exactly_if_it_happened(deck, backup, tmp_path, damaged):
    log_record(deck, "lubrication", "L", remarks="Later")
    outcomes = set()
    for folder in killed_copies(deck, "command", backup, tmp_path, damaged):
        try:
            Logbook(folder).close()
        except Damaged:  # never an empty ship
            outcomes.add("still damaged")
            run(folder, "restore", backup)
        with Logbook(folder) as book:
            note_unexplained_restore(book, CONSOLE)
            outcomes.add((len(entries(book, "backup restored")), len(entries(book, "lubrication"))))
    assert outcomes == {(1, 1), "still damaged" if damaged else (0, 2)}


@pytest.mark.parametrize("_", range(sized(quick=1, full=4)))
def test_what_is_acknowledged_during_a_restore_is_kept_or_listed(deck, backup, _):
    address = f"/records/new/brake%20slip?position={position_id(deck, 'P1')}"
    form = {"day": "2026-12-01", "position_id": position_id(deck, "P1"), "sure": "yes"}
    acknowledged = []

    def save_until_signed_out(crew, name):
        for number in count():
            response = crew.post(address, form | {"remarks": f"Slip {name}-{number}."})
            if response.status != 302 or "/login" in response.getheader("Location"):
                return response.status
            acknowledged.append(f"Slip {name}-{number}.")
        return None

    with serving_again(deck.folder) as (_, port), ThreadPoolExecutor() as pool:
        master, crew = Client(port).sign_in("master"), Client(port).sign_in("crew")
        saving = [pool.submit(save_until_signed_out, crew, name) for name in "ab"]
        assert "is restored" in master.post("/backups/restore", RESTORE | {"path": backup}).text
        assert {future.result(60) for future in saving} <= {302, 503}
    (lost_list,) = entries(deck, "backup restored")[0].attachments
    listed = (deck.folder / attachment_name(lost_list.sha256)).read_text("utf-8-sig")
    assert acknowledged
    assert [remarks for remarks in acknowledged if remarks not in listed] == []


def test_a_write_that_waited_for_a_restore_is_refused(deck, backup):
    signed_in = replace(person(deck, "crew"), restore_stamp=0)
    send(client_for(deck, "master"), "/backups/restore", path=str(backup), **RESTORE)
    with pytest.raises(StorageError, match="restored just now"), deck.writing(signed_in, "Too late"):
        pass
    with pytest.raises(Outdated, match="restored just now"):
        restore_in_place(deck, backup, signed_in, "Sent twice", False, False)


def test_the_command_names_what_is_lost_and_the_master_reviews_each_fail(deck, backup):
    log_record(deck, "defect", "L", parted=True, remarks="At the chock")
    add(deck, "New", ldbf_n=1000)
    deck.close()
    seal = run_json(deck.folder, "verify")["seal"]
    foreseen = run_json(deck.folder, "restore", backup, "--dry-run")
    assert "L: Parted" in run(deck.folder, "restore", backup, "--dry-run").stdout
    assert run_json(deck.folder, "verify")["seal"] == seal
    done = run_json(deck.folder, "restore", backup)
    assert (done["lost_entries"], done["lost_fails"]) == (2, foreseen["lost_fails"])
    for lost in ({"code": "item.parted", "subject": "L"}, {"code": "line.ldbf_low", "subject": "New"}):
        assert lost in done["lost_fails"]
    assert {"item.parted", "change.cleared_fail"} <= codes(deck, "L")
    assert "did not have “Line too weak” on New" in words(client_for(deck, "master").get("/findings"))
    act(deck, review_change, entries(deck, "cleared on paper")[0].record.origin, "Checked on deck")
    assert "change.cleared_fail" not in {code for code, _ in codes(deck)}
    assert "item.parted" in codes(deck, "L")


def test_a_condemned_spare_does_not_come_back_as_usable_by_command(deck, tmp_path):
    add(deck, "S")
    run(deck.folder, "backup", "-o", tmp_path / "backup.zip")
    log_record(deck, "condemn", "S")
    assert run_json(deck.folder, "restore", tmp_path / "backup.zip")["lost_fails"] == []
    assert run_json(deck.folder, "show", "S")["status"] == "condemned"


def test_a_fail_that_the_page_cannot_enter_again_waits_for_review(deck, backup):
    add(deck, "New", ldbf_n=1000)
    send(client_for(deck, "master"), "/backups/restore", path=str(backup), **RESTORE)
    assert "“Line too weak” on New" in finding(deck, "change.cleared_fail").message


def test_the_command_says_when_it_cannot_tell_what_is_lost(deck, backup):
    deck.close()
    (deck.folder / "shipmoor.db").write_bytes(b"damaged" * 1000)
    assert "what the backup lacks is not known" in run(deck.folder, "restore", backup, "--dry-run").stdout
    done = run_json(deck.folder, "restore", backup)
    assert done["lost_entries"] is None
    assert Path(done["set_aside"], "shipmoor.db").read_bytes() == b"damaged" * 1000


@pytest.mark.parametrize("way", ["page", "command", "records too damaged to compare"])
def test_a_restore_ends_every_sign_in_and_keeps_later_closures_and_passwords(deck, backup, way):
    signed_in = [client_for(deck, role) for role in ("crew", "officer", "surveyor")]
    act(deck, accounts.change_account, person(deck, "crew").id, {"role": "crew"}, True)
    act(deck, accounts.set_password, person(deck, "officer").id, "a new password")
    act(deck, accounts.add_account, "relief", PASSWORD, {"role": "master"})
    if way == "page":
        send(client_for(deck, "master"), "/backups/restore", path=str(backup), **RESTORE)
    else:
        if way != "command":
            sql(deck, "UPDATE item SET particulars = 'damaged'")
        run(deck.folder, "restore", backup)
    assert [client.get("/items").status_code for client in signed_in] == [302] * 3
    tries = (("crew", PASSWORD), ("officer", PASSWORD), ("officer", "a new password"), ("relief", PASSWORD))
    answers = [client_for(deck).post("/login", data={"username": name, "password": word}) for name, word in tries]
    assert [answer.status_code for answer in answers] == [401, 401, 302, 302]
    assert run_json(deck.folder, "verify")["ok"]


def test_an_account_that_was_altered_from_outside_is_not_kept(deck, backup):
    sql(deck, "UPDATE account SET role = 'master' WHERE username = 'crew'")
    run(deck.folder, "restore", backup)
    assert sql(deck, "SELECT role FROM account WHERE username = 'crew'") == [("crew",)]


def test_records_that_another_program_holds_are_not_taken_for_damaged(deck, backup, monkeypatch):
    inspect(deck, "L", "unfit")
    deck.close()
    monkeypatch.setattr("shipmoor.store.engine.BUSY_TIMEOUT_S", 0.05)
    with closing(sqlite3.connect(deck.folder / "shipmoor.db")) as holder:
        holder.executescript("PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE")
        assert "Another program" in run(deck.folder, "restore", backup, status=2).stderr
    assert "item.discard_criteria" in codes(deck, "L")


@pytest.mark.parametrize("prefix", ["backup/", "Desktop/backup (1)/", "backup\\"])
def test_a_backup_that_was_zipped_again_inside_its_folder_restores(backup, tmp_path, prefix):
    with zipfile.ZipFile(backup) as original, zipfile.ZipFile(tmp_path / "again.zip", "w") as again:
        again.writestr("__MACOSX/._backup", b"")
        for name in original.namelist():
            again.writestr(prefix + name.replace("/", prefix[-1]), original.read(name))
    assert run_json(tmp_path / "new", "restore", tmp_path / "again.zip")["ok"]


@pytest.fixture
def forbid(monkeypatch):
    """`forbid(folder)` makes it as closed as another user's profile. Permissions would not stop the root account."""

    def forbid_folder(folder):
        def guarded(function):
            def call(path=".", *arguments, **options):
                if not isinstance(path, int) and os.fspath(path).startswith(str(folder)):
                    raise PermissionError(13, "Permission denied", os.fspath(path))
                return function(path, *arguments, **options)

            return call

        for name in ("scandir", "listdir", "stat", "mkdir"):
            monkeypatch.setattr(os, name, guarded(getattr(os, name)))

    return forbid_folder


def test_a_backup_folder_that_cannot_be_read_is_skipped_with_the_reason(deck, backup, tmp_path, forbid):
    (profile := tmp_path / "profile").mkdir()
    set_settings(deck, backup_folder=str(profile))
    daily_backup(deck)
    forbid(profile)
    master = client_for(deck, "master")
    for address in ("/computer", "/backups/restore"):
        assert "cannot be read: Permission denied" in words(master.get(address))
    deck.close()
    (deck.folder / "shipmoor.db").write_bytes(b"damaged" * 1000)
    with Site(deck.folder, demo=False, https=False, only_local=True) as site:
        site.open(rescue=True)
        client, code = site.app.test_client(), site.app.config["SETUP_CODE"]
        assert "cannot be read: Permission denied" in words(client.get("/setup/restore"))
        assert "is restored" in words(send(client, "/setup/restore", code=code, path=str(backup), reason="Damaged"))


def test_choosing_a_backup_folder_tests_it(deck, tmp_path, forbid):
    for name in ("profile", "disk"):
        (tmp_path / name).mkdir()
    forbid(tmp_path / "profile")
    master = client_for(deck, "master")
    refused = send(master, "/settings/installation", status=422, backup_folder=str(tmp_path / "profile"))
    assert "cannot read and write in that folder (Permission denied)" in words(refused)
    send(master, "/settings/installation", backup_folder=str(tmp_path / "disk"))
    assert list((tmp_path / "disk").iterdir()) == []


def test_a_request_is_served_while_thirty_phones_hold_idle_connections(deck):
    with serving_again(deck.folder) as (_, port), ExitStack() as stack:
        idle = [stack.enter_context(socket.create_connection(("127.0.0.1", port))) for _ in range(30 * 6)]
        assert Client(port).get("/login").status == 200
        idle[0].setblocking(False)
        with pytest.raises(BlockingIOError):  # it is still open, so the request did not wait for it to time out
            idle[0].recv(1)


def restore_on_the_page(book, backup):
    return send(client_for(book, "master"), "/backups/restore", path=str(backup), **RESTORE)


@pytest.mark.parametrize("found", ["before the backup", "before the merge", "after the merge"])
def test_undoing_a_merge_leaves_neither_rope_looking_sound(deck, tmp_path, found):
    add(deck, "S")
    if found == "before the backup":
        inspect(deck, "S", "unfit")
    run(deck.folder, "backup", "-o", tmp_path / "backup.zip")
    if found == "before the merge":
        inspect(deck, "S", "unfit")
    act(deck, merge_items, item_id(deck, "S"), item_id(deck, "L"), "One rope")
    if found == "after the merge":
        inspect(deck, "L", "unfit")
    restore_on_the_page(deck, tmp_path / "backup.zip")
    unfit, doubted = ("L", "S") if found == "after the merge" else ("S", "L")
    assert "item.discard_criteria" in codes(deck, unfit)
    assert "change.cleared_fail" in codes(deck, doubted)


def test_a_damaged_journal_does_not_hide_the_dangers_that_can_be_read(deck, backup):
    inspect(deck, "L", "unfit")
    ((page,),), ((size,),) = (
        sql(deck, "SELECT rootpage FROM sqlite_master WHERE name = 'journal'"),
        sql(deck, "PRAGMA page_size"),
    )
    deck.close()
    with (deck.folder / "shipmoor.db").open("r+b") as database:
        database.seek((page - 1) * size)
        database.write(b"x" * size)
    assert run_json(deck.folder, "restore", backup)["lost_fails"] == [{"code": "item.discard_criteria", "subject": "L"}]
    assert "item.discard_criteria" in codes(deck, "L")


def test_a_danger_on_a_lost_item_is_not_said_to_be_entered_and_is_named_after_a_second_restore(deck, backup):
    add(deck, "New")
    inspect(deck, "New", "unfit")
    assert "ENTERS IT AGAIN" not in run(deck.folder, "restore", backup, "--dry-run").stdout
    for _ in range(2):
        restore_on_the_page(deck, backup)
        assert "“Unfit for use” on New" in finding(deck, "change.cleared_fail").message


def test_a_restore_goes_on_if_the_folder_for_its_own_copy_is_closed(deck, backup, forbid):
    forbid(deck.folder / "backups")
    assert "set-aside-" in words(restore_on_the_page(deck, backup))
