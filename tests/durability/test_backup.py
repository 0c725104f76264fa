import hashlib
import json
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from datetime import timedelta
from threading import Event, Thread

import pytest
import time_machine

from shipmoor.errors import Refused
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master.ship_setup import change_settings
from shipmoor.logbook.records import Upload
from shipmoor.logbook.recovery import backups
from shipmoor.store.backup import running_lock
from tests.support import NOW, act, client_for, log_record, run, run_json

PHOTO = Upload("photo.heic", b"what a camera wrote")


@pytest.fixture
def backup(sample, tmp_path):
    log_record(sample, "lubrication", "R1", remarks="Before the backup", uploads=[PHOTO])
    run(sample.folder, "backup", "-o", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def rewritten(path, change):
    """With the manifest made to agree, as someone careful would."""
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files.pop("manifest.json"))
    change(files)
    manifest["files"] = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {**files, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, content)


def test_the_zip_alone_rebuilds_the_ship_on_an_empty_machine(sample, backup, tmp_path):
    seal, findings = run_json(sample.folder, "verify")["seal"], run_json(sample.folder, "check", status=1)
    sample.close()
    shutil.rmtree(sample.folder)
    run(tmp_path / "new" / "data", "restore", backup)
    assert run_json(tmp_path / "new" / "data", "verify", "--seal", seal)["ok"]
    assert run_json(tmp_path / "new" / "data", "check", status=1) == findings
    with Logbook(tmp_path / "new" / "data") as book:
        assert client_for(book, "crew").get("/files/1", buffered=True).data == PHOTO.content


def test_data_that_is_there_is_set_aside_whole(sample, backup):
    log_record(sample, "crop", "R1", length_m=20)
    sample.close()
    aside = run_json(sample.folder, "restore", backup)["set_aside"]
    assert [run_json(folder, "show", "R1")["length_m"] for folder in (sample.folder, aside)] == [220, 200]
    assert run_json(aside, "verify")["ok"]


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)


def edit_a_record(files):
    files["shipmoor.db"] = files["shipmoor.db"].replace(b"Before the backup", b"Before the BACKUP")


DAMAGE = {
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:-500]), "damaged"),
    "a flipped byte": (flip_a_byte, "changed or damaged"),
    "a path upwards": (
        lambda path: rewritten(path, lambda files: files.update({"../evil": b""})),
        "outside the folder",
    ),
    "a path from the root": (
        lambda path: rewritten(path, lambda files: files.update({"/evil": b""})),
        "outside the folder",
    ),
    "a Windows path": (lambda path: rewritten(path, lambda files: files.update({"C:evil": b""})), "outside the folder"),
    "a stray file": (lambda path: rewritten(path, lambda files: files.update({"secret.key": b""})), "no part of"),
    "an edited record": (lambda path: rewritten(path, edit_a_record), "altered after it was made"),
    "no database in it": (
        lambda path: rewritten(path, lambda files: files.update({"shipmoor.db": b"x" * 999})),
        "damaged",
    ),
}


@pytest.mark.parametrize("case", DAMAGE)
def test_a_bad_zip_is_refused_and_nothing_is_touched(backup, tmp_path, case):
    spoil, cause = DAMAGE[case]
    spoil(backup)
    before = set(tmp_path.rglob("*"))
    assert cause in run(tmp_path / "new", "restore", backup, status=2).stderr
    assert set(tmp_path.rglob("*")) == before


def test_a_running_server_is_not_restored_over(sample, backup):
    with running_lock(sample.folder):
        assert "Stop it first" in run(sample.folder, "restore", backup, status=2).stderr


def test_a_backup_made_during_writes_is_consistent(sample, tmp_path):
    stop, wrote = Event(), Event()

    def keep_writing():
        for number in range(2000):
            log_record(sample, "lubrication", "R1", uploads=[Upload("photo", b"%d" % number)])
            wrote.set()
            if stop.is_set():
                return

    def back_up_among_writes(number):
        # The first signal may be of a write that the last backup already holds.
        for _ in range(2):
            wrote.clear()
            assert wrote.wait(60)
        return backups.back_up(sample, tmp_path / f"{number}.zip").seal

    (writer := Thread(target=keep_writing)).start()
    try:
        seals = [back_up_among_writes(number) for number in range(3)]
    finally:
        stop.set()
        writer.join()
    assert len(set(seals)) == 3
    for number, seal in enumerate(seals):
        assert run_json(tmp_path / f"restored{number}", "restore", tmp_path / f"{number}.zip") == {
            "seal": seal,
            "ok": True,
            "problems": [],
            "set_aside": None,
            "lost_entries": 0,
            "lost_fails": [],
        }


