"""Define the columns of each table, and the headings under which ships keep them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from shipmoor.fields import Field, Type, choice, number
from shipmoor.logbook.deck.port_calls import CALL_COUNT, HOURS_USED
from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import ITEM_FIELDS, ITEM_FIELDS_BY_NAME, KIND, TAG
from shipmoor.ship.measurements import ALL_MEASUREMENTS
from shipmoor.ship.positions import LEAD_FIELDS, NAME, POSITION_FIELDS
from shipmoor.ship.record_kinds.declaration import DAY, DONE_BY, REMARKS
from shipmoor.ship.records import RESULTS, Event
from shipmoor.spreadsheets.words.vocabulary import DEFECT, FITNESS_LABELS

# In the order of the exported columns. Any other work on an item that the general form can enter follows them.
_FIRST_LOG_EVENTS = (
    Event.INSPECTION, Event.DETAILED_INSPECTION, Event.FIT, Event.REMOVE, Event.END_FOR_END, Event.MAINTENANCE,
    Event.DEFECT, Event.CONDEMN, Event.DISPOSE, Event.CROP, Event.RESIDUAL_TEST, Event.LOAD, Event.BRAKE_TEST,
    Event.SURVEY, Event.SPLICE, Event.LUBRICATION, Event.REPAIR, Event.REMARKING, Event.BRAKE_WORK, Event.BRAKE_SLIP,
)  # fmt: skip
_WORK_ON_ITEMS = (event for event, form in EVENTS.items() if form.work and form.plain and form.kinds)
LOG_EVENTS = tuple(dict.fromkeys((*_FIRST_LOG_EVENTS, *_WORK_ON_ITEMS)))


@dataclass(frozen=True)
class Column:
    field: Field
    aliases: tuple[str, ...] = ()
    required: bool = False
    exported: bool = True

    @property
    def key(self) -> str:
        return self.field.name

    @property
    def name(self) -> str:
        """Return the column's name. A force is stored in newtons, but its column has no unit in its name."""
        return self.key.removesuffix("_n") if self.field.type is Type.FORCE else self.key


_FLAGS = (Field("void", "Voided or deleted", Type.YES_NO), Field("valid", "Valid", Type.YES_NO))
_FLAG_HEADINGS = {
    "void": "voided|deleted|cancelled|delete status|struck out|deleted date|entered in error",
    "valid": "active|enabled",
}
_CONDEMNED = Field("condemned", "Condemned on", Type.DAY, past=True)
_FIT_FOR_USE = Field("fit_for_use", "Fit for use", Type.YES_NO)
_OPEN_DEFECT = Field("open_defect", "Damage, taken as a defect")
# These columns of a register give an item's fitness. A sheet may have several of each.
FITNESS_COLUMNS = ("status", "last_result", "condemned", "landed", "withdrawn_reason", "fit_for_use", "open_defect")


def _table(
    fields: tuple[Field, ...], required: str, aliases: dict[str, str], unexported: str = ""
) -> dict[str, Column]:
    """Return a table's columns by name, including the void and valid flags that any table may have.

    `required` and `unexported` are column names separated by spaces. `aliases` gives headings separated by "|".
    """
    all_aliases = aliases | _FLAG_HEADINGS
    unexported_names = [*unexported.split(), "void", "valid"]
    columns = [Column(replace(field, required=False)) for field in (*fields, *_FLAGS)]
    return {
        column.name: replace(
            column,
            aliases=tuple(filter(None, all_aliases.get(column.name, "").split("|"))),
            required=column.name in required.split(),
            exported=column.name not in unexported_names,
        )
        for column in columns
    }


_POSITION = replace(NAME, name="position", label="Position")
_TAG_HEADINGS = (
    "id|tag no|rope id|line id|tail id|item id|rope no|line no|tail no|wire no|wire id|item no|ident|identification|"
    "id no|rope tag|tag id|marking|equipment id|item|rope|identification no|ref|reference|unique id|asset id|asset no|"
    "asset tag|unique no|unique id no|equipment no|shackle no|shackle id|fitting no|fitting id"
)
_REMARK_HEADINGS = "remark|comment|comments|note|notes|observations"

