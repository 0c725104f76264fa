"""Options and output that the commands share."""

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import platformdirs

from shipmoor.errors import Refused

if TYPE_CHECKING:
    from shipmoor.logbook.book import Logbook


def default_data_folder() -> Path:
    """Return the default data folder, in the user's own data directory."""
    return platformdirs.user_data_path("shipmoor", appauthor=False)


def _data_folder(context: click.Context, _: click.Parameter, given: str | None) -> Path:
    folder = Path(given or context.obj or os.environ.get("SHIPMOOR_DATA") or default_data_folder())
    try:
        return folder.expanduser()
    except RuntimeError:
        raise Refused(f"{folder} names a home folder that is not there.") from None


class _OutputPath(click.Path):
    """A path to write to. It refuses any file that holds a ship's records, however its path is spelt."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from shipmoor.store.engine import DATABASE
        from shipmoor.store.files import ATTACHMENTS
        from shipmoor.store.zips import ARCHIVES

        path = Path(os.path.realpath(value))
        name = path.name.casefold().rstrip(". ")  # as Windows reads it
        if name in (DATABASE, f"{DATABASE}-wal", f"{DATABASE}-shm"):
            raise Refused(f"{value} cannot be written over the database. Choose another name.")
        for folder in path.parents:
            if folder.name in (ATTACHMENTS, ARCHIVES) and (folder.parent / DATABASE).exists():
                raise Refused(f"{value} would be among the ship's data files. Choose another folder.")
        return super().convert(value, param, ctx)


data_option = click.option(
    "--data",
    "folder",
    metavar="DIR",
    callback=_data_folder,
    help="The data folder; else SHIPMOOR_DATA, else your own data directory.",
)
# So that a script can pass --data to every command alike.
unused_data_option = click.option("--data", hidden=True, expose_value=False)
json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
password_option = click.option("--password-stdin", is_flag=True, help="Read the password from standard input.")
INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = _OutputPath(dir_okay=False, path_type=Path)


def open_book(folder: Path, create: bool = False) -> "Logbook":
    from shipmoor.logbook.book import Logbook

    return Logbook(folder, create)


def print_result(as_json: bool, data: Any, text: str, negative: bool = False) -> None:
    """Print `data` as JSON, or else `text`. Then exit with status 1 if the result is negative."""
    click.echo(json.dumps(data, indent=2, default=str) if as_json else text)
    if negative:
        raise SystemExit(1)


def read_password(from_stdin: bool, new: bool) -> str:
    """Read a password from standard input, or prompt for it. The prompt asks twice for a new one."""
    if from_stdin or not sys.stdin.isatty():
        try:  # as bytes, since Windows would read a pipe in its own code page
            return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
        except UnicodeError:
            raise Refused("The password must be sent as UTF-8.") from None
    return str(click.prompt("Password", hide_input=True, confirmation_prompt=new, err=True))


def read_file(path: Path, greatest: int) -> bytes:
    """Return at most `greatest` + 1 bytes of a file, so that the caller can refuse a larger file at once."""
    try:
        with path.open("rb") as file:
            return file.read(greatest + 1)
    except OSError as error:
        raise Refused(f"{path} could not be read: {error.strerror}.") from error


def write_file(path: Path, content: bytes) -> None:
    from shipmoor.store.files import atomic_write

    with atomic_write(path) as file:
        file.write(content)


def show_progress(share: float, doing: str) -> None:
    """Draw a progress bar, on a terminal only, so that a script's standard error holds nothing but errors."""
    if sys.stderr.isatty():
        bar = "#" * int(20 * share)
        click.echo(f"[{bar:20}] {doing:40}\r", err=True, nl=False)
