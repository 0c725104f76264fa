"""The CPU time of `status`, the home page and the plan, on ships with 200 and 2,000 items on board."""

import gc
import shutil
import time
from collections import defaultdict
from contextlib import ExitStack
from datetime import date
from functools import partial
from statistics import median

from shipmoor.fleet.sending import make_status
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE
from tests.bench import crowded
from tests.support import client_for, log_record

ITEM_COUNTS, ROUNDS = (200, 2000), 5
SHIPS = {"rigged": "Mostly rigged", "spares": "Mostly spares"}


def _cpu_seconds_of(work):
    gc.collect()  # so that neither ship pays for the other's garbage
    start = time.process_time()
    work()
    return time.process_time() - start


def _open_page(client, path):
    assert client.get(path).status_code == 200


def _crop_a_line(book):
    """Make a write that changes the draft plan, so that the deck is drawn again."""
    ship = book.ship()
    line = ship.components(ship.open_positions[0])[0]
    log_record(book, "crop", line.tag, day=date.today(), end="A", length_m=1)


def cpu_seconds(kept, scratch, mix):
    """Return the median for each ship, by what was done and when. The ships take turns."""
    seconds = defaultdict(lambda: defaultdict(list))
    with ExitStack() as stack:
        ships = {}
        for count in ITEM_COUNTS:
            if not (built := kept / f"built-{mix}{count}").exists():
                crowded.build(built, count, mix)
            book = stack.enter_context(Logbook(shutil.copytree(built, scratch / f"{mix}{count}")))
            ships[count] = book, client_for(book, "master")
        for _ in range(ROUNDS):
            for count, (book, client) in ships.items():
                works = {
                    "`status`": partial(make_status, book, CONSOLE),
                    "Home": partial(_open_page, client, "/"),
                    "Plan": partial(_open_page, client, "/plan"),
                }
                for name, work in works.items():
                    seconds["The write", ""][count].append(_cpu_seconds_of(partial(_crop_a_line, book)))
                    for when in ("After a write", "Again"):
                        seconds[name, when][count].append(_cpu_seconds_of(work))
    return {key: [median(by_count[count]) for count in ITEM_COUNTS] for key, by_count in seconds.items()}
