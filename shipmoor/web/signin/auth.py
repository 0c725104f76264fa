"""Signing in and out."""

import re

from flask import Blueprint, abort, current_app, flash, g, redirect, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import login_user

from shipmoor.errors import Refused
from shipmoor.logbook import accounts
from shipmoor.logbook.people import Person
from shipmoor.ship.roles import Role
from shipmoor.units import name_key
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import ANYONE, SignedIn, allow, throttle
from shipmoor.web.support.templating import page

pages = Blueprint("auth", __name__)


class Slowed(Refused):
    pass


def admit(name: str) -> None:
    if wait_s := throttle().admit(name):
        raise Slowed(f"Too many wrong tries. Wait {wait_s} seconds, then try again.")


def person_with(username: str, password: str) -> Person | None:
    admit(name_key(username))
    person = visit.snapshot().people.get(accounts.account_with(visit.connection(), username, password) or 0)
    if person:
        throttle().succeeded(name_key(username))
    return person


def confirm_password(name: str = "password") -> None:
    if person_with(visit.person().username, request.form.get(name, "")) is None:
        raise Refused("That is not your password.", name)


def sign_in(person: Person) -> ResponseReturnValue:
    session.clear()
    session.permanent = True
    login_user(SignedIn(person))
    g.signed_in = person
    wanted = request.args.get("next", "")
    return redirect(wanted if re.fullmatch(r"/(?![/\\])[!-~]*", wanted) else url_for("home.index"))


@pages.route("/login", methods=["GET", "POST"])
@allow(ANYONE)
def login() -> ResponseReturnValue:
    if not visit.snapshot().people:
        return redirect(url_for("setup.first_run"))
    form = Form([accounts.USERNAME])
    if form.valid():
        try:
            person = person_with(form.values["username"], request.form.get("password", ""))
            if person is None:
                raise Refused("That user name and password do not match.")
            if not person.active_on(visit.today()):
                raise Refused("This account is closed or has expired. Ask the master.")
            return sign_in(person)
        except Refused as refusal:
            form.refuse(refusal)
            form.status = 429 if isinstance(refusal, Slowed) else 401
    return page(
        "signin/login.html",
        form=form,
        roles=list(Role)[1:] + list(Role)[:1],
        lacks_master=not visit.snapshot().has_master,
    )


@pages.post("/login/demo")
@allow(ANYONE)
def demo_login() -> ResponseReturnValue:
    people = visit.snapshot().people.values() if current_app.config["DEMO"] else abort(404)
    active = (each for each in people if each.role == request.form.get("role") and each.active_on(visit.today()))
    return sign_in(visit.or_404(next(active, None)))


@pages.post("/logout")
@allow(ANYONE)
def logout() -> ResponseReturnValue:
    session.clear()
    flash("You are signed out.", "clear")
    return redirect(url_for("auth.login"))
