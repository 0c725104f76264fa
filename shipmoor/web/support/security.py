"""Sign-ins, roles, CSRF and response headers. A page that names no role is closed to all."""

import secrets
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Flask, Response, abort, current_app, g, redirect, request, url_for
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user
from flask_wtf import CSRFProtect
from itsdangerous import SignatureExpired, TimestampSigner, URLSafeTimedSerializer

from shipmoor.errors import NotAllowed
from shipmoor.logbook.people import Person
from shipmoor.ship.roles import Role
from shipmoor.web.support import visit

View = TypeVar("View", bound=Callable[..., Any])
ANYONE = "anyone"
_OWN_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}  # Windows' registry may be wrong
_POLICY = (
    "default-src 'self'; img-src 'self' blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


class SignedIn(UserMixin):
    def __init__(self, person: Person) -> None:
        self.person, self.id = person, f"{person.id}:{person.sign_in_token}"


class _Signer(TimestampSigner):
    """A sign-in that seems to come from the future stays good: a ship going west puts her clocks back."""

    def unsign(self, signed_value: str | bytes, max_age: int | None = None, return_timestamp: bool = False) -> Any:
        value, signed_at = super().unsign(signed_value, None, True)
        if max_age is not None and self.get_timestamp() - signed_at.timestamp() > max_age:
            raise SignatureExpired("The sign-in has ended.")
        return (value, signed_at) if return_timestamp else value


class _Sessions(SecureCookieSessionInterface):
    def get_signing_serializer(self, app: Flask) -> URLSafeTimedSerializer | None:
        if serializer := super().get_signing_serializer(app):
            serializer.signer = _Signer
        return serializer


def allow(role: Role | str) -> Callable[[View], View]:
    """The least role that may open a page. The logbook checks each write again."""

    def mark(view: View) -> View:
        view.least_role = role  # type: ignore[attr-defined]
        return view

    return mark


def require(role: Role) -> None:
    if not visit.person().role.covers(role):
        raise NotAllowed(f"This needs the role of {role}, and yours is {visit.person().role}.")


def _signed_in(identity: str) -> SignedIn | None:
    number, _, token = identity.partition(":")
    person = visit.snapshot().people.get(int(number))
    if person and person.active_on(visit.today()) and secrets.compare_digest(person.sign_in_token, token):
        return SignedIn(person)
    return None


def _guard() -> ResponseReturnValue | None:
    if request.endpoint in (None, "static"):
        return None
    least = getattr(current_app.view_functions[request.endpoint or ""], "least_role", None) or abort(403)
    if current_user.is_authenticated:
        g.person = current_user.person
    if least == ANYONE:
        return None
    if "person" not in g:
        if wants_json():
            return {"error": "Sign in again."}, 401
        return redirect(url_for("auth.login", next=way_back(), unsaved=1 if request.method == "POST" else None))
    require(least)
    return None


def way_back() -> str:
    """This page's address; or home, for a button that has no page of its own."""
    has_page = request.url_rule and "GET" in (request.url_rule.methods or ())
    return request.full_path.rstrip("?") if has_page else url_for("home.index")


def wants_json() -> bool:
    return request.headers.get("Accept") == "application/json"


def _add_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers.setdefault("Cache-Control", "no-store")
    if request.endpoint == "static" and response.status_code < 400:
        response.mimetype = _OWN_TYPES[request.path.rpartition(".")[2].lower()]
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    return response


class Throttle:
    """Slows guessing: after a few failures, each try must wait twice as long as the one before."""

    FREE_TRIES, FREE_TRIES_AN_ADDRESS, LONGEST_WAIT_S, FORGOTTEN_AFTER_S = 5, 25, 300, 3600

    def __init__(self) -> None:
        self._failures: dict[tuple[str | None, str | None], tuple[int, float]] = {}
        self._lock = threading.Lock()

    def admit(self, name: str) -> int:
        """Seconds still to wait.

        An admitted try counts as a failure until `succeeded`, so parallel tries gain nothing.
        """
        keys = {
            (request.remote_addr, name[:80]): self.FREE_TRIES,
            (request.remote_addr, None): self.FREE_TRIES_AN_ADDRESS,
        }
        with self._lock:
            now = time.monotonic()
            self._failures = {
                key: seen for key, seen in self._failures.items() if now - seen[1] < self.FORGOTTEN_AFTER_S
            }
            waits = [0.0]
            for key, free in keys.items():
                failures, last = self._failures.get(key, (0, now))
                if failures >= free:
                    waits.append(last + min(self.LONGEST_WAIT_S, 5 * 2 ** min(failures - free, 10)) - now)
            if max(waits) > 0:
                return int(max(waits)) + 1
            self._failures |= {key: (self._failures.get(key, (0, now))[0] + 1, now) for key in keys}
        return 0

    def succeeded(self, name: str) -> None:
        with self._lock:
            self._failures.pop((request.remote_addr, name[:80]), None)
            failures, last = self._failures.get((request.remote_addr, None), (1, 0))
            self._failures[request.remote_addr, None] = failures - 1, last


def throttle() -> Throttle:
    shared: Throttle = current_app.extensions["throttle"]
    return shared


def install(app: Flask) -> None:
    app.extensions["throttle"] = Throttle()
    app.session_interface = _Sessions()
    manager = LoginManager(app)
    manager.user_loader(_signed_in)
    manager.session_protection = None  # a phone changes its address as it moves between access points
    app.before_request(_guard)
    CSRFProtect(app)
    app.after_request(_add_headers)
