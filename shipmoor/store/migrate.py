"""Upgrades a database to this release's schema."""

from pathlib import Path

from sqlalchemy import Connection, column, select, table

from shipmoor import bundled_folder
from shipmoor.errors import Damaged, Refused, StorageError
from shipmoor.store.engine import DAMAGED_MESSAGE, open_engine

MIGRATIONS = bundled_folder("migrations")
_SQLITE_MASTER = table("sqlite_master", column("name"), column("type"))
_ALEMBIC_VERSION = table("alembic_version", column("version_num"))


def known_revisions() -> list[str]:
    """Return this release's schema revisions, oldest first.

    They are read from the file names, because importing Alembic would slow every start.
    """
    return sorted(path.name.partition("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def revision_of(connection: Connection) -> str | None:
    """Return the database's schema revision, or None if it is empty. Raise if this release cannot read it."""
    table_names = connection.scalars(select(_SQLITE_MASTER.c.name).where(_SQLITE_MASTER.c.type == "table")).all()
    if not table_names:
        return None
    if _ALEMBIC_VERSION.name not in table_names:
        raise Damaged(DAMAGED_MESSAGE)
    revision: str | None = connection.scalar(select(_ALEMBIC_VERSION.c.version_num))
    if revision is None:
        raise Damaged(DAMAGED_MESSAGE)
    if revision not in known_revisions():
        raise Refused(
            f"These records were written by a newer shipmoor (data format {revision}; this one reads up to "
            f"{known_revisions()[-1]}). Install the newer version. Nothing was changed."
        )
    return revision


def upgrade(database: Path) -> None:
    """Run all pending migrations in one transaction, so that a failure leaves the old data as it was."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    # With foreign keys on, Alembic's batch mode would delete the children of a table that it rebuilds.
    engine = open_engine(database, foreign_keys=False)
    try:
        with engine.execution_options(writes=True).begin() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
            if connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise StorageError("It would have left records that point at nothing.")
    finally:
        engine.dispose()
