"""The `status` command, for the ship, and the `fleet` command, for the office."""

from pathlib import Path

import click

from shipmoor.cli.common import OUTPUT_FILE, data_option, json_option, open_book, print_result, unused_data_option
from shipmoor.errors import Refused


@click.command()
@click.option("-o", "--output", required=True, type=OUTPUT_FILE)
@click.option(
    "--from", "since", metavar="DAY", help="Include the journal since this day, if the office is missing a file."
)
@data_option
@json_option
def status(output: Path, since: str | None, folder: Path, as_json: bool) -> None:
    """Make the file to send to the office. That is recorded."""
    from shipmoor.fleet.sending import make_status
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.store.files import atomic_write
    from shipmoor.units import parse_day

    first_day = parse_day(since) if since else None
    with open_book(folder) as book, atomic_write(output) as file:  # opened first, so that a bad path records nothing
        content, cover = make_status(book, CONSOLE, first_day)
        file.write(content)
    if not cover.intact:
        click.echo("The records are NOT intact, and the file says so.", err=True)
    print_result(as_json, {"file": output, "seal": cover.seal}, f"{output} is written. Seal: {cover.seal}")


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path), help="By default, DIR/report.")
@click.option("--on", metavar="DAY", help="Count the age of each file from this day, not today.")
@click.option("--silent-after", default=35, show_default=True, type=click.IntRange(0), metavar="DAYS")
@unused_data_option
@json_option
def fleet(folder: Path, output: Path | None, on: str | None, silent_after: int, as_json: bool) -> None:
    """Read every status file under DIR, and write pages and a workbook. Exits with 1 if a history does not continue."""
    from shipmoor.fleet.report import write_report
    from shipmoor.fleet.ships import read_fleet
    from shipmoor.logbook import clock
    from shipmoor.units import parse_day

    day = parse_day(on) if on else clock.today()
    output = output or folder / "report"
    if output.resolve() == folder.resolve():
        raise Refused("The pages need a folder of their own. Choose another with -o.")
    ships, unread = read_fleet(folder, day, silent_after)
    write_report(output, ships, unread, day)
    rows = [
        {
            "name": ship.cover.name,
            "imo_number": ship.cover.imo_number,
            "reported": ship.cover.day,
            "fails": ship.counts["fail"],
            "history": ship.history,
            "silent": ship.is_silent,
            "reason": ship.restores[-1].reason if ship.restores else None,
        }
        for ship in ships
    ]
    lines = []
    for ship in ships:
        notes = "; ".join(note for _, note in ship.notes)
        lines.append(f"{ship.cover.name} ({ship.age}): {notes}. History: {ship.history}.")
    lines += (f"Skipped: {skipped.file}. {skipped.why}" for skipped in unread)
    lines.append(f"Open {output / 'index.html'}" if ships else f"No status file was found in {folder}.")
    # The text comes from files that anyone may have sent, so it must not carry control codes to the terminal.
    text = "\n".join("".join(filter(str.isprintable, line)) for line in lines)
    data = {"ships": rows, "unread": [skipped._asdict() for skipped in unread]}
    print_result(as_json, data, text, negative=any(ship.history in ("unproven", "broken") for ship in ships))


COMMANDS = (status, fleet)
