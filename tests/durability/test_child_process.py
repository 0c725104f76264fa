"""A child process is stopped at its limits, and ends with its parent."""

import socket
import subprocess
import sys

import pytest

from shipmoor.errors import Refused
from shipmoor.store._child import Stopped, run_in_child
from tests.durability import child_jobs


def test_every_byte_goes_to_the_child_and_back():
    content = bytes(range(256)) * 4000
    assert run_in_child(child_jobs.reverse, content, seconds=60) == content[::-1]


def test_a_child_that_never_answers_is_stopped():
    with pytest.raises(Stopped, match="took more than 1 seconds"):
        run_in_child(child_jobs.sleep, b"", seconds=1)


def test_a_crash_ends_only_the_child():
    with pytest.raises(Stopped, match="or is damaged"):
        run_in_child(child_jobs.crash, b"", seconds=60)


@pytest.mark.parametrize("broken", ["program", "path"])
def test_a_child_that_cannot_start_is_not_blamed_on_the_file(tmp_path, monkeypatch, broken):
    with monkeypatch.context() as patch, pytest.raises(Refused, match="This computer could not run"):
        if broken == "path":
            patch.setattr(sys, "path", [])
        else:
            patch.setattr(sys, "executable", str(tmp_path / "python"))
            patch.setattr(sys, "_base_executable", str(tmp_path / "python"))
        run_in_child(child_jobs.reverse, bytes(10**6), seconds=60)


def test_the_child_ends_when_its_parent_is_killed(pytestconfig):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(60)
        code = (
            "from shipmoor.store._child import run_in_child; from tests.durability.child_jobs import hold_connection\n"
            f"run_in_child(hold_connection, b'', {listener.getsockname()[1]}, seconds=600)"
        )
        with subprocess.Popen([sys.executable, "-c", code], cwd=pytestconfig.rootpath) as parent:
            try:
                connection, _ = listener.accept()
            finally:
                parent.kill()
        with connection:
            connection.settimeout(60)
            assert connection.recv(1) == b""
