"""The data folders that are built once for the whole run, and copied for each test."""

import shutil
import sqlite3
from contextlib import closing, contextmanager

from shipmoor import demo
from shipmoor.logbook.book import Logbook
from tests.deck import lay_out
from tests.support import SAMPLES, add_role_accounts, run

_LONGEST_BUILD_S = 600


def _build_tanker(folder, tables=()):
    run(folder, "init", SAMPLES / "ship.toml")
    for table in tables:
        run(folder, "import", SAMPLES / f"{table}.csv", "--as", table)
    with Logbook(folder) as book:
        add_role_accounts(book)


def _build_sample(folder):
    _build_tanker(folder, tables=("equipment", "positions", "log", "moorings"))


def _build_deck(folder):
    _build_tanker(folder)
    with Logbook(folder) as book:
        lay_out(book)


def _build_demo(folder):
    with Logbook(folder, create=True) as book:
        demo.build(book)


_BUILDERS = {"bare": _build_tanker, "sample": _build_sample, "deck": _build_deck, "demo": _build_demo}


@contextmanager
def _locked(path):
    """Hold a lock between processes. SQLite's works on every system, and ends if its process dies."""
    with closing(sqlite3.connect(path, timeout=_LONGEST_BUILD_S)) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        yield


def built_folder(root, name):
    """Return the named ship's data folder under `root`. The first worker that asks builds it, and the others wait."""
    folder, finished = root / name, root / f"{name}.finished"
    if not finished.exists():
        with _locked(root / f"{name}.lock"):
            if not finished.exists():
                shutil.rmtree(folder, ignore_errors=True)  # what a failed build left
                _BUILDERS[name](folder)
                finished.touch()
    return folder
