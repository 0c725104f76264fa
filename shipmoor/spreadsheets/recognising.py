"""Which table a sheet holds, and which event a list with no column of events is of."""

import re
from collections.abc import Mapping

from shipmoor.rules.records import Event
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.evidence import is_serial, mostly, taken
from shipmoor.spreadsheets.heading_words import spelt_words
from shipmoor.spreadsheets.headings import NEAR
from shipmoor.spreadsheets.labels import with_labels
from shipmoor.spreadsheets.layout import BY_ZONE, Layout, likely_layout
from shipmoor.spreadsheets.sheets import Sheet
from shipmoor.spreadsheets.vocabulary import meaning_of
from shipmoor.units import word_set

# Only a register says these of an item.
DESCRIBING = word_set("kind is_tail material ldbf tdbf mbl swl certificate brake_capacity received manufacturer")
_ASIDE = frozenset({"tag", "remarks", "void", "valid", "type"})
_PLANNED = re.compile(r"\b(plan(ned|ner)?|schedule|due|next|forecast|alerts?|reminders?|orders?|requisitions?)\b")
# The first whose words are in the title, or in the heading of the date, is taken.
_EVENT_WORDS = (
    (Event.BRAKE_TEST, r"brakes? (\w+ )?(tests?|rendering)|\bbhc\b|rendering"),
    (Event.RESIDUAL_TEST, r"residual"),
    (Event.END_FOR_END, r"end (for|to) end|\befe\b|\bturn(ed|ing|s)\b|revers"),
    (Event.DISPOSE, r"dispos|landed|landing"),
    (Event.CONDEMN, r"condemn|discard|retire|withdraw|scrap|out of (use|service)"),
    (Event.DEFECT, r"defect|damage|incident|part(ed|ing)"),
    (Event.CROP, r"\bcrop"),
    (Event.SPLICE, r"splic"),
    (Event.LUBRICATION, r"lubric|greas"),
    (Event.DETAILED_INSPECTION, r"detailed"),
    (Event.INSPECTION, r"inspect|\bchecks?\b|\bchecked\b|examin"),
    (Event.FIT, r"\bfitted\b|\brigg|install|assign|attach|(drum|winch) fittings?"),
    (Event.MAINTENANCE, r"maintenance"),
)


def event_of(layout: Layout) -> Event | None:
    """Nothing is presumed of a plan: what is only due has not been done."""
    names = layout.names
    texts = [*(each.text for name in ("date", "force") for each in taken(layout.headings, name))]
    said = [" ".join(spelt_words(text)) for text in (*texts, layout.sheet.title(layout.top_row))]
    judged = bool(names & set(BY_ZONE["log"]))
    if not judged and any(map(_PLANNED.search, said)):
        return None
    for text in said:
        for event, pattern in _EVENT_WORDS:
            upkeep = event in (Event.MAINTENANCE, Event.FIT) and judged  # "Maintenance record", with a result
            if re.search(pattern, text) and not upkeep and (event is not Event.FIT or "position" in names):
                if event is Event.INSPECTION and any("detailed" in each for each in said):
                    return Event.DETAILED_INSPECTION
                inspected = judged and re.search("inspect|check", text) and "force" not in names
                return Event.INSPECTION if inspected and event is not Event.DETAILED_INSPECTION else event
    if {"force", "position"} <= names and any("brake" in text for text in said):
        return Event.BRAKE_TEST
    return Event.INSPECTION if judged and "force" not in names else None


def _log_layout(sheet: Sheet, mapping: Mapping[str, str], ship: Ship) -> Layout | None:
    layout = likely_layout("log", sheet, mapping, [], ship)
    while layout and (fuller := with_labels("log", layout, ship, [])):
        layout = likely_layout("log", fuller, mapping, [], ship)
    return layout


def _repeats_tags(layout: Layout) -> bool:
    return any(len(set(each.values)) < 0.8 * len(each.values) for each in taken(layout.headings, "tag"))


def table_of(sheet: Sheet, mapping: Mapping[str, str], given: Mapping[str, str], ship: Ship) -> str | None:
    """None for a sheet of no use, such as an index or a look-up."""
    register, drums, calls = (
        likely_layout(table, sheet, mapping, [], ship) for table in ("equipment", "positions", "moorings")
    )
    log = _log_layout(sheet, mapping, ship)
    of_items, of_drums, of_calls, of_log = (each.names if each else set() for each in (register, drums, calls, log))
    of_log |= given.keys() & {"date", "event", "tag"}
    described = len(of_items & DESCRIBING)
    events = [value for each in taken(log.headings, "event") for value in each.values] if log else []
    names_events = "event" in given or mostly(events, lambda text: meaning_of(TABLES["log"]["event"].field, text))
    if calls and "all_fast" in of_calls and described < 2 and not names_events and "result" not in of_log:
        only_a_date = all(each.certainty == NEAR for each in taken(calls.headings, "all_fast"))
        if not only_a_date or of_calls & {"hours", "let_go", "let_go_time", "all_fast_time"}:
            return "moorings"
    dated = "date" in of_log and bool(of_log & {"tag", "position", "event"})
    if log and dated:
        told = "event" in of_log or event_of(log)
        # A list of withdrawn ropes that describes them may be the only sheet that has them.
        too_many = 1 if told in (Event.CONDEMN, Event.DISPOSE) else 2
        if names_events or (told and (described < too_many or "force" in of_log or _repeats_tags(log))):
            return "log"
    tags = [each for each in taken(register.headings, "tag") if not is_serial(each)] if register else []
    of_ropes = of_items & (DESCRIBING - {"mbl"} | {"diameter_mm", "length_m"})
    if drums and "position" in of_drums and not (tags or of_ropes or dated):
        titled = re.search(r"drum|position|winch", sheet.title(drums.top_row).casefold())
        if titled or of_drums & {"service", "lead", "station", "winch"}:
            return "positions"
    said = of_items - _ASIDE
    if dated and not described and said <= {"position"}:
        return None
    # A number and one word for each row is a look-up sheet, unless the numbers are known tags.
    numbers = [value for each in taken(register.headings, "tag") for value in each.values] if register else []
    enough = 1 if tags or (mostly(numbers, ship.tagged) and "material" not in said) else 2
    return (
        "equipment"
        if described > 1 or (numbers and len(said) >= enough and (tags or described or enough == 1))
        else None
    )


def is_dated_list(sheet: Sheet, mapping: Mapping[str, str], ship: Ship) -> bool:
    """Whether it would be a log, if its event were known."""
    layout = _log_layout(sheet, mapping, ship)
    return bool(layout and layout.has("date") and layout.names & {"tag", "position"})
