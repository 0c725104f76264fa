"""Real server processes: killed, crowded, out of disk, and on a damaged database."""

import random
import sqlite3
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPException
from itertools import count

import pytest

from shipmoor.errors import StorageError
from shipmoor.logbook.book import Logbook
from shipmoor.store.files import attachment_name
from tests.processes import Client, serving, serving_again
from tests.sizes import sized
from tests.support import item_id, run, run_json

KILLS = sized(quick=8, full=25)
CLIENTS = sized(quick=8, full=20)


def inspect(client, item, remarks, size=30_000):
    fields = {"result": "good", "day": "2026-11-30", "remarks": remarks}
    return client.post(f"/items/{item}/inspect", fields, file=remarks.encode().ljust(size, b"."))


def stored(folder):
    """The remarks of each record whose own attachment is whole."""
    with closing(sqlite3.connect(folder / "shipmoor.db")) as database:
        rows = database.execute(
            "SELECT remarks, sha256 FROM record JOIN attachment ON record_id = record.id"
        ).fetchall()
    return [
        remarks
        for remarks, sha256 in rows
        if (folder / attachment_name(sha256)).read_bytes().rstrip(b".") == remarks.encode()
    ]


@pytest.fixture
def ship(sample):
    """The data folder, with no connection of the test's own holding it open, and an item in it."""
    item = item_id(sample, "R1")
    sample.close()
    return sample.folder, item


@pytest.mark.parametrize("seed", sized(quick=[1], full=[1, 2]))
def test_kills_during_writes_lose_no_acknowledged_record(ship, seed):
    (folder, item), chance, numbers, acknowledged = ship, random.Random(seed), count(), []
    with serving(folder) as (_, port):
        client = Client(port).sign_in("crew")

    def write_until_killed(under_way):
        with suppress(OSError, HTTPException):
            for _ in range(500):
                remarks = f"entry {next(numbers)}"
                assert inspect(client, item, remarks).status == 302
                acknowledged.append(remarks)
                under_way.set()

    for _ in range(KILLS):
        with ThreadPoolExecutor(3) as pool, serving_again(folder) as (process, client.port):
            under_way = threading.Event()
            writers = [pool.submit(write_until_killed, under_way) for _ in range(3)]
            assert under_way.wait(60)
            threading.Event().wait(chance.uniform(0, 0.08))
            process.kill()
        for writer in writers:
            writer.result()
    assert len(acknowledged) >= KILLS
    assert set(acknowledged) <= set(stored(folder))
    assert run_json(folder, "verify")["problems"] == []


def test_many_clients_on_two_processes_write_at_once(ship):
    folder, item = ship
    before = int(run_json(folder, "verify")["seal"].partition("-")[0])
    with serving(folder) as (_, first), serving(folder) as (_, second), ThreadPoolExecutor(CLIENTS) as pool:
        clients = [Client((first, second)[number % 2]).sign_in("crew") for number in range(CLIENTS)]

        def write(number):
            return [
                (inspect(clients[number], item, f"{number}-{step}").status, clients[number].get("/").status)
                for step in range(5)
            ]

        statuses = {pair for pairs in pool.map(write, range(CLIENTS)) for pair in pairs}
    assert statuses == {(302, 200)}
    assert sorted(stored(folder)) == sorted(f"{number}-{step}" for number in range(CLIENTS) for step in range(5))
    verdict = run_json(folder, "verify")
    assert (verdict["ok"], verdict["seal"].partition("-")[0]) == (True, str(before + 5 * CLIENTS))


@pytest.mark.skipif(sys.platform != "linux", reason="A Linux limit on file size stands in for a full disk")
@pytest.mark.parametrize("size", [100, 400_000], ids=["in the database", "in an attachment"])
def test_a_full_disk_gives_a_plain_message_and_keeps_what_was_typed(ship, size):
    import resource

    folder, item = ship
    with serving(folder) as (process, port):
        client = Client(port).sign_in("crew")
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (300_000, resource.RLIM_INFINITY))
        answers = [inspect(client, item, f"entry {number}", size) for number in range(12)]
        assert (answers[-1].status, "full" in answers[-1].text, "entry 11</textarea>" in answers[-1].text) == (
            503,
            True,
            True,
        )
        assert client.get("/").status == 200
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        assert inspect(client, item, "after", size).status == 302
    assert stored(folder) == [
        *(f"entry {number}" for number, answer in enumerate(answers) if answer.status == 302),
        "after",
    ]
    assert run_json(folder, "verify")["ok"]
    assert "Inspect R1 failed" in (folder / "shipmoor.log").read_text()


def spoil(folder, start):
    with (folder / "shipmoor.db").open("r+b") as file:
        size = file.seek(0, 2)
        file.seek(start)
        file.write(b"\xff" * (size - start))


def test_a_database_damaged_under_a_running_server_gives_a_plain_page(ship):
    folder, item = ship
    with serving(folder) as (_, port):
        client = Client(port).sign_in("crew")
        spoil(folder, 4096)
        answer = inspect(client, item, "entry")
    assert (answer.status, "database is damaged" in answer.text, "Traceback" in answer.text) == (503, True, False)


@pytest.mark.parametrize("start", [0, 8192])
def test_a_damaged_database_gives_each_command_a_plain_message(ship, tmp_path, start):
    folder, _ = ship
    spoil(folder, start)
    for command in (["serve", "--port", "0"], ["check"], ["backup", "-o", tmp_path / "backup.zip"]):
        assert "shipmoor restore" in run(folder, *command, status=2).stderr
    assert not run_json(folder, "verify", status=1)["ok"]
    assert not (tmp_path / "backup.zip").exists()


def test_a_lost_database_is_not_taken_for_a_first_run(demo):
    demo.close()
    (demo.folder / "shipmoor.db").unlink()
    with pytest.raises(StorageError, match="missing or empty"):
        Logbook(demo.folder, create=True)
