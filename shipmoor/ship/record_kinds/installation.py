"""What was done to the records themselves: restores, imports, status files and corrections of the clock."""

from collections.abc import Mapping, Sequence
from typing import Any

from shipmoor.ship.record_kinds.declaration import EventForm, required_remarks
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.views import Detail, View


class Restore(View):
    withdrawn = Detail[Sequence[str]](())  # the keys of entries that phones must not send again


class StatusSent(View):
    entry = Detail[int]()  # the number of its entry in the journal


class ExportRead(View):
    """The import of a Digimoor export."""

    as_of = Detail[str]()  # the last day that the export covers
    made_on = Detail[str]()  # the earliest day on which it can have been made
    rows = Detail[Mapping[str, Sequence[Any]]]()


class UndoneImport(View):
    number = Detail[int]()  # of the import's entry in the journal
    item_ids = Detail[Sequence[int]]()  # the items that the import had added
    position_ids = Detail[Sequence[int]]()


FORMS = {
    Event.RESTORED: EventForm(
        "Backup restored",
        Role.MASTER,
        remarks=required_remarks("Why it was restored"),
        voidable=False,
        intro="The office sees a break in the ship's records, with this reason. Enter the date of the restore.",
        view=Restore,
    ),
    Event.STATUS_SENT: EventForm(
        "Status file made", Role.OFFICER, plain=False, correctable=False, voidable=False, view=StatusSent
    ),
    Event.EXPORT_READ: EventForm(
        "Digimoor export imported", Role.OFFICER, plain=False, correctable=False, view=ExportRead
    ),
    Event.IMPORT_UNDONE: EventForm(
        "Import undone",
        Role.MASTER,
        remarks=required_remarks("Reason"),
        plain=False,
        correctable=False,
        voidable=False,
        view=UndoneImport,
    ),
    Event.CLOCK_CORRECTED: EventForm("Clock corrected", Role.MASTER, plain=False, correctable=False, voidable=False),
}
