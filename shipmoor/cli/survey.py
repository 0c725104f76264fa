"""The `survey`, `retention`, `pack` and `verify` commands."""

from collections import Counter
from pathlib import Path

import click

from shipmoor.cli.common import (
    INPUT_FILE,
    OUTPUT_FILE,
    data_option,
    json_option,
    open_book,
    print_result,
    show_progress,
)


@click.command()
@click.option("--on", metavar="DAY", help="Check on this day, not today.")
@click.option(
    "--from", "start", metavar="DAY", help="Where the period of the gaps begins. By default, the last survey."
)
@data_option
@json_option
def survey(on: str | None, start: str | None, folder: Path, as_json: bool) -> None:
    """Show how ready the ship is for a survey and for vetting. Exits with 1 unless every row is met."""
    from shipmoor.documents.survey.readiness import readiness_report
    from shipmoor.errors import Refused
    from shipmoor.logbook import clock
    from shipmoor.logbook.read.certificate_scans import shared_scans
    from shipmoor.logbook.recovery.backups import status_of
    from shipmoor.ship.record_kinds.declaration import DAY
    from shipmoor.ship.surveys import last_survey_day
    from shipmoor.units import parse_day

    day = parse_day(on) if on else clock.today()
    since = parse_day(start) if start else None
    DAY.check(day)
    if since and since > day:
        raise Refused("The period cannot begin after the day that is checked.")
    with open_book(folder) as book, book.engine.connect() as connection:
        ship, intact = book.ship_on(connection), status_of(book.folder).intact
        scans = shared_scans(connection, ship)
    data, text = readiness_report(ship, since or last_survey_day(ship, day), day, intact, scans)
    print_result(
        as_json, data, text, negative=any(row["state"] != "met" for row in (*data["survey"], *data["vetting"]))
    )


@click.command()
@data_option
@json_option
def retention(folder: Path, as_json: bool) -> None:
    """Show which records must be kept, and why. Nothing is disposed of."""
    from shipmoor.logbook import clock
    from shipmoor.logbook.master.retention import bundles_of, retention_counts

    with open_book(folder) as book, book.engine.connect() as connection:
        ship = book.ship_on(connection)
        bundles = bundles_of(connection, ship, clock.today())
    record_counts: Counter[tuple[str, str]] = Counter()
    for bundle in bundles:
        tags = sorted(ship.items[item_id].tag for item_id in bundle.item_ids)
        subject = ", ".join(tags) or bundle.records[0].event.value
        reason = " ".join(bundle.reasons) or "May be disposed of."
        record_counts[subject, reason] += len(bundle.records)
    totals = retention_counts(bundles)
    lines = [f"{subject} ({count}): {reason}" for (subject, reason), count in record_counts.items()]
    lines.append(f"Records held: {totals['held']}. Disposable: {totals['disposable']}.")
    print_result(as_json, totals, "\n".join(lines))


@click.command()
@click.option("-o", "--output", required=True, type=OUTPUT_FILE)
@click.option("--from", "since", metavar="DAY", help="By default, the day of the last survey.")
@click.option("--to", "until", metavar="DAY", help="By default, today.")
@data_option
@json_option
def pack(output: Path, since: str | None, until: str | None, folder: Path, as_json: bool) -> None:
    """Build the survey pack."""
    from shipmoor.documents.survey.pack import build_pack
    from shipmoor.units import parse_day

    first_day = parse_day(since) if since else None
    last_day = parse_day(until) if until else None
    with open_book(folder) as book:
        verdict = build_pack(book, output, first_day, last_day, show_progress)
    for problem in verdict.problems:
        click.echo(f"The records are NOT intact, and the pack says so: {problem}", err=True)
    print_result(
        as_json,
        {"seal": verdict.seal, "file": output, "problems": verdict.problems},
        f"{output} is written. Seal: {verdict.seal}",
    )


@click.command()
@click.argument("pack_file", metavar="[PACK.zip]", type=INPUT_FILE, required=False)
@click.option("--seal", help="A seal from an earlier survey report.")
@data_option
@json_option
def verify(pack_file: Path | None, seal: str | None, folder: Path, as_json: bool) -> None:
    """Check the records, or a pack on its own. Exits with 1 if it finds damage."""
    from shipmoor.documents.wording import PACK_CAVEAT
    from shipmoor.errors import StorageError
    from shipmoor.store import verification, zips

    try:
        if pack_file:
            verdict = zips.verify_pack(pack_file, seal)
            verdict.notes.append(PACK_CAVEAT)
        else:
            with open_book(folder) as book, book.engine.connect() as connection:
                verdict = verification.verify(connection, book.folder, seal)
    except StorageError as trouble:
        verdict = verification.Verdict([str(trouble)])
    result = f"Intact. Seal: {verdict.seal}" if verdict.ok else "NOT intact."
    data = {"ok": verdict.ok, "problems": verdict.problems, "notes": verdict.notes, "seal": verdict.seal}
    lines = [*verdict.problems, *(f"Note: {note}" for note in verdict.notes), result]
    print_result(as_json, data, "\n".join(lines), negative=not verdict.ok)


COMMANDS = (survey, retention, pack, verify)
