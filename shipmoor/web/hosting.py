"""Running the site: its sockets, its server, and what it serves when the records cannot be opened."""

import gc
import logging
import os
import shutil
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from flask import Flask
from waitress import create_server
from waitress.utilities import RequestEntityTooLarge

from shipmoor.errors import Damaged, Refused, StorageError
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.recovery.backups import start_daily_backups
from shipmoor.logbook.recovery.restoring import note_unexplained_restore
from shipmoor.store.backup import running_lock
from shipmoor.store.files import new_folder
from shipmoor.web import MAX_REQUEST_BYTES, create_app
from shipmoor.web.support.failures import TOO_LARGE_MESSAGE

_CODE_FILE = "one-time-code.txt"  # for the double-click that opens the browser, when the server has no window
_PROXY_SETTINGS = {
    "trusted_proxy": "127.0.0.1",
    "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto", "x-forwarded-host"},
}


class Rescue(NamedTuple):
    """A data folder whose records are damaged. The site then serves only the page that restores a backup."""

    folder: Path
    why: str
    reopen: Callable[[], None]


def read_setup_code(folder: Path) -> str | None:
    """Return the one-time set-up code that the server wrote in this data folder, if there is one."""
    path = folder / _CODE_FILE
    return path.read_text("ascii") if path.exists() else None


def is_served(folder: Path) -> bool:
    """Return whether a server is running on this data folder. A rescue holds its lock in a scratch folder."""
    for locked_folder in (folder, *folder.glob("scratch/rescue-*")):
        try:
            with running_lock(locked_folder, exclusive=True):
                pass
        except Refused as refusal:
            return not isinstance(refusal, StorageError)
    return False


class Site(ExitStack):
    """The WSGI application, and all that it holds open."""

    app: Flask

    def __init__(self, folder: Path, demo: bool, https: bool, only_local: bool) -> None:
        super().__init__()
        self.folder, self.demo, self.https, self.only_local = folder, demo, https, only_local

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        return self.app(environ, start_response)

    def _serve(self, folder: Path, rescue: Rescue | None = None) -> Logbook:
        """Open the records in `folder` and serve them. If that fails, close whatever was opened."""
        with ExitStack() as opening:
            book = opening.enter_context(Logbook(folder, create=True))
            opening.enter_context(running_lock(folder))
            app = create_app(book, demo=self.demo, https=self.https)
            app.config.update(RESCUE=rescue, ONLY_LOCAL=self.only_local)
            self.enter_context(opening.pop_all())
        code_path = self.folder / _CODE_FILE
        code_path.unlink(missing_ok=True)
        if code := app.config["SETUP_CODE"]:
            code_path.touch(0o600)
            code_path.write_text(code, "ascii")
        self.app = app
        return book

    def open(self, rescue: bool = False) -> None:
        """Serve the data folder. With `rescue`, serve the restore page if its records are damaged."""
        gc.disable()  # start-up makes many lasting objects and few cycles, so collecting would only slow it
        try:
            book = self._serve(self.folder)
            stop_backups = threading.Event()
            self.callback(stop_backups.set)
            start_daily_backups(book, stop_backups)
            with suppress(Refused):  # a full disk must not keep the records from being read
                note_unexplained_restore(book, CONSOLE)
        except Damaged as damage:  # any other error may be temporary, so the process ends and is started again
            if not rescue:
                raise
            logging.getLogger(__name__).exception("The records cannot be opened")
            empty_folder = new_folder(self.folder / "scratch", "rescue-")
            self.callback(shutil.rmtree, empty_folder, ignore_errors=True)
            self._serve(empty_folder, Rescue(self.folder, str(damage), self.open))
        finally:
            gc.enable()


@contextmanager
def bound_sockets(host: str, port: int) -> Iterator[list[socket.socket]]:
    """Yield a bound socket for each address of the host. The host "*" means every address.

    waitress would bind them with SO_REUSEADDR, which on Windows lets a second server take the same port.
    """
    address_option = getattr(socket, "SO_EXCLUSIVEADDRUSE" if os.name == "nt" else "SO_REUSEADDR")
    host_name = None if host == "*" else host
    with ExitStack() as opened:
        sockets = []
        try:
            resolved = socket.getaddrinfo(host_name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
            distinct_addresses = dict.fromkeys((family, address) for family, _, _, _, address in resolved)
            for family, address in distinct_addresses:
                listener = opened.enter_context(socket.socket(family))
                listener.setsockopt(socket.SOL_SOCKET, address_option, 1)
                if family == socket.AF_INET6:
                    listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
                listener.bind(address)
                sockets.append(listener)
        except (OSError, ValueError) as error:
            raise Refused(
                f"Cannot listen on {host}:{port} ({error}). Is shipmoor already running? Try --port."
            ) from error
        yield sockets


def _too_large_response(*_: Any) -> tuple[str, list[tuple[str, str]], bytes]:
    return "413 Request Entity Too Large", [("Content-Type", "text/plain; charset=utf-8")], TOO_LARGE_MESSAGE.encode()


def server_for(site: Site, sockets: list[socket.socket], threads: int, behind_proxy: bool) -> Any:
    """Return a waitress server for the site, ready to run."""
    RequestEntityTooLarge.to_response = _too_large_response  # waitress has no setting for this text
    return create_server(
        site,
        sockets=sockets,
        threads=threads,
        ident="shipmoor",
        # A phone holds up to six idle connections. On Windows, select() can watch 512 sockets at most.
        connection_limit=480,
        channel_timeout=60,
        cleanup_interval=10,
        # Above the app's own limit, so that most large uploads get a whole page that says why they were refused.
        max_request_body_size=4 * MAX_REQUEST_BYTES,
        **(_PROXY_SETTINGS if behind_proxy else {}),
    )
