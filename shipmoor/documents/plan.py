"""The plan, and its one-page extract for the pilot card."""

from collections import Counter
from datetime import date

from reportlab.platypus import KeepInFrame

from shipmoor.documents.deck import deck_drawing
from shipmoor.documents.deck_figure import DeckFigure
from shipmoor.documents.pdf import Document
from shipmoor.documents.plan_content import (
    FITTING_HEAD,
    TITLE,
    Edition,
    component_text,
    design_facts,
    fitting_cells,
    loading_cells,
    plan_tables,
)
from shipmoor.rules.plan import missing_from
from shipmoor.ship.ship import Ship


def _begin(ship: Ship, edition: Edition, title: str, day: date, wide: bool) -> Document:
    revision, about = edition.revision, edition.plan["ship"]
    footer = f"{edition.name}, approved by {revision.author}" if revision else "Draft, not approved"
    outdated = "" if edition.current or revision is None else " · NOT THE CURRENT RIGGING"
    document = Document(ship, title + outdated, day, footer, draft=revision is None, wide=wide)
    document.add(title, "title")
    number = f", IMO {about['imo_number']}" if about["imo_number"] else ""
    document.add(f"{about['name']}, {about['type']}{number}. {edition.standing}", "strong")
    return document


def plan_pdf(ship: Ship, edition: Edition, day: date) -> bytes:
    document, unit, revision = _begin(ship, edition, TITLE, day, wide=True), ship.settings.force_unit, edition.revision
    document.story.append(DeckFigure(document, deck_drawing(edition.drawn, edition.marks)))
    marked = "The drawing shows each line's tag and state on the day of printing. " * bool(edition.marks)
    document.add(f"{marked}The master's approval is not a class approval.", "note")
    document.facts(design_facts(edition.plan, unit))
    if revision and (revision.details["fails"] or revision.remarks):
        document.add("Approval", "heading")
        document.facts(
            [
                ("Fails open at approval", "\n".join(revision.details["fails"]) or "None"),
                ("The master's reason", revision.remarks or ""),
            ]
        )
    if missing := missing_from(edition.plan):
        document.add("What Circ.1175/Rev.1 5.2 asks for, and this plan lacks", "heading")
        document.add("\n".join(f"{each}." for each in missing))
    for table in plan_tables(edition.plan, unit):
        document.add_table(table)
    if edition.changes:
        document.add("Changes since the revision before", "heading")
        document.table(("Change",), [(each,) for each in edition.changes], (1,))
    return document.render()


def pilot_card_pdf(ship: Ship, edition: Edition, day: date) -> bytes:
    document, unit, plan = (
        _begin(ship, edition, "Mooring and towing: extract for the pilot card", day, wide=False),
        ship.settings.force_unit,
        edition.plan,
    )
    failing = {key: mark for key, mark in edition.marks.items() if mark[0] == "fail"}
    document.story.append(DeckFigure(document, deck_drawing(edition.drawn, failing)))
    facts = design_facts(plan, unit)
    document.facts([*facts[:2], *facts[4:]])
    lines = Counter(
        (
            place.get("service", "not stated"),
            component_text(place["line"], unit, False),
            component_text(place.get("tail"), unit, False) or "none",
        )
        for place in plan["positions"]
        if "line" in place
    )
    document.add("Lines", "subheading")
    document.table(
        ("No.", "Service", "Line", "Tail"),
        [(count, *sort) for sort, count in lines.items()],
        (0.6, 1.1, 6, 4.6),
        padding=1.5,
    )
    alike: dict[tuple[str, ...], list[str]] = {}
    for each in sorted(plan["fittings"], key=lambda each: "tow_n" not in each):
        if each["kind"] == "fitting":
            cells = fitting_cells({key: value for key, value in each.items() if key not in ("x_m", "y_m")}, unit)
            alike.setdefault((*cells, *loading_cells(each, unit)), []).append(each["tag"])
    document.add("Fittings: SWL is the limit for mooring, TOW for towing", "subheading")
    rows = [(", ".join(tags), *cells) for cells, tags in alike.items()]
    document.table(FITTING_HEAD, rows, (2.2, 2, 1.7, 2.2, 2, 2.2, 2.6, 1.5), padding=1.5)
    if barred := [each for each in plan["fittings"] if "barred" in each]:
        document.add(f"DO NOT USE: {', '.join('{tag} ({barred})'.format_map(each) for each in barred)}.", "strong")
    document.story = [KeepInFrame(0, 0, document.story, mode="shrink")]
    return document.render()
