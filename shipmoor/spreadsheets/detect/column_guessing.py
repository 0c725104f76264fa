"""Check each heading's column against the values below it.

Each check is a rule, named after what it asserts. `apply_column_rules` runs them in this file's order.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from shipmoor.errors import Refused
from shipmoor.fields import DATE_TYPES, NO, NUMERIC_TYPES, YES, Type
from shipmoor.logbook import clock
from shipmoor.ship.items import FIXED
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.formats.sheets import datetime_from_serial
from shipmoor.spreadsheets.words.columns import FITNESS_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.words.heading_words import words_of
from shipmoor.spreadsheets.words.headings import EXACT, LOOSE, NEAR, VAGUE, WORDED, Heading, match_heading, near_columns
from shipmoor.spreadsheets.words.vocabulary import (
    WITHDRAWN,
    fitness_in,
    fitness_in_title,
    kind_in,
    material_in,
    meaning_of,
    result_in,
)
from shipmoor.units import ParsingOptions, normalize_for_matching, parse_day, split_figure, word_set

_MAJORITY_SHARE = 0.6
_UNCLEAR_HEADINGS = word_set(
    "type item rope ropetype linetype itemtype category equipment equipmenttype tail pennant ropetail linetail"
)
# A sheet is complete without these, so one whose values do not fit is left out and does not stop the import.
_OPTIONAL_COLUMNS = frozenset(
    {"last_inspected", "last_detailed", "turned", "abrasion", "removed", "hours", "void", "valid", "fit_for_use"}
)
HOURS_AND_MINUTES = re.compile(r"([0-9]+):([0-5][0-9])(:00)?")
_CLOCK_TIME = re.compile(r"(?i)[0-2]?[0-9][:.h]?[0-5][0-9](:[0-9]{2})? ?(hrs?|lt|[ap]m)?\.?")
_ZONE = re.compile(
    r"(?i)(z|zone|section)? ?([0-9]|[a-d])|[0-9]+ ?(-|to) ?[0-9]+ ?m|(inner |outer )?(eye|mid|middle|body|splice|"
    r"(drum|eye|inboard|outboard|working) (end|part|length|section)|inboard|outboard|inner|outer|fairlead|chock)"
)
_SCALE = re.compile(
    r"(?i)(?:grade|rating|scale)s?\b[^0-9]{0,12}\b([01])\b([^0-9]{1,25})(?:[2-9][^0-9]{1,25})*?\b(10|[3-9])\b(?![^0-9]{1,25}\b([2-9]|10)\b)"
)
_OTHER_SUBJECTS = word_set("tail shackle winch fitting guard weather sea visibility last previous active state status")
_CODE = re.compile(r"(?=.*[0-9])(?=.*[^\W\d_])\S+( \S+){0,2}")


def mostly(values: list[str], test: Callable[[str], object]) -> bool:
    """Return whether there are values, and at least 60% of them pass the test."""
    return bool(values) and sum(bool(test(value[:200])) for value in values) >= _MAJORITY_SHARE * len(values)


@lru_cache(maxsize=4000)
def earliest_day_in(text: str) -> date | None:
    """Return the earliest date that a text could mean, with the day or the month first. Return None for a non-date."""
    if not 5 < len(text) < 40:
        return None
    days = []
    for order in ("dmy", "mdy"):
        with suppress(Refused):
            days.append(parse_day(text, ParsingOptions(dates=order)))
    return min(days, default=None)


def is_yes_or_no(text: str) -> bool:
    return text.casefold() in YES | NO


def is_flag(values: Iterable[str]) -> bool:
    """Return whether a column holds only yes and no, or 0 and 1. One with nothing but 1 may be a key."""
    texts = {text for text in values if text}
    return bool(texts - {"1"}) and all(text.casefold() in ("0", "1", "yes", "no", "true", "false") for text in texts)


def is_figure(text: str) -> bool:
    """Return whether a text is a number, perhaps with a short unit, and is not a date."""
    try:
        return len(split_figure(text)[1]) < 8 and not earliest_day_in(text)
    except Refused:
        return False


def is_serial(heading: Heading) -> bool:
    """Return whether a column holds whole numbers, each once, as row numbers and a program's keys do."""
    values = heading.values
    numbers = [value for value in values if value.isdecimal()]
    return len(numbers) > 0.9 * len(values) and len(set(numbers)) == len(numbers)


def _counts_up(heading: Heading) -> bool:
    numbers = [int(value) for value in heading.values if value.isdecimal()]
    return numbers == sorted(numbers)


