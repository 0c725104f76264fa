"""Receives the entries that static/outbox.js kept on a phone while the phone was out of range."""

from dataclasses import replace
from datetime import date, timedelta
from urllib.parse import quote

from flask import Blueprint, Flask, Response, g, make_response, request, request_finished
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Writing
from shipmoor.logbook.records import Draft, log
from shipmoor.logbook.recovery import phone_entries
from shipmoor.ship.record_kinds.declaration import DAY
from shipmoor.ship.roles import Role
from shipmoor.web.support.forms import save, uploads
from shipmoor.web.support.security import allow

pages = Blueprint("outbox", __name__, url_prefix="/outbox")
DAY_IF_EARLIER = replace(DAY, label="Date, if it was earlier", required=False)
_PAGE_CACHE_TIME = timedelta(days=14)
_LONGEST_WAIT = timedelta(days=365)  # beyond this, it is the phone's clock that has jumped


def _time_on_phone() -> timedelta:
    """Return how long the entry waited on the phone before it was sent, or zero if that is not plausible."""
    age_s = request.form.get("age_s", 0, type=int)
    return timedelta(seconds=age_s if 0 < age_s < _LONGEST_WAIT.total_seconds() else 0)


def entry_day(typed: str | None) -> date:
    """Return the typed day, or else the day on which the entry was made, by this computer's clock."""
    if typed:
        return date.fromisoformat(typed)
    return (clock.now() - _time_on_phone()).astimezone().date()


def write_phone_entry(writing: Writing, draft: Draft) -> None:
    """Write an entry that may have waited on a phone, noting who made it and when."""
    # Another person may have signed in on the phone since the entry was made.
    inspector = request.form.get("opened_by", "")
    if inspector and inspector != writing.person.signature:
        draft = replace(draft, done_by=draft.done_by or inspector)
    if waited := _time_on_phone():
        marked_at = (clock.now() - waited).isoformat(timespec="seconds")
        draft = replace(draft, derived={**draft.derived, "marked_at": marked_at})
    if entry_id := request.form.get("entry_id"):
        phone_entries.receive(writing, draft, entry_id, request.form.get("revision", 0, type=int))
    else:
        log(writing, draft)


def cacheable_on_phone(page: ResponseReturnValue) -> Response:
    """Return the page with a header that lets the phone cache it.

    Plain HTTP allows no service worker, so the browser's cache must reopen the page when the phone is out of range.
    """
    response = make_response(page)
    if request.method == "GET":
        response.headers["Cache-Control"] = f"private, max-age={_PAGE_CACHE_TIME.total_seconds():.0f}"
        g.kept_on_the_phone = True
    return response


@request_finished.connect
def _drop_vary_header(_: Flask, response: Response) -> None:
    """Let a cached page be reopened after the cookie has changed, as it does while a round is open.

    This is a signal handler because Flask adds "Vary: Cookie" after every other hook.
    """
    if "kept_on_the_phone" in g or request.endpoint == "static":
        response.headers.pop("Vary", None)


@request_finished.connect
def _update_inspector_cookie(app: Flask, response: Response) -> None:
    """Keep the signed-in person's name in a cookie, for the script to read.

    The cookie gives no rights. It is set after the session's own cookie.
    """
    if "signed_in" in g:
        response.set_cookie(app.config["INSPECTOR_COOKIE"], quote(g.signed_in.signature), _LONGEST_WAIT, samesite="Lax")
    elif request.endpoint == "auth.logout":
        response.delete_cookie(app.config["INSPECTOR_COOKIE"])


@pages.post("/photo")
@allow(Role.CREW)
def photo() -> ResponseReturnValue:
    """Attach a photo to an entry that the phone has already sent."""
    photos, entry_id = uploads(), request.form.get("entry_id", "")
    if not photos:
        raise Refused("No photo came.")
    save("Add a photo", lambda writing: phone_entries.add_photo(writing, entry_id, photos[0]), None)
    return {"attached": True}
