"""Keeps the accounts as they are through a restore, so that it reopens none and brings back no old password."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, select

from shipmoor.logbook.book import Writing
from shipmoor.store.journal import matches_journal
from shipmoor.store.models import AccountRow

_Account = dict[str, Any]


def later_accounts(own: Connection, backup: Connection) -> list[_Account]:
    """Return the accounts that the backup lacks, or has otherwise. One that was altered from outside is left out."""
    in_backup = set(backup.execute(select(AccountRow.__table__)))
    differing = (row for row in own.execute(select(AccountRow.__table__)) if row not in in_backup)
    return [row._asdict() for row in differing if matches_journal(own, AccountRow.__tablename__, row.id)]


def keep_accounts(writing: Writing, accounts: Sequence[_Account]) -> None:
    """Write these accounts into the restored records."""
    for account in accounts:
        row = writing.session.scalar(select(AccountRow).filter_by(username=account["username"]))
        if row is None:
            is_id_free = writing.session.get(AccountRow, account["id"]) is None
            row = AccountRow(id=account["id"] if is_id_free else None)
            writing.session.add(row)
        for name in account.keys() - {"id"}:
            setattr(row, name, account[name])
        writing.session.flush()
