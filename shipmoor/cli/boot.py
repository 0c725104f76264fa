"""The `boot` commands, which make shipmoor start with Windows as a scheduled task.

`install` first tries the new program beside the earlier one. It then swaps the tasks, and swaps them back if the new
one does not serve.
"""

import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from html import escape
from pathlib import Path

import click

from shipmoor.cli import _windows
from shipmoor.cli.common import data_option, unused_data_option
from shipmoor.cli.serve import _log_tail
from shipmoor.errors import Refused

NAME = "shipmoor"
_TRIAL = "shipmoor-trial"  # the task and the firewall rule that exist only during an installation
_DEFAULT_PORT = 8620
_START_WAIT_S, _STOP_WAIT_S = 180, 10
_LOCAL_SERVICE, _USERS = "S-1-5-19", "S-1-5-32-545"  # by number, since their names change with the language
# The once-a-minute trigger restarts shipmoor after a crash. While shipmoor runs, IgnoreNew makes it do nothing.
_TRIGGERS = """
    <BootTrigger><Enabled>true</Enabled></BootTrigger>
    <TimeTrigger>
      <Repetition><Interval>PT1M</Interval></Repetition>
      <StartBoundary>2000-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  """
_TASK = """<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <Triggers>{triggers}</Triggers>
  <Principals><Principal id="Author"><UserId>{account}</UserId></Principal></Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>5</Priority>
  </Settings>
  <Actions Context="Author"><Exec><Command>{python}</Command><Arguments>{arguments}</Arguments></Exec></Actions>
</Task>
"""
_Step = Callable[[], object]


def _task_xml(python: Path, folder: Path, host: str, port: int, triggers: str) -> str:
    arguments = ["-m", "shipmoor", "serve", "--host", host, "--port", str(port), "--rescue", "--data", str(folder)]
    return _TASK.format(
        triggers=triggers,
        account=_LOCAL_SERVICE,
        python=escape(f'"{python}"', quote=False),
        arguments=escape(subprocess.list2cmdline(arguments), quote=False),
    )


def task_xml(python: Path, folder: Path, port: int) -> str:
    return _task_xml(python, folder, "0.0.0.0", port, _TRIGGERS)


def _port_of(xml: str) -> int:
    """Return the port on which a task serves."""
    found = re.search(r"--port[ =]([0-9]+)", xml)
    return int(found[1]) if found else _DEFAULT_PORT


def _answers(port: int) -> bool:
    """Return whether shipmoor, and not some other program, serves pages on this port of this computer."""
    from http.client import HTTPConnection, HTTPException

    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
            connection.request("GET", "/login")
            with connection.getresponse() as response:
                return response.getheader("Server") == NAME and response.status < 500
    except (OSError, HTTPException):
        return False


def _wait_until(condition: Callable[[], bool], seconds: float) -> bool:
    """Return whether the condition came true in time."""
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.5)
    return True


def _start(name: str, port: int, folder: Path | None = None) -> None:
    """Start a task and wait for its pages. If none come, raise Refused with the last line of the log in `folder`."""
    _windows.start_task(name)
    if _wait_until(partial(_answers, port), _START_WAIT_S):
        return
    message = f"The task {name} was started, but did not answer on port {port} within {_START_WAIT_S} seconds."
    if folder and (lines := _log_tail(folder).splitlines()):
        message += f" The last line of its log is: {lines[-1]}"
    elif folder:
        message += f" It logged nothing. An antivirus program or a policy may have blocked {sys.executable}."
    raise Refused(message)


def _stop(name: str, port: int) -> None:
    """Stop a task. Stopping one that is not running may give an error, so an error counts only if it still serves."""
    try:
        _windows.stop_task(name)
    except Refused:
        if _answers(port):
            raise


def _remove_task(name: str) -> None:
    """Stop and delete a task, if it exists. If that fails, the task is left enabled."""
    if not _windows.has_task(name):
        return
    port = _port_of(_windows.read_task(name))
    _windows.disable_task(name)  # or it might start again just before it is deleted
    try:
        _stop(name, port)
        _windows.delete_task(name)
    except Refused:
        with suppress(Refused):
            _windows.enable_task(name)
        raise


def _failures_of(steps: Iterable[_Step]) -> list[str]:
    """Run every step, even after one has failed, and return the messages of those that failed."""
    failures = []
    for step in steps:
        try:
            step()
        except Refused as refusal:
            failures.append(str(refusal))
    return failures


@contextmanager
def _undone_on_failure() -> Iterator[list[_Step]]:
    """Yield a list for the steps that undo the work. After a failure or Ctrl+C they are run, the last first."""
    undo: list[_Step] = []
    try:
        yield undo
    except BaseException as error:
        failures = _failures_of(reversed(undo))
        if failures:
            outcome = ["Undoing the installation also failed:", *failures, 'If no page opens, use "Start shipmoor".']
        else:
            outcome = ["Nothing was installed. Any earlier installation is as it was."]
        if isinstance(error, Refused):
            raise Refused("\n".join([str(error), *outcome])) from error
        click.echo("\n".join(outcome), err=True)
        raise


