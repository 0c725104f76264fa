"""Allow for the ways in which ships keep registers.

The kind may be given by a section or a yes/no column, a store may be given as a position, and a tag may be missing.
"""

import re
from typing import Any

from shipmoor.ship.items import ITEM_FIELDS_BY_NAME, KIND_LABELS, RIGGABLE, ROPES, Item
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import headings_mapped_to
from shipmoor.spreadsheets.detect.layout import Layout
from shipmoor.spreadsheets.formats.sheets import CARD, OTHER_COLUMNS_PART, Sheet, cell_at, text_of
from shipmoor.spreadsheets.model.options import Options
from shipmoor.spreadsheets.model.rows import Question, Report, Row
from shipmoor.spreadsheets.tables.moorings import split_names
from shipmoor.spreadsheets.values.item_matching import TagMatcher, offer_tags, similarity_key
from shipmoor.spreadsheets.words.columns import TABLES
from shipmoor.spreadsheets.words.headings import EXACT, VAGUE
from shipmoor.spreadsheets.words.vocabulary import OUT_OF_USE, construction_in, means_unknown

_NOT_RIGGED = re.compile(r"(?i)\b(spares?|stock|reserve|unused|not (in use|used|fitted|rigged))\b")
_STORE = re.compile(r"(?i)\b(stores?|locker|room|stowed|storage)\b")
_DRUM = re.compile(r"(?i)\b(winch|drum|spring|breast|head ?line|stern ?line)|^(m|w|mw)[- .]?[0-9]")


def _is_drum(name: str, ship: Ship) -> bool:
    return bool(ship.position_named(name) or (_DRUM.search(name) and not _STORE.search(name)))


def map_location_to_position(layout: Layout, ship: Ship, notes: list[str]) -> bool:
    """Map a "Location" column to the position if it names drums and no other does. Return whether it was mapped."""
    columns = TABLES["equipment"]
    heading = next((heading for heading in layout.headings if heading.column is columns["location"]), None)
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
    """Return the name of each position, by its lower-case form without spaces."""
    return {_position_key(position.name): position.name for position in ship.positions.values()}


def _position_key(name: str) -> str:
    return name.replace(" ", "").casefold()


def _known_position(name: str, ship: Ship) -> str:
    """Return the name of the one position that this name resembles, or else the name unchanged.

    D-1 means the known D1, and so does an earlier name of D1, unless the name is itself known or could mean another.
    """
    if ship.position_named(name):
        return name
    names = {**ship.earlier_names, **{position.name: position.id for position in ship.positions.values()}}
    alike = {position_id for other, position_id in names.items() if similarity_key(other) == similarity_key(name)}
    return ship.positions[alike.pop()].name if len(alike) == 1 else name


def _decide_kind(
    values: dict[str, Any], known: Item | None, section_kind: str | None, tags_are_numbers: bool
) -> str | None:
    """Return a row's kind: from its own columns, else from the known item, else from its section."""
    kind: str | None = values.get("kind")
    if kind in (None, "line") and values.get("is_tail"):
        return "tail"
    if kind:
        return kind
    if "is_tail" in values:
        return known.kind.value if known else "line"
    if not known:
        return section_kind
    # "Ropes" heads tails too, but a known rope is not updated from a sheet of winches or tails.
    section_disagrees = known.kind in ROPES and section_kind not in (None, "line")
    if section_disagrees or (tags_are_numbers and section_kind):
        return section_kind
    return known.kind.value


def resolve_kind(
    row: Row, material_text: str, section_kind: str | None, ship: Ship, layout: Layout | None = None
) -> None:
    """Set a register row's kind, and convert the values that are stored under another name, such as a TDBF."""
    values = row.values
    known = ship.item_with_tag(values.get("tag") or "")
    if not known and means_unknown(values.get("tag") or ""):
        values["tag"] = None
    tags_are_numbers = layout is not None and any(
        tag.certainty < VAGUE for tag in headings_mapped_to(layout.headings, "tag")
    )
    values["kind"] = _decide_kind(values, known, section_kind, tags_are_numbers)
    if known and tags_are_numbers and values["kind"] != known.kind:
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
    has_construction = "construction" in values or (known and known.construction)
    if not has_construction and (construction := construction_in(material_text)):
        values["construction"] = construction


def resolve_position(row: Row, positions: dict[str, str], from_location: bool, ship: Ship) -> None:
    """Turn a row's position into a drum's name, or into a place of stowage if it is not a drum.

    `positions` gives each known name by its form without spaces, and gains the new names. `from_location` says that the
    column was headed as a location.
    """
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
        key = _position_key(name)
        if key not in positions:
            positions[key] = _known_position(name, ship)
        values["position"] = positions[key]


def _drop_unwanted_defaults(row: Row, ship: Ship) -> None:
    """Drop a value that was given for the whole sheet if it would replace a stored one, or does not suit the kind."""
    known = ship.item_with_tag(row.values.get("tag") or "")
    for key in row.values.pop("given", ()):
        if key not in ITEM_FIELDS_BY_NAME:
            continue
        suits_kind = ITEM_FIELDS_BY_NAME[key].applies_to_kind(row.values.get("kind") or "line")
        if not suits_kind or (known and key in known.particulars):
            row.values.pop(key, None)


def resolve_register_items(rows: list[Row], tags: TagMatcher, options: Options, layout: Layout) -> None:
    """Decide which item each row of a register is, and of what kind."""
    report, ship = tags.report, tags.ship
    tags.settle(rows)
    for row in rows:
        if not row.values.get("kind") and (known := ship.item_with_tag(row.values.get("tag") or "")):
            row.values["kind"] = known.kind.value
    if not layout.names & {"kind", "is_tail"}:
        if kindless := [row for row in rows if not row.values.get("kind")]:
            for row in kindless:
                row.waiting = True
            _ask_kind(report, layout.sheet)
        elif not options.kind and any(
            "given" not in row.values and not ship.item_with_tag(row.values.get("tag") or "") for row in rows
        ):
            report.notes.append("No column gives the kind, so it is taken from the title and the sections. Check it.")
    offer_tags(report, options.offer_tags, rows, tags)
    for row in rows:
        _drop_unwanted_defaults(row, ship)
        if (
            layout.sheet.part == OTHER_COLUMNS_PART
        ):  # these few columns are not a full register, so a blank clears nothing
            row.values = {name: value for name, value in row.values.items() if value is not None}


def _ask_kind(report: Report, sheet: Sheet) -> None:
    if report.several_sheets and sheet.part != CARD:
        text = f"No column on {sheet.in_words} gives the kind."
        report.ask(Question("given", f"{sheet.label}: kind", text, KIND_LABELS, sheet.name))
    else:
        report.questions["kind"] = "No column gives the kind: line, tail, shackle, winch, capstan, fitting or gear."


def resolve_tags_and_drums(rows: list[Row], tags: TagMatcher) -> None:
    """Give the tags and drums in the other tables the spelling that they have in the register."""
    ship = tags.ship
    positions: dict[str, str] = {}
    for row in rows:
        for name in ("tag", "lines"):
            text = row.values.get(name)
            if text and not ship.item_with_tag(text) and not ship.position_named(text):
                parts = split_names(ship, text) if name == "lines" else [text]
                written = [part.strip() for part in parts]
                resolved = [tags.intended_tag(row, tag) for tag in written]
                if resolved != written:
                    row.values[name] = ";".join(resolved)
        if drum := row.values.get("position"):
            if drum not in positions:
                positions[drum] = _known_position(drum, ship)
            row.values["position"] = positions[drum]
