import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from shipmoor.fleet.company_file import differences
from shipmoor.logbook.book import Logbook
from shipmoor.rules.checks import findings_of
from shipmoor.ship.records import Event
from shipmoor.store import migrate
from tests.support import client_for, run, run_json

RELEASES = sorted(path for path in (Path(__file__).parent.parent / "released").iterdir() if path.name[0].isdigit())
NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{last}"

def upgrade():
    with op.batch_alter_table("item", recreate="always") as batch:
        batch.add_column(sa.Column("colour", sa.String()))
    {then}
"""


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    def install(then="pass"):
        folder = Path(shutil.copytree(migrate.MIGRATIONS, tmp_path / "100% migrations"))
        (folder / "versions" / "9000_next.py").write_text(
            NEXT_MIGRATION.format(last=migrate.known_revisions()[-1], then=then)
        )
        monkeypatch.setattr(migrate, "MIGRATIONS", folder)

    return install


def test_an_upgrade_backs_up_first_and_keeps_every_digest(sample, next_release, tmp_path):
    seal = run_json(sample.folder, "verify")["seal"]
    sample.close()
    next_release()
    assert run_json(sample.folder, "verify", "--seal", seal)["ok"]
    (copy,) = sample.folder.glob("backups/before-upgrade-*.zip")
    assert run_json(tmp_path / "restored", "restore", copy)["seal"] == seal


def test_a_failed_migration_leaves_the_old_data_working(sample, next_release, monkeypatch):
    before, migrations = run_json(sample.folder, "check", status=1), migrate.MIGRATIONS
    sample.close()
    next_release('op.execute("DELETE FROM record"); raise RuntimeError("half way")')
    assert "records are as they were" in run(sample.folder, "check", status=2).stderr
    monkeypatch.setattr(migrate, "MIGRATIONS", migrations)
    assert run_json(sample.folder, "check", status=1) == before
    assert run_json(sample.folder, "verify")["ok"]


def test_data_from_a_newer_version_is_refused(sample):
    with closing(sqlite3.connect(sample.folder / "shipmoor.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '9000'")
    assert "newer shipmoor" in run(sample.folder, "check", status=2).stderr


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_what_a_release_stored_still_opens_and_verifies(release, tmp_path):
    known = json.loads((release / "known.json").read_text())
    with zipfile.ZipFile(release / "data-folder.zip") as archive:
        archive.extractall(tmp_path / "data")
    run(tmp_path / "restored", "restore", release / "backup.zip")
    assert run_json(None, "verify", release / "pack.zip", "--seal", known["seal"])["ok"]
    for folder in (tmp_path / "data", tmp_path / "restored"):
        assert run_json(folder, "verify", "--seal", known["seal"])["ok"]
        assert run_json(folder, "plan", "show") == known["plan"]
        assert {tag: run_json(folder, "show", tag)["hours"] for tag in known["hours"]} == known["hours"]
    with Logbook(tmp_path / "data") as book:
        client = client_for(book, "master", demo=True)
        pages = ["/", "/plan", "/plan?revision=1", "/design", "/survey", *known["pages"]]
        assert {client.get(path).status_code for path in pages} == {200}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_warnings_that_a_release_had_accepted_stay_accepted(release, tmp_path):
    with zipfile.ZipFile(release / "data-folder.zip") as archive:
        archive.extractall(tmp_path / "data")
    with Logbook(tmp_path / "data") as book:
        ship = book.ship()
    accepted = {record.details["finding"] for record in ship.records(Event.ACCEPTANCE)}
    findings = findings_of(ship, ship.last_entry)
    assert accepted and accepted == {finding.key for finding in findings if finding.acceptance}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_the_office_reads_a_releases_files_and_the_ships_history_continues_from_them(release, tmp_path):
    run(tmp_path / "data", "restore", release / "backup.zip")
    (mail := tmp_path / "mail").mkdir()
    for path in release.glob("status.*"):
        shutil.copy(path, mail)
    for number in range(2):
        run(tmp_path / "data", "status", "-o", mail / f"{number}")
    found = run_json(None, "fleet", mail)
    assert ([ship["history"] for ship in found["ships"]], found["unread"]) == (["continues"], [])
    with Logbook(tmp_path / "data") as book:
        assert not any(differences(book.ship(), path.read_bytes())[1] for path in release.glob("company.json"))
