"""A row on its way in, and the report of a whole import."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from shipmoor.errors import Refused, StorageTrouble

ADDED, UPDATED, UNCHANGED = "added", "updated", "unchanged"


Progress = Callable[[float, str], None]
Each = TypeVar("Each")


@dataclass
class Tracked(Generic[Each]):
    """A list that reports how far a loop over it has come, between two shares of the whole work."""

    listed: list[Each]
    progress: Progress
    start: float
    end: float
    doing: str

    def __iter__(self) -> Iterator[Each]:
        for place, each in enumerate(self.listed):
            if place % 500 == 0:
                self.progress(self.start + (self.end - self.start) * place / len(self.listed), self.doing)
            yield each


@dataclass(slots=True)
class Row:
    """`values` has a key for each column in the sheet; a blank or unknown cell is None."""

    number: int
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    outcome: str | None = None
    waiting: bool = False  # for the answer to a question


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


def each_sound(rows: Iterable[Row], step: Callable[[Row], None]) -> None:
    """Take the step for each row that has no problem yet. A refusal becomes that row's problem."""
    for row in rows:
        if not (row.problems or row.waiting):
            try:
                step(row)
            except StorageTrouble:
                raise
            except Refused as refusal:
                row.problems.append(str(refusal))
