"""Read one cell's value, using what its heading and the rest of the file show."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from shipmoor import units
from shipmoor.errors import Refused
from shipmoor.fields import DATE_TYPES, NUMERIC_TYPES, Field, Type
from shipmoor.ship.abrasion import Scale
from shipmoor.ship.measurements import measurement_named
from shipmoor.ship.records import RESULTS
from shipmoor.spreadsheets.detect.column_guessing import HOURS_AND_MINUTES
from shipmoor.spreadsheets.detect.layout import Layout
from shipmoor.spreadsheets.formats.sheets import Cell, Sheet, datetime_from_serial, text_of
from shipmoor.spreadsheets.values.withdrawal import worse_result
from shipmoor.spreadsheets.words.headings import Heading
from shipmoor.spreadsheets.words.vocabulary import meaning_of, means_unknown
from shipmoor.units import FORCE_SPELLINGS, LENGTH_SPELLINGS, METRES, ParsingOptions, normalize_for_matching

_BARE_TIME = re.compile(r"^(\w+[-/. ]\w+[-/. ]\w+) ([0-9]{1,2})\.?([0-9]{2})\b")  # 0630 or 06.30
_TYPED_DATE = re.compile(r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.]20[0-9]{2}\b.{0,20}$")
_DATE_PATTERN = re.compile(r"^d+[-/]?m+[-/]?y+$|^m+[-/]?d+[-/]?y+$")


class UnknownWord(Refused):
    """A value that is none of its column's choices. The user is asked once, for all the rows that have it."""


def date_order(texts: Iterable[tuple[int, str]], headings: Iterable[Heading]) -> str | None:
    """Return "dmy" or "mdy" if the headings or the dates prove it. Raise Refused if they disagree.

    `texts` gives each date with the number of its row.
    """
    first_seen: dict[str, str] = {}
    for heading in headings:
        if heading.unit and _DATE_PATTERN.match(heading.unit):
            first_seen.setdefault("dmy" if heading.unit.startswith("d") else "mdy", f"the heading “{heading.text}”")
    for number, text in texts:
        if order := units.date_order_in(text[:60]):
            first_seen.setdefault(order, f"“{text}” in row {number}")
    if len(first_seen) > 1:
        raise Refused(
            f"The dates disagree: {first_seen['dmy']} has the day first, and "
            f"{first_seen['mdy']} the month. Correct one."
        )
    return next(iter(first_seen), None)


def date_order_of(sheets: Iterable[Sheet]) -> str | None:
    """Return the order of day and month that all of a workbook's typed dates agree on, if any."""
    texts = {cell for sheet in sheets for row in sheet.rows for cell in row if isinstance(cell, str)}
    orders = {units.date_order_in(text) for text in texts if _TYPED_DATE.match(text)} - {None}
    return orders.pop() if len(orders) == 1 else None


def worst_of(name: str, first: Any, second: Any) -> Any:
    """Return the worse of one column's values in two zones of a rope."""
    if name == "lines":  # these are not zones: each column names more ropes
        lists = [text.replace(",", ";") for text in (first, second) if text and not means_unknown(text)]
        return ";".join(lists) or None
    if name == "remarks":  # each remark is kept under its own heading
        return None
    if name == "result":
        return worse_result(first, second) if {first, second} <= {None, *RESULTS} else first or second
    figures = [figure for figure in (first, second) if figure is not None]
    if measurement_named(name).smaller_is_worse:
        return min(figures, default=None)
    return max(figures, default=None)


