"""xlsx, xls and ods. A sheet is measured before it is read, since the reader makes room for every cell in its range."""

import html
import re
import warnings
import zipfile
from io import BytesIO
from xml.etree import ElementTree

from shipmoor.errors import Refused
from shipmoor.spreadsheets.headings import is_unit
from shipmoor.spreadsheets.sheets import GREATEST_UNPACKED, Sheet, check_size, text_of
from shipmoor.store.zips import UNREADABLE

_DAMAGED = "It is damaged, locked with a password, or not a spreadsheet. Open it, and save it again as xlsx."
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Merges = list[tuple[int, int, int, int]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _measure_xlsx(xml: bytes) -> None:
    last_row, last_column = 0, (0, b"")
    for found in _FILLED_CELL.finditer(xml):
        last_row, last_column = max(last_row, int(found[2])), max(last_column, (len(found[1]), found[1].upper()))
    check_size(last_row, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last_column[1]))))


def _measure_ods(xml: bytes) -> dict[str, Merges]:
    """Also finds the merged cells, which the reader does not give for ods."""
    merges: dict[str, Merges] = {}
    found: Merges = []
    row = widest = 0
    for _, element in ElementTree.iterparse(BytesIO(xml)):
        if element.tag == f"{_ODS}table-row":
            column, repeated = 0, int(element.get(f"{_ODS}number-rows-repeated", 1))
            for cell in element:
                down, across = (int(cell.get(f"{_ODS}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                found += [(row, column, row + down - 1, column + across - 1)] if down * across > 1 else []
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
                    check_size(row + repeated, widest := max(widest, column))
            row += repeated
            element.clear()
        elif element.tag == f"{_ODS}table":
            merges[element.get(f"{_ODS}name", "")], found, row, widest = found, [], 0, 0
    return merges


def _unit_shown(number_format: str) -> str | None:
    """The unit that a format such as `0.0 "kN"` puts after a bare number."""
    found = re.fullmatch(r"[#0,.]+(.+)", number_format.partition(";")[0])
    unit = re.sub(r'["\\ ]', "", found[1]) if found else ""
    return unit if is_unit(unit) else None


def _measure_zip(content: bytes) -> tuple[dict[str, Merges], bool]:
    """The merged cells of an ods; and whether an xlsx has errors, or formats that change what a cell means."""
    merges, styled = {}, False
    with zipfile.ZipFile(BytesIO(content)) as archive:
        if sum(each.file_size for each in archive.infolist()) > GREATEST_UNPACKED:
            raise Refused(
                f"It would unpack to more than {GREATEST_UNPACKED // 2**20} MB. Save only the table, in a new file."
            )
        for each in archive.infolist():
            data = archive.read(each)  # which also finds a part that is larger than it claims
            if each.filename == "content.xml":
                merges = _measure_ods(data)
            elif each.filename.endswith("styles.xml"):
                formats = (html.unescape(code.decode()) for code in re.findall(rb'formatCode="([^"]*)"', data))
                styled |= each.filename.startswith("xl/") and bool(
                    re.search(rb'formatCode="00+"|<strike(?! val="(0|false)")', data) or any(map(_unit_shown, formats))
                )
            else:
                styled |= b' t="e"' in data
                _measure_xlsx(data)
    return merges, styled


def _apply_formats(content: bytes, sheets: list[Sheet]) -> None:
    """A cell is what it shows: 00731, 600 kN or #REF!. A row that is struck out is no record."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        workbook = load_workbook(BytesIO(content), read_only=True, data_only=True)
        for sheet in (each for each in sheets if each.rows):
            for number, row in enumerate(
                workbook[sheet.name].iter_rows(max_row=len(sheet.rows), max_col=len(sheet.rows[0]))
            ):
                filled = [cell for cell in row if cell.value is not None]
                if 2 * sum(bool(cell.font.strike) for cell in filled) > len(filled):
                    sheet.struck_rows.add(number)
                for cell in filled:
                    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format):
                        sheet.rows[number][cell.column - 1] = str(cell.value).zfill(len(cell.number_format))
                    elif cell.data_type == "e":
                        sheet.rows[number][cell.column - 1] = cell.value
                    elif cell.data_type == "n" and (unit := _unit_shown(cell.number_format)):
                        sheet.rows[number][cell.column - 1] = f"{text_of(cell.value, as_figure=True)} {unit}"


def read_workbook(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        merges, styled = _measure_zip(content) if content.startswith(b"PK") else ({}, False)
    except (*UNREADABLE, ElementTree.ParseError):
        raise Refused(_DAMAGED) from None
    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            check_size(sheet.total_height, sheet.total_width)
            ranges = [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
            sheets.append(
                Sheet(name, list(map(list, sheet.to_python(skip_empty_area=False))), merges.get(name, ranges))
            )
        if styled:
            _apply_formats(content, sheets)
    except (Refused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise Refused(_DAMAGED) from None
    return sheets
