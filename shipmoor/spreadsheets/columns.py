"""The columns of each table, and the headings under which ships keep them."""

from dataclasses import dataclass, replace

from shipmoor.fields import Field, Type, choice
from shipmoor.rules.events import DAY, DONE_BY, EVENTS, REMARKS
from shipmoor.rules.items import ITEM_FIELD, ITEM_FIELDS, KIND, TAG
from shipmoor.rules.positions import NAME, POSITION_FIELDS
from shipmoor.rules.records import Event

LOG_EVENTS = (
    Event.INSPECTION, Event.DETAILED_INSPECTION, Event.FIT, Event.REMOVE, Event.END_FOR_END, Event.MAINTENANCE,
    Event.DEFECT, Event.CONDEMN, Event.DISPOSE, Event.CROP, Event.RESIDUAL_TEST, Event.LOAD, Event.BRAKE_TEST,
    Event.SURVEY, Event.SPLICE, Event.LUBRICATION, Event.REPAIR, Event.REMARKING, Event.BRAKE_WORK, Event.BRAKE_SLIP,
)  # fmt: skip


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
        """A force is stored in newtons, but its column carries no unit in its name."""
        return self.key.removesuffix("_n") if self.field.type is Type.FORCE else self.key


def _table(
    fields: tuple[Field, ...], required: str, aliases: dict[str, str], unexported: str = ""
) -> dict[str, Column]:
    columns = [Column(replace(each, required=False)) for each in fields]
    return {
        each.name: replace(
            each,
            aliases=tuple(filter(None, aliases.get(each.name, "").split("|"))),
            required=each.name in required.split(),
            exported=each.name not in unexported.split(),
        )
        for each in columns
    }


_POSITION = replace(NAME, name="position", label="Position")
_TAG_HEADINGS = (
    "id|tag no|rope id|line id|tail id|item id|rope no|line no|tail no|wire no|wire id|item no|ident|identification|"
    "id no|rope tag|tag id|marking|equipment id|item|rope|identification no|ref|reference"
)
_REMARK_HEADINGS = "remark|comment|comments|note|notes|observations"

_EQUIPMENT = _table(
    (
        TAG,
        KIND,
        *ITEM_FIELDS,
        _POSITION,
        Field("is_tail", "Is a tail", Type.YES_NO),
        Field("wll_n", "WLL", Type.FORCE),
        Field("status", "Status"),
        replace(
            ITEM_FIELD["opening_hours"],
            name="running_hours",
            label="Running hours",
        ),
    ),
    "tag kind",
    {
        "tag": _TAG_HEADINGS,
        "kind": "line tail|rope tail|line or tail|rope or tail|category|item type|equipment|equipment type|item kind",
        "is_tail": "tail|tail yn|is tail|pennant|tail yes no",
        "material": (
            "rope type|line type|type of rope|type of line|fibre|fiber|rope material|matl|mat|composition|fibre type"
        ),
        "construction": "constr|const|strands|rope construction|lay",
        "diameter_mm": "dia|diam|diameter|size|nominal diameter|nominal dia|rope dia|rope diameter|ø|od",
        "length_m": "length|len|lgth|rope length|original length|l",
        "ldbf": (
            "tdbf|ldbf tdbf|line design break force|tail design break force|design break force|"
            "spliced mbl|spliced strength"
        ),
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
        "installation date|first used|date of first use|date fitted|service date",
        "running_hours": "running hrs|run hrs|rh|r hrs|hours|hrs|hours used|hours in use|total hours|total hrs|"
        "working hours|service hours|mooring hours|total running hours|hrs in use|hrs used",
        "position": (
            "assigned winch|winch|winch no|drum|drum no|winch drum|pos|fitted on|fitted at|"
            "current position|winch position"
        ),
        "status": "condition|state|current status|present condition|current condition",
        "location": "stowage|store|stored at|stowed|storage",
        "remarks": _REMARK_HEADINGS,
    },
    unexported="is_tail wll running_hours status",
)

_POSITIONS = _table(
    (_POSITION, Field("winch", "Winch"), Field("lead", "Lead", high=1000), *POSITION_FIELDS),
    "position",
    {
        "position": "name|pos|drum|drum no|position name",
        "service": "duty|use|line service|function",
        "station": "location|mooring station|deck|area",
        "winch": "winch no|winch id",
        "lead": "fittings|route|fairlead|fairleads|led through|chock",
        "mblsd": "ship design mbl|sdmbl|design mbl",
    },
)


def _log_fields() -> tuple[Field, ...]:
    """Each field of each event once. What one event allows in it is checked when the record is written."""
    fields = {each.name: each for event in LOG_EVENTS for each in EVENTS[event].fields if each.name != "at"}
    results = {
        key: label
        for event in LOG_EVENTS
        for each in EVENTS[event].fields
        if each.name == "result"
        for key, label in each.choices.items()
    }
    fields["result"] = choice("result", "Result", results)
    fields["force_n"] = Field("force_n", "Force", Type.FORCE)
    return tuple(replace(each, type=Type.YES_NO) if each.type is Type.TICK else each for each in fields.values())


_LOG = _table(
    (
        replace(DAY, name="date"),
        choice("event", "Event", [event.value for event in LOG_EVENTS]),
        TAG,
        _POSITION,
        *_log_fields(),
        replace(DONE_BY, name="by"),
        REMARKS,
    ),
    "date event",
    {
        "date": "day|date done|inspection date|date of inspection|date time|when",
        "event": "activity|action|work|work done|job|record type|type",
        "tag": _TAG_HEADINGS,
        "position": "pos|drum|winch drum",
        "result": "condition|outcome|status",
        "force": "load|test load|rendering load",
        "length_m": "length|length removed|cropped",
        "diameter_mm": "dia|diameter|measured dia|measured diameter",
        "broken_wires_6d": "broken wires",
        "by": "done by|inspected by|inspector|checked by|officer|signed",
        "remarks": _REMARK_HEADINGS,
    },
)

_MOORINGS = _table(
    (
        *EVENTS[Event.PORT_CALL].fields,
        Field("positions", "Positions", high=4000),
        REMARKS,
        Field("all_fast_time", "Time of all fast"),
        Field("let_go_time", "Time of let go"),
        Field("utc_offset", "Offset from UTC"),
    ),
    "all_fast",
    {
        "all_fast": "all lines fast|made fast|berthed|moored|arrival|af|all fast date|date all fast|alongside",
        "all_fast_time": "time all fast|arrival time",
        "let_go_time": "time let go|departure time",
        "utc_offset": "offset|time zone|zone|utc|gmt",
        "let_go": (
            "all gone|all clear|cast off|unberthed|unmoored|departure|last line|let go date|date let go|all let go"
        ),
        "port": "port name|place",
        "berth": "terminal|jetty|berth no",
        "positions": "positions used|drums|drums used|lines used|winches used",
        "remarks": _REMARK_HEADINGS,
    },
    unexported="all_fast_time let_go_time utc_offset",
)

TABLES = {"equipment": _EQUIPMENT, "positions": _POSITIONS, "log": _LOG, "moorings": _MOORINGS}
