"""Restores one backup over copies of a data folder, and kills each restore at a different step.

A step is any call that opens a database, or that makes, moves or deletes a file. Run as:
python -m tests.durability.killed_restores WAY FOLDER BACKUP KILLS
"""

import os
import shutil
import signal
import sys
from pathlib import Path

import time_machine

from shipmoor.logbook.book import Logbook
from shipmoor.logbook.people import CONSOLE
from shipmoor.logbook.recovery.restoring import restore_backup
from tests.support import NOW, person

_STEPS = ("sqlite3.connect", "os.rename", "os.link", "os.mkdir", "os.remove", "shutil.rmtree")


def _restore(way, folder, backup, on_step):
    book = Logbook(folder) if way == "page" else None
    restorer = person(book, "master") if book else CONSOLE
    sys.addaudithook(lambda event, arguments: on_step(event, arguments) if event in _STEPS else None)
    restore_backup(backup, folder, restorer, "A trial" if book else None, book=book)


def _run_killed_at(step, way, folder, backup):
    """Restore over a copy of the folder in a forked process, and return whether that was killed."""
    copy = Path(shutil.copytree(folder, folder.with_name(f"killed-{step}")))
    if child := os.fork():
        return os.WIFSIGNALED(os.waitpid(child, 0)[1])
    steps = iter(range(step))
    _restore(way, copy, backup, lambda *_: next(steps, None) is None and os.kill(os.getpid(), signal.SIGKILL))
    os._exit(0)


def main(way, folder, backup, most_kills):
    steps = []
    whole = Path(shutil.copytree(folder, folder.with_name("whole")))
    _restore(way, whole, backup, lambda event, arguments: steps.append((event, str(arguments[0]))))
    # Until the first lock is taken, only the scratch folder is touched.
    first = next(number for number, (_, path) in enumerate(steps) if path.endswith(".lock") and "scratch" not in path)
    last = next(number for number, (event, _) in reversed(list(enumerate(steps))) if event == "shutil.rmtree")
    stride = max(1, (last - first) // most_kills)
    for step in range(last, first - 1, -stride):
        assert _run_killed_at(step, way, folder, backup)


if __name__ == "__main__":
    with time_machine.travel(NOW):
        main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), int(sys.argv[4]))
