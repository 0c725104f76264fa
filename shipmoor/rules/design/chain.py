"""A chain cable's strength and mass: from its certificate, or from IACS Rec.10 tables 2 and 3."""

from typing import NamedTuple

from shipmoor.rules.design.lookup import Row, table
from shipmoor.rules.design.outfit import Outfit
from shipmoor.rules.design.working import Inputs

SHACKLE_M = 27.5  # the length for which table 3 gives each mass


class Chain(NamedTuple):
    grade: int | None
    diameter_mm: float | None
    breaking_kn: float | None
    mass_kg_m: float | None

    @property
    def name(self) -> str:
        size = f"{self.diameter_mm:g} mm chain" if self.diameter_mm else "the chain"
        return f"{size} of grade {self.grade}" if self.grade else size


def row_for_diameter(name: str, diameter_mm: float | None) -> Row | None:
    """Return the named table's row for this diameter, or None if it is not listed. Nothing is interpolated."""
    return next((row for row in table(name).rows if row["diameter_mm"] == diameter_mm), None)


def table_chain(grade: int | None, diameter_mm: float | None) -> Chain:
    """Return a chain as the tables give it. The mass is with Dee shackles, the heavier of the two kinds."""
    loads, masses = row_for_diameter("chain_test_loads", diameter_mm), row_for_diameter("chain_masses", diameter_mm)
    breaking_kn = loads[f"breaking_{grade}_kn"] if loads and grade else None
    mass_kg_m = masses["dee_shackle_kg"] / SHACKLE_M if masses else None
    return Chain(grade, diameter_mm, breaking_kn, mass_kg_m)


def chains_of(inputs: Inputs, outfit: Outfit) -> list[Chain]:
    """Return the ship's own chain if any of its values is given, and otherwise each chain that the table offers."""
    if not any(name in inputs for name in ("chain_grade", "chain_diameter_mm", "chain_breaking_n", "chain_mass_kg_m")):
        return [table_chain(grade, size) for grade in (1, 2) if (size := outfit.diameter_mm(grade))]
    grade = inputs.get("chain_grade")
    table_diameter_mm = outfit.diameter_mm(grade) if grade else None
    chain = table_chain(grade, inputs.get("chain_diameter_mm", table_diameter_mm))
    if "chain_breaking_n" in inputs:
        chain = chain._replace(breaking_kn=inputs["chain_breaking_n"] / 1000)
    return [chain._replace(mass_kg_m=inputs.get("chain_mass_kg_m", chain.mass_kg_m))]
