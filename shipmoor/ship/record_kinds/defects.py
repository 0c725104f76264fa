"""A defect, and the records that answer it."""

from shipmoor.fields import Field, Type
from shipmoor.ship.items import ALL_KINDS
from shipmoor.ship.record_kinds.declaration import EventForm, Kept, required_remarks
from shipmoor.ship.records import Event
from shipmoor.ship.roles import Role
from shipmoor.ship.views import Detail, View


class DefectReport(View):
    parted = Detail[bool](False)
    reported_by = Detail[str | None](None)
    unrecorded = Detail[str]("")  # why the marks of a round, which this report repeats, could not be recorded


class DefectSeen(View):
    do_not_use = Detail[bool](False)


FORMS = {
    Event.DEFECT: EventForm(
        "Defect",
        Role.CREW,
        (
            Field("parted", "The line parted", Type.TICK),
            Field(
                "reported_by",
                "Reported on behalf of",
                help="Example: the shore mooring gang. Leave blank if you saw it.",
            ),
        ),
        ALL_KINDS,
        optional_item=True,
        position=None,
        view=DefectReport,
        kept_in=Kept.HISTORY | Kept.DEFECTS,
        handles_item=False,
    ),
    Event.DEFECT_SEEN: EventForm(
        "Defect seen by the master",
        Role.MASTER,
        (Field("do_not_use", "Not to be used until the defect is closed", Type.TICK),),
        answers=(Event.DEFECT,),
        view=DefectSeen,
        plain=False,
        kept_in=Kept.DEFECTS,
    ),
    Event.DEFECT_CLOSED: EventForm(
        "Defect closed",
        Role.MASTER,
        (Field("authority", "Authority informed", help="Leave blank if no authority was informed."),),
        answers=(Event.DEFECT,),
        remarks=required_remarks("Action taken"),
        kept_in=Kept.DEFECTS,
    ),
    Event.INVESTIGATION: EventForm(
        "Investigation report", Role.OFFICER, answers=(Event.DEFECT,), file="the report", kept_in=Kept.DEFECTS
    ),
}
