"""`serve`."""

import gc
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import RotatingFileHandler
from pathlib import Path

import click

from shipmoor.cli.common import data_option, open_book
from shipmoor.errors import Refused

THREADS = 6
_EVERYWHERE = ("0.0.0.0", "::")


def _lan_addresses() -> list[str]:
    try:
        name = socket.gethostname()
        return [name, *(each for each in socket.gethostbyname_ex(name)[2] if not each.startswith("127."))]
    except OSError:
        return [socket.gethostname()]


@contextmanager
def _logging_to(folder: Path) -> Iterator[None]:
    log = RotatingFileHandler(folder / "shipmoor.log", maxBytes=1_000_000, backupCount=4, encoding="utf-8", delay=True)
    log.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no error
    logging.getLogger().addHandler(log)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(log)
        log.close()


def _welcome(host: str, port: int, folder: Path, demo: bool, setup_code: str | None) -> str:
    local = "127.0.0.1" if host in _EVERYWHERE else f"[{host}]" if ":" in host else host
    lines = [f"shipmoor is running. Open http://{local}:{port}"]
    if host in _EVERYWHERE:
        lines.append("On the ship's LAN, open " + " or ".join(f"http://{each}:{port}" for each in _lan_addresses()))
    elif host in ("127.0.0.1", "localhost", "::1"):
        lines.append("Only this computer can reach it. To open it to the ship's LAN, add --host 0.0.0.0")
    lines.append(f"This is the demo: a made-up ship, kept in {folder}" if demo else f"The records are in {folder}")
    if setup_code:
        lines.append(f"First run. The set-up page asks for this one-time code: {setup_code}")
    return "\n".join([*lines, "Press Ctrl+C to stop."])


@click.command()
@click.option("--demo", is_flag=True, help="A made-up tanker, in a data folder of its own.")
@click.option(
    "--demo-ship", type=click.Choice(["tanker", "bulk-carrier"]), help="Which made-up ship. It implies --demo."
)
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 opens it to the LAN.")
@click.option("--port", default=8620, show_default=True, type=click.IntRange(0, 65535))
@click.option("--behind-proxy", is_flag=True, help="An HTTPS proxy on this computer stands in front.")
@data_option
def serve(demo: bool, host: str, port: int, behind_proxy: bool, folder: Path, demo_ship: str | None = None) -> None:
    """Run the site."""
    gc.disable()  # starting makes much that lasts and no cycles worth seeking, so collecting would only slow it
    try:
        _serve(demo_ship or ("tanker" if demo else None), host, port, behind_proxy, folder)
    finally:
        gc.enable()


def _serve(demo_ship: str | None, host: str, port: int, behind_proxy: bool, folder: Path) -> None:
    from waitress import create_server

    from shipmoor.logbook.backups import start_daily_backups
    from shipmoor.store.backup import running_lock
    from shipmoor.web import GREATEST_REQUEST, create_app

    demo = demo_ship is not None
    if demo_ship:
        from shipmoor.demo import demo_folder

        folder = demo_folder(folder, demo_ship)
    proxy = {
        "trusted_proxy": "127.0.0.1",
        "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto", "x-forwarded-host"},
    }
    with open_book(folder, create=True) as book, running_lock(book.folder), _logging_to(book.folder):
        app = create_app(book, demo=demo, https=behind_proxy)
        try:
            server = create_server(
                app, host=host, port=port, threads=THREADS, ident="shipmoor",
                # Above the app's own limit, so that a large upload gets a page that says why it was refused.
                max_request_body_size=4 * GREATEST_REQUEST, **(proxy if behind_proxy else {}),
            )  # fmt: skip
        except (OSError, ValueError) as error:
            raise Refused(
                f"Cannot listen on {host}:{port} ({error}). Is shipmoor already running? Try --port."
            ) from error
        listening = getattr(server, "effective_port", port)
        click.echo(_welcome(host, listening, book.folder, demo, app.config["SETUP_CODE"]))
        gc.enable()
        stop = threading.Event()
        start_daily_backups(book, stop)
        try:
            server.run()
        finally:
            stop.set()


COMMANDS = (serve,)
