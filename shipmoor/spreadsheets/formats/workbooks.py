"""Read xlsx, xls and ods workbooks.

Each sheet is measured before it is read, because the reader (calamine) allocates every cell in the sheet's range.
"""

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
    MAX_CELLS,
    MAX_SPARSE_CELLS,
    MAX_UNPACKED_BYTES,
    Sheet,
    cell_at,
    check_size,
    text_of,
)
from shipmoor.spreadsheets.words.headings import is_unit
from shipmoor.store.zips import ZIP_READ_ERRORS

_DAMAGED = "It is damaged, locked with a password, or not a spreadsheet. Open it, and save it again as xlsx."
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Merges = list[tuple[int, int, int, int]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@dataclass
class _Extent:
    """The size of all the sheets together. One stray cell far from a table makes a small file take gigabytes."""

    cells: int = 0
    filled: int = 0

    def add(self, rows: int, columns: int, filled: int) -> None:
        check_size(rows, columns)
        self.cells, self.filled = self.cells + rows * columns, self.filled + filled

    def check(self) -> None:
        """Raise Refused if the sheets are large and nearly empty."""
        if self.cells > max(MAX_SPARSE_CELLS, 20 * self.filled):
            raise Refused(
                f"Its sheets reach over more than {MAX_SPARSE_CELLS:,} cells, nearly all empty. "
                "Delete anything far below or beside the tables."
            )


def _column_number(reference: bytes) -> int:
    """Return the column of a cell reference, counted from 1: 28 for AB7."""
    letters = reference.upper().rstrip(b"0123456789")[:8]
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _measure_xlsx(xml: bytes, extent: _Extent) -> None:
    last_row, filled, column_letters = 0, 0, {b""}
    for cell in _FILLED_CELL.finditer(xml):
        filled += 1
        column_letters.add(cell[1])
        row = int(cell[2])
        if row > last_row:
            last_row = row
            check_size(last_row, 0)
    extent.add(last_row, max(map(_column_number, column_letters)), filled)


def _measure_xls(content: bytes, extent: _Extent) -> None:
    """Measure an xls with xlrd, which allocates no empty cells. A file that it cannot read is left to calamine."""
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
            filled = sum(bool(cell_type) for row in range(sheet.nrows) for cell_type in sheet.row_types(row))
            sizes.append((sheet.nrows, sheet.ncols, filled))
            book.unload_sheet(number)
            if sum(rows * columns for rows, columns, _ in sizes) > MAX_CELLS:
                break
    for size in sizes:
        extent.add(*size)


def _measure_ods(xml: bytes, extent: _Extent) -> dict[str, Merges]:
    """Measure an ods, and return its merged cells by sheet name, because calamine does not give them for ods."""
    merges_by_sheet: dict[str, Merges] = {}
    merges: Merges = []
    row = widest = last_row = filled = 0
    for _, element in ElementTree.iterparse(BytesIO(xml)):
        if element.tag == f"{_ODS}table-row":
            column, repeated = 0, int(element.get(f"{_ODS}number-rows-repeated", 1))
            for cell in element:
                down = int(cell.get(f"{_ODS}number-rows-spanned", 1))
                across = int(cell.get(f"{_ODS}number-columns-spanned", 1))
                if down * across > 1:
                    merges.append((row, column, row + down - 1, column + across - 1))
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
                if len(cell) or any(name.endswith("value-type") for name in cell.attrib):
                    last_row, widest = row + repeated, max(widest, column)
                    check_size(last_row, widest)
                    filled += 1
            row += repeated
            element.clear()
        elif element.tag == f"{_ODS}table":
            extent.add(last_row, widest, filled)
            merges_by_sheet[element.get(f"{_ODS}name", "")] = merges
            merges = []
            row = widest = last_row = filled = 0
    return merges_by_sheet


def _unit_shown(number_format: str) -> str | None:
    """Return the unit that a format such as `0.0 "kN"` puts after a bare number, if any."""
    found = re.fullmatch(r"[#0,.]+(.+)", number_format.partition(";")[0])
    unit = re.sub(r'["\\ ]', "", found[1]) if found else ""
    return unit if is_unit(unit) else None


def _styles_change_meaning(styles_xml: bytes) -> bool:
    """Return whether any style of an xlsx pads with zeros, uses strikethrough or shows a unit."""
    if re.search(rb'formatCode="00+"|<(\w+:)?strike(?! val="(0|false)")', styles_xml):
        return True
    codes = re.findall(rb'formatCode="([^"]*)"', styles_xml)
    return any(_unit_shown(html.unescape(code.decode(errors="replace"))) for code in codes)


def _measure_zip(content: bytes, extent: _Extent) -> tuple[dict[str, Merges], bool]:
    """Measure an ods or an xlsx.

    Return the merged cells of an ods, and whether an xlsx has error cells or formats that change what a cell means.
    """
    merges, needs_formats = {}, False
    with zipfile.ZipFile(BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refused(
                f"It would unpack to more than {MAX_UNPACKED_BYTES // 2**20} MB. Save only the table, in a new file."
            )
        for member in archive.infolist():
            data = archive.read(member)  # this also detects a member that is larger than it claims
            if member.filename == "content.xml":
                merges = _measure_ods(data, extent)
            elif member.filename.endswith("styles.xml"):
                if member.filename.startswith("xl/") and _styles_change_meaning(data):
                    needs_formats = True
            else:
                if b' t="e"' in data:  # an error cell, such as #REF!
                    needs_formats = True
                _measure_xlsx(data, extent)
    return merges, needs_formats


def _find_elements(archive: zipfile.ZipFile, ending: str, path: str) -> list[ElementTree.Element]:
    """Return the elements at `path` in the xlsx part whose name has this ending, in any namespace."""
    names = [name for name in archive.namelist() if name.lower().endswith(ending)]
    query = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return ElementTree.fromstring(archive.read(names[0])).findall(query) if names else []


def _cell_styles(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """Return each style's number format, and whether it uses strikethrough. Nothing else in the styles is read."""
    formats = {
        element.get("numFmtId"): element.get("formatCode", "")
        for element in _find_elements(archive, "styles.xml", "numFmts/numFmt")
    }
    strikethrough_fonts = set()
    for font_id, font in enumerate(_find_elements(archive, "styles.xml", "fonts/font")):
        strike = font.find("{*}strike")
        if strike is not None and strike.get("val") not in ("0", "false"):
            strikethrough_fonts.add(str(font_id))
    return {
        str(style_id): (formats.get(style.get("numFmtId"), ""), style.get("fontId") in strikethrough_fonts)
        for style_id, style in enumerate(_find_elements(archive, "styles.xml", "cellXfs/xf"))
    }


def _format_rows(xml: IO[bytes], sheet: Sheet, styles: dict[str, tuple[str, bool]]) -> None:
    index = -1
    for _, element in ElementTree.iterparse(xml):
        if element.tag.rpartition("}")[2] != "row":
            continue
        # A row or a cell with no reference ("r") follows the one before it.
        index = int(element.get("r", index + 2)) - 1
        row = sheet.rows[index] if index < len(sheet.rows) else []
        place = -1
        strikethroughs = []  # one for each filled cell
        for cell in element:
            reference = cell.get("r")
            place = _column_number(reference.encode()) - 1 if reference else place + 1
            number_format, has_strikethrough = styles.get(cell.get("s", "0"), ("", False))
            value = cell_at(row, place)
            is_number = type(value) in (int, float)
            if cell.get("t") == "e" and place < len(row):
                row[place] = cell.findtext("{*}v", "")
            elif is_number and re.fullmatch("00+", number_format) and value == int(value):
                row[place] = str(int(value)).zfill(len(number_format))
            elif is_number and (unit := _unit_shown(number_format)):
                row[place] = f"{text_of(value, as_figure=True)} {unit}"
            if cell_at(row, place) != "":
                strikethroughs.append(has_strikethrough)
        if 2 * sum(strikethroughs) > len(strikethroughs):
            sheet.struck_rows.add(index)
        element.clear()


def _apply_formats(content: bytes, sheets: list[Sheet]) -> None:
    """Replace cells of an xlsx by what they show, such as 00731, 600 kN or #REF!.

    Also note the rows that are mostly in strikethrough, because they are not records.
    """
    with zipfile.ZipFile(BytesIO(content)) as archive:
        styles = _cell_styles(archive)
        sheets_by_name = {sheet.name: sheet for sheet in sheets if sheet.rows}
        relationships = _find_elements(archive, "workbook.xml.rels", "Relationship")
        targets = {relationship.get("Id"): relationship.get("Target", "") for relationship in relationships}
        paths = {name.lower(): name for name in archive.namelist()}
        for element in _find_elements(archive, "workbook.xml", "sheets/sheet"):
            if sheet := sheets_by_name.get(element.get("name", "")):
                relationship_id = next(value for name, value in element.items() if name.endswith("}id"))
                path = posixpath.join("/xl", targets[relationship_id]).lstrip("/").lower()
                with archive.open(paths[path]) as xml:
                    _format_rows(xml, sheet, styles)


def read_workbook(content: bytes) -> list[Sheet]:
    """Return a workbook's sheets. Raise Refused if it is damaged or too large, or if the reader cannot run here."""
    try:
        from python_calamine import CalamineWorkbook
    except ImportError as error:
        raise Refused(
            f"This computer cannot read xlsx, xls or ods files, because their reader did not load ({error}). "
            "On Windows it needs Windows 10 or later. Save the sheet as CSV, and import that."
        ) from error

    extent = _Extent()
    merges: dict[str, Merges] = {}
    needs_formats = False
    try:
        if content.startswith(b"PK"):
            merges, needs_formats = _measure_zip(content, extent)
        else:
            _measure_xls(content, extent)
    except (*ZIP_READ_ERRORS, ElementTree.ParseError):
        raise Refused(_DAMAGED) from None
    extent.check()
    sheets = []
    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(content))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            check_size(sheet.total_height, sheet.total_width)
            ranges = [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
            rows = [list(row) for row in sheet.to_python(skip_empty_area=False)]
            sheets.append(Sheet(name, rows, merges.get(name, ranges)))
        if needs_formats:
            _apply_formats(content, sheets)
    except (Refused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise Refused(_DAMAGED) from None
    return sheets
