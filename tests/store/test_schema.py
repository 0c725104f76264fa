import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from shipmoor.errors import Refused
from shipmoor.logbook.book import Logbook
from shipmoor.store import journal
from shipmoor.store.models import Base
from tests.deck import dump, sql


def test_the_migrations_build_what_the_models_describe(bare):
    with bare.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_the_journal_covers_every_table_but_its_own():
    assert set(Base.metadata.tables) - set(journal.TABLES) == {"journal", "journal_digest"}


@pytest.mark.parametrize(("pragma", "value"), [("journal_mode", "wal"), ("synchronous", 2), ("foreign_keys", 1)])
def test_the_database_is_opened_to_survive_a_power_cut(bare, pragma, value):
    with bare.engine.connect() as connection:
        assert connection.exec_driver_sql(f"PRAGMA {pragma}").scalar() == value


def test_a_newer_releases_data_is_refused_untouched(bare):
    sql(bare, "UPDATE alembic_version SET version_num = '9999'")
    before = dump(bare)
    with pytest.raises(Refused, match="newer"):
        Logbook(bare.folder)
    assert dump(bare) == before
