"""What differs on a ship's Windows computer, played on any system."""

import os
import socket
import sys
from itertools import permutations
from types import SimpleNamespace

import click
import pytest
from openpyxl import Workbook

from shipmoor.cli import main
from shipmoor.logbook.network import lan_names
from tests.support import client_for, run


def with_adapters(monkeypatch, addresses):
    monkeypatch.setattr(socket, "gethostname", lambda: "ship-office")
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: (name, [], list(addresses)))


@pytest.mark.parametrize("lan", ["192.168.1.20", "10.4.0.7", "172.20.1.5"])
def test_the_lan_address_is_preferred_in_any_order_of_adapters(monkeypatch, lan):
    for addresses in permutations([lan, "192.168.56.1", "169.254.3.9", "127.0.1.1"]):
        with_adapters(monkeypatch, addresses)
        assert lan_names() == ["ship-office", "169.254.3.9", "192.168.56.1", lan]


def test_this_computer_shows_the_lan_address_first(sample, monkeypatch):
    with_adapters(monkeypatch, ["192.168.1.20", "172.29.0.1", "169.254.3.9"])
    page = client_for(sample, "master").get("/computer").text
    assert page.index("192.168.1.20") < page.index("172.29.0.1") < page.index("169.254.3.9")


def test_a_port_that_stays_taken_is_logged_in_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        for _ in range(3):
            run(tmp_path, "serve", "--port", busy.getsockname()[1], status=2)
    (line,) = (tmp_path / "shipmoor.log").read_text("utf-8").splitlines()
    assert "Cannot listen" in line


def test_any_other_repeated_failure_is_logged_once_with_its_traceback(tmp_path):
    (tmp_path / "shipmoor.db").write_bytes(b"damaged" * 1000)
    for _ in range(2):
        run(tmp_path, "serve", "--port", "0", status=2)
    log = (tmp_path / "shipmoor.log").read_text("utf-8")
    assert log.count("could not run") == 1 and "Traceback" in log


@pytest.mark.parametrize("text", ["~", "*", "$PATH"])
def test_an_argument_is_not_expanded_on_windows(monkeypatch, text):
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**{**vars(os), "name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["shipmoor", text])
    with pytest.raises(click.UsageError) as refusal:
        main(standalone_mode=False)
    assert f"No such command {text!r}" in refusal.value.format_message()


def test_a_workbook_reader_that_cannot_load_is_explained(deck, tmp_path, monkeypatch):
    Workbook().save(tmp_path / "ropes.xlsx")
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    message = run(deck.folder, "import", tmp_path / "ropes.xlsx", status=2).stderr
    assert "Windows 10" in message and "CSV" in message
