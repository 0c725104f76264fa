"""`import`."""

from pathlib import Path

import click

from shipmoor.cli.common import INPUT_FILE, answer, data_option, json_option, open_book


@click.command("import")
@click.argument("file", type=INPUT_FILE)
@click.option("--as", "table", required=True, type=click.Choice(["equipment", "positions", "log", "moorings"]))
@click.option("--dry-run", is_flag=True)
@data_option
@json_option
def import_table(file: Path, table: str, dry_run: bool, folder: Path, as_json: bool) -> None:
    """Import a table: all rows or none."""
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.spreadsheets.importing import import_csv

    with open_book(folder) as book:
        report = import_csv(book, CONSOLE, file.read_text("utf-8-sig"), table, dry_run)
    counts = ", ".join(f"{count} {name}" for name, count in report.counts.items())
    answer(as_json, {**report.counts, "warnings": report.warnings}, "\n".join([*report.warnings, counts]))


COMMANDS = (import_table,)
