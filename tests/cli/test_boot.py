"""`boot install` and `boot remove`, against a model of Windows in which any command can fail."""

import re
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import run

boot = import_module("shipmoor.cli.boot")
OLD_TASK = boot.task_xml(Path("old/python.exe"), Path("data"), 8620).strip()
WORKING = ({"shipmoor": OLD_TASK}, set(), {"shipmoor": OLD_TASK}, [("shipmoor", 8620)])
STEP_OF_COMMAND = {
    "icacls": "Could not give the service account access",
    "netsh .* show": "Could not look for the firewall rule",
    "netsh .* add": "Could not add the firewall rule",
    "netsh .* delete": "Could not delete the firewall rule",
    "/Query .*/XML": "Could not read the task",
    "/Query": "Could not look for the task",
    "/Create": "Could not create the task",
    "/DISABLE": "Could not disable the task",
    "/Run": "Could not start the task",
    "/End": "Could not stop the task",
    "/Delete": "Could not delete the task",
}


def port_of(xml):
    return int(re.search(r"--port (\d+)", xml)[1])


class Windows:
    """Scheduled tasks and firewall rules. At first, an earlier shipmoor serves on port 8620."""

    def __init__(self):
        self.tasks, self.disabled, self.running = {"shipmoor": OLD_TASK}, set(), {"shipmoor": OLD_TASK}
        self.rules = [("shipmoor", 8620)]
        self.commands = []
        self.window_port = None
        self.fails = lambda command: False
        self.starts = lambda name, xml: True

    def state(self):
        return self.tasks, self.disabled, self.running, self.rules

    def answers(self, port):
        return port == self.window_port or port in map(port_of, self.running.values())

    def run(self, command, **_):
        words = [str(word) for word in command]
        self.commands.append(" ".join(words))
        if self.fails(self.commands[-1]):
            return subprocess.CompletedProcess(command, 5, "", "The service\nis not running.")
        output = getattr(self, words[0])(*words[1:])
        return subprocess.CompletedProcess(command, int(output is None), output or "", "")

    def icacls(self, *_):
        return ""

    def netsh(self, *words):
        if words[-1] == "currentprofile":
            return ""
        values = dict(word.split("=") for word in words if "=" in word)
        others = [rule for rule in self.rules if rule[0] != values["name"]]
        if "add" in words:
            self.rules.append((values["name"], int(values["localport"])))
        elif others == self.rules:
            return None
        elif "delete" in words:
            self.rules = others
        return ""

    def schtasks(self, verb, _=None, name=None, *more):
        if verb == "/Create":
            self.tasks[name] = Path(more[1]).read_text("utf-16")
            self.disabled.discard(name)
        elif name and name not in self.tasks:
            return None
        elif verb == "/Query":
            return self.tasks.get(name, "")
        elif verb == "/Change":
            (self.disabled.add if "/DISABLE" in more else self.disabled.discard)(name)
        elif verb == "/Run":
            xml = self.tasks[name]
            if name in self.disabled:
                return None
            if name not in self.running and not self.answers(port_of(xml)) and self.starts(name, xml):
                self.running[name] = xml
        elif verb == "/End":
            self.running.pop(name, None)
        elif verb == "/Delete":
            del self.tasks[name]
            self.disabled.discard(name)
        return ""


@pytest.fixture
def new_windows(monkeypatch):
    def make():
        windows = Windows()
        monkeypatch.setattr(subprocess, "run", windows.run)
        monkeypatch.setattr(boot, "_answers", windows.answers)
        return windows

    monkeypatch.setattr(boot, "_check_administrator", lambda: None)
    monkeypatch.setattr(boot, "_wait_until", lambda condition, seconds: condition())
    return make


@pytest.fixture
def windows(new_windows):
    return new_windows()


def installed(folder, port=8620):
    tasks = {"shipmoor": boot.task_xml(Path(sys.executable), folder, port)}
    return tasks, set(), tasks, [("shipmoor", port)]


def fail_from(windows, number):
    """Make the command of this number fail. If it only looks for something, the next fails too, as both would."""
    is_lookup = re.compile(r"/Query(?!.*/XML)| show |name=all").search

    def fails(command):
        commands = windows.commands
        return len(commands) == number + 1 or (
            len(commands) == number + 2 and is_lookup(commands[number]) and is_lookup(command)
        )

    windows.fails = fails


@pytest.mark.parametrize("port", [8620, 8700])
def test_the_new_task_and_rule_replace_the_old(windows, tmp_path, port):
    assert "is running" in run(tmp_path, "boot", "install", "--port", port).stdout
    assert windows.state() == installed(tmp_path, port)
    assert not list((tmp_path / "scratch").iterdir())


