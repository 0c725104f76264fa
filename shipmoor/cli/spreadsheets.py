"""`import` and `export`."""

import sys
from collections.abc import Iterator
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
    from shipmoor.spreadsheets.model.rows import Question, Report
    from shipmoor.spreadsheets.read import Reading

_PROBLEMS_NAMED = 50
_FLAGS = {
    "force_unit": "--force-unit t or --force-unit kN",
    "decimal": "--decimal point or --decimal comma",
    "ton": "--ton metric, --ton long or --ton short",
    "dates": "--dates dmy or --dates mdy",
    "offset": "--offset +08:00",
    "kind": '--kind line, or --map "Heading=kind"',
    "lower_hours": "--lower-hours keep to keep the higher count, or --lower-hours take",
    "encoding": "--encoding and one of those names",
    "tags": '--offer-tags to accept the offered tags, or --map "Heading=tag"',
}
_ANSWER_FLAGS = {"mapping": "--map", "given": "--set", "same": "--same", "tables": "--holds"}
_TABLES = click.Choice(["equipment", "positions", "log", "moorings"])
table_option = click.option("--as", "table", required=True, type=_TABLES)


def _pairs(_: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if parameter.name in ("headings_row", "last_row"):  # a text file has no sheet to name
        given = tuple(f"={each}" if each.isdecimal() else each for each in given)
    if not all("=" in each for each in given):
        raise click.BadParameter(f"write it as {parameter.metavar}")
    # A value that is set may hold the sign itself; elsewhere it is the heading or the word that may.
    parted = (each.partition("=") if parameter.name == "given" else each.rpartition("=") for each in given)
    return {key.strip(): value.strip() for key, _, value in parted}


def _pairs_option(flag: str, name: str, metavar: str, help: str) -> Any:
    return click.option(flag, name, metavar=metavar, multiple=True, callback=_pairs, help=help)


def _asking(question: "Question") -> str:
    choices = "; ".join(f"{key} ({label})" for key, label in question.choices.items())
    flag = f'{_ANSWER_FLAGS[question.answer]} "{question.subject}=…"'
    return f"{question.text} Settle it with {flag}" + (f", using one of: {choices}." if choices else ".")


def _asking_words(report: "Report") -> Iterator[str]:
    """One question for each column."""
    from shipmoor.spreadsheets.words.columns import choices_of
    from shipmoor.units import counted

    for column in dict.fromkeys(column for column, _ in report.unknown_words):
        counts = [(word, count) for (own, word), count in report.unknown_words.items() if own == column]
        words = ", ".join(f"“{word}” ({counted(count, 'row')})" for word, count in counts[:_PROBLEMS_NAMED])
        flags = " ".join(f'--value "{word}=…"' for word, _ in counts[:_PROBLEMS_NAMED])
        danger = ", and may say that the item is withdrawn" if column == "status" else ""
        yield (
            f"{column}: {words} {'are' if counts[1:] else 'is'} not known{danger}. "
            f"Settle it with {flags}, using one of: {', '.join(choices_of(column))}."
        )


def _causes(report: "Report") -> list[str]:
    in_rows = [f"{report.at(row)}: {problem}" for row in report.rows for problem in row.problems]
    return [
        *report.problems,
        *(f"{question} Settle it with {_FLAGS[name]}." for name, question in report.questions.items()),
        *_asking_words(report),
        *map(_asking, list(report.asked.values())[:_PROBLEMS_NAMED]),
        *in_rows[:_PROBLEMS_NAMED],
        *([f"There are {len(in_rows) - _PROBLEMS_NAMED} more problems."] if len(in_rows) > _PROBLEMS_NAMED else []),
        *(f"Note: {note}" for note in report.notes),
    ]


def _result(reading: "Reading") -> dict[str, Any]:
    """With a table named, the newer keys are given only where they hold something."""
    report = reading.report
    listed = {
        "left_out": [each._asdict() for each in report.left_out],
        "changes": [
            {"sheet": row.sheet, "row": row.number, **change._asdict()} for row in report.rows for change in row.changes
        ],
        "cleared": report.cleared,
    }
    result = {**report.counts, "warnings": report.warnings}
    if reading.export or not reading.table:
        result["format"] = "digimoor" if reading.export else "tables"
    if reading.table:
        return result | {name: each for name, each in listed.items() if each}
    tables = [{"sheet": part.layout.sheet.name, "as": part.table, **part.counts} for part in reading.parts]
    return result | {"tables": tables, "summary": report.totals, "unfit": report.unfit} | listed


def _summary(reading: "Reading", dry_run: bool) -> str:
    def counted(counts: dict[str, int]) -> str:
        return ", ".join(f"{count} {name}" for name, count in counts.items())

    report = reading.report
    changes = (
        f"{report.at(row)}: {row.values.get('tag') or row.values.get('position') or 'the call'}: {change}"
        for row in report.rows
        for change in row.changes
    )
    parts = (
        f"{part.layout.sheet.label or 'The sheet'}, as {part.table}: {counted(part.counts)}"
        for part in reading.parts
        if not reading.table
    )
    total = counted(report.counts) + (" (a dry run: nothing was changed)" if dry_run else "")
    return "\n".join([*changes, *report.warnings, *parts, *report.unfit, *filter(None, [report.totals]), total])


@click.command("import")
@click.argument("file", type=INPUT_FILE)
@click.option("--as", "table", type=_TABLES, help="One table alone; by default every table in the file.")
@click.option("--dry-run", is_flag=True, help="Check and count, and change nothing.")
@click.option("--sheet", help="One sheet alone, by its name or number.")
@click.option("--encoding", help="Of a text file that is not Unicode, such as cp1251.")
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
@_pairs_option("--map", "mapping", '"Heading=column"', "With no column, it is left out.")
@_pairs_option("--value", "words", '"Word=meaning"', "Such as a trade name's material.")
@_pairs_option("--set", "given", '"column=value"', "For every row that lacks it.")
@_pairs_option("--same", "same", '"Tag=known tag"', "For a tag that looks like a known item's. With none, it is new.")
@_pairs_option("--holds", "tables", '"Sheet=table"', "A table, kind of item or event. With none, it is left out.")
@_pairs_option("--headings-row", "headings_row", '"Sheet=5"', "The row that has the sheet's headings.")
@_pairs_option("--last-row", "last_row", '"Sheet=40"', "The last row of the sheet's table.")
@click.option(
    "--lower-hours", type=click.Choice(["keep", "take"]), help="Where the sheet gives fewer hours than are counted."
)
@click.option("--skip-refused", is_flag=True, help="Take the other rows, and name these.")
@click.option("--afresh", is_flag=True, help="Forget the answers given for an earlier copy of the sheet.")
@data_option
@json_option
def import_table(file: Path, table: str | None, dry_run: bool, folder: Path, as_json: bool, **given: Any) -> None:
    """Import a file's tables: all rows or none."""
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.spreadsheets.formats.sheets import GREATEST_FILE
    from shipmoor.spreadsheets.importing import import_rows
    from shipmoor.spreadsheets.model.options import Options
    from shipmoor.spreadsheets.read import read_table
    from shipmoor.spreadsheets.steps.saved_answers import Memory

    options, content = Options.from_answers(given), read_file(file, GREATEST_FILE)
    with open_book(folder) as book:
        memory = Memory(book.folder, given.get("afresh", False))
        reading = read_table(content, table or "", options, book.ship(), progress_line, memory)
        import_rows(book, CONSOLE, reading, file.name, dry_run, progress_line)
    if reading.report.refused:
        raise Refused("\n".join([f"{file.name} was not imported, and nothing was changed.", *_causes(reading.report)]))
    answer(as_json, _result(reading), _summary(reading, dry_run))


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
