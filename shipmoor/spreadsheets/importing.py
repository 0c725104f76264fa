"""Importing a clean CSV file: all rows or none."""

import csv
from dataclasses import replace
from io import StringIO

from shipmoor.errors import Refused
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import Person
from shipmoor.spreadsheets import equipment, log, moorings, positions
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.rows import Report, Row, each_sound
from shipmoor.units import time_in

_STORE = {
    "equipment": equipment.store,
    "positions": positions.store,
    "log": log.store,
    "moorings": moorings.store,
}


def import_csv(book: Logbook, person: Person, text: str, table: str, dry_run: bool = False) -> Report:
    cells = dict(enumerate(csv.DictReader(StringIO(text)), 2))
    report = Report([Row(number) for number in cells])

    def read(row: Row) -> None:
        for column in TABLES[table].values():
            if column.name in cells[row.number]:
                row.values[column.key] = column.field.read(cells[row.number][column.name])
            if column.required and row.values.get(column.key) is None:
                raise Refused(f"{column.name} is needed.")
        row.values["at"] = time_in(cells[row.number].get("date", ""))

    each_sound(report.rows, read)
    with book.writing(replace(person, source="import"), f"Import {table}", rehearsal=dry_run) as writing:
        _STORE[table](writing, report.rows)
        if report.refused:
            raise Refused("\n".join(f"Row {row.number}: {each}" for row in report.rows for each in row.problems))
    return report
