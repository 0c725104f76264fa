"""The plan, and its one-page extract for the pilot card."""

from collections import Counter
from datetime import date
from pathlib import Path

from shipmoor.documents.deck_drawing.draw import deck_drawing, end_drawings, left_out
from shipmoor.documents.deck_drawing.figure import DeckFigure, figure_within, sheet_figure
from shipmoor.documents.kit.pdf import Document
from shipmoor.documents.mooring_plan.content import (
    FITTING_HEAD,
    TITLE,
    Edition,
    component_text,
    design_facts,
    fitting_cells,
    loading_cells,
    pattern_marks,
    plan_tables,
)
from shipmoor.documents.mooring_plan.patterns import pattern_table, pattern_title, towing_table
from shipmoor.rules.geometry.arrangement import Plan, pattern_for, patterns_of
from shipmoor.rules.mooring_plan.draft import missing_from
from shipmoor.ship.positions import ALONGSIDE
from shipmoor.ship.ship import Ship
from shipmoor.units import counted


def _begin(ship: Ship, edition: Edition, title: str, day: date, wide: bool, folder: Path | None) -> Document:
    revision = edition.revision
    footer = f"{edition.name}, approved by {revision.author}" if revision else "Draft, not approved"
    outdated = "" if edition.current or revision is None else " · NOT THE CURRENT RIGGING"
    document = Document(ship, title + outdated, day, footer, draft=revision is None, wide=wide)
    document.folder = folder
    document.add(title, "title")
    return document


def _named(plan: Plan) -> str:
    about = plan["ship"]
    number = f", IMO {about['imo_number']}" if about["imo_number"] else ""
    return f"{about['name']}, {about['type']}{number}."


def _unmarked(plan: Plan) -> Plan:
    """For the drawings. The tables still say which fitting must not be used."""
    fittings = [{name: value for name, value in each.items() if name != "barred"} for each in plan["fittings"]]
    return {**plan, "fittings": fittings}


def add_pattern(document: Document, plan: Plan, pattern: Plan, share: float = 0.86) -> None:
    """As it was approved. The marks of one day would be wrong on the next."""
    document.story.append(DeckFigure(document, deck_drawing(_unmarked(plan), {}, pattern=pattern), share))
    table = pattern_table(plan, pattern)
    rows = [[cell.replace("\n", "; ") for cell in row] for row in table.rows]
    document.table(table.head, rows, table.shares, "No line is run.", padding=1.5)
    document.add(f"{left_out(plan, pattern)} {table.note}", "note")


def _add_drawings(document: Document, plan: Plan) -> None:
    for pattern in patterns_of(plan):
        document.new_page()
        document.add(f"Pattern: {pattern_title(pattern)}", "heading")
        add_pattern(document, plan, pattern)
        for end, deck in end_drawings(_unmarked(plan), pattern).items():
            document.new_page()
            document.add(f"{pattern['name']}: {end.lower()}, enlarged", "subheading")
            document.story.append(figure_within(document, deck, document.size[1] - 165))
    if drawing := plan.get("drawing"):
        document.new_page()
        document.add(f"The yard's drawing: {drawing['summary']}", "heading")
        if figure := sheet_figure(document, drawing["sheet"], document.size[1] - 165):
            document.story.append(figure)
        else:
            document.add("Its picture is missing from the data folder.")
    document.new_page()


def plan_pdf(ship: Ship, edition: Edition, day: date, folder: Path | None = None) -> bytes:
    """The yard's drawing is read from the data `folder`."""
    document, unit = _begin(ship, edition, TITLE, day, True, folder), ship.settings.force_unit
    revision = edition.revision
    document.add(f"{_named(edition.plan)} {edition.standing.removesuffix(edition.fails_in_words)}", "strong")
    open_now = (
        f" On the day of printing, {counted(edition.fails, 'fail was', 'fails were')} open." if edition.fails else ""
    )
    document.add(
        f"It shows the arrangement, and not the condition of the lines: see shipmoor for that.{open_now} "
        "The master's approval is not a class approval.",
        "note",
    )
    document.facts(design_facts(edition.plan, unit))
    if revision and (revision.details["fails"] or revision.remarks):
        document.add("Approval", "subheading", room_mm=0)
        document.facts(
            [
                ("Fails open at approval", "\n".join(revision.details["fails"]) or "None"),
                ("The master's reason", revision.remarks or ""),
            ]
        )
    if missing := missing_from(edition.plan):
        document.add("What Circ.1175/Rev.1 5.2 asks for, and this plan lacks", "subheading", room_mm=0)
        document.add("\n".join(f"{each}." for each in missing))
    document.mark_contents()
    document.fit_on_one_page()
    _add_drawings(document, edition.plan)
    for table in (towing_table(edition.plan, unit), *plan_tables(edition.plan, unit)):
        document.add_table(table)
    if edition.changes:
        document.add("Changes since the revision before", "heading")
        document.table(("Change",), [(each,) for each in edition.changes], (1,))
    return document.render()


def pilot_card_pdf(
    ship: Ship, edition: Edition, day: date, folder: Path | None = None, pattern: Plan | None = None
) -> bytes:
    """Of one pattern; by default, of the best for each side."""
    document = _begin(ship, edition, "Mooring and towing: extract for the pilot card", day, False, folder)
    unit, plan = ship.settings.force_unit, edition.plan
    document.add(f"{_named(plan)} {edition.standing}", "strong")
    widened = 1 if pattern else 1.25  # two drawings make it shrink to fit, so its tables begin wider than the page
    document.width *= widened
    for each in [pattern] if pattern else [pattern_for(plan, side=side) for side in ALONGSIDE]:
        failing = {key: mark for key, mark in pattern_marks(ship, edition, each, day).items() if mark[0] == "fail"}
        document.add(f"{pattern_title(each)}. {left_out(plan, each)}", "strong")
        document.story.append(DeckFigure(document, deck_drawing(edition.drawn, failing, pattern=each), 0.9))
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
    if (towing := towing_table(plan, unit)).rows:
        document.add(towing.title, "subheading")
        document.table(towing.head, towing.rows, towing.shares, padding=1.5)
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
    document.fit_on_one_page()
    document.width /= widened
    return document.render()
