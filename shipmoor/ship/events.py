"""For each kind of record: what it is called, who may write it, what it is about and what it holds."""

from dataclasses import dataclass, replace

from shipmoor.fields import Field, Type, choice, grouped, number, whole
from shipmoor.ship.berths import BERTH_FIELDS, EXPOSURE_FIELDS
from shipmoor.ship.checklists import FAMILIES
from shipmoor.ship.drawing import DRAWING_FIELDS
from shipmoor.ship.items import (
    ALL_KINDS,
    CRITERIA_FIELDS,
    FIXED,
    GEAR,
    ITEM_FIELDS,
    KIND,
    LINES,
    RIGGABLE,
    ROPES,
    WINCHES,
)
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.particulars import BASIS, MBLSD
from shipmoor.ship.patterns import PATTERN_FIELDS, TOWING_FIELDS
from shipmoor.ship.plan_terms import DEVIATION_FIELDS, SPECIFICATION, TERMS_FIELDS
from shipmoor.ship.procedures import ALL_TITLES
from shipmoor.ship.records import RESULTS, Event
from shipmoor.ship.roles import Role

DAY = Field("day", "Date", Type.DAY, required=True, past=True)
REMARKS = Field("remarks", "Remarks", Type.PARAGRAPHS)
DONE_BY = Field("done_by", "Done by", help="Leave blank if it was you.")
REASON = Field("reason", "Reason", Type.PARAGRAPHS, required=True)


@dataclass(frozen=True)
class EventForm:
    label: str
    role: Role
    fields: tuple[Field, ...] = ()
    kinds: frozenset[str] = frozenset()  # of the item that it must be about
    optional_item: bool = False
    position: bool | None = False  # True: it needs one. None: it may have one.
    answers: tuple[Event, ...] = ()  # the record that it must, or for maintenance may, refer to
    remarks: Field = REMARKS
    file: str | None = None  # what must be attached
    plain: bool = True  # one ordinary form can write it
    correctable: bool = True
    voidable: bool = True
    work: bool = False  # someone did it with their hands
    intro: str = ""


def _needed(label: str, help: str = "") -> Field:
    return Field("remarks", label, Type.PARAGRAPHS, required=True, help=help)


_AT = Field("at", "Time", Type.TIME, help="Local time. Matters only alongside; blank counts as noon.")
_END = choice("end", "End", {"A": "End A", "B": "End B"}, help="Leave blank for the end that is outboard.")
_REMEDIES = Field(
    "remedies",
    "This deals with all the damage found",
    Type.TICK,
    help="An inspection must then find the item sound.",
)
_REPAIRS = Field("repairs", "This is the repair that was asked for", Type.TICK)
_BRAKE_WORK = Field("brake_work", "The brakes were worked on", Type.TICK, kinds=WINCHES, help="They then need a test.")
_INSPECTION = (choice("result", "Result", RESULTS, required=True), *ALL_MEASUREMENTS.values())
_TITLE = Field("title", "Title")
_OFFER = (
    Field("supplier", "Supplier or quotation", required=True, high=80),
    choice("kind", "Kind", ("line", "tail", "shackle"), required=True),
    *(
        replace(each, required=False, help="" if each.name == "length_m" else each.help)
        for each in ITEM_FIELDS
        if each.name in (*SPECIFICATION, "length_m", "tested_wet")
    ),
)
_CREW, _OFFICER, _MASTER = Role.CREW, Role.OFFICER, Role.MASTER

