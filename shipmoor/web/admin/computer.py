"""The master's page about the computer that runs shipmoor."""

import shutil

import segno
from flask import Blueprint, current_app, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from shipmoor import __version__
from shipmoor.logbook import clock
from shipmoor.logbook.network import is_loopback, lan_names
from shipmoor.logbook.recovery import backups
from shipmoor.ship.roles import Role
from shipmoor.web.support import visit
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("computer", __name__)


def _addresses() -> list[str]:
    """Return the addresses at which a phone may reach the site, the likeliest first.

    An IP address comes before the computer's name, which many phones cannot look up.
    """
    port = request.environ["SERVER_PORT"]
    addresses = [visit.ship().settings.label_address, request.host_url]
    if not current_app.config.get("ONLY_LOCAL"):
        addresses += [f"http://{name}:{port}" for name in reversed(lan_names())]
    reachable = (address.rstrip("/") for address in addresses if address and not is_loopback(address))
    return list(dict.fromkeys(reachable))


def _qr_code_svg(address: str) -> str:
    return segno.make(address, micro=False).svg_inline(omitsize=True, svgclass="code-for-phones", title="QR code")


@pages.get("/computer")
@allow(Role.MASTER)
def index() -> ResponseReturnValue:
    folder, addresses = visit.book().folder, _addresses()
    return page(
        "admin/settings/computer.html",
        addresses=addresses,
        code=Markup(_qr_code_svg(addresses[0]) if addresses else ""),
        backup=backups.status_of(folder),
        at_hand=backups.find_backups(folder),
        free_gb=shutil.disk_usage(folder).free / 1e9,
        now=clock.now().astimezone(),
        version=__version__,
        data_folder=folder,
    )
