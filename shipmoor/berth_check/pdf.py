"""The report of a berth check, with every assumption (Rec.10 A.2)."""

from datetime import date
from pathlib import Path

from shipmoor.berth_check import content
from shipmoor.berth_check.check import Check
from shipmoor.documents.deck_drawing.draw import deck_drawing
from shipmoor.documents.deck_drawing.figure import DeckFigure
from shipmoor.documents.kit.pdf import Document
from shipmoor.ship.ship import Ship


def berth_pdf(ship: Ship, check: Check, day: date, folder: Path | None = None) -> bytes:
    document = Document(ship, f"Berth check: {check.berth['name']}", day)
    document.folder = folder
    document.add(document.title, "title")
    document.add(content.verdict_of(check)[1], "strong")
    document.facts(content.headline_facts(ship, check))
    document.add(content.LEFT_OUT, "note")
    document.add("Each line's worst load, against its limit", "subheading")
    plan, pattern, marks = content.loaded_deck(ship, check)
    document.story.append(DeckFigure(document, deck_drawing(plan, marks, pattern=pattern)))
    document.add("The berth, to scale, with the bollards' numbers", "subheading")
    document.story.append(DeckFigure(document, content.quay_plan(check)))
    document.story.append(DeckFigure(document, content.wind_rose(check), share=0.5))
    document.add("Flags", "heading")
    document.table(("Level", "What"), check.flags, (1, 9))
    document.add("Defaults used in place of the ship's own figures", "heading")
    document.table(("Default",), [(each,) for each in content.default_lines(check)], (1,))
    winds = [f"{angle}°: {int(speed * 10) / 10}" for angle, speed in check.limiting_winds.items()]
    document.add("Limiting wind in m/s, by its angle from the bow to port", "heading")
    document.add("; ".join(winds) + ".")
    for table in (*content.result_tables(ship, check), *content.assumption_tables(ship, check)):
        document.add_table(table)
    return document.render()
