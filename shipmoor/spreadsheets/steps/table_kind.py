"""Which table a sheet holds, and which event a list with no column of events is of."""

import re
from collections.abc import Mapping

from shipmoor.ship.records import Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in, is_figure, is_serial, mostly, taken
from shipmoor.spreadsheets.detect.cover_cells import with_labels
from shipmoor.spreadsheets.detect.layout import BY_ZONE, Layout, likely_layout
from shipmoor.spreadsheets.formats.sheets import BESIDE, Sheet, cell_at, text_of
from shipmoor.spreadsheets.values.withdrawal import says_nothing
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.heading_words import spelt_words, words_of
from shipmoor.spreadsheets.words.headings import NEAR, column_of
from shipmoor.spreadsheets.words.vocabulary import meaning_of
from shipmoor.units import FORCE_SPELLINGS, word_set

# Only a register says these of an item.
DESCRIBING = word_set("kind is_tail material ldbf tdbf mbl swl certificate brake_capacity received manufacturer")
_ASIDE = frozenset({"tag", "remarks", "void", "valid", "type"})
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
    """Nothing is presumed of a plan: what is only due has not been done."""
    names, sheet = layout.names, layout.sheet
    texts = [each.text for name in ("date", "force") for each in taken(layout.headings, name)]
    *headings, name, title = (" ".join(spelt_words(text)) for text in (*texts, sheet.name, sheet.title(layout.top_row)))
    said, judged = (*headings, name, title), bool(names & set(BY_ZONE["log"]))
    if not judged and any(map(_PLANNED.search, said)):
        return None
    for place, text in enumerate(said):
        for event, pattern in _EVENT_WORDS:
            if not re.search(pattern, text) or (event is Event.FIT and "position" not in names):
                continue
            # A list with results is of inspections, though it be called "Maintenance" or its legend say "discard".
            passing_word = place == len(said) - 1 or event in _UPKEEP or re.search("inspect|check", text)
            if not (judged and place >= len(headings) and event not in _TESTS and passing_word):
                return Event.DETAILED_INSPECTION if event is Event.INSPECTION and "detailed" in title else event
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
    if calls and "all_fast" in of_calls and described < 2 and not names_events:
        only_a_date = all(each.certainty == NEAR for each in taken(calls.headings, "all_fast"))
        timed = of_calls & {"hours", "let_go", "let_go_time", "all_fast_time"}
        if not only_a_date or (timed and not of_log & {"result", "abrasion"}):
            return "moorings"
    dated = "date" in of_log and bool(of_log & {"tag", "position", "event"})
    if log and dated:
        told = "event" in of_log or event_of(log)
        # A list of ropes withdrawn or rigged that describes them may be the only sheet that has them.
        too_many = 1 if told in (Event.CONDEMN, Event.DISPOSE, Event.FIT) else 2
        if names_events or (
            told and (described < too_many or ("force" in of_log and "tag" not in of_log) or _repeats_tags(log))
        ):
            return "log"
    tags = [each for each in taken(register.headings, "tag") if not is_serial(each)] if register else []
    of_ropes = of_items & (DESCRIBING - {"mbl"} | {"diameter_mm", "length_m"})
    if drums and "position" in of_drums and not (tags or of_ropes or dated):
        titled = re.search(r"drum|position|winch", sheet.title(drums.top_row).casefold())
        # On "Winch test kits", a bare "Name" is no drum's.
        is_bare = all(words_of(each.text) == {"name"} for each in taken(drums.headings, "position"))
        if is_bare and re.search("(drum|position|winch).*(test|brake|kit|part|gear)", sheet.name.casefold()):
            return None
        if titled or of_drums & {"service", "lead", "lead_port", "lead_starboard", "station", "winch"}:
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


def lists_events(register: Layout, mapping: Mapping[str, str], ship: Ship) -> bool:
    """Return whether a sheet that looks like a register gives hours or dates for the same items again and again."""
    log = _log_layout(register.sheet, mapping, ship)
    is_dated, tags = (
        bool(log and log.has("date")),
        [each for each in taken(register.headings, "tag") if not is_serial(each)],
    )
    names = tags or [
        heading
        for heading in register.headings
        if column_of("equipment", heading.text) in ("tag", "certificate" if is_dated else "tag")
        and (heading.column is None or heading.column.name in ("tag", "certificate"))
    ]
    repeats = any(len(each.values) > 3 and len(set(each.values)) <= len(each.values) / 2 for each in names)
    has_withdrawn = register.names & {"condemned", "landed", "status"}  # their tags may be in use again
    return repeats and not has_withdrawn and (is_dated or register.has("running_hours"))


def is_dated_list(sheet: Sheet, mapping: Mapping[str, str], ship: Ship) -> bool:
    """Whether it would be a log, if its event were known."""
    layout = _log_layout(sheet, mapping, ship)
    return bool(layout and layout.has("date") and layout.names & {"tag", "position"})


def _narrowed(layout: Layout, places: dict[str, int], needed: str, **given: str) -> Sheet:
    """Only these columns, of the rows that have a value in the needed one."""
    sheet = layout.sheet
    kept = [
        index
        for index in range(layout.first_row, len(sheet.rows))
        if not says_nothing(text_of(cell_at(sheet.rows[index], places[needed])))
    ]
    rows = [[*(cell_at(sheet.rows[index], place) for place in places.values()), *given.values()] for index in kept]
    numbers = [sheet.number(index) for index in (layout.top_row, *kept)]
    return Sheet(sheet.name, [[*places, *given], *rows], part=BESIDE, top=0, numbers=numbers, origins=[])


def tests_beside(layout: Layout) -> Sheet | None:
    """The last brake test on a list of drums, or a residual strength on a register, as a log."""
    unused = [each for each in layout.headings if not each.column and each.values]
    key, event, words = (
        ("tag", Event.RESIDUAL_TEST, {"residual"})
        if layout.has("tag")
        else ("position", Event.BRAKE_TEST, {"rendering", "rendered", "slipped"})
    )
    force = next(
        (
            each
            for each in unused
            if words_of(each.text) & words and mostly(each.values, is_figure) and "%" not in each.text
        ),
        None,
    )
    if force is None or not layout.has(key):
        return None
    days = (
        each for each in unused if words_of(each.text) & {"test", *words} and not words_of(each.text) & {"next", "due"}
    )
    day = next((each for each in days if mostly(each.values, earliest_day_in)), None)
    unit = next((f" ({word})" for word in spelt_words(force.text)[-1:] if word in FORCE_SPELLINGS), "")
    places = {key: layout.places[key], f"force{unit}": force.place} | ({"date": day.place} if day else {})
    return _narrowed(layout, places, f"force{unit}", event=event.value)


def calls_beside(sheet: Sheet, ship: Ship) -> Sheet | None:
    """A rope's log may give its hours at each port, beside its condition."""
    layout = likely_layout("moorings", sheet, {}, [], ship)
    if layout is None or not {"all_fast", "port", "hours", "lines"} <= layout.names:
        return None
    return _narrowed(layout, {name: layout.places[name] for name in ("all_fast", "port", "hours", "lines")}, "hours")
