"""The made-up Digimoor exports, and changed copies of them."""

from io import BytesIO

import openpyxl

from tests.spreadsheets.makers import saved
from tests.support import SAMPLES

ANSWERS = ("--offset", "+00:00", "--value", "Kapa=mixed")


class Export:
    """Each method returns the export itself. A row is named by the value in its first column."""

    def __init__(self, name):
        self.workbook = openpyxl.load_workbook(BytesIO((SAMPLES / "digimoor" / f"{name}.xlsx").read_bytes()))

    def _column(self, sheet, heading):
        headings = [cell.value for cell in sheet[1] if cell.value]
        if heading not in headings:
            sheet.cell(1, len(headings) + 1, heading)
        return [*headings, heading].index(heading) + 1

    def set(self, name, key=None, **cells):
        """With no key, or an unknown one, a row is added. On Vessel, its one row is changed."""
        sheet = self.workbook[name] if name in self.workbook else self.workbook.create_sheet(name)
        keys = [row[0].value for row in sheet.iter_rows(min_row=2)]
        number = 2 if name == "Vessel" else 2 + (keys.index(key) if key in keys else len(keys))
        if name != "Vessel" and key not in keys:
            sheet.cell(number, self._column(sheet, sheet["A1"].value or "Id"), key or len(keys) + 1)
        for heading, value in cells.items():
            sheet.cell(number, self._column(sheet, heading)).value = value
        return self

    def without(self, *names):
        """Each is a sheet, or "Sheet.Heading"."""
        for sheet, _, heading in (name.partition(".") for name in names):
            if heading:
                self.workbook[sheet].delete_cols(self._column(self.workbook[sheet], heading))
            else:
                del self.workbook[sheet]
        return self

    @property
    def file(self):
        return saved(self.workbook)