def worst_grade(values: Mapping[str, Any], scale: Scale) -> int | None:
    """Return the worst of a row's abrasion grades on this scale, or None if the row has none."""
    grades: list[int] = [grade for grade in (values.get("abrasion"), *values.get("grades", ())) if grade is not None]
    return max(grades, key=scale.wear, default=None)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that the figures prove, or None if they prove neither or both."""
    marks = {units.decimal_mark_in(text) for text in set(texts)} - {None}
    return marks.pop() if len(marks) == 1 else None


def parsing_options_for(heading: Heading, field: Field, habits: ParsingOptions) -> ParsingOptions:
    """Return the parsing options for one column. A heading's unit overrides the file's."""
    unit = heading.unit
    if unit and field.type is Type.FORCE:
        if unit not in FORCE_SPELLINGS and habits.force_unit and unit not in ("min", "dry", "wet", "new", "spliced"):
            raise Refused(f"“{heading.text}”: “{unit}” is not a unit of force that shipmoor knows. Use t or kN.")
        return replace(habits, force_unit=FORCE_SPELLINGS.get(unit, habits.force_unit))
    if unit and field.unit in METRES:
        if unit.startswith("circ"):
            raise Refused(f"“{heading.text}” is a circumference. Give the diameter, or leave that column out.")
        return replace(habits, length_unit=LENGTH_SPELLINGS.get(unit))
    return habits


def instant_text(layout: Layout, row: list[Cell], name: str, cell: Cell, warnings: list[str]) -> str:
    """Return a port call's date, time and UTC offset as one text, since each may be in a column of its own.

    An offset in a heading overrides the offset column.
    """
    text = text_of(datetime_from_serial(text_of(cell)) or cell)
    time_name = f"{name}_time"
    if text and (clock_time := layout.text(row, time_name)):
        text = f"{text.removesuffix('T00:00:00')} {clock_time}"
    elif type(cell) is date and time_name not in layout.places:  # a workbook gives midnight as a bare date
        warnings.append(f"{units.show_day(cell)} has no time of day, and is taken as 00:00.")
        text += " 00:00"
    text = _BARE_TIME.sub(r"\1 \2:\3", re.sub(r"(?i) ?hrs?\b\.?", "", text))
    heading_units = (heading.unit or "" for heading, column in layout.used if column.name in (name, time_name))
    heading_offsets = (unit for unit in heading_units if re.match("utc|gmt|[+-]", unit))
    offset = next(heading_offsets, layout.text(row, "utc_offset")).upper()
    if offset and (at := units.time_in(text)) and at.tzinfo is None:
        if offset[0] not in "+-UGZ":
            offset = f"+{offset}"
        units.parse_offset(offset)  # only to refuse a bad offset
        text += f" {offset}"
    return text


def _is_zero(text: str) -> bool:
    return bool(re.fullmatch(r"0+(?:[.,]0*)? ?[^\d]{0,8}", text))


def read_cell(
    field: Field, cell: Cell, habits: ParsingOptions, file_decimal: str | None, settled: Mapping[str, str]
) -> Any:
    """Return a cell's value, or None if it is blank or means unknown.

    `settled` gives the user's meaning of a word, by its folded form.
    """
    text = text_of(cell, as_figure=field.type in NUMERIC_TYPES)
    if not text:
        return None
    if field.type in (Type.TEXT, Type.PARAGRAPHS):
        # "N/A" must not pass for a certificate's number.
        return None if field.name == "certificate" and (means_unknown(text) or text == "0") else field.read(text)
    cannot_be_zero = field.type in DATE_TYPES or (field.type in NUMERIC_TYPES and field.bounds[0] > 0)
    if means_unknown(text) or (cannot_be_zero and _is_zero(text)):
        return None
    if field.type is Type.CHOICE:
        meaning = meaning_of(field, settled.get(normalize_for_matching(text), text))
        if meaning is None:
            raise UnknownWord(text)
        return meaning
    if field.type is Type.DAY and (day := datetime_from_serial(text)):
        text = day.date().isoformat()
    if field.unit == "h" and (timed := HOURS_AND_MINUTES.fullmatch(text)):
        text = units.write_number(round(int(timed[1]) + int(timed[2]) / 60, 2))
    # Decimal commas elsewhere show that 1.220 is over a thousand. Decimal points do not show that it is not.
    if field.type in NUMERIC_TYPES and habits.decimal is None and file_decimal and file_decimal not in text:
        habits = replace(habits, decimal=file_decimal)
    return field.read(text, habits)
