"""A table of text that a page and a PDF both show."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    title: str
    head: Sequence[str]
    shares: Sequence[float]
    rows: Sequence[Sequence[str]]
    note: str = ""
