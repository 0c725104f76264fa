"""The database tables. Only the migrations create them.

Particulars and details are JSON, described and checked by the `Field` tables in `shipmoor.rules`: most are blank
for any one kind, and a new one must not disturb the digests of rows already journalled.
"""

from datetime import date
from typing import Any, ClassVar

from sqlalchemy import JSON, ForeignKey, Index, MetaData
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

# An id is never used twice, so that a new row cannot be mistaken for one that was disposed of or removed.
_NEVER_REUSE_IDS = {"sqlite_autoincrement": True}


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "pk": "pk_%(table_name)s",
        }
    )
    type_annotation_map: ClassVar = {dict[str, Any]: JSON, list[int]: JSON}


class ShipRow(Base):
    __tablename__ = "ship"

    id: Mapped[int] = mapped_column(primary_key=True)
    particulars: Mapped[dict[str, Any]]
    settings: Mapped[dict[str, Any]]
    version: Mapped[int] = mapped_column(default=1)


class AccountRow(Base):
    __tablename__ = "account"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    username: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    rank: Mapped[str]
    role: Mapped[str]
    password_hash: Mapped[str]
    sign_in_token: Mapped[str]  # changing it ends every sign-in
    last_day: Mapped[date | None]
    closed: Mapped[bool] = mapped_column(default=False)


class ItemRow(Base):
    __tablename__ = "item"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    tag: Mapped[str]
    tag_key: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[str]
    particulars: Mapped[dict[str, Any]]
    version: Mapped[int] = mapped_column(default=1)


class PositionRow(Base):
    __tablename__ = "position"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    name_key: Mapped[str] = mapped_column(unique=True)
    winch_id: Mapped[int | None] = mapped_column(ForeignKey("item.id"))
    lead: Mapped[list[int]]
    particulars: Mapped[dict[str, Any]]
    version: Mapped[int] = mapped_column(default=1)


class RecordRow(Base):
    """One version of a record. It is never updated: a later record replaces or voids it."""

    __tablename__ = "record"
    __table_args__ = (
        Index(None, "day"),
        Index(None, "entered_at"),
        Index(None, "event", "day"),
        Index(None, "item_id", "day"),
        Index(None, "position_id", "day"),
        _NEVER_REUSE_IDS,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    event: Mapped[str]
    day: Mapped[date]
    item_id: Mapped[int | None] = mapped_column(ForeignKey("item.id"))
    position_id: Mapped[int | None] = mapped_column(ForeignKey("position.id"))
    about: Mapped[int | None] = mapped_column(index=True)
    details: Mapped[dict[str, Any]]
    remarks: Mapped[str | None]
    done_by: Mapped[str | None]
    author_id: Mapped[int | None] = mapped_column(ForeignKey("account.id"))
    author: Mapped[str]  # name and rank as they were then
    source: Mapped[str]  # web, console or import
    entered_at: Mapped[str]  # ISO 8601, UTC
    origin: Mapped[int | None] = mapped_column(index=True)  # the first version; None in the first version
    replaces: Mapped[int | None] = mapped_column(unique=True)
    reason: Mapped[str | None]
    void: Mapped[bool] = mapped_column(default=False)
    submission: Mapped[str | None] = mapped_column(unique=True)  # so that sending twice records once


class AttachmentRow(Base):
    """Links a record to a file, which is stored once under its digest however many records share it."""

    __tablename__ = "attachment"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    record_id: Mapped[int] = mapped_column(ForeignKey("record.id"), index=True)
    sha256: Mapped[str] = mapped_column(index=True)
    name: Mapped[str]
    media_type: Mapped[str]
    size: Mapped[int]


class RevalidationRow(Base):
    """The effect of one change on the plan and the findings, as judged at the time."""

    __tablename__ = "revalidation"
    __table_args__ = _NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[str]
    author: Mapped[str]
    action: Mapped[str]
    touches_plan: Mapped[bool] = mapped_column(index=True)
    outcome: Mapped[dict[str, Any]]


class JournalRow(Base):
    __tablename__ = "journal"

    id: Mapped[int] = mapped_column(primary_key=True)
    form: Mapped[int]
    at: Mapped[str]
    author: Mapped[str]
    source: Mapped[str]
    action: Mapped[str]
    previous: Mapped[str]
    hash: Mapped[str]


class DigestRow(Base):
    """The digest of one row, as one journal entry left it."""

    __tablename__ = "journal_digest"
    __table_args__ = (Index(None, "table_name", "row_id", "entry_id"),)

    entry_id: Mapped[int] = mapped_column(ForeignKey("journal.id"), primary_key=True)
    table_name: Mapped[str] = mapped_column(primary_key=True)
    row_id: Mapped[int] = mapped_column(primary_key=True)
    digest: Mapped[str | None]  # None: this entry disposed of the row
