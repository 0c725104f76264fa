"""Runs Windows' own programs for scheduled tasks, firewall rules and folder rights."""

import os
import subprocess
from pathlib import Path

from shipmoor.errors import Refused

_FIREWALL = ("netsh", "advfirewall", "firewall")
_ENCODING = "oem" if os.name == "nt" else "utf-8"  # these programs write in the console's code page
_TIMEOUT_S = 600  # icacls visits every photo


class _ErrorStatus(Refused):
    """A program ran, and ended with an error status."""


def run(step: str, *command: str | Path) -> str:
    """Return a program's output. If it fails, raise Refused with the step and the program's own words."""
    try:
        result = subprocess.run(
            command, capture_output=True, encoding=_ENCODING, errors="replace", timeout=_TIMEOUT_S, check=False
        )
    except OSError as error:
        raise Refused(f"Could not {step}: {command[0]} did not start ({error.strerror}).") from error
    except subprocess.TimeoutExpired:
        raise Refused(f"Could not {step}: {command[0]} did not finish in {_TIMEOUT_S} seconds.") from None
    if result.returncode:
        output = " ".join(f"{result.stdout} {result.stderr}".split())
        raise _ErrorStatus(f'Could not {step}: {command[0]} ended with status {result.returncode}, and said "{output}"')
    return result.stdout


def _exists(step: str, query_one: tuple[str, ...], query_any: tuple[str, ...]) -> bool:
    """Return whether `query_one` finds its subject.

    "Not found" and "the service is broken" have the same status, and their words change with the language. So
    `query_any` must succeed before the subject counts as absent.
    """
    try:
        run(step, *query_one)
    except _ErrorStatus:
        run(step, *query_any)
        return False
    return True


def has_task(name: str) -> bool:
    return _exists(f"look for the task {name}", ("schtasks", "/Query", "/TN", name), ("schtasks", "/Query"))


def read_task(name: str) -> str:
    """Return a task's definition as XML."""
    return run(f"read the task {name}", "schtasks", "/Query", "/TN", name, "/XML").strip()


def write_task(name: str, xml: str, workspace: Path) -> None:
    """Create a task, or replace the one of that name."""
    path = workspace / "task.xml"
    try:
        path.write_text(xml, "utf-16")
    except OSError as error:
        raise Refused(f"Could not create the task {name}: {path} cannot be written ({error.strerror}).") from error
    run(f"create the task {name}", "schtasks", "/Create", "/TN", name, "/XML", path, "/F")


def enable_task(name: str) -> None:
    run(f"enable the task {name}", "schtasks", "/Change", "/TN", name, "/ENABLE")


def disable_task(name: str) -> None:
    run(f"disable the task {name}", "schtasks", "/Change", "/TN", name, "/DISABLE")


def start_task(name: str) -> None:
    run(f"start the task {name}", "schtasks", "/Run", "/TN", name)


def stop_task(name: str) -> None:
    run(f"stop the task {name}", "schtasks", "/End", "/TN", name)


def delete_task(name: str) -> None:
    run(f"delete the task {name}", "schtasks", "/Delete", "/TN", name, "/F")


def has_rule(name: str) -> bool:
    return _exists(
        f"look for the firewall rule {name}",
        (*_FIREWALL, "show", "rule", f"name={name}"),
        ("netsh", "advfirewall", "show", "currentprofile"),
    )


def add_rule(name: str, port: int) -> None:
    """Open a port to the local network."""
    rule = ("dir=in", "action=allow", "protocol=TCP", f"localport={port}", "remoteip=localsubnet", "profile=any")
    run(f"add the firewall rule {name}", *_FIREWALL, "add", "rule", f"name={name}", *rule)


def delete_rule(name: str) -> None:
    """Delete every firewall rule of this name, if there is any."""
    if has_rule(name):
        run(f"delete the firewall rule {name}", *_FIREWALL, "delete", "rule", f"name={name}")


def delete_rules_for(program: Path) -> None:
    """Delete the firewall rules that name a program, if there are any."""
    _exists(
        f"delete the firewall rules for {program}",
        (*_FIREWALL, "delete", "rule", "name=all", f"program={program}"),
        ("netsh", "advfirewall", "show", "currentprofile"),
    )


def grant(folder: Path, *rights: str) -> None:
    run(f"give the service account access to {folder}", "icacls", folder, "/grant", *rights, "/Q")
