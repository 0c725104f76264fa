"""The anchors and chain that a table asks for."""

from dataclasses import dataclass

from shipmoor.rules.design.lookup import Row, Table, table


@dataclass(frozen=True)
class Outfit:
    """A ship's anchors and chain. A value is None where no built-in table gives it."""

    anchors: int | None = None
    anchor_mass_kg: float | None = None
    chain_length_m: float | None = None  # for all the anchors together
    grade_1_mm: float | None = None
    grade_2_mm: float | None = None

    def diameter_mm(self, grade: int) -> float | None:
        """Return the chain diameter for a grade. Rec.10 table 1 has one column for grades 2 and 3."""
        return self.grade_1_mm if grade == 1 else self.grade_2_mm


def anchor_table(ship_type: str) -> Table:
    return table("fishing_anchors" if ship_type == "fishing vessel" else "small_ship_anchors")


def outfit_of(row: Row | None) -> Outfit:
    if row is None:
        return Outfit()
    return Outfit(
        int(row["anchors"]), row["anchor_mass_kg"], row["chain_length_m"], row["grade_1_mm"], row.get("grade_2_mm")
    )