_EQUIPMENT = _table(
    (
        TAG,
        KIND,
        *ITEM_FIELDS,
        _POSITION,
        Field("loose", "A loose rope in use", Type.YES_NO),
        Field("is_tail", "Is a tail", Type.YES_NO),
        Field("wll_n", "WLL", Type.FORCE),
        number("max_years", "Life in years", "years", 0.5, 50),
        Field("quantity", "Quantity"),
        Field("tdbf_n", "TDBF", Type.FORCE),
        choice("status", "Status", FITNESS_LABELS),
        choice("last_result", "Result of the last inspection", FITNESS_LABELS),
        Field("last_inspected", "Last inspected", Type.DAY, past=True),
        Field("last_detailed", "Last detailed inspection", Type.DAY, past=True),
        ALL_MEASUREMENTS["abrasion"],
        Field("turned", "Turned end for end", Type.DAY, past=True),
        _CONDEMNED,
        Field("landed", "Landed on", Type.DAY, past=True),
        Field("withdrawn_reason", "Why it was withdrawn"),
        _FIT_FOR_USE,
        _OPEN_DEFECT,
        replace(ITEM_FIELDS_BY_NAME["opening_hours"], name="running_hours", label="Running hours"),
    ),
    "tag kind",
    {
        "tag": _TAG_HEADINGS,
        "kind": "line tail|rope tail|line or tail|rope or tail|category|item type|equipment|equipment type|item kind",
        "loose": "loose rope|loose line|loose rope in use",
        "is_tail": "tail|tail yn|is tail|pennant|tail yes no",
        "material": (
            "rope type|line type|type of rope|type of line|fibre|fiber|rope material|matl|mat|composition|fibre type"
        ),
        "construction": "constr|const|strands|rope construction|lay",
        "diameter_mm": "dia|diam|diameter|size|nominal diameter|nominal dia|rope dia|rope diameter|ø|od",
        "length_m": "length|len|lgth|rope length|original length|l",
        "ldbf": ("ldbf tdbf|line design break force|design break force|spliced mbl|spliced strength"),
        "tdbf": "tail design break force",
        "opening_hours": "b/f|brought forward|hours brought forward|previous hours|previous total|carried forward",
        "max_years": "life years|service life years|life limit years|max life years|max age years",
        "quantity": "qty|pcs",
        "max_hours": "max hours|life hours|max life hours",
        "max_months": "max months|life months",
        "last_inspected": "inspected|last inspection|last routine inspection|last visual inspection",
        "last_detailed": "detailed inspection",
        "last_result": "condition|present condition|current condition|last condition|inspection result|"
        "last inspection result|overall condition",
        "turned": "end for end|e/e|e/e date|end for ended|last end for end|end to end|last turned|turned end for end",
        "fit_for_use": "serviceable|usable|fit",
        "mbl": (
            "mbs|mbf|bl|breaking load|breaking strength|break load|min breaking load|minimum breaking load|min "
            "breaking strength|minimum breaking strength"
        ),
        "wll": "working load limit|working load",
        "swl": "safe working load",
        "min_dd": "dd|d d ratio|min d d ratio|minimum dd|bend ratio",
        "jacketed": "jacket",
        "brake_capacity": "bhc|brake holding capacity|brake holding load|holding capacity",
        "manufacturer": "maker|make|mfr|mfg|manuf|makers name|manufactured by|brand",
        "certificate": "cert|cert no|certificate no|test cert|test certificate|test cert no|cert ref",
        "certificate_date": "cert date|date of certificate|date of cert",
        "received": "date recd|recd|rcvd|date rcvd|date received|received date|received on|recd date|date of receipt|"
        "supplied|date supplied|delivered|delivery date|date on board|on board since|received onboard|date of supply",
        "in_service": "date in use|in use|in use since|date in service|put in use|put into service|put in service|"
        "date put in use|date put in service|date put into service|in service date|installed|date installed|"
        "installation date|first used|date of first use|date fitted|service date|first fitted|in service from",
        "running_hours": "running hrs|run hrs|rh|r hrs|hours|hrs|hours used|hours in use|total hours|total hrs|"
        "working hours|service hours|mooring hours|total running hours|hrs in use|hrs used",
        "position": (
            "assigned winch|winch|winch no|drum|drum no|winch drum|pos|fitted on|fitted at|"
            "current position|winch position|assigned drum|winch id|drum id"
        ),
        "status": "state|current status",
        "location": "stowage|store|stored at|stowed|storage",
        "remarks": _REMARK_HEADINGS,
    },
    unexported="is_tail wll tdbf quantity max_years running_hours last_inspected last_detailed abrasion turned "
    + " ".join(FITNESS_COLUMNS),
)

_POSITIONS = _table(
    (_POSITION, Field("winch", "Winch"), Field("lead", "Lead", high=1000), *POSITION_FIELDS, *LEAD_FIELDS[:2]),
    "position",
    {
        "position": "name|pos|drum|drum no|position name|drum id",
        "service": "duty|use|line service|function",
        "station": "location|mooring station|deck|area",
        "winch": "winch no|winch id",
        "lead": "fittings|route|fairlead|fairleads|led through|chock",
        "lead_port": "port lead|lead port side to|port side to|lead port side|lead ps",
        "lead_starboard": "starboard lead|stbd lead|lead stbd|lead starboard side to|starboard side to|stbd side to",
        "mblsd": "ship design mbl|sdmbl|design mbl",
    },
)


