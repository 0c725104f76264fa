"""A made-up tanker with three years of history, and a bulk carrier that has just started. Both are dated from today."""

import secrets
import shutil
from pathlib import Path

from shipmoor.demo import bulk_carrier, history, outfit
from shipmoor.demo.story import Story
from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.recovery.backups import daily_backup

_MARKER_FILE = "made-up.txt"


def demo_folder(beside: Path, ship: str = "tanker") -> Path:
    """Return the demo's own folder, next to the real data folder, and build the demo there if needed.

    The demo is kept for the day, and rebuilt on the next.
    """
    beside = beside.absolute()
    folder = beside.with_name(f"{beside.name}-demo" if ship == "tanker" else f"{beside.name}-demo-{ship}")
    marker = folder / _MARKER_FILE
    stamp = f"This is shipmoor's made-up demo, built on {clock.today()}.\n"
    if marker.exists() and marker.read_text(encoding="utf-8") == stamp:
        return folder
    if folder.exists() and any(folder.iterdir()) and not marker.exists():
        raise Refused(f"{folder} holds something other than the demo, so it was left alone.")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    marker.write_text("This is shipmoor's made-up demo, not yet finished.\n", encoding="utf-8")
    with Logbook(folder, create=True) as book:
        build(book, ship)
        daily_backup(book)
    marker.write_text(stamp, encoding="utf-8")
    return folder


def build(book: Logbook, ship: str = "tanker") -> None:
    if ship == "bulk-carrier":
        bulk_carrier.build(book, password=secrets.token_urlsafe())
        return
    story = Story(book, clock.today())
    outfit.set_up_tanker(story, password=secrets.token_urlsafe())
    history.write_history(story)
