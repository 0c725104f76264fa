"""No table changes. Earlier versions would misjudge abrasion scales, unapproved limits and plans with ranges."""

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    pass
