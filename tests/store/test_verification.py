from datetime import timedelta
from pathlib import Path

import pytest

from shipmoor.errors import Refused
from shipmoor.logbook import clock
from shipmoor.logbook.accounts import add_account
from shipmoor.logbook.records import Upload
from shipmoor.store import journal, verification
from tests.deck import add, inspect, set_position, sql
from tests.support import NOW, PASSWORD, act, change_item, log_record

# For each table: a column to alter, and what a copied row needs so as not to clash.
TABLES = {
    "ship": ("version", ""),
    "account": ("role", ", username = 'other'"),
    "item": ("tag", ", tag_key = 'other'"),
    "position": ("name", ", name_key = 'other'"),
    "record": ("author", ""),
    "attachment": ("name", ""),
    "revalidation": ("action", ""),
}


@pytest.fixture
def book(deck):
    log_record(deck, "certificate", "L", uploads=[Upload("scan.pdf", b"%PDF-1.4")])
    return deck


def verdict(book, seal=None):
    with book.engine.connect() as connection:
        return verification.verify(connection, book.folder, seal)


def test_untouched_records_are_intact(book):
    found = verdict(book)
    assert (found.problems, found.notes, found.files) == ([], [], 1)
    assert set(TABLES) == set(journal.TABLES)


@pytest.mark.parametrize("table", TABLES)
def test_an_altered_row_is_named(book, table):
    sql(book, f"UPDATE {table} SET {TABLES[table][0]} = 7 WHERE id = 1")
    (problem,) = verdict(book).problems
    assert problem.startswith(f"{table.capitalize()} 1") and "was changed" in problem


@pytest.mark.parametrize("table", TABLES)
def test_an_added_row_is_named(book, table):
    sql(book, f"CREATE TABLE copy AS SELECT * FROM {table} WHERE id = 1")
    sql(book, f"UPDATE copy SET id = 900{TABLES[table][1]}")
    sql(book, f"INSERT INTO {table} SELECT * FROM copy")
    (problem,) = verdict(book).problems
    assert problem.startswith(f"{table.capitalize()} 900") and "was added" in problem


@pytest.mark.parametrize("table", TABLES)
def test_a_removed_row_is_named(book, table):
    sql(book, f"DELETE FROM {table} WHERE id = 1")
    (problem,) = verdict(book).problems
    assert problem.startswith(f"{table.capitalize()} 1") and "was removed" in problem


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE journal SET author = 'Bosun' WHERE id = 2",
        "UPDATE journal SET at = 'never' WHERE id = 2",
        "UPDATE journal_digest SET digest = NULL WHERE table_name = 'attachment'",
        "DELETE FROM journal WHERE id = 2",
        "DELETE FROM journal WHERE id = (SELECT max(id) FROM journal)",
        "DELETE FROM journal_digest WHERE entry_id = 2",
        "INSERT INTO journal SELECT max(id) + 1, form, at, author, source, action, hash, hash FROM journal",
        "DROP TABLE journal_digest",
    ],
)
def test_a_changed_journal_is_damage(book, statement):
    sql(book, statement)
    assert not verdict(book).ok


def test_editing_an_altered_row_in_the_program_does_not_launder_it(book):
    sql(book, "UPDATE item SET particulars = json_set(particulars, '$.ldbf_n', 600000) WHERE tag = 'L'")
    change_item(book, "L", location="Forecastle")
    assert "changed outside the program" in verdict(book).problems[0]


@pytest.mark.parametrize(
    ("spoil", "fate"), [(lambda path: path.write_bytes(b"%PDF-1.5"), "was changed"), (Path.unlink, "is missing")]
)
def test_an_altered_or_missing_attachment_is_named(book, spoil, fate):
    spoil(*book.folder.glob("attachments/*/*"))
    (problem,) = verdict(book).problems
    assert "scan.pdf" in problem and fate in problem


def test_a_stray_file_is_only_a_note(book):
    (book.folder / "attachments" / "stray.pdf").write_bytes(b"%PDF-")
    found = verdict(book)
    assert found.ok and "stray.pdf" in found.notes[0]


def test_a_seal_holds_after_later_writes(book):
    seal = verdict(book).seal
    inspect(book, "L")
    assert verdict(book, f" {seal.upper()} ").ok


def test_only_the_seal_shows_a_rollback_even_after_new_writes(book):
    record = inspect(book, "L", "unfit")
    seal = verdict(book).seal
    number = int(seal.partition("-")[0])
    sql(book, "DELETE FROM record WHERE id = ?", record)
    sql(book, "DELETE FROM revalidation WHERE id = (SELECT max(id) FROM revalidation)")
    sql(book, "DELETE FROM journal_digest WHERE entry_id = ?", number)
    sql(book, "DELETE FROM journal WHERE id = ?", number)
    assert verdict(book).ok
    assert "rolled back" in verdict(book, seal).problems[0]
    inspect(book, "L")
    assert "does not match the seal" in verdict(book, seal).problems[0]


@pytest.mark.parametrize("seal", ["3", "3-abc", "-" + "a" * 32])
def test_a_part_of_a_seal_is_refused(book, seal):
    with pytest.raises(Refused, match="not a seal"):
        verdict(book, seal)


def test_a_clock_run_backwards_is_only_a_note(book):
    with clock.set_to(NOW - timedelta(hours=3)):
        inspect(book, "L")
    found = verdict(book)
    assert found.ok and "clock ran backwards" in found.notes[0]


@pytest.mark.parametrize("table", ["account", "item", "position", "record", "attachment", "revalidation"])
def test_a_removed_last_row_is_still_missed_after_the_next_one_is_written(book, table):
    add(book, "X", "fitting")
    sql(book, f"DELETE FROM {table} WHERE id = (SELECT max(id) FROM {table})")
    add(book, "Y", "fitting")
    set_position(book, "P3")
    act(book, add_account, "mate", PASSWORD, {"role": "officer"})
    log_record(book, "certificate", "L", uploads=[Upload("scan.pdf", b"%PDF-1.4")])
    assert any("was removed" in problem for problem in verdict(book).problems)
