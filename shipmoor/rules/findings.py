"""Findings, and the catalogue of rules that raise them. The codes are a public interface."""

from enum import StrEnum
from typing import Any, NamedTuple

from shipmoor.ship.items import Item
from shipmoor.ship.positions import Position
from shipmoor.ship.records import Record


class Level(StrEnum):
    FAIL = "fail"
    WARN = "warn"
    UNKNOWN = "unknown"


def authority_of(source: str) -> str:
    """That of whoever is named first, who set the figure."""
    starts = {
        "Circ.": "IMO",
        "IACS": "class",
        "LR": "class",
        "ABS": "class",
        "SIRE": "industry",
        "RISQ": "industry",
        "Industry": "industry",
        "Maker": "maker",
    }
    return next((name for start, name in starts.items() if source.startswith(start)), "Company")


class Rule(NamedTuple):
    level: Level
    title: str
    source: str

    @property
    def authority(self) -> str:
        return authority_of(self.source)


FAIL, WARN, UNKNOWN = Level.FAIL, Level.WARN, Level.UNKNOWN
INDUSTRY = "SIRE 2.0 9.1; RightShip RISQ 3.2 section 10"

# Within a level, this is also the order of the home page.
RULES = {
    "item.condemned_in_service": Rule(FAIL, "Condemned, and still in use", "Circ.1620 4.3.1"),
    "item.parted": Rule(FAIL, "Parted", "Circ.1620 4.2, 4.3.1"),
    "item.discard_criteria": Rule(FAIL, "Unfit for use", "Circ.1620 4.3.1"),
    "item.reinspection_needed": Rule(FAIL, "Worked on, and not inspected since", "Circ.1620 4.1.1, 4.3.1"),
    "defect.open": Rule(WARN, "Defect not closed", "Circ.1620 3.3.2"),
    "line.residual_low": Rule(FAIL, "Too little strength left", INDUSTRY),
    "line.wll_exceeded": Rule(FAIL, "Overloaded, and not inspected since", "Circ.1619 5.2.8.4"),
    "item.life_exceeded": Rule(FAIL, "Service life reached", "Circ.1620 4.2, 5.3"),
    "item.repair_needed": Rule(FAIL, "Repair needed", "Circ.1620 4.2, 4.4.1"),
    "line.ldbf_low": Rule(FAIL, "Line too weak", "Circ.1619 5.2.8.3"),
    "tail.tdbf_low": Rule(FAIL, "Tail too weak", INDUSTRY),
    "shackle.swl_low": Rule(FAIL, "Shackle too weak", INDUSTRY),
    "fitting.swl_low": Rule(FAIL, "Fitting too weak", "Circ.1175/Rev.1 4.6.1"),
    "fitting.tow_low": Rule(FAIL, "Fitting too weak for towing", "Circ.1175/Rev.1 3.4.1, 3.6"),
    "line.wire_without_shackle": Rule(FAIL, "Wire joined to its tail with no shackle", INDUSTRY),
    "winch.brake_setting": Rule(FAIL, "Brake set wrongly", INDUSTRY),
    "item.inspection_overdue": Rule(FAIL, "Inspection overdue", "Circ.1620 4.1.1, 4.4.1"),
    "winch.brake_test_due": Rule(FAIL, "Brake test due", INDUSTRY),
    "fitting.marking": Rule(FAIL, "Markings illegible", "Circ.1620 4.4.2"),
    "defect.no_investigation": Rule(FAIL, "Parted, with no investigation report", INDUSTRY),
    "change.cleared_fail": Rule(FAIL, "A fail was cleared on paper", "Company"),
    "plan.none": Rule(FAIL, "No approved plan", "Circ.1175/Rev.1 5"),
    "plan.out_of_date": Rule(FAIL, "Plan out of date", "Circ.1620 6.4"),
    "plan.too_few_lines": Rule(FAIL, "Too few lines", "Circ.1175/Rev.1 A.2, A.3.3"),
    "call.too_few_lines": Rule(WARN, "Moored with too few lines", "SIRE 2.0 9.1.2"),
    "pattern.unusable": Rule(WARN, "A pattern of the plan cannot be made", "SIRE 2.0 9.1.2"),
    "change.unreviewed": Rule(WARN, "Change of rigging awaits the master's review", "Company"),
    "record.future_dated": Rule(WARN, "Record dated in the future", "Company"),
    "item.monitor": Rule(WARN, "Keep under watch", "Circ.1620 4.2, 4.4.1"),
    "line.ldbf_high": Rule(WARN, "Line stronger than the design", "Circ.1620 5.2"),
    "tail.tdbf_high": Rule(WARN, "Tail stronger than its window", INDUSTRY),
    "line.ldbf_estimated": Rule(WARN, "LDBF is only estimated", "Company setting, under Circ.1620 2.3"),
    "tail.tdbf_estimated": Rule(WARN, "TDBF is only estimated", "Company setting"),
    "fitting.weaker_than_line": Rule(WARN, "Fitting weaker than its line", "Circ.1620 5.2"),
    "line.nylon_not_wet": Rule(WARN, "Nylon not tested wet", "Circ.1619 5.2.8.1"),
    "line.too_thin": Rule(WARN, "Fibre rope too thin", "LR Ships Pt 3 Ch 13 7.9.2"),
    "line.dd_low": Rule(WARN, "Line bent too tightly", "Circ.1620 5.5, 5.6"),
    "line.tail_missing": Rule(WARN, "Stiff line with no tail", "Circ.1620 5.7"),
    "line.jacketed": Rule(WARN, "Jacket hides the core", "Circ.1620 4.1.3"),
    "line.end_for_end_due": Rule(WARN, "End-for-end or rotation due", "Company"),
    "item.job_overdue": Rule(WARN, "Maker's job overdue", "Maker's interval, under Circ.1620 4.4.1"),
    "item.long_stored": Rule(WARN, "Long in store, unused", "Company"),
    "service.mixed": Rule(WARN, "Unlike lines in one service", "Circ.1619 5.2.3.8; IACS Rec.10 2.5.1"),
    "fitting.shared": Rule(WARN, "Fitting shared by two lines", "Circ.1175/Rev.1 4.6.3"),
    "position.lead_doubtful": Rule(WARN, "Lead looks mistyped", "Company"),
    "fitting.fleet_angle": Rule(WARN, "Line turned beyond the fleet angle", "Circ.1175/Rev.1 5.2.5"),
    "winch.brake_low": Rule(WARN, "Brake holds too little", "IACS Rec.10 2.4.1"),
    "winch.brake_high": Rule(WARN, "Brake holds more than the line", "Circ.1619 5.2.4"),
    "winch.hauling": Rule(WARN, "Hauling tension out of range", "IACS Rec.10 2.4.2"),
    "winch.auto_rendering": Rule(WARN, "Automatic rendering out of range", "IACS Rec.10 2.4.3"),
    "winch.gauge_overdue": Rule(WARN, "Brake tested with a gauge out of calibration", "Company"),
    "winch.stall_high": Rule(WARN, "Winch can pull too hard", INDUSTRY),
    "item.calibration_due": Rule(WARN, "Gauge due for calibration", "Company"),
    "station.point_open": Rule(WARN, "Found wrong on deck", INDUSTRY),
    "item.certificate_missing": Rule(WARN, "No certificate", "Circ.1620 6.2"),
    "item.certificate_shared": Rule(WARN, "One certificate on unlike ropes", "Circ.1620 6.2"),
    "spares.low": Rule(WARN, "Too few spare lines", INDUSTRY),
    "plan.line_short": Rule(WARN, "Line too short", "IACS Rec.10 2.1.3"),
    "plan.mblsd_low": Rule(WARN, "MBLSD under the calculated one", "Circ.1175/Rev.1 A.3.2"),
    "plan.design_outdated": Rule(WARN, "The plan's calculated figures are outdated", "Company"),
    "plan.deviation_undocumented": Rule(WARN, "Bent lead not in the supplement", "Circ.1619 6"),
    "ship.clock_wrong": Rule(UNKNOWN, "The computer's clock is behind the records", "Company"),
    "ship.mblsd_unknown": Rule(UNKNOWN, "MBLSD not known", "Circ.1620 2.11, 3.1"),
    "line.ldbf_unknown": Rule(UNKNOWN, "LDBF not known", "Circ.1620 2.3"),
    "tail.tdbf_unknown": Rule(UNKNOWN, "TDBF not known", INDUSTRY),
    "line.dd_unknown": Rule(UNKNOWN, "D/d not known", "Circ.1620 5.5"),
    "shackle.swl_unknown": Rule(UNKNOWN, "Shackle's SWL not known", INDUSTRY),
    "fitting.swl_unknown": Rule(UNKNOWN, "Fitting's SWL not known", "Circ.1175/Rev.1 4.6.1"),
    "fitting.tow_unknown": Rule(UNKNOWN, "Fitting's TOW not known", "Circ.1175/Rev.1 3.4.1, 3.6.2"),
    "plan.lines_unknown": Rule(UNKNOWN, "Number of lines needed not known", "Circ.1175/Rev.1 5.3"),
    "winch.brake_unknown": Rule(UNKNOWN, "Brake capacity not known", "IACS Rec.10 2.4.1"),
    "item.inspection_unknown": Rule(UNKNOWN, "Inspection date not known", "Circ.1620 4.1.1, 4.4.1"),
    "item.life_unknown": Rule(UNKNOWN, "Age not known", "Circ.1620 5.3"),
    "item.hours_unknown": Rule(UNKNOWN, "Hours not known", "Company"),
    "item.discard_unknown": Rule(UNKNOWN, "Measurement cannot be judged", "Circ.1620 4.3.1"),
}
# The item itself was found or reported to be damaged.
UNSOUND = (
    "item.parted", "item.discard_criteria", "item.reinspection_needed", "item.repair_needed",
    "item.condemned_in_service", "defect.open",
)  # fmt: skip
ENDED_BY_APPROVAL = frozenset({"plan.none", "plan.out_of_date"})
# Each of these can always be found out on board.
CANNOT_BE_DECLARED = frozenset({"ship.clock_wrong", "ship.mblsd_unknown", "item.hours_unknown"})
_RANK = {name: place for listed in (Level, RULES) for place, name in enumerate(listed)}


