"""The working of the design basis, the same on the page and in the PDF."""

from shipmoor.documents.kit.blocks import Block, Part, Table, Text
from shipmoor.rules.design import Design
from shipmoor.rules.design.working import Section


def _part(section: Section) -> Part[Block]:
    blocks: list[Block] = []
    if section.steps:
        head = ("Step", "Working", "Result", "Clause")
        blocks.append(Table("", head, (3, 5, 3.4, 2.8), section.steps, layout="steps"))
    blocks += (Text(note, "note", "info") for note in section.plain_notes)
    return Part(section.title, blocks, folded=section.about_anchoring)


def design_working(design: Design) -> list[Part[Block]]:
    """Return a part for each section of the calculation. A page folds away those about anchoring."""
    return [_part(section) for section in design.sections]
