"""The `serve` command."""

import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import RotatingFileHandler
from pathlib import Path

import click

from shipmoor.cli.common import data_option
from shipmoor.errors import Refused, StorageError
from shipmoor.logbook.network import lan_names

THREADS = 6
_ALL_INTERFACES = ("0.0.0.0", "::")
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_LOG_FILE = "shipmoor.log"


def _log_tail(folder: Path) -> str:
    """Return the end of the log in a data folder, or nothing if it cannot be read."""
    try:
        return (folder / _LOG_FILE).read_text("utf-8", errors="replace")[-50_000:].rstrip()
    except OSError:
        return ""


def _log_failure(folder: Path, error: Exception) -> None:
    """Log why shipmoor could not run, unless the log already ends with that. The boot task tries again each minute."""
    if isinstance(error, Refused) and not isinstance(error, StorageError):
        cause = str(error)
    else:
        cause = "".join(traceback.format_exception(error))
    entry = f"shipmoor could not run: {cause}".rstrip()
    if not _log_tail(folder).endswith(entry):
        logging.getLogger(__name__).error(entry)


@contextmanager
def _logging_to(folder: Path) -> Iterator[None]:
    log = RotatingFileHandler(folder / _LOG_FILE, maxBytes=1_000_000, backupCount=4, encoding="utf-8", delay=True)
    log.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no error
    logging.getLogger().addHandler(log)
    try:
        yield
    except Exception as error:  # at boot there is no window to show the error in
        _log_failure(folder, error)
        raise
    finally:
        logging.getLogger().removeHandler(log)
        log.close()


def _local_address(host: str, port: int) -> str:
    """Return the address at which this computer reaches the site."""
    if host in _ALL_INTERFACES:
        return f"http://127.0.0.1:{port}"
    is_ipv6 = ":" in host
    return f"http://[{host}]:{port}" if is_ipv6 else f"http://{host}:{port}"


def _open_browser(address: str, code: str | None) -> None:
    import webbrowser

    webbrowser.open(f"{address}/setup?code={code}" if code else address)


def _welcome_text(host: str, address: str, port: int, folder: Path, demo: bool, setup_code: str | None) -> str:
    lines = [f"shipmoor is running. Open {address}"]
    if host in _ALL_INTERFACES:
        addresses = (f"http://{name}:{port}" for name in reversed(lan_names()))
        lines.append("On the ship's LAN, open " + " or ".join(addresses))
    elif host in _LOOPBACK:
        lines.append("Only this computer can reach it. To open it to the ship's LAN, add --host 0.0.0.0")
    lines.append(f"This is the demo: a made-up ship, kept in {folder}" if demo else f"The records are in {folder}")
    if setup_code:
        lines.append(f"The page for a first set-up, or for a restore, asks for this one-time code: {setup_code}")
    return "\n".join([*lines, "Press Ctrl+C to stop."])


@click.command()
@click.option("--demo", is_flag=True, help="A made-up tanker, in a data folder of its own.")
@click.option(
    "--demo-ship", type=click.Choice(["tanker", "bulk-carrier"]), help="Which made-up ship. It implies --demo."
)
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 opens it to the LAN.")
@click.option("--port", default=8620, show_default=True, type=click.IntRange(0, 65535))
@click.option("--behind-proxy", is_flag=True, help="An HTTPS proxy on this computer stands in front.")
@click.option("--open", "browse", is_flag=True, help="Open it in the browser. If it is running already, do only that.")
@click.option("--rescue", is_flag=True, help="If the records cannot be opened, offer a page that restores a backup.")
@data_option
def serve(
    demo: bool,
    host: str,
    port: int,
    behind_proxy: bool,
    folder: Path,
    demo_ship: str | None = None,
    browse: bool = False,
    rescue: bool = False,
) -> None:
    """Run the site."""
    from shipmoor.store.files import make_folder
    from shipmoor.web.hosting import Site, bound_sockets, is_served, read_setup_code, server_for

    if demo and not demo_ship:
        demo_ship = "tanker"
    if demo_ship:
        from shipmoor.demo import demo_folder

        folder = demo_folder(folder, demo_ship)
    folder = make_folder(folder.absolute())
    if browse and is_served(folder):
        _open_browser(_local_address(host, port), read_setup_code(folder))
        return
    only_local = host in _LOOPBACK and not behind_proxy
    with (
        _logging_to(folder),
        bound_sockets(host, port) as sockets,
        Site(folder, bool(demo_ship), behind_proxy, only_local) as site,
    ):
        site.open(rescue)
        server = server_for(site, sockets, THREADS, behind_proxy)
        port = sockets[0].getsockname()[1]  # with --port 0, the system chose it
        address = _local_address(host, port)
        click.echo(_welcome_text(host, address, port, folder, bool(demo_ship), read_setup_code(folder)))
        if browse:
            _open_browser(address, read_setup_code(folder))
        server.run()


COMMANDS = (serve,)
