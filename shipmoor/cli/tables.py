"""`import` and `export`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shipmoor.cli.common import (
    INPUT_FILE,
    OUTPUT_FILE,
    answer,
    data_option,
    json_option,
    open_book,
    progress_line,
    read_file,
    write_file,
)
from shipmoor.errors import Refused

if TYPE_CHECKING:
    from shipmoor.spreadsheets.rows import Report

_PROBLEMS_NAMED = 50
_FLAGS = {
    "force_unit": "--force-unit t or --force-unit kN",
    "decimal": "--decimal point or --decimal comma",
    "ton": "--ton metric, --ton long or --ton short",
    "dates": "--dates dmy or --dates mdy",
    "offset": "--offset +08:00",
    "kind": '--kind line, or --map "Heading=kind"',
    "tags": '--offer-tags to accept the offered tags, or --map "Heading=tag"',
}
table_option = click.option(
    "--as", "table", required=True, type=click.Choice(["equipment", "positions", "log", "moorings"])
)


def _pairs(_: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in each for each in given):
        raise click.BadParameter(f"write it as {parameter.metavar}")
    return {each.rpartition("=")[0].strip(): each.rpartition("=")[2].strip() for each in given}


def _causes(report: "Report", table: str) -> list[str]:
    from shipmoor.spreadsheets.columns import TABLES
    from shipmoor.units import counted

    in_rows = [f"Row {row.number}: {problem}" for row in report.rows for problem in row.problems]
    return [
        *report.problems,
        *(f"{question} Settle it with {_FLAGS[name]}." for name, question in report.questions.items()),
        *(
            f"{column}: “{word}” ({counted(count, 'row')}) is not known. "
            f'Settle it with --value "{word}=…", using one of: '
            f"{', '.join(TABLES[table][column].field.choices)}."
            for (column, word), count in list(report.unknown_words.items())[:_PROBLEMS_NAMED]
        ),
        *in_rows[:_PROBLEMS_NAMED],
        *([f"There are {len(in_rows) - _PROBLEMS_NAMED} more problems."] if len(in_rows) > _PROBLEMS_NAMED else []),
        *(f"Note: {note}" for note in report.notes),
    ]


@click.command("import")
@click.argument("file", type=INPUT_FILE)
@table_option
@click.option("--dry-run", is_flag=True, help="Check and count, and change nothing.")
@click.option("--sheet", help="Its name or number; by default the one that best fits the table.")
@click.option("--encoding", help="Of a text file that is not Unicode, such as cp1251. Western by default.")
@click.option(
    "--force-unit",
    type=click.Choice(["t", "kN", "kgf", "lbf"], case_sensitive=False),
    help="Where cell and heading give none.",
)
@click.option("--ton", type=click.Choice(["metric", "long", "short"]), help="What “ton” means.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, for figures such as 1.220.")
@click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="Day or month first.")
@click.option("--offset", metavar="+08:00", help="From UTC, for port call times that have none.")
@click.option(
    "--kind",
    type=click.Choice(["line", "tail", "shackle", "winch", "capstan", "fitting", "gear"]),
    help="For a sheet of one kind.",
)
@click.option("--offer-tags", is_flag=True, help="Give a row with no tag one, from its certificate number.")
@click.option(
    "--map",
    "mapping",
    metavar='"Heading=column"',
    multiple=True,
    callback=_pairs,
    help="With no column, it is left out.",
)
@click.option(
    "--value",
    "words",
    metavar='"Word=meaning"',
    multiple=True,
    callback=_pairs,
    help="Such as a trade name's material.",
)
@data_option
@json_option
def import_table(file: Path, table: str, dry_run: bool, folder: Path, as_json: bool, **given: Any) -> None:
    """Import a table: all rows or none."""
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.spreadsheets.importing import import_rows
    from shipmoor.spreadsheets.reading import Options, read_table
    from shipmoor.spreadsheets.sheets import GREATEST_FILE
    from shipmoor.units import name_key

    options = Options.from_answers(given)
    with open_book(folder) as book:
        reading = read_table(read_file(file, GREATEST_FILE), table, options, book.ship(), progress_line)
        report, headings = (
            reading.report,
            {name_key(each.text) for each in reading.layout.headings} if reading.layout else None,
        )
        report.problems += (
            f"--map: there is no heading “{each}”."
            for each in options.mapping
            if headings and name_key(each) not in headings
        )
        import_rows(book, CONSOLE, reading, file.name, dry_run, progress_line)
    if report.refused:
        raise Refused("\n".join([f"{file.name} was not imported, and nothing was changed.", *_causes(report, table)]))
    counts = (
        ", ".join(f"{count} {name}" for name, count in report.counts.items())
        + " (a dry run: nothing was changed)" * dry_run
    )
    answer(as_json, {**report.counts, "warnings": report.warnings}, "\n".join([*report.warnings, counts]))


@click.command()
@table_option
@click.option("-o", "--output", type=OUTPUT_FILE, help="A .csv or .xlsx file; by default CSV on standard output.")
@click.option("--template", is_flag=True, help="The headings alone.")
@data_option
@json_option
def export(table: str, output: Path | None, template: bool, folder: Path, as_json: bool) -> None:
    """Export a table. It can be imported again."""
    from shipmoor.spreadsheets.exporting import as_csv, stored_rows, table_cells, table_file

    ending = output.suffix.lower().lstrip(".") if output else "csv"
    if ending not in ("csv", "xlsx"):
        raise Refused("The file's name must end in .csv or .xlsx.")
    with open_book(folder) as book, book.engine.connect() as connection:
        ship = book.ship_on(connection)
        rows, unit = [] if template else list(stored_rows(table, ship, connection)), ship.settings.force_unit
    if output:
        write_file(output, table_file(table, rows, unit, ending))
        answer(as_json, {"file": output, "rows": len(rows)}, f"{output}: {len(rows)} rows.")
    elif as_json:
        head, *cells = table_cells(table, rows, unit)
        answer(True, {"rows": [dict(zip(head, each, strict=True)) for each in cells]}, "")
    else:
        sys.stdout.buffer.write(
            as_csv(table_cells(table, rows, unit)).encode()
        )  # UTF-8, whatever the console's code page


COMMANDS = (import_table, export)
