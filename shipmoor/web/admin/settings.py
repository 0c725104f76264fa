"""The ship's particulars and the Company's settings."""

from dataclasses import asdict

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from shipmoor.fields import check_values, labelled_values
from shipmoor.logbook.book import Writing
from shipmoor.logbook.master.ship_setup import change_particulars, change_settings
from shipmoor.ship.particulars import SHIP_FIELDS
from shipmoor.ship.roles import Role
from shipmoor.ship.settings import COMPANY_FIELDS, INSTALLATION_FIELDS
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("settings", __name__, url_prefix="/settings")
_PARTS = {
    "ship": ("Ship's particulars", SHIP_FIELDS),
    "company": ("Company's settings", COMPANY_FIELDS),
    "installation": ("This installation", INSTALLATION_FIELDS),
}


def _stored_values(part: str) -> dict[str, object]:
    ship = visit.ship()
    _, fields = _PARTS[part]
    return check_values(fields, asdict(ship.particulars if part == "ship" else ship.settings))


def _values_by_group(part: str) -> dict[str, list[tuple[str, str]]]:
    """Return the label and text of each value under its group's name. A badge shows whether they are confirmed."""
    _, fields = _PARTS[part]
    values = _stored_values(part) | {"confirmed": None}
    return {
        group: labelled_values((field for field in fields if field.group == group), values, "t")
        for group in dict.fromkeys(field.group for field in fields)
    }


@pages.get("")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    sections = {part: (title, _values_by_group(part)) for part, (title, _) in _PARTS.items()}
    return page("admin/settings/index.html", sections=sections)


@pages.route("/<any(ship, company, installation):part>", methods=["GET", "POST"])
@allow(Role.MASTER)
def edit(part: str) -> ResponseReturnValue:
    title, fields = _PARTS[part]
    form = Form(fields, _stored_values(part), visit.ship().version)
    change = change_particulars if part == "ship" else change_settings

    def save_changes(writing: Writing) -> None:
        if font_path := form.values.get("font_path"):
            from shipmoor.documents.kit.fonts import load_extra_font

            load_extra_font(font_path)  # refuses a font that cannot be used, before the setting is saved
        change(writing, form.values, form.seen_version)

    if form.saved(f"Change: {title}", save_changes):
        return redirect(url_for(".index"))
    return page(
        "form.html",
        form=form,
        title=title,
        back=url_for(".index"),
        open_groups=[field.group for field in fields],
    )
