"""xlsx, xls and ods. A sheet is measured before it is read, since the reader makes room for every cell in its range."""

import html
import posixpath
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO, StringIO
from typing import IO
from xml.etree import ElementTree

from shipmoor.errors import Refused
from shipmoor.spreadsheets.formats.sheets import (
    GREATEST_UNPACKED,
    MOST_CELLS,
    MOST_SPARSE_CELLS,
    Sheet,
    cell_at,
    check_size,
    text_of,
)
from shipmoor.spreadsheets.words.headings import is_unit
from shipmoor.store.zips import UNREADABLE

_DAMAGED = "It is damaged, locked with a password, or not a spreadsheet. Open it, and save it again as xlsx."
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Merges = list[tuple[int, int, int, int]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@dataclass
class _Extent:
    """Of all the sheets together. One stray cell far from a table makes a small file take gigabytes."""

    cells: int = 0
    filled: int = 0

    def add(self, rows: int, columns: int, filled: int) -> None:
        check_size(rows, columns)
        self.cells, self.filled = self.cells + rows * columns, self.filled + filled

    def check(self) -> None:
        if self.cells > max(MOST_SPARSE_CELLS, 20 * self.filled):
            raise Refused(
                f"Its sheets reach over more than {MOST_SPARSE_CELLS:,} cells, nearly all empty. "
                "Delete whatever lies far below or beside the tables."
            )


def _column_number(reference: bytes) -> int:
    letters = reference.upper().rstrip(b"0123456789")[:8]
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _measure_xlsx(xml: bytes, extent: _Extent) -> None:
    last_row, filled, letters = 0, 0, {b""}
    for found in _FILLED_CELL.finditer(xml):
        filled += 1
        letters.add(found[1])
        if (row := int(found[2])) > last_row:
            check_size(last_row := row, 0)
    extent.add(last_row, max(map(_column_number, letters)), filled)


def _measure_xls(content: bytes, extent: _Extent) -> None:
    """By another reader, which makes no room for empty cells. What it cannot read is left for the first to judge."""
    import xlrd

    sizes = []
    with (
        suppress(Exception),
        xlrd.open_workbook(
            file_contents=content, logfile=StringIO(), on_demand=True, ragged_rows=True, ignore_workbook_corruption=True
        ) as book,
    ):
        for number in range(book.nsheets):
            sheet = book.sheet_by_index(number)
            sizes.append(
                (
                    sheet.nrows,
                    sheet.ncols,
                    sum(bool(kind) for row in range(sheet.nrows) for kind in sheet.row_types(row)),
                )
            )
            book.unload_sheet(number)
            if sum(rows * columns for rows, columns, _ in sizes) > MOST_CELLS:
                break
    for size in sizes:
        extent.add(*size)


def _measure_ods(xml: bytes, extent: _Extent) -> dict[str, Merges]:
    """Also finds the merged cells, which the reader does not give for ods."""
    merges: dict[str, Merges] = {}
    found: Merges = []
    row = widest = last_row = filled = 0
    for _, element in ElementTree.iterparse(BytesIO(xml)):
        if element.tag == f"{_ODS}table-row":
            column, repeated = 0, int(element.get(f"{_ODS}number-rows-repeated", 1))
            for cell in element:
                down, across = (int(cell.get(f"{_ODS}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                found += [(row, column, row + down - 1, column + across - 1)] if down * across > 1 else []
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
                    check_size(last_row := row + repeated, widest := max(widest, column))
                    filled += 1
            row += repeated
            element.clear()
        elif element.tag == f"{_ODS}table":
            extent.add(last_row, widest, filled)
            merges[element.get(f"{_ODS}name", "")], found = found, []
            row = widest = last_row = filled = 0
    return merges


def _unit_shown(number_format: str) -> str | None:
    """The unit that a format such as `0.0 "kN"` puts after a bare number."""
    found = re.fullmatch(r"[#0,.]+(.+)", number_format.partition(";")[0])
    unit = re.sub(r'["\\ ]', "", found[1]) if found else ""
    return unit if is_unit(unit) else None


def _measure_zip(content: bytes, extent: _Extent) -> tuple[dict[str, Merges], bool]:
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
                merges = _measure_ods(data, extent)
            elif each.filename.endswith("styles.xml"):
                formats = (
                    html.unescape(code.decode(errors="replace")) for code in re.findall(rb'formatCode="([^"]*)"', data)
                )
                styled |= each.filename.startswith("xl/") and bool(
                    re.search(rb'formatCode="00+"|<(\w+:)?strike(?! val="(0|false)")', data)
                    or any(map(_unit_shown, formats))
                )
            else:
                styled |= b' t="e"' in data
                _measure_xlsx(data, extent)
    return merges, styled


def _children(archive: zipfile.ZipFile, ending: str, path: str) -> list[ElementTree.Element]:
    """Return elements of a part of an xlsx, whichever namespace it uses."""
    names = [name for name in archive.namelist() if name.lower().endswith(ending)]
    query = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return ElementTree.fromstring(archive.read(names[0])).findall(query) if names else []


def _cell_styles(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """Return each style's number format, and whether it strikes the cell out. Nothing else in the styles is read."""
    formats = {
        each.get("numFmtId"): each.get("formatCode", "") for each in _children(archive, "styles.xml", "numFmts/numFmt")
    }
    strikes = (font.find("{*}strike") for font in _children(archive, "styles.xml", "fonts/font"))
    struck = {
        str(key) for key, strike in enumerate(strikes) if strike is not None and strike.get("val") not in ("0", "false")
    }
    styles = enumerate(_children(archive, "styles.xml", "cellXfs/xf"))
    return {str(key): (formats.get(style.get("numFmtId"), ""), style.get("fontId") in struck) for key, style in styles}


def _format_rows(xml: IO[bytes], sheet: Sheet, styles: dict[str, tuple[str, bool]]) -> None:
    number = -1
    for _, element in ElementTree.iterparse(xml):
        if element.tag.rpartition("}")[2] != "row":
            continue
        number, place, strikes = int(element.get("r", number + 2)) - 1, -1, []
        row = sheet.rows[number] if number < len(sheet.rows) else []
        for cell in element:
            place = _column_number(cell.get("r", "").encode()) - 1 if cell.get("r") else place + 1
            (code, is_struck), value = styles.get(cell.get("s", "0"), ("", False)), cell_at(row, place)
            if cell.get("t") == "e" and place < len(row):
                row[place] = cell.findtext("{*}v", "")
            elif type(value) in (int, float) and re.fullmatch("00+", code) and value == int(value):
                row[place] = str(int(value)).zfill(len(code))
            elif type(value) in (int, float) and (unit := _unit_shown(code)):
                row[place] = f"{text_of(value, as_figure=True)} {unit}"
            strikes += [is_struck] if cell_at(row, place) != "" else []
        if 2 * sum(strikes) > len(strikes):
            sheet.struck_rows.add(number)
        element.clear()


def _apply_formats(content: bytes, sheets: list[Sheet]) -> None:
    """A cell is what it shows: 00731, 600 kN or #REF!. A row that is struck out is no record."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        styles, by_name = _cell_styles(archive), {sheet.name: sheet for sheet in sheets if sheet.rows}
        targets = {
            each.get("Id"): each.get("Target", "") for each in _children(archive, "workbook.xml.rels", "Relationship")
        }
        paths = {name.lower(): name for name in archive.namelist()}
        for listed in _children(archive, "workbook.xml", "sheets/sheet"):
            if sheet := by_name.get(listed.get("name", "")):
                target = targets[next(value for name, value in listed.items() if name.endswith("}id"))]
                with archive.open(paths[posixpath.join("/xl", target).lstrip("/").lower()]) as xml:
                    _format_rows(xml, sheet, styles)


def read_workbook(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    extent, merges, styled = _Extent(), dict[str, Merges](), False
    try:
        if content.startswith(b"PK"):
            merges, styled = _measure_zip(content, extent)
        else:
            _measure_xls(content, extent)
    except (*UNREADABLE, ElementTree.ParseError):
        raise Refused(_DAMAGED) from None
    extent.check()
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
