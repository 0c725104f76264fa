"""The `backup` and `restore` commands."""

from pathlib import Path

import click

from shipmoor.cli.common import INPUT_FILE, OUTPUT_FILE, data_option, json_option, open_book, print_result


@click.command()
@click.option("-o", "--output", required=True, type=OUTPUT_FILE)
@data_option
@json_option
def backup(output: Path, folder: Path, as_json: bool) -> None:
    """Write one verified zip of all the records. Exits with 1 if they do not verify."""
    from shipmoor.logbook.recovery.backups import back_up

    with open_book(folder) as book:
        verdict = back_up(book, output)
    result = (
        f"{output} is written and verified. Seal: {verdict.seal}"
        if verdict.ok
        else f"{output} is written, but the records are NOT intact."
    )
    data = {"file": output, "seal": verdict.seal, "ok": verdict.ok, "problems": verdict.problems}
    print_result(as_json, data, "\n".join([*verdict.problems, result]), negative=not verdict.ok)


@click.command()
@click.argument("file", type=INPUT_FILE)
@click.option("--dry-run", is_flag=True, help="Only check that it could be restored.")
@click.option("--without-lost-files", is_flag=True, help="Go on although files beside a daily backup are gone.")
@click.option("--reason", help="Why. It is recorded, and the office sees it.")
@data_option
@json_option
def restore(
    file: Path, dry_run: bool, without_lost_files: bool, folder: Path, as_json: bool, reason: str | None = None
) -> None:
    """Rebuild the ship from a backup. Data that is already there is set aside."""
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.logbook.recovery.restoring import mark_unexplained_restore, note_restore
    from shipmoor.ship.record_kinds.declaration import REASON
    from shipmoor.store import backup

    reason = reason and REASON.check(reason)
    verdict, set_aside_folder = backup.restore(file, folder.absolute(), dry_run, without_lost_files)
    if reason and not dry_run:
        with open_book(folder) as book:
            note_restore(book, CONSOLE, reason, verdict)
    elif not dry_run:
        mark_unexplained_restore(folder)
    lines = [f"Wrong in the backup itself: {problem}" for problem in verdict.problems]
    if set_aside_folder:
        lines.append(f"The data that was there is now in {set_aside_folder}.")
    lines.append(f"{file.name} {'could be' if dry_run else 'is'} restored to {folder}. Seal: {verdict.seal}")
    data = {"seal": verdict.seal, "set_aside": set_aside_folder, "ok": verdict.ok, "problems": verdict.problems}
    print_result(as_json, data, "\n".join(lines))


COMMANDS = (backup, restore)
