"""Serves the pages' font, so that every device shows them alike."""

from flask import Blueprint, send_file
from flask.typing import ResponseReturnValue

from shipmoor.documents.kit.page_fonts import PAGE_FONTS
from shipmoor.web.support import visit
from shipmoor.web.support.security import ANYONE, allow

pages = Blueprint("fonts", __name__)


@pages.get("/static/fonts/<name>")
@allow(ANYONE)
def font(name: str) -> ResponseReturnValue:
    return send_file(visit.or_404(PAGE_FONTS.get(name)), mimetype="font/otf")
