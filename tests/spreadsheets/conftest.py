import pytest

from tests.support import run, run_json


@pytest.fixture
def load(bare, tmp_path):
    """Import text or bytes. Returns the command's JSON, or with `refused` its message."""

    def into(content, *flags, table="equipment", book=bare, refused=False, name="sheet"):
        (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        if refused:
            before = book.ship()
            message = run(book.folder, "import", path, "--as", table, *flags, status=2).stderr
            assert book.ship() is before
            return message
        return run_json(book.folder, "import", path, "--as", table, *flags)

    return into
