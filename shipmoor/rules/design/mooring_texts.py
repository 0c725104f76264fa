"""The two texts that size mooring lines. They share their formulas, and differ in which ships each applies to."""

from typing import NamedTuple

from shipmoor.rules.design.working import IMO, LR_NAVAL, Inputs


class MooringText(NamedTuple):
    """The name of one set of rules, and its clause number for each subject."""

    name: str
    table: str
    added_for_area: str
    wind: str
    strength: str
    formula: str
    limit: str
    higher_wind: str
    number_of_lines: str
    adjusted: str
    springs: str
    more_springs: str

    def cite(self, *clauses: str) -> str:
        return f"{self.name} {', '.join(clauses)}"


MERCHANT = MooringText(
    name=IMO,
    table="table 1",
    added_for_area="A.2.2",
    wind="A.3.1.3",
    strength="A.3.2",
    formula="A.3.2.1",
    limit="A.3.2.2",
    higher_wind="A.3.2.3",
    number_of_lines="A.3.3",
    adjusted="A.3.3.4",
    springs="A.3.3.6",
    more_springs="A.3.3.7",
)
NAVAL = MooringText(
    name=LR_NAVAL,
    table="table 5.6.1",
    added_for_area="6.2.2",
    wind="6.3.3",
    strength="6.3.6 to 6.3.8",
    formula="6.3.6",
    limit="6.3.7",
    higher_wind="6.3.8",
    number_of_lines="6.3.9, 6.3.10",
    adjusted="6.3.9",
    springs="6.3.10",
    more_springs="6.3.10",
)


def mooring_text_for(inputs: Inputs) -> MooringText:
    return NAVAL if inputs.get("naval") else MERCHANT