def _log_fields() -> tuple[Field, ...]:
    """Return each field of each event once. What one event allows in it is checked when the record is written."""
    fields = {field.name: field for event in LOG_EVENTS for field in EVENTS[event].fields if field.name != "at"}
    results = {
        key: label
        for event in LOG_EVENTS
        for field in EVENTS[event].fields
        if field.name == "result"
        for key, label in field.choices.items()
    }
    fields["result"] = choice("result", "Result", results)
    fields["force_n"] = Field("force_n", "Force", Type.FORCE)
    return tuple(replace(field, type=Type.YES_NO) if field.type is Type.TICK else field for field in fields.values())


_LOG = _table(
    (
        replace(DAY, name="date"),
        choice("event", "Event", [event.value for event in LOG_EVENTS]),
        TAG,
        _POSITION,
        *_log_fields(),
        replace(DONE_BY, name="by"),
        REMARKS,
        Field("removed", "Unrigged on", Type.DAY, past=True),
        _CONDEMNED,
        _FIT_FOR_USE,
        _OPEN_DEFECT,
    ),
    "date event",
    {
        "date": "day|date done|inspection date|date of inspection|date time|when|from date|start date|from",
        "event": "activity|action|work|work done|job|record type|type",
        "tag": _TAG_HEADINGS,
        "position": "pos|drum|winch drum|drum no|drum id|winch|winch no|winch id",
        "result": "condition|outcome|status|overall condition|inspection result|pass fail|verdict",
        "fit_for_use": "serviceable|fit|acceptable|accepted",
        "force": "load|test load|rendering load|rendered at|renders at|slipped at|slip load|actual|actual load|"
        "residual strength|peak load",
        "length_m": "length|length removed|cropped",
        "diameter_mm": "dia|diameter|measured dia|measured diameter",
        "broken_wires_6d": "broken wires",
        "by": "done by|inspected by|inspector|checked by|officer|signed",
        "remarks": f"{_REMARK_HEADINGS}|reason|description|findings",
        "removed": "date removed|date off|to date|date to|end date|until|to",
    },
    unexported="removed condemned fit_for_use open_defect",
)

_MOORINGS = _table(
    (
        *EVENTS[Event.PORT_CALL].fields,
        Field("positions", "Positions", high=4000),
        Field("lines", "Ropes used", high=8000),
        Field("date", "Date", Type.DAY),
        REMARKS,
        HOURS_USED,
        CALL_COUNT,
        Field("all_fast_time", "Time of all fast"),
        Field("let_go_time", "Time of let go"),
        Field("utc_offset", "Offset from UTC"),
    ),
    "all_fast",
    {
        "all_fast": "all lines fast|made fast|berthed|moored|arrival|af|all fast date|date all fast|alongside|"
        "fast|arrived|start date",
        "all_fast_time": "time all fast|arrival time|made fast time|fast time|start time|berthed time",
        "let_go_time": "time let go|departure time|cast off time|all clear time|all gone time|last line time|end time",
        "utc_offset": "offset|time zone|zone|utc|gmt",
        "let_go": (
            "all gone|all clear|cast off|unberthed|unmoored|departure|last line|let go date|date let go|all let go|"
            "cast|"
            "sailed|departed|end date"
        ),
        "port": "port name|place|port of call",
        "side": "side to|berthing side|berth side|mooring side",
        "lines": "ropes|rope|line|tail|tag|rope no|rope id|line no|line id|tail no|tail id",
        "hours": "hours used|hours alongside|hours moored|mooring hours|duration|hours in use|working hours",
        "calls": "number of calls|number of moorings",
        "date": "month|call date",
        "berth": "terminal|jetty|berth no",
        "positions": "positions used|drums|drums used|lines used|winches used",
        "remarks": _REMARK_HEADINGS,
    },
    unexported="all_fast_time let_go_time utc_offset date",
)

TABLES = {"equipment": _EQUIPMENT, "positions": _POSITIONS, "log": _LOG, "moorings": _MOORINGS}
TITLES = {
    "equipment": "Equipment: lines, tails, winches and fittings",
    "positions": "Positions: winch and lead of each",
    "log": "Log: inspections, tests and other work",
    "moorings": "Port calls",
}


def choices_of(column: str) -> Mapping[str, str]:
    """Return the meanings offered for an unknown word in a column. The first table with such a column gives them."""
    as_defect = {DEFECT: "Damaged: open a defect"}
    if column == "result":
        return {**RESULTS, **as_defect, "void": "No record: leave such rows out"}
    if column == "status":
        return FITNESS_LABELS | as_defect
    return next(table[column].field.choices for table in TABLES.values() if column in table)
