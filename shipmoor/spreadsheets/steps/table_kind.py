"""Decide which table a sheet holds, and which event a log records if it has no event column."""

import re
from collections.abc import Mapping

from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import (
    earliest_day_in,
    headings_mapped_to,
    is_figure,
    is_serial,
    mostly,
)
from shipmoor.spreadsheets.detect.cover_cells import with_labels
from shipmoor.spreadsheets.detect.layout import ZONED_COLUMNS, Layout, likely_layout
from shipmoor.spreadsheets.formats.sheets import OTHER_COLUMNS_PART, Sheet, cell_at, text_of
from shipmoor.spreadsheets.values.withdrawal import is_blank_or_placeholder
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.heading_words import split_heading, words_of
from shipmoor.spreadsheets.words.headings import NEAR, Heading, column_of
from shipmoor.spreadsheets.words.vocabulary import meaning_of
from shipmoor.units import FORCE_SPELLINGS, word_set

# Only a register has these columns.
DESCRIBING_COLUMNS = word_set(
    "kind is_tail material ldbf tdbf mbl swl certificate brake_capacity received manufacturer"
)
_GENERIC_COLUMNS = frozenset({"tag", "remarks", "void", "valid", "type"})
_PLANNED = re.compile(r"\b(plan(ned|ner)?|schedule|due|next|forecast|alerts?|reminders?|orders?|requisitions?)\b")
# The first whose words are in the title, or in the heading of the date, is taken.
_EVENT_WORDS = (
    (Event.BRAKE_TEST, r"brakes? (\w+ )?(tests?|rendering)|\bbhc\b|render(ing|ed|s)|slip"),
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
_TESTS = (Event.BRAKE_TEST, Event.RESIDUAL_TEST, Event.DETAILED_INSPECTION, Event.INSPECTION)
_UPKEEP = (Event.MAINTENANCE, Event.FIT)


def event_of(layout: Layout) -> Event | None:
    """Return the event that the headings, the sheet's name or its title suggest, in that order.

    Return None for a plan, because what is only due has not been done.
    """
    names, sheet = layout.names, layout.sheet
    headings = [heading.text for name in ("date", "force") for heading in headings_mapped_to(layout.headings, name)]
    texts = [" ".join(split_heading(text)) for text in (*headings, sheet.name, sheet.title(layout.top_row))]
    title = texts[-1]
    has_results = not names.isdisjoint(ZONED_COLUMNS["log"])
    if not has_results and any(map(_PLANNED.search, texts)):
        return None
    for index, text in enumerate(texts):
        is_heading, is_title = index < len(headings), index == len(texts) - 1
        for event, pattern in _EVENT_WORDS:
            if not re.search(pattern, text) or (event is Event.FIT and "position" not in names):
                continue
            # A list with results is of inspections, even if it is called "Maintenance" or its legend says "discard".
            is_incidental = is_title or event in _UPKEEP or re.search("inspect|check", text)
            if has_results and not is_heading and event not in _TESTS and is_incidental:
                continue
            return Event.DETAILED_INSPECTION if event is Event.INSPECTION and "detailed" in title else event
    if {"force", "position"} <= names and any("brake" in text for text in texts):
        return Event.BRAKE_TEST
    return Event.INSPECTION if has_results and "force" not in names else None


def _log_layout(sheet: Sheet, mapping: Mapping[str, str], ship: Ship) -> Layout | None:
    """Return the sheet's layout as a log, with columns added for the labels above the table."""
    layout = likely_layout("log", sheet, mapping, [], ship)
    while layout and (fuller := with_labels("log", layout, ship, [])):
        layout = likely_layout("log", fuller, mapping, [], ship)
    return layout


def _repeats_tags(layout: Layout) -> bool:
    return any(
        len(set(heading.values)) < 0.8 * len(heading.values) for heading in headings_mapped_to(layout.headings, "tag")
    )


def _column_names(layout: Layout | None) -> set[str]:
    return layout.names if layout else set()


def _values_under(layout: Layout | None, name: str) -> list[str]:
    return (
        [value for heading in headings_mapped_to(layout.headings, name) for value in heading.values] if layout else []
    )


def _real_tag_headings(register: Layout) -> list[Heading]:
    """Return the tag columns that hold more than serial numbers."""
    return [heading for heading in headings_mapped_to(register.headings, "tag") if not is_serial(heading)]


def _lists_port_calls(calls: Layout, log_columns: set[str]) -> bool:
    if not calls.has("all_fast"):
        return False
    has_only_a_date = all(heading.certainty == NEAR for heading in headings_mapped_to(calls.headings, "all_fast"))
    has_times = not calls.names.isdisjoint(("hours", "let_go", "let_go_time", "all_fast_time"))
    return not has_only_a_date or (has_times and log_columns.isdisjoint(("result", "abrasion")))


def _implies_events(log: Layout, log_columns: set[str], describing_count: int) -> bool:
    """Return whether a dated list whose rows name no known event is a log, and not a register with dates."""
    has_event_column = "event" in log_columns
    event = None if has_event_column else event_of(log)
    if not (has_event_column or event):
        return False
    # A list of ropes withdrawn or rigged that describes them may be the only sheet that has them.
    enough_for_register = 1 if event in (Event.CONDEMN, Event.DISPOSE, Event.FIT) else 2
    has_forces_by_drum = "force" in log_columns and "tag" not in log_columns
    return describing_count < enough_for_register or has_forces_by_drum or _repeats_tags(log)


def _lists_winch_gear(drums: Layout) -> bool:
    """Return whether this is a sheet such as "Winch test kits", where a bare "Name" is not a drum's."""
    is_bare = all(words_of(heading.text) == {"name"} for heading in headings_mapped_to(drums.headings, "position"))
    return is_bare and bool(re.search("(drum|position|winch).*(test|brake|kit|part|gear)", drums.sheet.name.casefold()))


def _lists_drums(drums: Layout) -> bool:
    if re.search(r"drum|position|winch", drums.sheet.title(drums.top_row).casefold()):
        return True
    return not drums.names.isdisjoint(("service", "lead", "lead_port", "lead_starboard", "station", "winch"))


def _lists_items(register: Layout, is_dated: bool, ship: Ship) -> bool:
    describing_count = len(register.names & DESCRIBING_COLUMNS)
    particulars = register.names - _GENERIC_COLUMNS
    if describing_count > 1:
        return True
    if is_dated and not describing_count and particulars <= {"position"}:
        return False
    tags = _values_under(register, "tag")
    if not tags or not particulars:
        return False
    if _real_tag_headings(register) or (mostly(tags, ship.item_with_tag) and "material" not in particulars):
        return True
    # A number and one word for each row is a look-up sheet, since the numbers are not known tags.
    return describing_count > 0 and len(particulars) > 1


def table_of(sheet: Sheet, mapping: Mapping[str, str], given: Mapping[str, str], ship: Ship) -> str | None:
    """Return the name of the table that a sheet holds, or None for a sheet of no use, such as an index or a look-up."""
    register, drums, calls = (
        likely_layout(table, sheet, mapping, [], ship) for table in ("equipment", "positions", "moorings")
    )
    log = _log_layout(sheet, mapping, ship)
    item_columns = _column_names(register)
    log_columns = _column_names(log) | (given.keys() & {"date", "event", "tag"})
    describing_count = len(item_columns & DESCRIBING_COLUMNS)
    event_field = TABLES["log"]["event"].field
    names_events = "event" in given or mostly(_values_under(log, "event"), lambda text: meaning_of(event_field, text))
    if calls and describing_count < 2 and not names_events and _lists_port_calls(calls, log_columns):
        return "moorings"

    is_dated = "date" in log_columns and not log_columns.isdisjoint(("tag", "position", "event"))
    if log and is_dated and (names_events or _implies_events(log, log_columns, describing_count)):
        return "log"

    has_real_tags = register and _real_tag_headings(register)
    describes_ropes = item_columns & ((DESCRIBING_COLUMNS - {"mbl"}) | {"diameter_mm", "length_m"})
    if drums and drums.has("position") and not (has_real_tags or describes_ropes or is_dated):
        if _lists_winch_gear(drums):
            return None
        if _lists_drums(drums):
            return "positions"
    return "equipment" if register and _lists_items(register, is_dated, ship) else None


def lists_events(register: Layout, mapping: Mapping[str, str], ship: Ship) -> bool:
    """Return whether a sheet that looks like a register gives hours or dates for the same items again and again."""
    log = _log_layout(register.sheet, mapping, ship)
    is_dated = bool(log and log.has("date"))
    identifying_columns = ("tag", "certificate") if is_dated else ("tag",)
    identifiers = _real_tag_headings(register) or [
        heading
        for heading in register.headings
        if column_of("equipment", heading.text) in identifying_columns
        and (heading.column is None or heading.column.name in ("tag", "certificate"))
    ]
    repeats = any(
        len(heading.values) > 3 and len(set(heading.values)) <= len(heading.values) / 2 for heading in identifiers
    )
    has_withdrawn = register.names & {"condemned", "landed", "status"}  # their tags may be in use again
    return repeats and not has_withdrawn and (is_dated or register.has("running_hours"))


def is_dated_list(sheet: Sheet, mapping: Mapping[str, str], ship: Ship) -> bool:
    """Return whether a sheet would be a log, if its event were known."""
    layout = _log_layout(sheet, mapping, ship)
    return bool(layout and layout.has("date") and layout.names & {"tag", "position"})


def _extract_columns(layout: Layout, places: dict[str, int], needed: str, **given: str) -> Sheet:
    """Return a sheet of only these columns, from the rows that have a value in the `needed` one.

    `places` gives each column by its new heading. `given` adds columns that have the same value in every row.
    """
    sheet = layout.sheet
    kept = [
        index
        for index in range(layout.first_row, len(sheet.rows))
        if not is_blank_or_placeholder(text_of(cell_at(sheet.rows[index], places[needed])))
    ]
    rows = [[*(cell_at(sheet.rows[index], place) for place in places.values()), *given.values()] for index in kept]
    numbers = [sheet.number(index) for index in (layout.top_row, *kept)]
    return Sheet(sheet.name, [[*places, *given], *rows], part=OTHER_COLUMNS_PART, top=0, numbers=numbers, origins=[])


def extract_test_log(layout: Layout) -> Sheet | None:
    """Return as a log the last brake tests on a list of drums, or the residual strengths on a register, if any."""
    if layout.has("tag"):
        key, event, force_words = "tag", Event.RESIDUAL_TEST, {"residual"}
    elif layout.has("position"):
        key, event, force_words = "position", Event.BRAKE_TEST, {"rendering", "rendered", "slipped"}
    else:
        return None

    def is_test_force(heading: Heading) -> bool:
        is_named_so = not force_words.isdisjoint(words_of(heading.text)) and "%" not in heading.text
        return is_named_so and mostly(heading.values, is_figure)

    def is_test_date(heading: Heading) -> bool:
        words = words_of(heading.text)
        is_named_so = not words.isdisjoint({"test", *force_words}) and words.isdisjoint({"next", "due"})
        return is_named_so and mostly(heading.values, earliest_day_in)

    unused = [heading for heading in layout.headings if not heading.column and heading.values]
    force = next(filter(is_test_force, unused), None)
    if force is None:
        return None
    last_word = split_heading(force.text)[-1]
    force_heading = f"force ({last_word})" if last_word in FORCE_SPELLINGS else "force"
    places = {key: layout.places[key], force_heading: force.place}
    if day := next(filter(is_test_date, unused), None):
        places["date"] = day.place
    return _extract_columns(layout, places, force_heading, event=event.value)


def extract_port_calls(sheet: Sheet, ship: Ship) -> Sheet | None:
    """Return as port calls the hours at each port that a rope's log gives beside its condition, if any."""
    layout = likely_layout("moorings", sheet, {}, [], ship)
    if layout is None or not {"all_fast", "port", "hours", "lines"} <= layout.names:
        return None
    return _extract_columns(
        layout, {name: layout.places[name] for name in ("all_fast", "port", "hours", "lines")}, "hours"
    )
