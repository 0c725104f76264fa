import hashlib

from shipmoor.store import journal
from tests.deck import inspect, sql
from tests.support import change_item


def test_a_transaction_makes_one_entry_that_follows_the_last(deck):
    ((number, last_hash),) = sql(deck, "SELECT max(id), hash FROM journal")
    record = inspect(deck, "L")
    added = sql(deck, "SELECT previous, author, substr(at, 1, 10) FROM journal WHERE id > ?", number)
    assert added == [(last_hash, "Master", "2026-12-01")]
    assert ("record", record) in sql(deck, "SELECT table_name, row_id FROM journal_digest WHERE entry_id > ?", number)


def test_a_transaction_that_changes_nothing_makes_no_entry(deck):
    before = sql(deck, "SELECT * FROM journal")
    change_item(deck, "L", diameter_mm=40)
    assert sql(deck, "SELECT * FROM journal") == before


def test_a_digest_has_a_fixed_form_that_a_new_empty_column_does_not_disturb():
    expected = hashlib.sha256(b'{"id":1,"tag":"R\\u00f8"}').hexdigest()
    assert journal.row_digest({"tag": "Rø", "id": 1, "added_later": None}) == expected
