"""The page of what falls due in the next 30, 90 and 365 days, and what to order."""

from datetime import timedelta
from itertools import groupby
from operator import attrgetter

from flask import Blueprint
from flask.typing import ResponseReturnValue

from shipmoor.rules.decisions.due import HORIZONS, due_list, length_to_order, orders
from shipmoor.ship.roles import Role
from shipmoor.web.support import visit
from shipmoor.web.support.security import allow
from shipmoor.web.support.templating import page

pages = Blueprint("due", __name__)


@pages.get("/due")
@allow(Role.SURVEYOR)
def index() -> ResponseReturnValue:
    ship, today = visit.ship(), visit.today()
    requested_days = visit.int_argument("days")
    days = requested_days if requested_days and requested_days in HORIZONS else HORIZONS[0]
    until = today + timedelta(days=days)
    day_and_task = attrgetter("day", "what")
    dues = sorted((due for due in due_list(ship, today) if due.day <= until), key=day_and_task)
    groups = [list(group) for _, group in groupby(dues, key=day_and_task)]
    return page(
        "equipment/due/index.html",
        days=days,
        horizons=HORIZONS,
        groups=groups,
        counts={
            "overdue": sum(due.day < today for due in dues),
            "today": sum(due.day == today for due in dues),
            "later": sum(due.day > today for due in dues),
        },
        orders=orders(ship, today, until),
        length_to_order=length_to_order,
    )
