"""The `boot` commands, which make shipmoor start with Windows as a scheduled task."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

import click

from shipmoor.cli.common import data_option, unused_data_option
from shipmoor.errors import Refused

NAME = "shipmoor"
_LOCAL_SERVICE, _USERS = "S-1-5-19", "S-1-5-32-545"  # by number, since their names change with the language
# The once-a-minute trigger restarts shipmoor after a crash. While shipmoor runs, IgnoreNew makes it do nothing.
_TASK = """<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <Triggers>
    <BootTrigger><Enabled>true</Enabled></BootTrigger>
    <TimeTrigger>
      <Repetition><Interval>PT1M</Interval></Repetition>
      <StartBoundary>2000-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  </Triggers>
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
_FIREWALL = ("netsh", "advfirewall", "firewall")


def task_xml(python: Path, folder: Path, port: int) -> str:
    arguments = ["-m", "shipmoor", "serve", "--host", "0.0.0.0", "--port", str(port), "--rescue", "--data", str(folder)]
    return _TASK.format(
        account=_LOCAL_SERVICE, python=escape(f'"{python}"'), arguments=escape(subprocess.list2cmdline(arguments))
    )


def _run(command: Sequence[str | Path], must_succeed: bool = True) -> None:
    result = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if must_succeed and result.returncode:
        output = f"{result.stdout}{result.stderr}"
        raise Refused(f"{command[0]} failed. This needs an administrator's rights. It said: {output}")


def _remove_task_and_rule() -> None:
    for command in (
        ("schtasks", "/Change", "/TN", NAME, "/DISABLE"),
        ("schtasks", "/End", "/TN", NAME),
        ("schtasks", "/Delete", "/TN", NAME, "/F"),
        (*_FIREWALL, "delete", "rule", f"name={NAME}"),
    ):
        _run(command, must_succeed=False)


@click.group()
def boot() -> None:
    """On Windows: start at boot, or stop doing so."""
    if os.name != "nt":
        raise Refused("This is for Windows. docs/on-board.md has the steps for Linux.")
    import ctypes

    if not getattr(ctypes, "windll").shell32.IsUserAnAdmin():  # noqa: B009 - only Windows has it
        raise Refused("This needs an administrator's rights.")


@boot.command()
@click.option("--port", default=8620, show_default=True, type=click.IntRange(1, 65535))
@data_option
def install(port: int, folder: Path) -> None:
    """Start now and at each boot, and open the firewall to the local network. It replaces an earlier installation."""
    from shipmoor.store.files import make_folder

    python = Path(sys.executable)
    folder = make_folder(folder.absolute())
    task = make_folder(folder / "scratch") / "task.xml"
    task.write_text(task_xml(python, folder, port), "utf-16")
    _run(("icacls", folder, "/grant", f"*{_LOCAL_SERVICE}:(OI)(CI)M", f"*{_USERS}:(OI)(CI)M", "/Q"))
    _run(("icacls", sys.prefix, "/grant", f"*{_LOCAL_SERVICE}:(OI)(CI)RX", "/Q"))
    _remove_task_and_rule()
    # Windows makes rules of its own when it first asks about a program, and one that blocks would come first.
    _run((*_FIREWALL, "delete", "rule", "name=all", f"program={python}"), must_succeed=False)
    rule = ("dir=in", "action=allow", "protocol=TCP", f"localport={port}", "remoteip=localsubnet", "profile=any")
    _run((*_FIREWALL, "add", "rule", f"name={NAME}", *rule))
    _run(("schtasks", "/Create", "/TN", NAME, "/XML", task, "/F"))
    _run(("schtasks", "/Run", "/TN", NAME), must_succeed=False)
    click.echo("shipmoor now starts by itself. If its black window is open, close it: it comes back within a minute.")


@boot.command()
@unused_data_option
def remove() -> None:
    """Stop it, and take away its task and its firewall rule. The records stay."""
    _remove_task_and_rule()
    click.echo("shipmoor no longer starts by itself. The records are where they were.")


COMMANDS = (boot,)
