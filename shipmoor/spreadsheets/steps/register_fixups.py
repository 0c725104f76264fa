"""The habits of registers: a kind told by a section or a yes/no column, a store given as a position, a missing tag."""

import re

from shipmoor.ship.items import ITEM_FIELD, KIND_LABELS, RIGGABLE, ROPES
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import taken
from shipmoor.spreadsheets.detect.layout import Layout
from shipmoor.spreadsheets.formats.sheets import BESIDE, CARD, Sheet, cell_at, text_of
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.model.rows import Question, Report, Row
from shipmoor.spreadsheets.tables.moorings import names_in
from shipmoor.spreadsheets.values.item_matching import Tags, likeness, offer_tags
from shipmoor.spreadsheets.values.withdrawal import check_fitness as check_fitness
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.headings import EXACT, VAGUE
from shipmoor.spreadsheets.words.vocabulary import OUT_OF_USE, construction_in, means_unknown

_NOT_RIGGED = re.compile(r"(?i)\b(spares?|stock|reserve|unused|not (in use|used|fitted|rigged))\b")
_STORE = re.compile(r"(?i)\b(stores?|locker|room|stowed|storage)\b")
_DRUM = re.compile(r"(?i)\b(winch|drum|spring|breast|head ?line|stern ?line)|^(m|w|mw)[- .]?[0-9]")


def _is_drum(name: str, ship: Ship) -> bool:
    return bool(ship.position_named(name) or (_DRUM.search(name) and not _STORE.search(name)))


def drums_under_location(layout: Layout, ship: Ship, notes: list[str]) -> bool:
    """With no column of positions, a "Location" that names drums is taken for one."""
    columns = TABLES["equipment"]
    heading = next((each for each in layout.headings if each.column is columns["location"]), None)
    if heading is None or heading.certainty > EXACT or layout.has("position"):
        return False
    names = {text_of(cell_at(row, heading.place)) for row in layout.sheet.rows[layout.first_row :]}
    if not any(_is_drum(name, ship) for name in names):
        notes.append(f"“{heading.text}” is taken for a place of stowage, and rigs nothing. Drums go under position.")
        return False
    heading.column = columns["position"]
    notes.append(f"“{heading.text}” names drums, so it is taken for the position. Other places are kept as stowage.")
    return True


def position_names(ship: Ship) -> dict[str, str]:
    return {_position_key(each.name): each.name for each in ship.positions.values()}


def _position_key(name: str) -> str:
    return name.replace(" ", "").casefold()


def _known_position(name: str, ship: Ship) -> str:
    """D-1 is the known D1, and so is an earlier name of it; unless it is itself known, or could be another."""
    if ship.position_named(name):
        return name
    names = {**ship.earlier_names, **{each.name: each.id for each in ship.positions.values()}}
    alike = {position_id for each, position_id in names.items() if likeness(each) == likeness(name)}
    return ship.positions[alike.pop()].name if len(alike) == 1 else name


def settle_kind(
    row: Row, material_text: str, section_kind: str | None, ship: Ship, layout: Layout | None = None
) -> None:
    values, known = row.values, ship.tagged(row.values.get("tag") or "")
    if not known and means_unknown(values.get("tag") or ""):
        values["tag"] = None
    if values.get("kind") in (None, "line") and "is_tail" in values:
        values["kind"] = "tail" if values["is_tail"] else values.get("kind") or (known.kind.value if known else "line")
    numbered = layout and any(each.certainty < VAGUE for each in taken(layout.headings, "tag"))
    # "Ropes" heads tails too, but a known rope is not updated from a sheet of winches or tails.
    other_kind = known and known.kind in ROPES and section_kind not in (None, "line")
    if not values.get("kind"):
        values["kind"] = known.kind.value if known and not (other_kind or (numbered and section_kind)) else section_kind
    if known and numbered and values["kind"] != known.kind:
        values["tag"], known = None, None  # it is only this sheet's number for the row
    tdbf_n = values.pop("tdbf_n", None)
    if layout and layout.has("tdbf") and values["kind"] == "tail":
        values["ldbf_n"] = tdbf_n or values.get("ldbf_n")
    elif tdbf_n:
        row.warnings.append("A TDBF is a tail's strength, so it is left out. Give a line's under LDBF.")
    if (quantity := values.get("quantity")) and re.match(r"[2-9]|1[0-9]", quantity):
        row.warnings.append(f"Its quantity is {quantity[:20]}, but a row is one item. Give each its own row and tag.")
    if years := values.pop("max_years", None):
        values["max_months"] = values.get("max_months") or round(12 * years)
    constructed = "construction" in values or (known and known.construction)
    if not constructed and (found := construction_in(material_text)):
        values["construction"] = found


