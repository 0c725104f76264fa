"""Which paragraphs of SOLAS II-1/3-8 apply, and which circulars follow."""

from shipmoor.rules.design.working import Section, figure
from shipmoor.ship.particulars import Particulars
from shipmoor.units import show_day

LARGE_GT = 3000
_APPLIES_TEXT = {True: "Applies", False: "Does not apply", None: "Not known"}


def solas_paragraphs(ship: Particulars) -> dict[int, bool | None]:
    """Return whether each paragraph applies, by its number. The answer is None if the particulars do not say."""
    large = None if ship.gross_tonnage is None else ship.gross_tonnage >= LARGE_GT

    def applies_if_new(right_size: bool | None) -> bool | None:
        conditions = (ship.is_new_ship, right_size)
        if False in conditions:
            return False
        return None if None in conditions else True

    since_2007 = ship.built_since_2007
    return {
        4: since_2007,
        5: since_2007,
        6: since_2007,
        7: applies_if_new(large),
        8: applies_if_new(None if large is None else not large),
        9: True,
    }


def _add_circulars_step(ship: Particulars, section: Section) -> None:
    if ship.is_new_ship:
        circulars = "Circ.1175/Rev.1, Circ.1619 and Circ.1620"
    elif ship.built_since_2024:
        circulars = "Circ.1175/Rev.1 and Circ.1620"
    elif ship.built_since_2007 and ship.built_since_2024 is False:
        circulars = "The original Circ.1175, and Circ.1620"
        section.notes.append(
            "The original Circ.1175 is not built in: the ship's own documents come before this calculation."
        )
    else:
        circulars = "Circ.1620"
    if ship.is_new_ship is None:
        circulars += "; the others are not known"
    elif not ship.is_new_ship and ship.built_since_2024:
        section.notes.append("Circ.1619 is for new ships. For this ship, its figures below are guidance.")
    elif not ship.is_new_ship and ship.built_since_2024 is None:
        section.notes.append(
            "Circ.1619 is guidance for this ship. So is Circ.1175/Rev.1, unless the keel was laid from 2024."
        )
    elif not ship.is_new_ship:
        section.notes.append(
            "Circ.1175/Rev.1 and Circ.1619 are for new ships. For this ship, the figures below are guidance."
        )
    working = "From the above. Circ.1175/Rev.1 is also for any keel laid from 01 Jan 2024"
    section.step("Circulars", working, circulars, "Circ.1175/Rev.1 1.2; Circ.1619 1.2; Circ.1620 1.2")


def _note_missing_dates(ship: Particulars, in_doubt: bool, section: Section) -> None:
    if ship.is_new_ship is None and (ship.contract_date or ship.keel_date):
        section.notes.append(
            "Give the delivery date. Delivery from 01 Jan 2027 would bring in paragraph 7 or 8 (SOLAS II-1/3-8.2.3)."
        )
    elif in_doubt:
        section.notes.append("Give the contract, keel and delivery dates and the gross tonnage to settle the rest.")
    if ship.is_presumed_delivered:
        section.notes.append(
            "No delivery date is given. The ship was begun before 2017, so delivery is presumed before 2027. "
            "That is not a rule of SOLAS: give the date to be sure."
        )
    delivered_late = ship.delivery_date and ship.delivery_date.year >= 2027
    if not ship.contract_date and ship.built_since_2024 and not delivered_late:
        section.notes.append("No contract date is given, so the keel date is used. A contract could change the answer.")


def applicability(ship: Particulars) -> Section:
    """Return the section that explains which paragraphs and circulars apply."""
    section = Section("Which rules apply")
    applies = solas_paragraphs(ship)
    contract, keel, delivery = map(show_day, (ship.contract_date, ship.keel_date, ship.delivery_date))
    tonnage = figure(ship.gross_tonnage) if ship.gross_tonnage else "unknown"
    section.step(
        "Paragraphs 4 to 6: fittings of enough strength, marked",
        f"Keel laid {keel}, against 01 Jan 2007",
        _APPLIES_TEXT[applies[4]],
        "SOLAS II-1/3-8.1",
    )
    working = (
        f"Contract {contract}, against 01 Jan 2024; with no contract, keel {keel}, against 01 Jul 2024; "
        f"or delivery {delivery}, against 01 Jan 2027"
    )
    section.step(
        "A new ship",
        working,
        {True: "Yes", False: "No", None: _APPLIES_TEXT[None]}[ship.is_new_ship],
        "SOLAS II-1/3-8.2",
    )
    section.step(
        "Paragraph 7: design and selection",
        f"For a new ship of 3,000 GT or more; this ship's tonnage is {tonnage}",
        _APPLIES_TEXT[applies[7]],
        "SOLAS II-1/3-8.7",
    )
    section.step(
        "Paragraph 8: the same, as far as practicable",
        "For a new ship under 3,000 GT",
        _APPLIES_TEXT[applies[8]],
        "SOLAS II-1/3-8.8",
    )
    section.step("Paragraph 9: inspection and maintenance", "Every ship", _APPLIES_TEXT[True], "SOLAS II-1/3-8.9")
    _add_circulars_step(ship, section)
    _note_missing_dates(ship, None in applies.values(), section)
    if ship.type == "fishing vessel" or (ship.gross_tonnage or LARGE_GT) < 500:
        section.notes.append("Whether SOLAS covers a ship of this size and trade is for the flag State to say.")
    return section
