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
@click.option("--without-lost-files", is_flag=True, help="Continue even if files of a daily backup are missing.")
@click.option("--reason", help="The reason. It is recorded, and the office sees it.")
@data_option
@json_option
def restore(
    file: Path, dry_run: bool, without_lost_files: bool, folder: Path, as_json: bool, reason: str | None = None
) -> None:
    """Rebuild the ship from a backup, and say what that loses. Data that is already there is set aside."""
    from shipmoor.documents.wording import full_text
    from shipmoor.logbook.people import CONSOLE
    from shipmoor.logbook.recovery.restoring import restore_backup
    from shipmoor.ship.record_kinds.declaration import REASON
    from shipmoor.units import show_count

    reason = reason and REASON.check(reason)
    restored = restore_backup(file, folder.absolute(), CONSOLE, reason, without_lost_files, dry_run, full_text)
    verdict, lost_entries = restored.verdict, restored.lost_entries
    lines = [f"Wrong in the backup itself: {problem}" for problem in verdict.problems]
    if lost_entries:
        lines.append(f"Not in the backup: {show_count(len(lost_entries), 'later entry', 'later entries')}.")
        lines += (f"    {entry}" for entry in lost_entries)
    if restored.lost_fails:
        lines.append("These fails are not in the backup. After the restore, the master must review each:")
        lines += (f"    {fail.subject}: {fail.title}" for fail in restored.lost_fails)
    lines += verdict.notes
    if restored.kept:
        lines.append(f"The data that was there is now in {restored.kept}.")
        lines.append("To go back to it, run “shipmoor backup” with that folder as --data, and restore that zip.")
    if not dry_run:
        lines.append("Have the crew sign in on each phone. It then sends its rounds and defect reports again.")
    lines.append(f"{file.name} {'could be' if dry_run else 'is'} restored to {folder}. Seal: {verdict.seal}")
    data = {
        "seal": verdict.seal,
        "set_aside": restored.kept,
        "ok": verdict.ok,
        "problems": verdict.problems,
        "lost_entries": None if lost_entries is None else len(lost_entries),
        "lost_fails": [{"code": fail.code, "subject": fail.subject} for fail in restored.lost_fails],
    }
    print_result(as_json, data, "\n".join(lines))


COMMANDS = (backup, restore)
