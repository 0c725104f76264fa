"""The scale on which a fibre rope's abrasion is graded. Makers' scales differ in length and in direction."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from shipmoor.errors import Refused

LOWEST_GRADE, HIGHEST_GRADE = 0, 10  # of any scale
_SCALE = re.compile(r"([0-9]{1,2}) ?(?:[-–]|to) ?([0-9]{1,2})")


class Scale(NamedTuple):
    new: int = 1
    worst: int = 7

    def __str__(self) -> str:
        return f"{self.new}-{self.worst}"

    @property
    def in_words(self) -> str:
        return f"{self.new} (new) to {self.worst}"

    @property
    def descends(self) -> bool:
        return self.worst < self.new

    def has(self, grade: float) -> bool:
        return min(self) <= grade <= max(self)

    def wear(self, grade: float) -> float:
        """Return a grade as a share of the scale, from 0 for new to 1. A grade that is off the scale counts as 1."""
        return (grade - self.new) / (self.worst - self.new) if self.has(grade) else 1

    def grade_at(self, wear: float) -> int:
        """Return the first grade that has at least this share of wear."""
        steps = math.ceil(round(wear * abs(self.worst - self.new), 6))
        return self.new - steps if self.descends else self.new + steps


DEFAULT_SCALE = Scale()


def parse_scale(text: str) -> Scale:
    """Return the scale that text such as "5-1" gives, or raise Refused."""
    match = _SCALE.fullmatch(text.strip().lower())
    scale = Scale(int(match[1]), int(match[2])) if match else None
    if scale is None or scale.new == scale.worst or max(scale) > HIGHEST_GRADE:
        raise Refused(
            f"Abrasion scale: “{text[:40]}” is not a scale. Give the grade of a new rope and then the worst grade, "
            f"each from {LOWEST_GRADE} to {HIGHEST_GRADE}. Example: 5-1. In a spreadsheet, format the cell as text.",
            "abrasion_scale",
        )
    return scale


def check_discard_grade(criteria: Mapping[str, Any], inherited: Scale = DEFAULT_SCALE) -> None:
    """Raise Refused unless the discard grade is a worn grade of the scale in these criteria, or else of `inherited`."""
    scale = parse_scale(criteria["abrasion_scale"]) if "abrasion_scale" in criteria else inherited
    grade = criteria.get("max_abrasion")
    if grade is not None and (grade == scale.new or not scale.has(grade)):
        raise Refused(
            f"The discard grade {grade} does not fit the abrasion scale, which runs from {scale.in_words}. "
            "Correct the grade, or enter the maker's scale.",
            "max_abrasion",
        )
