import gc
import os
import shutil
from pathlib import Path

import pytest
import time_machine
from flask import Flask
from hypothesis import HealthCheck, settings
from jinja2 import BytecodeCache

from shipmoor import demo
from shipmoor.logbook import accounts
from shipmoor.logbook.book import Logbook
from shipmoor.logbook.master.plan import approve
from tests.deck import deck as deck
from tests.support import NOW, SAMPLES, act, add_cast, run

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _fixed_day_and_quick_hashes():
    """Every test runs on 1 December 2026, the day of the sample's right answers."""
    with time_machine.travel(NOW), pytest.MonkeyPatch.context() as patch:
        patch.setattr(accounts, "HASH_METHOD", "pbkdf2:sha256:1")
        yield


class _CompiledTemplates(BytecodeCache):
    def __init__(self):
        self.code = {}

    def load_bytecode(self, bucket):
        bucket.code = self.code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket):
        self.code[bucket.key, bucket.checksum] = bucket.code


@pytest.fixture(autouse=True, scope="session")
def _templates_are_compiled_once():
    """Each test has a site of its own, and compiling the same templates would be a third of its time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Flask, "jinja_options", {"bytecode_cache": _CompiledTemplates()})
        yield


def pytest_collection_finish():
    """What was imported lasts, so no later collection of garbage need look through it."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _never_the_real_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SHIPMOOR_DATA", str(tmp_path / "default-data"))


@pytest.fixture(scope="session")
def built(tmp_path_factory, _fixed_day_and_quick_hashes):
    """Data folders that are built once, by the migrations and the commands, and copied for each test."""
    folders: dict[str, Path] = {}

    def folder_of(name):
        if name not in folders:
            folder = tmp_path_factory.mktemp(name) / "data"
            if name == "demo":
                with Logbook(folder, create=True) as book:
                    demo.build(book)
            else:
                run(folder, "init", SAMPLES / "ship.toml")
                for table in ("equipment", "positions", "log", "moorings") if name == "sample" else ():
                    run(folder, "import", SAMPLES / f"{table}.csv", "--as", table)
                with Logbook(folder) as book:
                    add_cast(book)
            folders[name] = folder
        return folders[name]

    return folder_of


def _own_copy(name, doc):
    def fixture(built, tmp_path):
        with Logbook(Path(shutil.copytree(built(name), tmp_path / name))) as book:
            yield book

    fixture.__doc__ = doc
    return pytest.fixture(fixture, name=name)


bare = _own_copy("bare", "The sample tanker (MBLSD 60 t) with an account for each role, and an empty register.")
sample = _own_copy("sample", "The sample tanker with all four tables loaded, and an account for each role.")
demo_book = _own_copy("demo", "The demo ship.")


@pytest.fixture
def approved(sample):
    """The sample tanker, with her plan approved as she is rigged."""
    act(sample, approve, None, "Her open fails are in hand.")
    return sample


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI sets SHIPMOOR_NO_SKIPS, so that a missing browser cannot pass as green."""
    report = yield
    if report.skipped and os.environ.get("SHIPMOOR_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skipping is not allowed here: {report.longrepr}"
    return report
