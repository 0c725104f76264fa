"""No table changes. Records now hold details that release 1.0.0 would misjudge, so it must refuse this data."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
