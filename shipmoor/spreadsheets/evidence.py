"""What a column's values say about its heading."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import lru_cache

from shipmoor.errors import Refused
from shipmoor.fields import DATES, FIGURES, NO, YES, Type
from shipmoor.logbook import clock
from shipmoor.ship.items import FIXED
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.columns import STANDING_COLUMNS, TABLES, Column
from shipmoor.spreadsheets.heading_words import words_of
from shipmoor.spreadsheets.headings import EXACT, LOOSE, NEAR, VAGUE, WORDED, Heading, match_heading, near_columns
from shipmoor.spreadsheets.sheets import from_serial
from shipmoor.spreadsheets.vocabulary import (
    WITHDRAWN,
    kind_in,
    material_in,
    meaning_of,
    result_in,
    standing_in,
    standing_under,
)
from shipmoor.units import Habits, fold, parse_day, split_figure, word_set

_MOST = 0.6
_UNCLEAR = word_set(
    "type item rope ropetype linetype itemtype category equipment equipmenttype tail pennant ropetail linetail"
)
# A sheet is whole without these, so one whose values do not fit is left out and stops nothing.
_EXTRAS = frozenset(
    {"last_inspected", "last_detailed", "turned", "abrasion", "removed", "hours", "void", "valid", "fit_for_use"}
)
_PAST = frozenset({"last_inspected", "last_detailed", "turned", "condemned", "landed"})
HOURS_AND_MINUTES = re.compile(r"([0-9]+):([0-5][0-9])(:00)?")
_CLOCK_TIME = re.compile(r"(?i)[0-2]?[0-9][:.h]?[0-5][0-9](:[0-9]{2})? ?(hrs?|lt|[ap]m)?\.?")
_ZONE = re.compile(
    r"(?i)(z|zone|section)? ?([0-9]|[a-d])|[0-9]+ ?(-|to) ?[0-9]+ ?m|(inner |outer )?(eye|mid|middle|body|splice|"
    r"(drum|eye|inboard|outboard|working) (end|part|length|section)|inboard|outboard|inner|outer|fairlead|chock)"
)
_SCALE = re.compile(
    r"(?i)(?:grade|rating|scale)s?\b[^0-9]{0,12}\b([01])\b([^0-9]{1,25})(?:[2-9][^0-9]{1,25})*?\b(10|[3-9])\b(?![^0-9]{1,25}\b([2-9]|10)\b)"
)
_CODE = re.compile(r"(?=.*[0-9])(?=.*[^\W\d_])\S+( \S+){0,2}")


def mostly(values: list[str], test: Callable[[str], object]) -> bool:
    return bool(values) and sum(bool(test(each[:200])) for each in values) >= _MOST * len(values)


@lru_cache(maxsize=4000)
def earliest_day_in(text: str) -> date | None:
    """Of the days that it could stand for."""
    days = []
    for order in ("dmy", "mdy") if 5 < len(text) < 40 else ():
        with suppress(Refused):
            days.append(parse_day(text, Habits(dates=order)))
    return min(days, default=None)


def is_yes_or_no(text: str) -> bool:
    return text.casefold() in YES | NO


def is_figure(text: str) -> bool:
    try:
        return len(split_figure(text)[1]) < 8 and not earliest_day_in(text)
    except Refused:
        return False


def is_serial(heading: Heading) -> bool:
    """Whole numbers, each once: a row's number, or a program's key."""
    values = heading.values
    numbers = [each for each in values if each.isdecimal()]
    return len(numbers) > 0.9 * len(values) and len(set(numbers)) == len(numbers)


def _counts_up(heading: Heading) -> bool:
    numbers = [int(each) for each in heading.values if each.isdecimal()]
    return numbers == sorted(numbers)


def _fit(column: Column, values: list[str]) -> bool:
    field = column.field
    if column.name in ("condemned", "landed"):
        return True
    if column.name == "abrasion":
        return mostly(values, lambda text: re.match(r"[0-9]{1,2}\b", text) and is_figure(text))
    if column.name == "void" and mostly(values, earliest_day_in):
        return True
    if field.type in DATES:
        return mostly(values, lambda text: earliest_day_in(text) or from_serial(text) or text == "0")
    if field.type is Type.YES_NO:
        return mostly(values, is_yes_or_no)
    if column.name == "hours" and mostly(values, HOURS_AND_MINUTES.fullmatch):
        return True
    return mostly(values, is_figure) if field.type in FIGURES else bool(values)


def _check_values(table: str, heading: Heading) -> None:
    column, values = heading.column, heading.values
    if column and column.name in ("position", "by") and mostly(values, earliest_day_in):  # "Fitted on"
        column = heading.column = match_heading(table, f"{heading.text} date").column
    if column is None:
        return
    doubtful = heading.certainty in (WORDED, NEAR) or column.name in _EXTRAS
    if values and not _fit(column, values):
        if doubtful or (column.field.type in DATES and mostly(values, is_yes_or_no)):
            heading.column = None
    elif heading.certainty == WORDED and not values and column.name not in STANDING_COLUMNS:
        heading.column = None
    elif heading.certainty == NEAR:
        heading.column, heading.proposed = None, column if values else None
    elif column.name in _PAST and heading.text != column.name:  # days to come show that it is a plan
        to_come = [day > clock.latest_day() for day in map(earliest_day_in, values) if day]
        if any(to_come):
            heading.column, heading.proposed = None, None if all(to_come) else column
            heading.certainty = NEAR


def taken(headings: list[Heading], name: str) -> list[Heading]:
    return [each for each in headings if each.column and each.column.name == name]


def _weigh_register(headings: list[Heading], title: str) -> None:
    columns = TABLES["equipment"]
    for heading in headings:
        key, values = fold(heading.text), heading.values
        unclear = not heading.column or key in _UNCLEAR or heading.column.name == "is_tail"
        if heading.certainty > EXACT or not unclear or earliest_day_in(heading.text):
            continue
        was, heading.column = heading.column, None
        yes_or_no = mostly(values, is_yes_or_no) or not values
        if yes_or_no and re.search("tail|pennant", key) and not re.search("fitted|with|has|attached", key):
            heading.column = columns["is_tail"]
        elif not taken(headings, "material") and mostly(values, material_in):
            heading.column = columns["material"]
        elif not taken(headings, "kind") and mostly(
            values, lambda text: kind_in(text) and not re.search("[0-9]", text)
        ):
            heading.column = columns["kind"]
        elif was is not columns["is_tail"]:
            heading.column = was
    for heading in taken(headings, "valid"):  # of a rope, "not active" may as well mean withdrawn
        if heading.certainty <= EXACT and "valid" not in words_of(heading.text):
            heading.column = None
    withdrawals = taken(headings, "condemned") or taken(headings, "landed") or standing_under(title) in WITHDRAWN
    for heading in (each for each in headings if not each.column and each.certainty <= EXACT):
        standings = {standing_in(each) for each in heading.values}
        if withdrawals and words_of(heading.text) == {"reason"}:
            heading.column = columns["withdrawn_reason"]
        elif standing_under(title) in WITHDRAWN and fold(heading.text) == "date":
            heading.column = columns["landed" if standing_under(title) == "landed" else "condemned"]
        elif None not in standings and standings.intersection(WITHDRAWN) and not earliest_day_in(heading.text):
            heading.column = columns["status"]
    if kind_in(title) in FIXED and not any(not is_serial(each) for each in taken(headings, "tag")):
        for heading in taken(headings, "position"):  # on a list of winches, "Winch no" is the tag
            if heading.certainty <= EXACT and "winch" in words_of(heading.text):
                heading.column, heading.certainty = columns["tag"], LOOSE


def _weigh_tags(table: str, headings: list[Heading], ship: Ship | None) -> None:
    """A row's serial number gives way to a real tag."""
    tag, candidates = TABLES[table]["tag"], taken(headings, "tag")
    if any(each.certainty >= EXACT and each.values for each in candidates):
        return
    real = [each for each in candidates if each.values and not is_serial(each)]
    # A reference may be an order's; and beside a key that counts up, a rope's own number may be a number too.
    rivals = [each for each in candidates if each.values and not fold(each.text).startswith("ref")]
    for heading in filter(is_serial, candidates):
        is_key = "id" in words_of(heading.text) and _counts_up(heading)
        if fold(heading.text) == "id" or any(
            each is not heading
            and (each in real or (is_key and "id" not in words_of(each.text) and not _counts_up(each)))
            for each in rivals
        ):
            heading.certainty = (VAGUE + NEAR) / 2
    if real:
        return
    for heading in (each for each in headings if not each.column and each.values and each.certainty <= EXACT):
        unique_codes = len(set(heading.values)) == len(heading.values) and all(map(_CODE.fullmatch, heading.values))
        if ship and table == "log" and not is_serial(heading) and mostly(heading.values, ship.tagged):
            heading.column, heading.certainty = tag, LOOSE + 0.25
            return
        named = words_of(heading.text) & {"serial", "name"}
        weak = all(each.certainty <= VAGUE for each in candidates) if candidates else named
        if table == "equipment" and weak and unique_codes and not any(map(is_figure, heading.values)):
            heading.proposed = None if mostly(heading.values, earliest_day_in) else tag


