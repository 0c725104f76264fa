"""A calculation's working, set out so that a surveyor can redo it by hand."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shipmoor.rules.design.inputs import DESIGN_FIELDS
from shipmoor.units import show_force, show_number

Inputs = Mapping[str, Any]
IMO = "Circ.1175/Rev.1"
LR_SHIPS = "LR Ships Pt 3 Ch 13"
LR_TUGS = "LR Ships Pt 4 Ch 3"
LR_NAVAL = "LR Naval Ships Vol 1 Pt 3 Ch 5"
_LABELS = {design_field.name: design_field.label for design_field in DESIGN_FIELDS}
_TOML_KEY = re.compile(rf" \(({'|'.join(name.removesuffix('_n') for name in _LABELS)})\)")


class Step(NamedTuple):
    what: str
    working: str
    result: str
    clause: str


@dataclass
class Section:
    title: str
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    about_anchoring: bool = False

    @property
    def plain_notes(self) -> list[str]:
        """Return the notes without the keys of SHIP.toml, which the reader of a page or a PDF has no use for."""
        return [_TOML_KEY.sub("", note) for note in self.notes]

    def step(self, what: str, working: str, result: str, clause: str) -> None:
        self.steps.append(Step(what, working, result, clause))

    def has(self, inputs: Inputs, what: str, *names: str) -> bool:
        """Return whether these inputs are all given. If not, add a note that names the missing ones."""
        if missing := [input_label(name) for name in names if name not in inputs]:
            self.notes.append(f"{what} cannot be worked out without: {', '.join(missing)}.")
        return not missing


def input_label(name: str) -> str:
    """Return an input's label on the form, followed by its key in SHIP.toml."""
    return f"{_LABELS[name]} ({name.removesuffix('_n')})"


def figure(number: float, places: int = 3) -> str:
    """Return a number as text, rounded for display only."""
    return show_number(number, places)


def force(force_kn: float) -> str:
    """Return a force as text, in kN and tonnes."""
    return show_force(force_kn * 1000, "kN")
