"""The `import` and `export` commands."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from shipmoor.cli.common import (
    INPUT_FILE,
    OUTPUT_FILE,
    data_option,
    json_option,
    open_book,
    print_result,
    read_file,
    show_progress,
    write_file,
)
from shipmoor.errors import Refused

if TYPE_CHECKING:
    from shipmoor.spreadsheets.model.reading import Reading
    from shipmoor.spreadsheets.model.rows import Question, Report

_MAX_PROBLEMS_SHOWN = 50
_FLAGS_BY_QUESTION = {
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


def _parse_pairs(_: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    """Parse the values of a repeated option that is written as KEY=VALUE."""
    parsed = {}
    for pair in pairs:
        if parameter.name in ("headings_row", "last_row") and pair.isdecimal():
            pair = f"={pair}"  # a text file has no sheet to name
        if "=" not in pair:
            raise click.BadParameter(f"write it as {parameter.metavar}")
        # With --set, the value may contain "=". With the other options, the heading or the word may.
        key, _sign, value = pair.partition("=") if parameter.name == "given" else pair.rpartition("=")
        parsed[key.strip()] = value.strip()
    return parsed


def _pairs_option(flag: str, name: str, metavar: str, help: str) -> Any:
    return click.option(flag, name, metavar=metavar, multiple=True, callback=_parse_pairs, help=help)


def _question_text(question: "Question") -> str:
    choices = "; ".join(f"{key} ({label})" for key, label in question.choices.items())
    flag = f'{_ANSWER_FLAGS[question.answer]} "{question.subject}=…"'
    ending = f", using one of: {choices}." if choices else "."
    return f"{question.text} Answer with {flag}{ending}"


def _unknown_word_questions(report: "Report") -> Iterator[str]:
    """Yield one question for each column that has unknown words."""
    from shipmoor.spreadsheets.words.columns import choices_of
    from shipmoor.units import show_count

    for column in dict.fromkeys(column for column, _ in report.unknown_words):
        counts = [(word, count) for (name, word), count in report.unknown_words.items() if name == column]
        words = ", ".join(f"“{word}” ({show_count(count, 'row')})" for word, count in counts[:_MAX_PROBLEMS_SHOWN])
        flags = " ".join(f'--value "{word}=…"' for word, _ in counts[:_MAX_PROBLEMS_SHOWN])
        danger = ", and may say that the item is withdrawn" if column == "status" else ""
        yield (
            f"{column}: {words} {'are' if len(counts) > 1 else 'is'} not known{danger}. "
            f"Answer with {flags}, using one of: {', '.join(choices_of(column))}."
        )


def _refusal_lines(report: "Report") -> list[str]:
    """Return why the file was refused, with the flags that answer each question."""
    lines = list(report.problems)
    lines += (f"{question} Answer with {_FLAGS_BY_QUESTION[name]}." for name, question in report.questions.items())
    lines += _unknown_word_questions(report)
    lines += map(_question_text, list(report.asked.values())[:_MAX_PROBLEMS_SHOWN])
    row_problems = [f"{report.at(row)}: {problem}" for row in report.rows for problem in row.problems]
    lines += row_problems[:_MAX_PROBLEMS_SHOWN]
    if len(row_problems) > _MAX_PROBLEMS_SHOWN:
        lines.append(f"There are {len(row_problems) - _MAX_PROBLEMS_SHOWN} more problems.")
    lines += (f"Note: {note}" for note in report.notes)
    return lines


def _result_json(reading: "Reading") -> dict[str, Any]:
    """Return the import's result. If --as named a table, the newer keys are given only where they hold something."""
    report = reading.report
    newer_keys = {
        "left_out": [omission._asdict() for omission in report.left_out],
        "changes": [
            {"sheet": row.sheet, "row": row.number, **change._asdict()} for row in report.rows for change in row.changes
        ],
        "cleared": report.cleared,
    }
    result = {**report.counts, "warnings": report.warnings}
    if reading.export or not reading.table:
        result["format"] = "digimoor" if reading.export else "tables"
    if reading.table:
        return result | {key: value for key, value in newer_keys.items() if value}
    tables = [{"sheet": part.layout.sheet.name, "as": part.table, **part.counts} for part in reading.parts]
    return result | {"tables": tables, "summary": report.totals, "unfit": report.unfit} | newer_keys


def _counts_text(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items())


def _result_text(reading: "Reading", dry_run: bool) -> str:
    report = reading.report
    lines: list[str] = []
    for row in report.rows:
        subject = row.values.get("tag") or row.values.get("position") or "the call"
        lines += (f"{report.at(row)}: {subject}: {change}" for change in row.changes)
    lines += report.warnings
    if not reading.table:
        for part in reading.parts:
            lines.append(f"{part.layout.sheet.label or 'The sheet'}, as {part.table}: {_counts_text(part.counts)}")
    lines += report.unfit
    if report.totals:
        lines.append(report.totals)
    dry_run_note = " (a dry run: nothing was changed)" if dry_run else ""
    lines.append(_counts_text(report.counts) + dry_run_note)
    return "\n".join(lines)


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
@_pairs_option("--value", "words", '"Word=meaning"', "Example: a trade name's material.")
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
    from shipmoor.spreadsheets.formats.sheets import MAX_FILE_BYTES
    from shipmoor.spreadsheets.importing import import_rows
    from shipmoor.spreadsheets.model.options import Options
    from shipmoor.spreadsheets.read import read_table
    from shipmoor.spreadsheets.steps.saved_answers import SavedAnswers

    options = Options.from_answers(given)
    content = read_file(file, MAX_FILE_BYTES)
    with open_book(folder) as book:
        memory = SavedAnswers(book.folder, given.get("afresh", False))
        reading = read_table(content, table or "", options, book.ship(), show_progress, memory)
        import_rows(book, CONSOLE, reading, file.name, dry_run, show_progress)
    if reading.report.refused:
        headline = f"{file.name} was not imported, and nothing was changed."
        raise Refused("\n".join([headline, *_refusal_lines(reading.report)]))
    print_result(as_json, _result_json(reading), _result_text(reading, dry_run))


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
        rows = [] if template else list(stored_rows(table, ship, connection))
    unit = ship.settings.force_unit
    if output:
        write_file(output, table_file(table, rows, unit, ending))
        print_result(as_json, {"file": output, "rows": len(rows)}, f"{output}: {len(rows)} rows.")
    elif as_json:
        headings, *body = table_cells(table, rows, unit)
        print_result(True, {"rows": [dict(zip(headings, cells, strict=True)) for cells in body]}, "")
    else:
        text = as_csv(table_cells(table, rows, unit))
        sys.stdout.buffer.write(text.encode())  # UTF-8, whatever the console's code page


COMMANDS = (import_table, export)