def _weigh_grades(table: str, headings: list[Heading], title: str) -> None:
    """Zones may be headed by their names alone. Grades on another scale are words, whose meaning is asked."""
    columns = TABLES[table]
    for heading in (each for each in headings if not each.column and each.certainty <= EXACT and each.values):
        if "grade" in words_of(heading.text) and _other_scale(f"grade {heading.text}"):
            heading.column = columns["result" if table == "log" else "last_result"]
        elif table == "log" and set(heading.values) <= set("1234567") and not taken(headings, "force"):
            if _ZONE.fullmatch(heading.text):
                heading.column = columns["abrasion"]
            elif taken(headings, "abrasion") and not words_of(heading.text) & {"key", "id", "no"}:
                heading.proposed = columns["abrasion"]
    for heading in taken(headings, "abrasion") if _other_scale(title) else ():
        if heading.certainty <= EXACT:
            heading.column = columns["result" if table == "log" else "last_result"]


def _other_scale(text: str) -> bool:
    found = _SCALE.search(text)
    return bool(found and ((found[1], found[3]) != ("1", "7") or standing_in(found[2]) not in (None, "good")))


def _weigh_log(headings: list[Heading], ship: Ship | None) -> None:
    for heading in taken(headings, "remarks"):
        if (
            heading.certainty < EXACT
            and "finding" in fold(heading.text)
            and not taken(headings, "result")
            and mostly(heading.values, result_in)
        ):
            heading.column = TABLES["log"]["result"]
    for heading in (each for each in headings if not each.column and each.certainty <= EXACT):
        of_another = words_of(heading.text) & {
            "tail",
            "shackle",
            "winch",
            "fitting",
            "guard",
            "weather",
            "sea",
            "visibility",
            "last",
            "previous",
            "active",
        }
        results = {result_in(each) for each in heading.values}
        is_state = words_of(heading.text) & {"state", "status"}
        if (
            mostly(heading.values, result_in)
            and not (of_another or is_state)
            and (results != {"good"} or not taken(headings, "result"))
        ):
            heading.column = TABLES["log"]["result"]
    for heading in taken(headings, "event"):  # beside a result, "Action" may be free text
        known = any(meaning_of(TABLES["log"]["event"].field, each) for each in heading.values)
        if heading.certainty < EXACT and not known and taken(headings, "result") and fold(heading.text) == "action":
            heading.column, heading.certainty = TABLES["log"]["remarks"], VAGUE
        elif (
            heading.certainty < EXACT
            and not known
            and mostly(heading.values, lambda text: kind_in(text) or material_in(text))
        ):
            heading.column = None  # "Type", of rope
    for heading in taken(headings, "position") if ship and taken(headings, "event") else ():
        if heading.certainty < EXACT and "drum" not in words_of(heading.text) and "winch" in words_of(heading.text):
            heading.column = heading.column if ship and mostly(heading.values, ship.position_named) else None