def settle_position(row: Row, positions: dict[str, str], from_location: bool, ship: Ship) -> None:
    """`positions` gives each known name by its form without spaces."""
    values, name = row.values, row.values.get("position")
    if from_location and "position" in values and not (name and values["kind"] in RIGGABLE and _is_drum(name, ship)):
        values["location"] = values.pop("position")
        if name and values["kind"] in RIGGABLE:
            if _STORE.search(name) or _NOT_RIGGED.search(name) or OUT_OF_USE.search(name):
                values["position"] = None
            else:
                row.warnings.append(f"“{name}” is not known as a drum, so the item is not rigged there.")
        return
    if name is None or ship.position_named(name):
        return
    if OUT_OF_USE.search(name):
        row.problems.append(
            f"“{name}” is not a position. Blank it, and say in a column “status” what became of the item."
        )
    elif _STORE.search(name) or _NOT_RIGGED.search(name) or means_unknown(name) or name == "0":
        values["position"] = None
        if _DRUM.search(name):
            row.warnings.append(
                f"“{name}” is taken to mean that it is not rigged. If it is, give the drum's name alone."
            )
        if _STORE.search(name) and not values.get("location"):
            values["location"] = name
    else:
        values["position"] = positions.get(_position_key(name)) or positions.setdefault(
            _position_key(name), _known_position(name, ship)
        )


def _drop_given(row: Row, ship: Ship) -> None:
    """A value given for the whole sheet fills a gap. It replaces nothing, and skips a kind that has no such thing."""
    known = ship.tagged(row.values.get("tag") or "")
    for key in row.values.pop("given", ()):
        if key in ITEM_FIELD and (
            not ITEM_FIELD[key].suits(row.values.get("kind") or "line") or (known and key in known.particulars)
        ):
            row.values.pop(key, None)


def settle_register(rows: list[Row], tags: Tags, options: Options, layout: Layout) -> None:
    """Which item each row is, and of what kind."""
    report, ship = tags.report, tags.ship
    tags.settle(rows)
    for row in rows:
        if not row.values.get("kind") and (known := ship.tagged(row.values.get("tag") or "")):
            row.values["kind"] = known.kind.value
    if not layout.names & {"kind", "is_tail"}:
        if kindless := [row for row in rows if not row.values.get("kind")]:
            for row in kindless:
                row.waiting = True
            _ask_kind(report, layout.sheet)
        elif not options.kind and any(
            "given" not in row.values and not ship.tagged(row.values.get("tag") or "") for row in rows
        ):
            report.notes.append("No column gives the kind, so it is taken from the title and the sections. Check it.")
    offer_tags(report, options.offer_tags, rows, tags)
    for row in rows:
        _drop_given(row, ship)
        if layout.sheet.part == BESIDE:  # these few columns are no register, so a blank clears nothing
            row.values = {name: value for name, value in row.values.items() if value is not None}


def _ask_kind(report: Report, sheet: Sheet) -> None:
    if report.several_sheets and sheet.part != CARD:
        text = f"No column on {sheet.in_words} gives the kind."
        report.ask(Question("given", f"{sheet.label}: kind", text, KIND_LABELS, sheet.name))
    else:
        report.questions["kind"] = "No column gives the kind: line, tail, shackle, winch, capstan, fitting or gear."


def settle_names(rows: list[Row], tags: Tags) -> None:
    """In the other tables, a tag or a drum may be spelt otherwise than in the register."""
    positions: dict[str, str] = {}
    for row in rows:
        for name in ("tag", "lines"):
            text = row.values.get(name)
            if text and not tags.ship.tagged(text) and not tags.ship.position_named(text):
                parts = names_in(tags.ship, text) if name == "lines" else [text]
                meant = [tags.meant(row, each.strip()) for each in parts]
                if meant != [each.strip() for each in parts]:
                    row.values[name] = ";".join(meant)
        if drum := row.values.get("position"):
            row.values["position"] = positions.get(drum) or positions.setdefault(drum, _known_position(drum, tags.ship))