@pytest.mark.parametrize("is_first", [False, True])
def test_whichever_command_fails_the_ship_keeps_its_server_and_the_step_is_named(new_windows, tmp_path, is_first):
    def start():
        windows = new_windows()
        if is_first:
            windows.tasks, windows.running, windows.rules = {}, {}, []
        return windows

    rehearsal = start()
    run(tmp_path, "boot", "install")
    serves_after = rehearsal.commands.index("schtasks /Run /TN shipmoor")
    for number, command in enumerate(rehearsal.commands):
        if command.endswith(("/Query", "currentprofile")):
            continue  # it fails together with the one before
        windows = start()
        fail_from(windows, number)
        message = run(tmp_path, "boot", "install", status=2 if number <= serves_after else 1).stderr
        step = next(step for pattern, step in STEP_OF_COMMAND.items() if re.search(pattern, command))
        assert step in message and "The service is not running." in message and "administrator" not in message
        if number <= serves_after:
            assert windows.state() == (({}, set(), {}, []) if is_first else WORKING), command
        else:
            assert windows.state()[:3] == installed(tmp_path)[:3] and 8620 in dict(windows.rules).values(), command
        windows.fails = lambda command: False
        run(tmp_path, "boot", "install")
        assert windows.state() == installed(tmp_path), command


@pytest.mark.parametrize("program", ["icacls", "netsh", "schtasks"])
@pytest.mark.parametrize(
    "error", [None, FileNotFoundError(2, "No such file"), subprocess.TimeoutExpired("", 1)], ids=repr
)
def test_a_program_that_always_fails_is_named_and_nothing_changes(windows, tmp_path, program, error):
    def fails(command):
        if command.startswith(program) and error:
            raise error
        return command.startswith(program)

    windows.fails = fails
    assert f": {program} " in run(tmp_path, "boot", "install", status=2).stderr
    assert windows.state() == WORKING


def test_a_program_that_cannot_run_never_interrupts_the_old_task(windows, tmp_path):
    windows.starts = lambda name, xml: False
    message = run(tmp_path, "boot", "install", status=2).stderr
    assert "shipmoor-trial was started, but did not answer" in message and "It logged nothing" in message
    assert windows.state() == WORKING and "schtasks /End /TN shipmoor" not in windows.commands


def fail_on_the_ships_records(windows, happens):
    def starts(name, xml):
        if name == "shipmoor" and xml != OLD_TASK:
            happens()
            return False
        return True

    windows.starts = starts


def test_the_old_task_comes_back_if_the_new_one_does_not_answer(windows, tmp_path):
    fail_on_the_ships_records(windows, lambda: (tmp_path / "shipmoor.log").write_text("Earlier\nThe upgrade failed\n"))
    message = run(tmp_path, "boot", "install", status=2).stderr
    assert "did not answer on port 8620" in message and "its log is: The upgrade failed" in message
    assert windows.state() == WORKING


def test_the_old_task_comes_back_after_ctrl_c(windows, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    fail_on_the_ships_records(windows, interrupt)
    run(tmp_path, "boot", "install", status=1)
    assert windows.state() == WORKING


def test_the_new_task_stays_once_it_has_upgraded_the_records(windows, tmp_path):
    with closing(sqlite3.connect(tmp_path / "shipmoor.db", isolation_level=None)) as database:
        database.execute("CREATE TABLE alembic_version AS SELECT '0003' AS version_num")
        fail_on_the_ships_records(windows, lambda: database.execute("UPDATE alembic_version SET version_num = '0004'"))
        assert "already upgraded the records" in run(tmp_path, "boot", "install", status=1).stderr
    assert windows.tasks == installed(tmp_path)[0] and not windows.disabled


def test_an_old_task_that_does_not_come_back_is_reported(windows, tmp_path):
    windows.starts = lambda name, xml: name != "shipmoor"
    message = run(tmp_path, "boot", "install", status=2).stderr
    assert "Undoing the installation also failed" in message and "as it was" not in message


def test_an_open_window_is_named_and_the_task_is_not_said_to_run(windows, tmp_path):
    windows.running, windows.window_port = {}, 8620
    message = run(tmp_path, "boot", "install").stdout
    assert "Close its black window" in message and "is running" not in message
    assert windows.tasks == installed(tmp_path)[0]


def test_remove_takes_everything_away_and_can_be_repeated(windows):
    for _ in range(2):
        assert "no longer starts" in run(None, "boot", "remove").stdout
        assert windows.state() == ({}, set(), {}, [])


@pytest.mark.parametrize("pattern", ["/Query", "/DISABLE", "/End", "/Delete", "netsh .* delete", "netsh .* show"])
def test_remove_reports_each_failure(windows, pattern):
    windows.fails = re.compile(pattern).search
    is_firewall = pattern.startswith("netsh")
    result = run(None, "boot", "remove", status=1 if is_firewall else 2)
    assert STEP_OF_COMMAND[pattern] in result.stderr and not result.stdout
    assert windows.rules and not windows.disabled and bool(windows.tasks) != is_firewall


@pytest.mark.parametrize(
    ("program", "status", "expected"), [("shipmoor", 302, True), ("shipmoor", 500, False), ("nginx", 200, False)]
)
def test_only_a_working_shipmoor_counts_as_an_answer(program, status, expected):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response_only(status)
            self.send_header("Server", program)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.handle_request)
        thread.start()
        assert boot._answers(server.server_port) == expected
        thread.join()
