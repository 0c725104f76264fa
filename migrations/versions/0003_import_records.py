"""No table changes. There are new kinds of record for imports, which release 1.1.0 cannot read."""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    pass
