"""The page that verifies the records, or a survey pack."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from shipmoor.documents.wording import PACK_CAVEAT
from shipmoor.errors import Refused
from shipmoor.fields import Field
from shipmoor.logbook.recovery.backups import note_verdict
from shipmoor.ship.roles import Role
from shipmoor.store import verification, zips
from shipmoor.web.support import visit
from shipmoor.web.support.forms import Form
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("verify", __name__)
_SEAL = Field("seal", "An earlier seal", help="From a survey report that you kept. Leave blank if you have none.")


@pages.route("/verify", methods=["GET", "POST"])
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    form, pack = Form([_SEAL]), request.files.get("pack")
    verdict = None
    if form.valid():
        try:
            if pack:
                verdict = zips.verify_pack(pack.stream, form.values["seal"])
                verdict.notes.append(PACK_CAVEAT)
            else:
                verdict = verification.verify(visit.connection(), visit.book().folder, form.values["seal"])
                if verdict.ok or not form.values["seal"]:  # a seal that does not match may only be mistyped
                    note_verdict(visit.book().folder, verdict)
        except Refused as refusal:
            form.refuse(refusal)
    return page("surveys/verify/index.html", form=form, verdict=verdict, of_pack=bool(pack))
