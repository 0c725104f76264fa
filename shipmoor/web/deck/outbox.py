"""The server's side of static/outbox.js."""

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
_KEPT_ON_THE_PHONE = timedelta(days=14)
_OLDEST = timedelta(days=365)  # beyond this, it is the phone's clock that has jumped


def _waited() -> timedelta:
    age_s = request.form.get("age_s", 0, type=int)
    return timedelta(seconds=age_s if 0 < age_s < _OLDEST.total_seconds() else 0)


def day_of(typed: str | None) -> date:
    """As typed; or else the day on which the entry was marked, by this computer's clock."""
    return date.fromisoformat(typed) if typed else (clock.now() - _waited()).astimezone().date()


def deliver(writing: Writing, draft: Draft) -> None:
    """Another person may have signed in on the phone since the entry was made."""
    if (inspector := request.form.get("opened_by", "")) not in ("", writing.person.signature):
        draft = replace(draft, done_by=draft.done_by or inspector)
    if waited := _waited():
        marked_at = (clock.now() - waited).isoformat(timespec="seconds")
        draft = replace(draft, derived={**draft.derived, "marked_at": marked_at})
    if entry_id := request.form.get("entry_id"):
        phone_entries.receive(writing, draft, entry_id, request.form.get("revision", 0, type=int))
    else:
        log(writing, draft)


def kept_on_the_phone(page: ResponseReturnValue) -> Response:
    """Plain HTTP allows no service worker, so the browser's cache must reopen the page out of range."""
    response = make_response(page)
    if request.method == "GET":
        response.headers["Cache-Control"] = f"private, max-age={_KEPT_ON_THE_PHONE.total_seconds():.0f}"
        g.kept_on_the_phone = True
    return response


@request_finished.connect
def _reopen_whatever_the_cookie(_: Flask, response: Response) -> None:
    """Flask adds "Vary: Cookie" after every other hook, and the cookie changes while a round is open."""
    if "kept_on_the_phone" in g or request.endpoint == "static":
        response.headers.pop("Vary", None)


@request_finished.connect
def _name_the_inspector(app: Flask, response: Response) -> None:
    """For the script to read. It gives no rights, and comes after the sign-in's own cookie."""
    if "signed_in" in g:
        response.set_cookie(app.config["INSPECTOR_COOKIE"], quote(g.signed_in.signature), _OLDEST, samesite="Lax")
    elif request.endpoint == "auth.logout":
        response.delete_cookie(app.config["INSPECTOR_COOKIE"])


@pages.post("/photo")
@allow(Role.CREW)
def photo() -> ResponseReturnValue:
    if not (sent := uploads()):
        raise Refused("No photo came.")
    save(
        "Add a photo", lambda writing: phone_entries.add_photo(writing, request.form.get("entry_id", ""), sent[0]), None
    )
    return {"attached": True}
