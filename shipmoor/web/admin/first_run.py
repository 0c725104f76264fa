"""The first run: the master's account and the ship, guarded by the code printed at the console."""

import secrets
from dataclasses import replace

from flask import Blueprint, current_app, redirect, request, url_for
from flask.typing import ResponseReturnValue

from shipmoor.errors import Refused
from shipmoor.fields import Field, in_group
from shipmoor.logbook.accounts import USERNAME, add_account
from shipmoor.logbook.master.design import set_design_basis
from shipmoor.logbook.master.ship_setup import create_ship, start_records
from shipmoor.logbook.people import CONSOLE
from shipmoor.ship.particulars import BASES, BASIS, MBLSD, SHIP_FIELDS
from shipmoor.ship.roles import Role
from shipmoor.units import normalize_for_matching
from shipmoor.web.signin.auth import sign_in, throttle_attempt
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.records_start import start_fields, suggested_start
from shipmoor.web.support.security import ANYONE, allow
from shipmoor.web.support.templating import page

pages = Blueprint("setup", __name__)

SETUP_CODE_FIELD = Field(
    "code", "One-time code", required=True, help="It is printed in the window where shipmoor was started."
)
_MASTER_FIELDS = (
    SETUP_CODE_FIELD,
    Field("master_name", "Master's name", required=True, high=80),
    USERNAME,
)
_FIRST_SHIP_FIELDS = in_group(
    "",
    *SHIP_FIELDS[:2],
    replace(MBLSD, help=f"{MBLSD.help} Leave it blank if you do not know it: it can be calculated later."),
    replace(BASIS, choices={key: label for key, label in BASES.items() if key != "calculated"}),
)


def confirm_code(typed: str, code: str) -> None:
    """Raise `Refused` unless the typed text is the one-time code. Wrong tries are throttled."""
    throttle_attempt("")
    if not secrets.compare_digest(normalize_for_matching(typed).encode(), normalize_for_matching(code).encode()):
        raise Refused("That is not the code printed at the console.", "code")


def _set_up(form: Form, code: str) -> int:
    """Create the master's account, and the ship if there is none yet. Return the account's id."""
    values = form.values
    confirm_code(values["code"], code)
    if request.form.get("password") != request.form.get("again"):
        raise Refused("The two passwords differ.")
    visit.end_read_transaction()
    with visit.book().writing(CONSOLE, "First run") as writing:
        if writing.start.has_master:
            raise Refused("The set-up has already been done. Sign in.")
        if writing.start.ship is None:
            create_ship(writing, values)
            set_design_basis(writing, values["mblsd_n"], values["basis"], {})
        start_records(writing, values.get("records_start"))
        master = {"name": values["master_name"], "rank": "Master", "role": Role.MASTER}
        return add_account(writing, values["username"], request.form.get("password", ""), master)


@pages.route("/setup", methods=["GET", "POST"])
@allow(ANYONE)
def first_run() -> ResponseReturnValue:
    code = current_app.config["SETUP_CODE"]
    if code is None or visit.snapshot().has_master:
        return redirect(url_for("auth.login"))
    code_in_link = request.args.get("code")
    if current_app.config.get("RESCUE"):
        return redirect(url_for("restore.by_code", code=code_in_link))
    fields = _MASTER_FIELDS if visit.snapshot().ship else (*_MASTER_FIELDS, *_FIRST_SHIP_FIELDS)
    form = Form((*fields, *start_fields()), {"basis": "documented", "code": code_in_link, **suggested_start()})
    if form.valid():
        try:
            account_id = _set_up(form, code)
            return sign_in(visit.snapshot().people[account_id])
        except Refused as refusal:
            form.refuse(refusal)
    return page("admin/first_run.html", form=form)