def test_records_that_do_not_verify_are_still_saved_but_never_called_good(sample, tmp_path):
    with closing(sqlite3.connect(sample.folder / "shipmoor.db")) as database, database:
        database.execute("UPDATE record SET remarks = 'Edited' WHERE event = 'crop'")
    assert not run_json(sample.folder, "backup", "-o", tmp_path / "backup.zip", status=1)["ok"]
    assert backups.daily_backup(sample).name.endswith("-unverified.zip")
    assert backups.status_of(sample.folder).last_good is None
    assert "crop of R8" in run(tmp_path / "new", "restore", tmp_path / "backup.zip").stdout


def test_daily_backups_rotate_and_copy_each_photo_once(bare, tmp_path):
    (chosen := tmp_path / "stick").mkdir()
    act(bare, change_settings, {"backup_folder": str(chosen)})
    log_record(bare, "design document", uploads=[PHOTO])
    backups.back_up_if_due(bare)
    (photo,) = chosen.glob("*/attachments/*/*")
    copied = photo.stat().st_mtime_ns
    for days in (0, *range(25, 50)):
        with time_machine.travel(NOW + timedelta(days=days)):
            backups.back_up_if_due(bare)
    kept = sorted(chosen.glob("*/*.zip"))
    assert [path.stem for path in kept] == ["2026-12-01", "2027-01-01", *(f"2027-01-{day:02}" for day in range(6, 20))]
    assert photo.stat().st_mtime_ns == copied
    with zipfile.ZipFile(kept[-1]) as archive:
        assert archive.namelist() == ["shipmoor.db", "manifest.json"]
    assert run_json(tmp_path / "new", "restore", kept[-1])["ok"]
    assert (
        "Copy the whole folder" in run(tmp_path / "other", "restore", shutil.copy(kept[-1], tmp_path), status=2).stderr
    )


def test_a_lost_photo_does_not_cost_the_records_of_a_daily_backup(sample, tmp_path):
    log_record(sample, "lubrication", "R1", remarks="Greased", uploads=[PHOTO])
    daily = backups.daily_backup(sample)
    (photo,) = daily.parent.glob("attachments/*/*")
    photo.unlink()
    assert "--without-lost-files" in run(tmp_path / "new", "restore", daily, status=2).stderr
    assert not (tmp_path / "new").exists()
    restored = run_json(tmp_path / "new", "restore", daily, "--without-lost-files")
    (problem,) = restored["problems"]
    assert "photo.heic" in problem and not restored["ok"]
    assert run_json(tmp_path / "new", "check", status=1) == run_json(sample.folder, "check", status=1)


def test_backups_start_by_themselves(bare, monkeypatch):
    stop, daily = Event(), backups.daily_backup
    monkeypatch.setattr(backups, "daily_backup", lambda book: (daily(book), stop.set()))
    backups.start_daily_backups(bare, stop, first_look_s=0).join(60)
    assert backups.status_of(bare.folder).last_good == "2026-12-01"


def test_a_chosen_folder_on_the_records_own_disk_is_still_warned_of(sample, tmp_path):
    (chosen := tmp_path / "chosen").mkdir()
    act(sample, change_settings, {"backup_folder": str(chosen)})
    backups.daily_backup(sample)
    master = client_for(sample, "master")
    assert all("on the same disk" in master.get(address).text for address in ("/", "/backups"))
    assert not backups.status_of(sample.folder).shares_disk(str(tmp_path / "chosen since"))


@pytest.mark.parametrize(("days", "warned"), [(7, False), (8, True)])
def test_the_home_page_says_when_the_last_good_one_is_over_a_week_old(sample, days, warned):
    assert "no good backup yet" in client_for(sample, "master").get("/").text
    backups.daily_backup(sample)
    with time_machine.travel(NOW + timedelta(days=days)):
        assert ("over a week old" in client_for(sample, "master").get("/").text) == warned


def test_an_unplugged_disk_is_reported(sample, tmp_path):
    (chosen := tmp_path / "stick").mkdir()
    act(sample, change_settings, {"backup_folder": str(chosen)})
    chosen.rmdir()
    with pytest.raises(Refused):
        backups.daily_backup(sample)
    assert "plugged in" in client_for(sample, "master").get("/backups").text
    assert not chosen.exists()


def test_the_master_downloads_one(sample, tmp_path):
    master = client_for(sample, "master")
    address = master.post("/backups", data={"download": "yes"}).location
    master.application.extensions["jobs"][re.search(r"\w+$", address)[0]].done.wait(60)
    (tmp_path / "got.zip").write_bytes(master.get(f"{address}?download", buffered=True).data)
    assert run_json(tmp_path / "new", "restore", tmp_path / "got.zip", "--dry-run")["ok"]
    assert not (tmp_path / "new").exists()