def _values_fit(column: Column, values: list[str]) -> bool:
    """Return whether most of the values are of the column's type."""
    field = column.field
    if column.name in ("condemned", "landed"):
        return True
    if column.name == "abrasion":
        return mostly(values, lambda text: re.match(r"[0-9]{1,2}\b", text) and is_figure(text))
    if column.name == "void" and mostly(values, earliest_day_in):
        return True
    if field.type in DATE_TYPES:
        return mostly(values, lambda text: earliest_day_in(text) or datetime_from_serial(text) or text == "0")
    if field.type is Type.YES_NO:
        return mostly(values, is_yes_or_no)
    if column.name == "hours" and mostly(values, HOURS_AND_MINUTES.fullmatch):
        return True
    return mostly(values, is_figure) if field.type in NUMERIC_TYPES else bool(values)


def headings_mapped_to(headings: list[Heading], name: str) -> list[Heading]:
    """Return the headings that are mapped to the column with this name."""
    return [heading for heading in headings if heading.column and heading.column.name == name]


@dataclass
class _Table:
    name: str
    headings: list[Heading]
    title: str
    ship: Ship | None

    def has(self, *columns: str) -> bool:
        return any(headings_mapped_to(self.headings, column) for column in columns)

    def assign(self, heading: Heading, column: str | None, certainty: float | None = None) -> None:
        """Map a heading to this column, or to none. It keeps its certainty unless one is given."""
        heading.column = TABLES[self.name].get(column) if column else None
        if certainty:
            heading.certainty = certainty


_Rule = Callable[[_Table, Heading], None]
_RULES: list[tuple[_Rule, list[str], list[str]]] = []
_UNMATCHED = "unmatched"


def _rule(tables: str = "", columns: str = "") -> Callable[[_Rule], None]:
    """Add a rule for these tables, and for the headings that are matched to these columns. Blank means all.

    `columns` may also list "unmatched", for headings with no column, and "chosen", to include the user's own choices.
    """
    return lambda rule: _RULES.append((rule, tables.split(), columns.split()))


@_rule(columns="position by")
def _a_column_of_dates_is_no_place_or_person(table: _Table, heading: Heading) -> None:
    if mostly(heading.values, earliest_day_in):  # "Fitted on"
        heading.column = match_heading(table.name, f"{heading.text} date").column


@_rule()
def _the_values_must_fit_a_doubtful_heading(_: _Table, heading: Heading) -> None:
    column, values = heading.column, heading.values
    if column is None:
        return
    doubtful = heading.certainty in (WORDED, NEAR) or column.name in _OPTIONAL_COLUMNS
    if values and not _values_fit(column, values):
        if doubtful or (column.field.type in DATE_TYPES and mostly(values, is_yes_or_no)):
            heading.column = None
    elif heading.certainty == WORDED and not values and column.name not in FITNESS_COLUMNS:
        heading.column = None
    elif heading.certainty == NEAR:
        heading.column = None
        heading.proposed = column if values else None


@_rule(columns="last_inspected last_detailed turned condemned landed")
def _future_dates_are_a_plan(_: _Table, heading: Heading) -> None:
    in_future = [day > clock.latest_day() for day in map(earliest_day_in, heading.values) if day]
    if heading.column and heading.text != heading.column.name and any(in_future):
        heading.proposed = None if all(in_future) else heading.column
        heading.column, heading.certainty = None, NEAR


@_rule("equipment")
def _values_decide_an_unclear_heading(table: _Table, heading: Heading) -> None:
    key, values = normalize_for_matching(heading.text), heading.values
    matched = heading.column.name if heading.column else None
    if (matched not in (None, "is_tail") and key not in _UNCLEAR_HEADINGS) or earliest_day_in(heading.text):
        return
    heading.column = None
    asks_if_tail = re.search("tail|pennant", key) and not re.search("fitted|with|has|attached", key)
    if asks_if_tail and (mostly(values, is_yes_or_no) or not values):
        table.assign(heading, "is_tail")
    elif not table.has("material") and mostly(values, material_in):
        table.assign(heading, "material")
    elif not table.has("kind") and mostly(values, lambda text: kind_in(text) and not re.search("[0-9]", text)):
        table.assign(heading, "kind")
    elif matched != "is_tail":
        table.assign(heading, matched)


@_rule("equipment", "valid")
def _an_inactive_rope_may_be_withdrawn_and_not_void(_: _Table, heading: Heading) -> None:
    if "valid" not in words_of(heading.text):
        heading.column = None


