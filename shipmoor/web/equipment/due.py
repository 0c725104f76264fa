"""What falls due in the next 30, 90 and 365 days, and what to order."""

from datetime import timedelta
from itertools import groupby

from flask import Blueprint
from flask.typing import ResponseReturnValue

from shipmoor.rules.decisions.due import HORIZONS, due_list, orders
from shipmoor.ship.roles import Role
from shipmoor.web.support import visit
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("due", __name__)


@pages.get("/due")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today, asked = visit.ship(), visit.today(), visit.whole_argument("days")
    days = asked if asked and asked in HORIZONS else HORIZONS[0]
    until = today + timedelta(days=days)
    dues = sorted((each for each in due_list(ship, today) if each.day <= until), key=lambda each: each[:2])
    groups = [list(group) for _, group in groupby(dues, key=lambda each: each[:2])]
    return page(
        "equipment/due/index.html", days=days, horizons=HORIZONS, groups=groups, orders=orders(ship, today, until)
    )
