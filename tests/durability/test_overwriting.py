"""No command may destroy the records, or the last good copy of them."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import log_record, run, run_json


@pytest.mark.parametrize("command", [["backup"], ["pack"], ["plan", "pdf"]])
@pytest.mark.parametrize("name", ["shipmoor.db", "SHIPMOOR.DB.", "archives/2020.zip"])
def test_output_never_replaces_the_records(sample, command, name):
    (sample.folder / "archives").mkdir(exist_ok=True)
    run(sample.folder, *command, "-o", sample.folder / ".." / sample.folder.name / name, status=2)
    assert run_json(sample.folder, "verify")["ok"]


def test_damaged_or_emptied_records_do_not_replace_the_last_good_backup(sample, tmp_path):
    log_record(sample, "lubrication", "R1", remarks="As written")
    run(sample.folder, "backup", "-o", path := tmp_path / "nightly.zip")
    good = path.read_bytes()
    sample.close()
    with closing(sqlite3.connect(database := sample.folder / "shipmoor.db")) as connection, connection:
        connection.execute("UPDATE item SET tag = 'Altered' WHERE id = 1")
    for _ in range(2):
        run(sample.folder, "backup", "-o", path, status=1)
    assert (tmp_path / "nightly-last-good.zip").read_bytes() == good
    database.write_bytes(b"")
    assert "restore" in run(sample.folder, "backup", "-o", path, status=2).stderr


def test_a_restore_that_cannot_move_a_damaged_database_puts_everything_back(sample, tmp_path, monkeypatch):
    run(sample.folder, "backup", "-o", tmp_path / "backup.zip")
    sample.close()
    (database := sample.folder / "shipmoor.db").write_bytes(b"What is left of the records" * 100)
    rename = Path.rename

    def as_on_windows(source, target):
        if "scratch" in source.parts:
            raise PermissionError(13, "In use by another process")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    assert "nothing was restored" in run(sample.folder, "restore", tmp_path / "backup.zip", status=2).stderr
    assert database.read_bytes() == b"What is left of the records" * 100
    assert not list(sample.folder.glob("set-aside-*"))


def test_a_folder_that_cannot_be_used_is_a_refusal_and_not_a_negative_answer(tmp_path):
    run(tmp_path / ("x" * 300), "check", status=2)