def _weigh_calls(headings: list[Heading], ship: Ship | None) -> None:
    columns = TABLES["moorings"]
    for name in ("all_fast", "let_go"):
        for heading in taken(headings, name):
            if heading.certainty <= EXACT and taken(headings, "date") and mostly(heading.values, _CLOCK_TIME.fullmatch):
                heading.column = columns[f"{name}_time"]
    for heading in taken(headings, "date"):
        timed = any(not mostly(each.values, _CLOCK_TIME.fullmatch) for each in taken(headings, "all_fast_time"))
        heading.column = None if timed or taken(headings, "all_fast") else columns["all_fast"]
        heading.certainty = min(heading.certainty, NEAR) if heading.certainty <= EXACT else heading.certainty
    for name in ("all_fast", "let_go"):  # "All fast time" alone holds the date too
        for heading in taken(headings, f"{name}_time"):
            if not taken(headings, name) and not (name == "let_go" and mostly(heading.values, _CLOCK_TIME.fullmatch)):
                heading.column = columns[name]
    for heading in (each for each in headings if each.certainty <= EXACT and each.text != "lines"):
        names_ropes = ship and mostly(
            heading.values, lambda text: ship.tagged(re.split("[;,/& ]", text)[0]) or ship.tagged(text)
        )
        if mostly(heading.values, is_figure):  # it may only count them
            counts = not names_ropes or fold(heading.text) in ("lines", "ropes")
            heading.column = None if counts and heading.column is columns["lines"] else heading.column
        elif names_ropes and not heading.column:
            heading.column = columns["lines"]
    if taken(headings, "let_go") and not taken(headings, "lines"):
        for heading in taken(headings, "hours"):
            heading.column = None


def weigh(table: str, headings: list[Heading], title: str, ship: Ship | None) -> None:
    """Settle, drop or propose each heading's column. One that the user has chosen stays."""
    for heading in headings:
        if heading.certainty <= EXACT:
            _check_values(table, heading)
    if table == "equipment":
        _weigh_register(headings, title)
    if table == "log":
        _weigh_log(headings, ship)
    if table == "moorings":
        _weigh_calls(headings, ship)
    if "tag" in TABLES[table]:
        _weigh_tags(table, headings, ship)
        _weigh_grades(table, headings, title)
    for heading in headings:
        if heading.proposed and heading.proposed.name not in ("tag", "abrasion", *STANDING_COLUMNS):
            heading.proposed = None if taken(headings, heading.proposed.name) else heading.proposed
        elif heading.certainty == 0 and heading.values and not (heading.column or heading.proposed):
            near = (each for each in near_columns(table, heading.text) if each.name not in STANDING_COLUMNS)
            free = (each for each in near if not taken(headings, each.name) and _fit(each, heading.values))
            heading.proposed = next(free, None)
