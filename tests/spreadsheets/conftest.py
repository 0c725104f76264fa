from datetime import UTC, datetime

import pytest
import time_machine

from tests.support import run, run_json


@pytest.fixture
def load(bare, tmp_path):
    """Import text or bytes. Returns the command's JSON, or with `refused` its message."""

    def into(content, *flags, table="equipment", book=bare, refused=False, name="sheet"):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        arguments = (book.folder, "import", path, *(("--as", table) if table else ()), *flags)
        if refused:
            before = book.ship()
            message = run(*arguments, status=2).stderr
            assert book.ship() is before
            return message
        return run_json(*arguments)

    return into


@pytest.fixture
def take(load):
    """Import a whole file, and see that doing so again with no answers changes nothing."""

    def whole(content, *flags, refused=False, table=None):
        result = load(content, *flags, table=table, refused=refused)
        if not refused:
            again = load(content, *(flag for flag in flags if flag == "--skip-refused"), table=table)
            assert (again["added"], again["updated"]) == (0, 0)
        return result

    with time_machine.travel(datetime(2026, 12, 20, 12, tzinfo=UTC)):
        yield whole