EVENTS = {
    Event.INSPECTION: EventForm("Inspection", _CREW, _INSPECTION, ALL_KINDS, plain=False, work=True),
    Event.DETAILED_INSPECTION: EventForm("Detailed inspection", _CREW, _INSPECTION, ALL_KINDS, plain=False, work=True),
    Event.FIT: EventForm(
        "Rigged", _OFFICER, (_AT,), RIGGABLE, position=True, work=True,
        intro="Whatever of the same kind is at that position becomes a spare.",
    ),
    Event.REMOVE: EventForm("Unrigged", _OFFICER, (_AT,), RIGGABLE, work=True, plain=False),
    Event.END_FOR_END: EventForm(
        "End-for-end", _CREW, (_AT,), ROPES, work=True, intro="The end that was on the drum is now outboard."
    ),
    Event.CROP: EventForm(
        "Crop", _CREW, (number("length_m", "Length removed", "m", 0.05, 2000, required=True), _END, _REMEDIES),
        ROPES, work=True,
    ),
    Event.SPLICE: EventForm(
        "Splice", _CREW,
        (
            _END,
            number("length_m", "Length lost", "m", 0.05, 2000),
            Field("splice", "New kind of splice", help="Only if it differs from the splice before."),
            _REMEDIES,
        ),
        ROPES, work=True,
    ),
    Event.LUBRICATION: EventForm("Lubrication", _CREW, (), ALL_KINDS, work=True),
    Event.REPAIR: EventForm(
        "Repair", _CREW, (_REMEDIES, _REPAIRS, _BRAKE_WORK), ALL_KINDS, remarks=_needed("What was repaired"), work=True
    ),
    Event.REMARKING: EventForm("Re-marking", _CREW, (), ALL_KINDS, work=True),
    Event.MAINTENANCE: EventForm(
        "Maintenance", _CREW, (_REPAIRS, _BRAKE_WORK),
        ALL_KINDS, answers=(Event.JOB,), work=True,
    ),
    Event.RESIDUAL_TEST: EventForm(
        "Residual strength test", _CREW,
        (Field("force_n", "It broke at", Type.FORCE, required=True), Field("tested_by", "Test house"),
         replace(_END, label="The sample came from")),
        ROPES, work=True,
    ),
    Event.LOAD: EventForm("Load", _CREW, (Field("force_n", "Peak load", Type.FORCE, required=True),), RIGGABLE),
    Event.BRAKE_TEST: EventForm(
        "Brake test", _CREW,
        (
            Field("force_n", "It rendered at", Type.FORCE, required=True),
            Field("gauge", "Gauge", help="Its serial or certificate number."),
            Field("gauge_calibrated", "Gauge calibrated on", Type.DAY, past=True),
            Field("gauge_due", "Gauge due for calibration", Type.DAY),
            Field("kit", "Test kit"),
            number("pressure_bar", "Jack pressure read", "bar", 1, 2000),
            number("setting_torque_nm", "Setting torque", "N·m", 1, 20_000),
            number("setting_bar", "Or setting pressure", "bar", 1, 1000, help="For a hydraulic brake."),
            Field("stall_n", "Stall load", Type.FORCE),
        ),
        position=True, work=True,
    ),
    Event.BRAKE_WORK: EventForm("Brake work", _CREW, position=True, remarks=_needed("What was done"), work=True),
    Event.BRAKE_SLIP: EventForm("Brake slipped", _CREW, position=True),
    Event.CONDEMN: EventForm(
        "Condemned", _MASTER, (), ALL_KINDS, intro="It may not be used again. If it is rigged, replace it."
    ),
    Event.DISPOSE: EventForm(
        "Landed for disposal", _OFFICER, (Field("port", "Port"), Field("facility", "Reception facility")), ALL_KINDS,
        intro="The item leaves the ship. Its records stay.",
    ),
    Event.DEFECT: EventForm(
        "Defect", _CREW,
        (
            Field("parted", "The line parted", Type.TICK),
            Field("reported_by", "Reported on behalf of", help="Such as the shore mooring gang. Blank if you saw it."),
        ),
        ALL_KINDS, optional_item=True, position=None,
    ),
    Event.DEFECT_SEEN: EventForm("Defect seen by the master", _MASTER, answers=(Event.DEFECT,), plain=False),
    Event.DEFECT_CLOSED: EventForm(
        "Defect closed", _MASTER, (Field("authority", "Authority informed", help="Leave blank if none was."),),
        answers=(Event.DEFECT,), remarks=_needed("Action taken"),
    ),
    Event.INVESTIGATION: EventForm("Investigation report", _OFFICER, answers=(Event.DEFECT,), file="the report"),
    Event.PORT_CALL: EventForm(
        "Port call", _CREW,
        (
            Field("port", "Port"),
            Field("berth", "Berth"),
            choice("side", "Side alongside", ("port", "starboard")),
            Field("all_fast", "All fast", Type.INSTANT, required=True),
            Field("let_go", "Let go", Type.INSTANT),
            Field("weather", "Weather", help="Wind, current and swell while alongside."),
        ),
        plain=False,
    ),
    Event.CERTIFICATE: EventForm("Certificate", _OFFICER, (_TITLE,), ALL_KINDS, file="the certificate", plain=False),
    Event.DESIGN_DOCUMENT: EventForm(
        "Design document", _OFFICER,
        (_TITLE, Field("deck_drawing", "This is the yard's mooring arrangement drawing", Type.TICK)),
        ALL_KINDS, optional_item=True, file="the document", plain=False,
    ),
    Event.PARTICULARS: EventForm(
        "Particulars", _OFFICER, (), ALL_KINDS, optional_item=True, position=None,
        plain=False, correctable=False, voidable=False,
    ),
    Event.ACCEPTANCE: EventForm(
        "Warning accepted", _MASTER, (), ALL_KINDS, optional_item=True, position=None,
        remarks=_needed("Reason"), plain=False, correctable=False,
    ),
    Event.DECLARATION: EventForm(
        "Figure declared unobtainable", _MASTER, (), ALL_KINDS, optional_item=True, position=None,
        remarks=_needed("What is done instead"), plain=False, correctable=False,
    ),
    Event.ITEM_VOIDED: EventForm(
        "Struck from the register", _OFFICER, (), ALL_KINDS, remarks=_needed("Reason"),
        plain=False, correctable=False, voidable=False,
    ),
    Event.ORDER: EventForm(
        "Order", _OFFICER,
        (whole("quantity", "How many", "", 1, 100, required=True), Field("reference", "Order number")),
        answers=(Event.OFFER,),
    ),
    Event.DELIVERY: EventForm("Delivery", _OFFICER, answers=(Event.ORDER,), plain=False, correctable=False),
    Event.PRODUCT: EventForm(
        "Maker's criteria", _MASTER,
        (
            Field("manufacturer", "Maker", required=True),
            Field("product", "Product name", help="Leave blank to cover all of this maker's items of the kind."),
            KIND,
            Field("reference", "Taken from", help="The manual or data sheet, and its page."),
            *grouped("Criteria: leave blank what the maker does not give", *CRITERIA_FIELDS),
        ),
        intro="These come before the Company's settings. An item's own criteria come before both.",
    ),
    Event.JOB: EventForm(
        "Recurring job", _OFFICER,
        (
            Field("title", "Job", required=True, help="As the maker's manual names it."),
            KIND,
            Field("matching", "Only items that match", help="A word of their type, material, maker or tag."),
            whole("months", "Every", "months", 1, 240, required=True),
        ),
    ),
    Event.CHECKPOINT: EventForm(
        "Checklist point", _MASTER,
        (
            choice("family", "Checklist", FAMILIES, required=True),
            Field("fault", "Fault to look for", required=True, high=60),
            Field("guidance", "One line of guidance", required=True),
            Field("discard", "Finding it makes the item unfit", Type.TICK),
        ),
    ),
    Event.DESIGN_BASIS: EventForm(
        "Design basis", _MASTER, (MBLSD, BASIS), plain=False, correctable=False, voidable=False
    ),
    Event.PLAN_TERMS: EventForm("Terms of the plan", _MASTER, TERMS_FIELDS, correctable=False, voidable=False),
    Event.PLAN_REVISION: EventForm("Plan approved", _MASTER, plain=False, correctable=False, voidable=False),
    Event.DEVIATION: EventForm("Deviation", _OFFICER, DEVIATION_FIELDS, position=None),
    Event.PATTERN: EventForm("Mooring pattern", _OFFICER, PATTERN_FIELDS, plain=False),
    Event.TOWING: EventForm("Towing arrangement", _OFFICER, TOWING_FIELDS, plain=False),
    Event.DRAWING: EventForm("The yard's drawing", _OFFICER, DRAWING_FIELDS, plain=False, correctable=False),
    Event.DECK_ROUND: EventForm("Pre-vetting round", _CREW, plain=False, correctable=False, work=True),
    Event.CLASS_REVIEW: EventForm(
        "Class review", _OFFICER, (Field("society", "Class society", required=True),), LINES, file="the review",
        plain=False, correctable=False,
    ),
    Event.TRAINING: EventForm(
        "Trained to splice", _OFFICER,
        (
            Field("name", "Name", required=True, help="As it is given under “Done by”, or in their account."),
            Field("trained_by", "Trained by", required=True),
            Field("valid_until", "Valid until", Type.DAY),
        ),
        intro="Give the day of the training as the date.",
    ),
    Event.COUNTERSIGNATURE: EventForm("Month countersigned", _MASTER, plain=False, correctable=False, voidable=False),
    Event.RESTORED: EventForm(
        "Backup restored", _MASTER, remarks=_needed("Why it was restored"), voidable=False,
        intro="The office sees that her history was broken, and this is shown beside it. Give the day of the restore.",
    ),
    Event.STATUS_SENT: EventForm("Status file made", _OFFICER, plain=False, correctable=False, voidable=False),
    Event.EXPORT_READ: EventForm("Digimoor export imported", _OFFICER, plain=False, correctable=False),
    Event.IMPORT_UNDONE: EventForm(
        "Import undone", _MASTER, remarks=_needed("Reason"), plain=False, correctable=False, voidable=False
    ),
    Event.OFFER: EventForm("Supplier's offer", _OFFICER, _OFFER, plain=False),
    Event.PROPOSAL: EventForm(
        "Replacement proposed", _OFFICER,
        (choice("old_item", "The one taken off becomes", ("spare", "condemned"), required=True),),
        RIGGABLE, position=True, plain=False, correctable=False,
    ),
    Event.DECISION: EventForm(
        "Replacement decided", _MASTER, (choice("result", "Decision", ("approved", "rejected"), required=True),),
        answers=(Event.PROPOSAL,), remarks=_needed("Reason"), plain=False, correctable=False,
    ),
    Event.STRENGTH_REVIEW: EventForm(
        "Candidate reviewed", _MASTER, (), RIGGABLE, position=True, remarks=_needed("Review"), plain=False
    ),
    Event.CHANGE_REVIEW: EventForm(
        "Change reviewed", _MASTER, answers=(Event.FIT, Event.REMOVE, Event.CLEARED), remarks=_needed("Review"),
        plain=False
    ),
    Event.PROCEDURE: EventForm(
        "Procedure", _MASTER,
        (
            choice("section", "Procedure", ALL_TITLES, required=True),
            Field("text", "Text", Type.PARAGRAPHS, high=20_000),
            Field("adopted", "Adopt it", Type.TICK, help="Until then it is a draft."),
        ),
        plain=False, correctable=False, voidable=False,
    ),
    Event.HOLD: EventForm(
        "Hold on records", _MASTER, (), ALL_KINDS, optional_item=True, remarks=_needed("Reason"),
        intro="Nothing under a hold can be disposed of. With no item chosen, it covers every record.",
    ),
    Event.HOLD_LIFTED: EventForm("Hold lifted", _MASTER, answers=(Event.HOLD,), remarks=_needed("Reason")),
    Event.RECORDS_DISPOSED: EventForm(
        "Records disposed of", _MASTER, remarks=_needed("Reason"), plain=False, correctable=False, voidable=False
    ),
    Event.EXPOSURE: EventForm(
        "Draughts and areas", _OFFICER, EXPOSURE_FIELDS, plain=False, correctable=False, voidable=False
    ),
    Event.BERTH: EventForm("Berth", _OFFICER, BERTH_FIELDS, plain=False, correctable=False, voidable=False),
    Event.CLEARED: EventForm("Fail cleared on paper", _MASTER, plain=False, correctable=False, voidable=False),
    Event.CLOCK_CORRECTED: EventForm("Clock corrected", _MASTER, plain=False, correctable=False, voidable=False),
    Event.NO_CALLS: EventForm(
        "At sea or laid up", _OFFICER, remarks=_needed("Where she was"),
        intro="Say this only if she has not been moored since the last port call that is logged, up to this date.",
    ),
    Event.SURVEY: EventForm(
        "Survey", _MASTER,
        (
            choice("result", "Kind of survey", ("annual", "intermediate", "renewal"), required=True),
            Field("surveyor", "Surveyor and society"),
        ),
        remarks=Field("remarks", "Findings", Type.PARAGRAPHS),
        intro="Give the day on which the survey was completed.",
    ),
}  # fmt: skip

_BY_KIND = (
    (Event.END_FOR_END, LINES),
    (Event.CROP, ROPES),
    (Event.SPLICE, ROPES),
    (Event.LUBRICATION, ALL_KINDS),
    (Event.REPAIR, ALL_KINDS),
    (Event.REMARKING, FIXED | GEAR),
    (Event.MAINTENANCE, ALL_KINDS),
    (Event.RESIDUAL_TEST, ROPES),
    (Event.LOAD, RIGGABLE),
)


def usual_work(kind: str) -> list[Event]:
    return [event for event, kinds in _BY_KIND if kind in kinds]
