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

from shipmoor.errors import Damaged, Refused, StorageTrouble
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.recovery.backups import start_daily_backups
from shipmoor.logbook.recovery.restoring import note_unexplained_restore
from shipmoor.store.backup import running_lock
from shipmoor.store.files import new_folder
from shipmoor.web import GREATEST_REQUEST, create_app
from shipmoor.web.support.failures import TOO_LARGE

_CODE_FILE = "one-time-code.txt"  # for the double-click that opens the browser, when the server has no window
_PROXY = {
    "trusted_proxy": "127.0.0.1",
    "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto", "x-forwarded-host"},
}


class Rescue(NamedTuple):
    folder: Path
    why: str
    reopen: Callable[[], None]


def code_in(folder: Path) -> str | None:
    return (folder / _CODE_FILE).read_text("ascii") if (folder / _CODE_FILE).exists() else None


def is_served(folder: Path) -> bool:
    """A rescue holds its lock in a folder of its own."""
    for each in (folder, *folder.glob("scratch/rescue-*")):
        try:
            with running_lock(each, exclusive=True):
                pass
        except Refused as refusal:
            return not isinstance(refusal, StorageTrouble)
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
        with ExitStack() as opening:
            book = opening.enter_context(Logbook(folder, create=True))
            opening.enter_context(running_lock(folder))
            app = create_app(book, demo=self.demo, https=self.https)
            app.config.update(RESCUE=rescue, ONLY_LOCAL=self.only_local)
            self.enter_context(opening.pop_all())
        (self.folder / _CODE_FILE).unlink(missing_ok=True)
        if code := app.config["SETUP_CODE"]:
            (self.folder / _CODE_FILE).touch(0o600)
            (self.folder / _CODE_FILE).write_text(code, "ascii")
        self.app = app
        return book

    def open(self, rescue: bool = False) -> None:
        gc.disable()  # starting makes much that lasts and no cycles worth seeking, so collecting would only slow it
        try:
            book, stop = self._serve(self.folder), threading.Event()
            self.callback(stop.set)
            start_daily_backups(book, stop)
            with suppress(Refused):  # a full disk must not keep the records from being read
                note_unexplained_restore(book, CONSOLE)
        except Damaged as trouble:  # any other trouble may pass, so the process ends and is started again
            if not rescue:
                raise
            logging.getLogger(__name__).exception("The records cannot be opened")
            empty = new_folder(self.folder / "scratch", "rescue-")
            self.callback(shutil.rmtree, empty, ignore_errors=True)
            self._serve(empty, Rescue(self.folder, str(trouble), self.open))
        finally:
            gc.enable()


@contextmanager
def listening(host: str, port: int) -> Iterator[list[socket.socket]]:
    """waitress would ask for SO_REUSEADDR, which on Windows lets a second server take the same port."""
    with ExitStack() as opened:
        sockets = []
        try:
            found = socket.getaddrinfo(
                None if host == "*" else host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
            )
            for family, address in dict.fromkeys((each[0], each[4]) for each in found):
                sockets.append(listener := opened.enter_context(socket.socket(family)))
                listener.setsockopt(
                    socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE" if os.name == "nt" else "SO_REUSEADDR"), 1
                )
                if family == socket.AF_INET6:
                    listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
                listener.bind(address)
        except (OSError, ValueError) as error:
            raise Refused(
                f"Cannot listen on {host}:{port} ({error}). Is shipmoor already running? Try --port."
            ) from error
        yield sockets


def _in_our_words(*_: Any) -> tuple[str, list[tuple[str, str]], bytes]:
    return "413 Request Entity Too Large", [("Content-Type", "text/plain; charset=utf-8")], TOO_LARGE.encode()


def server_for(site: Site, sockets: list[socket.socket], threads: int, behind_proxy: bool) -> Any:
    RequestEntityTooLarge.to_response = _in_our_words  # waitress has no setting for this text
    return create_server(
        site,
        sockets=sockets,
        threads=threads,
        ident="shipmoor",
        # Above the app's own limit, so that most large uploads get a whole page that says why they were refused.
        max_request_body_size=4 * GREATEST_REQUEST,
        **(_PROXY if behind_proxy else {}),
    )
