"""A row on its way in, and the report of a whole import."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from shipmoor.errors import Refused, StorageTrouble

ADDED, UPDATED, UNCHANGED = "added", "updated", "unchanged"


@dataclass(slots=True)
class Row:
    """`values` has a key for each column in the sheet; a blank or unknown cell is None."""

    number: int
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    outcome: str | None = None
    done: bool = False


@dataclass
class Report:
    rows: list[Row] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # of the file as a whole
    notes: list[str] = field(default_factory=list)
    questions: dict[str, str] = field(default_factory=dict)  # by the habit that settles each
    unknown_words: dict[tuple[str, str], int] = field(default_factory=dict)  # column and word, to its count of rows

    @property
    def refused(self) -> bool:
        return bool(self.problems or self.questions or self.unknown_words or any(row.problems for row in self.rows))

    @property
    def counts(self) -> dict[str, int]:
        outcomes = Counter(row.outcome for row in self.rows)
        return {name: outcomes[name] for name in (ADDED, UPDATED, UNCHANGED)}

    @property
    def warnings(self) -> list[str]:
        return self.notes + [f"Row {row.number}: {warning}" for row in self.rows for warning in row.warnings]


def each_sound(rows: list[Row], step: Callable[[Row], None]) -> None:
    """Take the step for each row that has no problem yet. A refusal becomes that row's problem."""
    for row in rows:
        if not row.problems:
            try:
                step(row)
            except StorageTrouble:
                raise
            except Refused as refusal:
                row.problems.append(str(refusal))
        row.done = True
