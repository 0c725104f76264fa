"""Faults of Windows, played on any system, and input that is past a limit. .ci/check_windows.py runs under Wine."""

import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from io import BytesIO
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

import pytest
import xlwt
from openpyxl import Workbook
from PIL import Image

from shipmoor.cli.boot import task_xml
from shipmoor.logbook.recovery import backups
from shipmoor.store import files, photos
from shipmoor.store.verification import Verdict
from shipmoor.web.hosting import Site, read_setup_code
from tests.processes import serving
from tests.support import add_item, client_for, run, run_json
from tests.web.pages import item_page, photo, send

PEAK = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="It reads memory, or changes the zone, as Linux does.")


def capped(code, *arguments, most_mb):
    cap = f"import resource; resource.setrlimit(resource.RLIMIT_DATA, ({3 * most_mb * 2**20},) * 2)"
    done = subprocess.run([sys.executable, "-c", f"{cap}\n{PEAK}\n{code}", *arguments], capture_output=True, text=True)
    assert int(done.stdout.split()[-1]) < most_mb * 1024, done
    return done


def held_open(monkeypatch, times):
    replace, tries = Path.replace, iter(range(times))

    def refusing(source, target):
        if next(tries, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(files.time, "sleep", lambda _: None)


def test_a_file_that_is_held_open_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    held_open(monkeypatch, 3)
    with files.atomic_write(tmp_path / "a") as file:
        file.write(b"new")
    assert (tmp_path / "a").read_bytes() == b"new"


def test_a_failed_verification_is_kept_although_its_file_stays_locked(tmp_path, monkeypatch):
    held_open(monkeypatch, 1000)
    failed = Verdict()
    failed.report("Record 1 was changed.")
    backups.note_verdict(tmp_path, failed)
    assert not backups.status_of(tmp_path).intact
    backups.note_verdict(tmp_path, Verdict())
    assert backups.status_of(tmp_path).intact


def test_a_password_is_read_as_utf_8_whatever_the_code_page(sample):
    command = [sys.executable, "-m", "shipmoor", "user", "reset", "crew", "--password-stdin", "--data", sample.folder]
    subprocess.run(
        command, input="größe-Ålesund\r\n".encode("utf-8-sig"), env={"PYTHONIOENCODING": "cp1252"}, check=True
    )
    assert "Sign in" not in send(client_for(sample), "/login", username="crew", password="größe-Ålesund").text
    assert (
        "UTF-8"
        in run(sample.folder, "user", "reset", "crew", "--password-stdin", stdin=b"gr\xf6\xdfe-123", status=2).stderr
    )


def test_why_it_could_not_start_is_in_the_log(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        run(tmp_path, "serve", "--port", busy.getsockname()[1], status=2)
    (tmp_path / "shipmoor.db").write_bytes(b"damaged" * 1000)
    run(tmp_path, "serve", "--port", "0", status=2)
    log = (tmp_path / "shipmoor.log").read_text("utf-8")
    assert "Cannot listen" in log and "The database is damaged" in log


def test_the_task_runs_on_battery_for_good_and_is_started_again_each_minute():
    task = ElementTree.fromstring(
        task_xml(PureWindowsPath(r"C:\R&D\python.exe"), PureWindowsPath(r"C:\My data"), 8620).encode("utf-16")
    )
    said = {element.tag.partition("}")[2]: element.text for element in task.iter()}
    assert (said["DisallowStartIfOnBatteries"], said["StopIfGoingOnBatteries"]) == ("false", "false")
    assert (said["ExecutionTimeLimit"], said["Interval"], said["MultipleInstancesPolicy"]) == (
        "PT0S",
        "PT1M",
        "IgnoreNew",
    )
    assert said["Command"] == r'"C:\R&D\python.exe"' and said["Arguments"].endswith(r'--rescue --data "C:\My data"')


def test_an_upload_beyond_the_servers_own_limit_is_refused_in_our_words(sample):
    with serving(sample.folder) as (_, port), socket.create_connection(("127.0.0.1", port)) as connection:
        connection.sendall(b"POST /defects/new HTTP/1.1\r\nHost: a\r\nContent-Length: 300000000\r\n\r\n")
        with connection.makefile("rb") as reply:
            assert b"one form can carry 50 MB" in reply.read()


def far_cells(path):
    book = Workbook() if path.suffix == ".xlsx" else xlwt.Workbook()
    for number in range(12):
        if path.suffix == ".xlsx":
            sheet = book.create_sheet(f"S{number}")
            sheet["A1"], sheet["CU99000"] = "tag", "x"
        else:
            sheet = book.add_sheet(f"S{number}")
            sheet.write(0, 0, "tag")
            sheet.write(65535, 255 if path.stem == "widest" else 100, "x")
    book.save(str(path))
    return path


@on_linux
@pytest.mark.parametrize("name", ["far.xlsx", "far.xls", "widest.xls"])
def test_a_small_workbook_with_far_cells_is_refused_within_300_mb(deck, tmp_path, name):
    command = ("import", far_cells(tmp_path / name), "--data", deck.folder)
    done = capped("from shipmoor.cli import main; main()", *command, most_mb=300)
    assert done.returncode == 2 and ",000,000 cells" in done.stderr


@on_linux
def test_three_pictures_of_79_megapixels_are_previewed_within_600_mb(tmp_path):
    Image.new("RGB", (10_000, 7_900), "red").save(tmp_path / "a.png", compress_level=1)
    code = (
        "import sys; from concurrent.futures import ThreadPoolExecutor; from shipmoor.store.photos import upright\n"
        "print([each.size for each in ThreadPoolExecutor(3).map(upright, sys.argv[1:], [1600] * 3)])"
    )
    assert capped(code, *[tmp_path / "a.png"] * 3, most_mb=600).stdout.count("(1600, 1264)") == 3


@pytest.mark.parametrize("form", ["PNG", "TIFF"])
def test_a_scan_of_16_bits_keeps_its_greys(form):
    Image.new("I;16", (900, 600), 0x4040).save(scan := BytesIO(), form)
    assert photos.load_upright(scan, 320).getpixel((5, 5)) == (64, 64, 64)


@pytest.mark.parametrize("letter", ["缆", "เ", "र"])
def test_a_long_remark_in_a_script_that_the_font_lacks_prints(sample, tmp_path, letter):
    crew = client_for(sample, "crew")
    named = [(f"{letter * 100}{number}.jpg", photo((80 + number, 40))) for number in range(2)]
    send(crew, item_page(sample, "R1", "inspect"), result="unfit", remarks=letter * 520, files=named)
    assert run_json(sample.folder, "pack", "-o", tmp_path / "pack.zip")["problems"] == []


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_text_that_looks_like_an_escape_comes_back_unchanged(deck, tmp_path, ending):
    for number, text in enumerate(("'123", "''4", "_x0041_", "a_x005F_x0042_b", "_x0041__x0042_")):
        add_item(deck, f"G{number}", "gear", remarks=text)
    run(deck.folder, "export", "--as", "equipment", "-o", tmp_path / f"all.{ending}")
    assert run_json(deck.folder, "import", tmp_path / f"all.{ending}", "--as", "equipment")["updated"] == 0


@pytest.mark.parametrize("more", [(), ("--as", "equipment")])
@pytest.mark.parametrize("above", ["", "A note"])
def test_headings_below_row_50_are_refused_with_that_limit(deck, tmp_path, more, above):
    (tmp_path / "a.csv").write_text(f"{above},,\n" * 60 + "tag,kind,material\nR9,line,nylon\n")
    assert "first 50 rows" in run(deck.folder, "import", tmp_path / "a.csv", *more, status=2).stderr


def test_a_database_that_is_only_busy_is_not_offered_a_restore(sample, monkeypatch):
    sample.close()
    monkeypatch.setattr("shipmoor.store.engine.BUSY_TIMEOUT_S", 0.05)
    with closing(sqlite3.connect(sample.folder / "shipmoor.db", isolation_level=None)) as other:
        other.executescript("PRAGMA locking_mode=EXCLUSIVE; BEGIN EXCLUSIVE")
        assert "Another program" in run(sample.folder, "serve", "--rescue", "--port", "0", status=2).stderr


@on_linux
def test_a_change_of_time_zone_is_followed_with_no_restart():
    script = """
import os, time
from shipmoor.logbook import clock
for zone in ("EAST-9", "WEST8"):
    os.environ["TZ"] = zone
    time.sleep(1.01)
    print(clock.now().astimezone().strftime("%z"))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["+0900", "-0800"]


def test_damaged_records_are_offered_a_restore_which_brings_the_site_back(sample, tmp_path):
    run(sample.folder, "backup", "-o", tmp_path / "ship.zip")
    sample.close()
    (sample.folder / "shipmoor.db").write_bytes(b"damaged" * 1000)
    with Site(sample.folder, demo=False, https=False, only_local=True) as site:
        site.open(rescue=True)
        typed = {
            "code": read_setup_code(sample.folder),
            "path": str(tmp_path / "ship.zip"),
            "reason": "The disk failed",
        }
        assert "is restored" in send(site.app.test_client(), "/setup/restore", **typed).text
        assert site.app.test_client().get("/").location.startswith("/login")
