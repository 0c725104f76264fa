"""Rows as the files that spreadsheets save."""

import csv
from datetime import date
from io import BytesIO, StringIO

import openpyxl
import xlwt
from odf import opendocument, table, text


def as_text(rows, separator=","):
    output = StringIO()
    csv.writer(output, delimiter=separator).writerows(rows)
    return output.getvalue()


def saved(workbook):
    workbook.save(output := BytesIO())
    return output.getvalue()


def as_xlsx(rows, change=lambda sheet: None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    change(workbook.active)
    return saved(workbook)


def as_xls(rows):
    workbook = xlwt.Workbook()
    sheet, day = workbook.add_sheet("Sheet"), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            if isinstance(value, date):
                sheet.write(down, across, value, day)
            else:
                sheet.write(down, across, value)
    return saved(workbook)


def as_ods(rows, spans=(), repeat_last=1):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    for down, row in enumerate(rows):
        line = table.TableRow(numberrowsrepeated=repeat_last if down == len(rows) - 1 else 1)
        for across, value in enumerate(row):
            cell = table.TableCell(valuetype="string") if value else table.TableCell()
            if value:
                cell.addElement(text.P(text=str(value)))
            if (down, across) in spans:
                cell.setAttribute("numberrowsspanned", 2)
            line.addElement(cell)
        sheet.addElement(line)
    document.spreadsheet.addElement(sheet)
    document.write(output := BytesIO())
    return output.getvalue()


def as_workbook(**sheets):
    """A sheet for each keyword, with a space for an underscore. Its rows are lists, or lines of comma-parted text."""
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name.replace("_", " "))
        for row in csv.reader(rows.splitlines()) if isinstance(rows, str) else rows:
            sheet.append([cell if cell != "" else None for cell in row])
    return saved(workbook)