class Finding(NamedTuple):
    code: str
    level: Level
    subject: str
    message: str
    figures: str = ""  # what the finding rests on: an accepted warning returns when these change
    item_id: int | None = None
    position_id: int | None = None
    guidance: bool = False  # its circular is for new ships, and this is an older one
    acceptance: Record | None = None  # of a warning; for an unknown, the master's declaration
    cited: str | None = None  # where its source is not the rule's usual one
    grounds: tuple[str, ...] = ()  # for a fail that may stand for several dangers, a key for each

    @property
    def title(self) -> str:
        return RULES[self.code].title

    @property
    def declared(self) -> bool:
        return self.acceptance is not None and self.level is UNKNOWN

    @property
    def state(self) -> str:
        return "declared" if self.declared else "accepted" if self.acceptance else self.level.value

    @property
    def authority(self) -> str:
        return authority_of(self.source)

    @property
    def source(self) -> str:
        return (self.cited or RULES[self.code].source) + (" (guidance for this ship)" if self.guidance else "")

    @property
    def citation(self) -> str:
        """Its source, with its authority where that does not begin the source already."""
        return (
            self.source
            if self.source.lower().startswith(self.authority.lower())
            else f"{self.authority}: {self.source}"
        )

    @property
    def key(self) -> str:
        """Names this finding, whatever its item or position is called later."""
        about = f"item {self.item_id}" if self.item_id else f"position {self.position_id}"
        return f"{self.code}|{about if self.item_id or self.position_id else self.subject}|{self.figures}"

    @property
    def rank(self) -> tuple[int, int]:
        return _RANK[self.level], _RANK[self.code]

    def as_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "level": self.level,
            "subject": self.subject,
            "message": self.message,
            "source": self.source,
            "authority": self.authority,
            "accepted": self.state == "accepted",
        } | ({"declared": True} if self.declared else {})


def set_by(origin: str, code: str) -> str:
    """The source of a finding whose limit the maker or the Company set. The clause only asks that there be one."""
    clause = RULES[code].source
    setters = {"maker": "Maker's figure", "industry": "Industry figure"}
    who = next((name for start, name in setters.items() if origin.startswith(start)), "Company setting")
    if "unconfirmed" in origin:
        who += ", unconfirmed"
    return who if clause == "Company" else f"{who}, under {clause}"


def found(
    code: str,
    about: Item | Position | str,
    message: str,
    *figures: object,
    level: Level | None = None,
    cited: str | None = None,
    grounds: tuple[str, ...] = (),
) -> Finding:
    finding = Finding(
        code, level or RULES[code].level, "", message, " ".join(map(str, figures)), cited=cited, grounds=grounds
    )
    if isinstance(about, Item):
        return finding._replace(subject=about.tag, item_id=about.id)
    if isinstance(about, Position):
        return finding._replace(subject=about.name, position_id=about.id)
    return finding._replace(subject=about)