def _data_format(folder: Path) -> str | None:
    """Return the schema revision of the records, or None if it cannot be read."""
    from shipmoor.store.engine import DATABASE

    if not (folder / DATABASE).exists():
        return None
    with suppress(sqlite3.Error), closing(sqlite3.connect(folder / DATABASE)) as connection:
        return str(connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
    return None


def _try_program(python: Path, workspace: Path, undo: list[_Step]) -> None:
    """Prove that the service account can run the program, with empty records and a spare port."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    _remove_task(_TRIAL)  # an installation that was cut short may have left it
    _windows.write_task(_TRIAL, _task_xml(python, workspace, "127.0.0.1", port, triggers=""), workspace)
    undo.append(partial(_remove_task, _TRIAL))
    _start(_TRIAL, port, workspace)
    _remove_task(_TRIAL)


def _replace_task(xml: str, workspace: Path, undo: list[_Step]) -> None:
    """Stop the earlier task, if there is one, and put the new one in its place."""
    if not _windows.has_task(NAME):
        _windows.write_task(NAME, xml, workspace)
        undo.append(partial(_remove_task, NAME))
        return
    earlier = _windows.read_task(NAME)
    earlier_port = _port_of(earlier)
    if not re.search(r"(?s)<Settings>.*<Enabled>false</Enabled>.*</Settings>", earlier):
        was_serving = _answers(earlier_port)
        _windows.disable_task(NAME)
        if was_serving:
            undo.append(partial(_start, NAME, earlier_port))
        undo.append(partial(_windows.enable_task, NAME))
    _stop(NAME, earlier_port)
    _windows.write_task(NAME, xml, workspace)
    undo.append(partial(_windows.write_task, NAME, earlier, workspace))
    undo.append(partial(_stop, NAME, _port_of(xml)))


def _start_new_task(folder: Path, port: int, format_before: str | None) -> list[str]:
    """Start the new task on the ship's records. Raise Refused if it fails and the earlier one can take over.

    Return its failure instead if it has upgraded the records, because the earlier version then refuses them.
    """
    try:
        _start(NAME, port, folder)
    except (Refused, KeyboardInterrupt) as error:
        if format_before is None or _data_format(folder) in (None, format_before):
            raise
        kept = "It has already upgraded the records, so it stays in place of the earlier task. It is tried each minute."
        return [f"{error}\n{kept}"]
    return []


def _replace_rule(python: Path, port: int) -> None:
    """Replace the firewall rule. The trial's rule keeps the port open meanwhile, and stays if this fails."""
    _windows.delete_rule(NAME)
    _windows.add_rule(NAME, port)
    _windows.delete_rule(_TRIAL)
    # Windows makes rules of its own when it first asks about a program, and one that blocks would come first.
    _windows.delete_rules_for(python)


def _check_administrator() -> None:
    if os.name != "nt":
        raise Refused("This is for Windows. docs/on-board.md has the steps for Linux.")
    import ctypes

    if not getattr(ctypes, "windll").shell32.IsUserAnAdmin():  # noqa: B009 - only Windows has it
        raise Refused("This needs an administrator's rights.")


@click.group()
def boot() -> None:
    """On Windows: start at boot, or stop doing so."""
    _check_administrator()


@boot.command()
@click.option("--port", default=_DEFAULT_PORT, show_default=True, type=click.IntRange(1, 65535))
@data_option
def install(port: int, folder: Path) -> None:
    """Start now and at each boot, and open the firewall to the local network. It replaces an earlier installation."""
    from shipmoor.store.files import make_folder, new_folder

    python = Path(sys.executable)
    folder = make_folder(folder.absolute())
    workspace = new_folder(folder / "scratch", "install-")
    click.echo("Installing. This may take a few minutes. Leave this window open.")
    try:
        with _undone_on_failure() as undo:
            _windows.grant(folder, f"*{_LOCAL_SERVICE}:(OI)(CI)M", f"*{_USERS}:(OI)(CI)M")
            _windows.grant(Path(sys.prefix), f"*{_LOCAL_SERVICE}:(OI)(CI)RX")
            had_trial_rule = _windows.has_rule(_TRIAL)  # after an unfinished installation, phones depend on it
            _windows.add_rule(_TRIAL, port)
            if not had_trial_rule:
                undo.append(partial(_windows.delete_rule, _TRIAL))
            _try_program(python, workspace, undo)
            format_before = _data_format(folder)
            _replace_task(task_xml(python, folder, port), workspace, undo)
            port_is_free = _wait_until(lambda: not _answers(port), _STOP_WAIT_S)
            failures = _start_new_task(folder, port, format_before) if port_is_free else []
    finally:
        shutil.rmtree(workspace, ignore_errors=True)
    failures += _failures_of([partial(_replace_rule, python, port)])
    if failures:
        lines = ["The new task is installed, but a step failed. Correct the cause, and install again.", *failures]
        click.echo("\n".join(lines), err=True)
        raise SystemExit(1)
    if port_is_free:
        click.echo("shipmoor is running, and now starts by itself.")
    else:
        click.echo(
            f"shipmoor now starts by itself, but another copy is still using port {port}. Close its black window, "
            "or restart the computer. After a minute, check that the pages open."
        )


@boot.command()
@unused_data_option
def remove() -> None:
    """Stop it, and take away its task and its firewall rule. The records stay."""
    for name in (_TRIAL, NAME):
        _remove_task(name)  # if this fails, the firewall stays open for the task that is left
    if failures := _failures_of(partial(_windows.delete_rule, name) for name in (_TRIAL, NAME)):
        click.echo("\n".join(["shipmoor no longer starts by itself, but a step failed.", *failures]), err=True)
        raise SystemExit(1)
    click.echo("shipmoor no longer starts by itself. The records are where they were.")


COMMANDS = (boot,)