@_rule("equipment", _UNMATCHED)
def _a_withdrawal_has_a_reason_a_date_or_a_status(table: _Table, heading: Heading) -> None:
    title_fitness = fitness_in_title(table.title)
    meanings = {fitness_in(text) for text in heading.values}
    if words_of(heading.text) == {"reason"} and (table.has("condemned", "landed") or title_fitness in WITHDRAWN):
        table.assign(heading, "withdrawn_reason")
    elif title_fitness in WITHDRAWN and normalize_for_matching(heading.text) == "date":
        table.assign(heading, "landed" if title_fitness == "landed" else "condemned")
    elif None not in meanings and meanings.intersection(WITHDRAWN) and not earliest_day_in(heading.text):
        table.assign(heading, "status")


@_rule("equipment", "position")
def _on_a_list_of_winches_the_winch_is_the_tag(table: _Table, heading: Heading) -> None:
    untagged = all(map(is_serial, headings_mapped_to(table.headings, "tag")))
    if untagged and kind_in(table.title) in FIXED and "winch" in words_of(heading.text):
        table.assign(heading, "tag", LOOSE)


@_rule("log", "remarks")
def _findings_may_be_the_result(table: _Table, heading: Heading) -> None:
    if (
        "finding" in normalize_for_matching(heading.text)
        and not table.has("result")
        and mostly(heading.values, result_in)
    ):
        table.assign(heading, "result")


@_rule("log", _UNMATCHED)
def _a_column_of_results_is_a_result(table: _Table, heading: Heading) -> None:
    adds_information = not table.has("result") or {result_in(text) for text in heading.values} != {"good"}
    if adds_information and mostly(heading.values, result_in) and not words_of(heading.text) & _OTHER_SUBJECTS:
        table.assign(heading, "result")


@_rule("log", "event")
def _a_column_that_names_no_event_is_something_else(table: _Table, heading: Heading) -> None:
    if heading.certainty == EXACT or any(meaning_of(TABLES["log"]["event"].field, text) for text in heading.values):
        return
    if table.has("result") and normalize_for_matching(heading.text) == "action":
        table.assign(heading, "remarks", VAGUE)
    elif mostly(heading.values, lambda text: kind_in(text) or material_in(text)):
        heading.column = None  # "Type", of rope


@_rule("log", "position")
def _a_winch_is_a_drum_only_if_the_ship_has_that_drum(table: _Table, heading: Heading) -> None:
    is_winch = words_of(heading.text) & {"winch", "drum"} == {"winch"}
    if is_winch and table.ship and table.has("event") and not mostly(heading.values, table.ship.position_named):
        heading.column = None


@_rule("moorings", "all_fast let_go")
def _clock_times_go_with_the_date_column(table: _Table, heading: Heading) -> None:
    if heading.column and table.has("date") and mostly(heading.values, _CLOCK_TIME.fullmatch):
        table.assign(heading, f"{heading.column.name}_time")


@_rule("moorings", "date chosen")
def _a_bare_date_is_the_all_fast(table: _Table, heading: Heading) -> None:
    time_headings = headings_mapped_to(table.headings, "all_fast_time")
    times_include_dates = any(not mostly(other.values, _CLOCK_TIME.fullmatch) for other in time_headings)
    column = None if times_include_dates or table.has("all_fast") else "all_fast"
    certainty = min(heading.certainty, NEAR) if heading.certainty <= EXACT else None
    table.assign(heading, column, certainty)


@_rule("moorings", "all_fast_time let_go_time chosen")
def _a_time_column_alone_holds_the_date_too(table: _Table, heading: Heading) -> None:
    name = heading.column.name.removesuffix("_time") if heading.column else ""
    if not table.has(name) and not (name == "let_go" and mostly(heading.values, _CLOCK_TIME.fullmatch)):
        table.assign(heading, name)


@_rule("moorings", f"lines {_UNMATCHED}")
def _ropes_are_named_and_not_counted(table: _Table, heading: Heading) -> None:
    ship, values = table.ship, heading.values
    names_ropes = ship and mostly(
        values, lambda text: ship.item_with_tag(re.split("[;,/& ]", text)[0]) or ship.item_with_tag(text)
    )
    if not mostly(values, is_figure):
        table.assign(heading, "lines" if names_ropes or heading.column else None)
    elif heading.text != "lines" and (not names_ropes or normalize_for_matching(heading.text) in ("lines", "ropes")):
        heading.column = None


@_rule("moorings", "calls")
def _the_number_of_one_call_is_not_a_count(_: _Table, heading: Heading) -> None:
    if not re.search("calls|moorings", heading.text.casefold()):
        heading.column = None


@_rule("moorings", "hours chosen")
def _the_times_of_a_call_give_its_hours(table: _Table, heading: Heading) -> None:
    if table.has("let_go") and not (table.has("lines") or table.has("calls")):
        heading.column = None


@_rule("log", "tag")
def _a_column_of_0_and_1_names_no_item(_: _Table, heading: Heading) -> None:
    if is_flag(heading.values) and heading.text != "tag":
        heading.column = None


@_rule("equipment log", "tag")
def _a_real_tag_outranks_a_serial_number(table: _Table, heading: Heading) -> None:
    tags = [tag for tag in headings_mapped_to(table.headings, "tag") if tag.values]
    if not is_serial(heading) or any(tag.certainty >= EXACT for tag in tags):
        return
    # A reference may be an order's, so it is not a rival.
    rivals = [tag for tag in tags if tag is not heading and not normalize_for_matching(tag.text).startswith("ref")]
    is_key = "id" in words_of(heading.text) and _counts_up(heading)

    def is_real_tag(rival: Heading) -> bool:
        if not is_serial(rival):
            return True
        # Beside a key that counts up, a rope's own tag may be a number too.
        return is_key and "id" not in words_of(rival.text) and not _counts_up(rival)

    if normalize_for_matching(heading.text) == "id" or any(map(is_real_tag, rivals)):
        heading.certainty = (VAGUE + NEAR) / 2


@_rule("equipment log", _UNMATCHED)
def _codes_may_be_the_tags(table: _Table, heading: Heading) -> None:
    tags, values = headings_mapped_to(table.headings, "tag"), heading.values
    if not values or any(tag.values and (tag.certainty >= EXACT or not is_serial(tag)) for tag in tags):
        return
    unique_codes = len(set(values)) == len(values) and all(map(_CODE.fullmatch, values))
    weak = all(tag.certainty <= VAGUE for tag in tags) if tags else words_of(heading.text) & {"serial", "name"}
    if table.ship and table.name == "log" and not is_serial(heading) and mostly(values, table.ship.item_with_tag):
        table.assign(heading, "tag", LOOSE + 0.25)
    elif table.name == "equipment" and weak and unique_codes and not any(map(is_figure, values)):
        heading.proposed = None if mostly(values, earliest_day_in) else TABLES["equipment"]["tag"]


def _states_another_scale(text: str) -> bool:
    """Return whether a text gives a scale of grades other than 1 (good) to 7."""
    scale = _SCALE.search(text)
    if not scale:
        return False
    lowest, meaning_of_lowest, highest = scale.group(1, 2, 3)
    return (lowest, highest) != ("1", "7") or fitness_in(meaning_of_lowest) not in (None, "good")


@_rule("log", _UNMATCHED)
def _a_zone_may_head_its_grades(table: _Table, heading: Heading) -> None:
    if heading.values and set(heading.values) <= set("1234567") and not table.has("force"):
        if _ZONE.fullmatch(heading.text):
            table.assign(heading, "abrasion")
        elif table.has("abrasion") and not words_of(heading.text) & {"key", "id", "no"}:
            heading.proposed = TABLES["log"]["abrasion"]


@_rule("equipment log", f"abrasion {_UNMATCHED}")
def _grades_on_another_scale_are_words_to_ask_about(table: _Table, heading: Heading) -> None:
    if heading.column:
        legend = table.title
    elif heading.values and "grade" in words_of(heading.text):
        legend = f"grade {heading.text}"
    else:
        return
    if _states_another_scale(legend):
        table.assign(heading, "result" if table.name == "log" else "last_result")


@_rule()
def _a_near_match_is_proposed_for_a_free_column(table: _Table, heading: Heading) -> None:
    if heading.proposed and heading.proposed.name not in ("tag", "abrasion", *FITNESS_COLUMNS):
        if table.has(heading.proposed.name):
            heading.proposed = None
    elif heading.certainty == 0 and heading.values and not (heading.column or heading.proposed):
        near = (column for column in near_columns(table.name, heading.text) if column.name not in FITNESS_COLUMNS)
        heading.proposed = next(
            (column for column in near if not table.has(column.name) and _values_fit(column, heading.values)), None
        )


def apply_column_rules(table: str, headings: list[Heading], title: str, ship: Ship | None) -> None:
    """Confirm, drop or propose each heading's column. Only a rule that lists "chosen" changes the user's own choice."""
    context = _Table(table, headings, title, ship)
    for rule, tables, columns in _RULES:
        if tables and table not in tables:
            continue
        for heading in headings:
            matched = heading.column.name if heading.column else _UNMATCHED
            is_users_choice = heading.certainty > EXACT
            if (matched in columns or not columns) and (not is_users_choice or "chosen" in columns):
                rule(context, heading)
