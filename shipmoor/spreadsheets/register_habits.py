"""The habits of registers: a kind told by a section or a yes/no column, a store given as a position, a missing tag."""

import re
from collections import Counter

from shipmoor.fields import NO
from shipmoor.rules.items import RIGGABLE, TAG, Status
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.columns import TABLES
from shipmoor.spreadsheets.headings import EXACT
from shipmoor.spreadsheets.layout import Layout, cell_at
from shipmoor.spreadsheets.rows import Report, Row
from shipmoor.spreadsheets.sheets import text_of
from shipmoor.spreadsheets.vocabulary import OUT_OF_USE, construction_in, means_unknown
from shipmoor.units import counted, fold

_NOT_RIGGED = re.compile(r"(?i)\b(spares?|stock|reserve|unused|not (in use|used|fitted|rigged))\b")
_STORE = re.compile(r"(?i)\b(stores?|locker|room|stowed|storage)\b")
_DRUM = re.compile(r"(?i)\b(winch|drum)|^(m|w|mw)[- .]?[0-9]")
_DAMAGED = re.compile(r"(?i)\b(damaged?|poor|bad|worn|parted|broken|defective|replace|repair|quarantined?)\b")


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


def check_fitness(row: Row, statuses: list[tuple[str, str]], section: str, ship: Ship) -> None:
    """What the sheet calls condemned must not come in as a good spare. `statuses` are headings with their cells."""
    known = ship.tagged(row.values.get("tag") or "")
    if known and ship.status(known) in (Status.CONDEMNED, Status.DISPOSED):
        return
    said = [
        f"{heading}: {text}" if OUT_OF_USE.search(heading) else text
        for heading, text in statuses
        if not (means_unknown(text) or text.casefold() in NO)
    ]
    new = [
        text
        for name in ("location", "remarks")
        if (text := row.values.get(name)) and not (known and known.particulars.get(name) == text)
    ]
    if out := next(filter(OUT_OF_USE.search, (*said, section)), None):
        row.problems.append(
            f"The sheet says “{out[:60]}”, but it would come in as fit for use. Delete the row; "
            "or leave those words out, and log the condemnation once the item is in."
        )
    elif doubts := [*filter(_DAMAGED.search, said), *filter(OUT_OF_USE.search, new)]:
        row.warnings.append(
            f"The sheet says “{doubts[0][:60]}”, but it comes in as fit for use. Log what is wrong with it."
        )


def settle_kind(row: Row, material_text: str, section_kind: str | None, ship: Ship) -> None:
    values, known = row.values, ship.tagged(row.values.get("tag") or "")
    if not known and means_unknown(values.get("tag") or ""):
        values["tag"] = None
    if values.get("kind") in (None, "line") and "is_tail" in values:
        values["kind"] = "tail" if values["is_tail"] else values.get("kind") or (known.kind.value if known else "line")
    values["kind"] = values.get("kind") or (known.kind.value if known else section_kind)
    if (
        "construction" not in values
        and not (known and known.construction)
        and (found := construction_in(material_text))
    ):
        values["construction"] = found


def settle_position(row: Row, positions: dict[str, str], from_location: bool, ship: Ship) -> None:
    """`positions` gives each known name by its form without spaces."""
    values, name = row.values, row.values.get("position")
    if from_location and "position" in values and not (name and values["kind"] in RIGGABLE and _is_drum(name, ship)):
        values["location"] = values.pop("position")
        if name and values["kind"] in RIGGABLE:
            if _STORE.search(name) or _NOT_RIGGED.search(name):
                values["position"] = None
            else:
                row.warnings.append(f"“{name}” is not known as a drum, so the item is not rigged there.")
        return
    if name is None or ship.position_named(name):
        return
    if OUT_OF_USE.search(name):
        row.problems.append(f"“{name}” is not a position. Blank it, and log the condemnation once the item is in.")
    elif _STORE.search(name) or _NOT_RIGGED.search(name) or means_unknown(name) or name == "0":
        values["position"] = None
        if _DRUM.search(name):
            row.warnings.append(
                f"“{name}” is taken to mean that it is not rigged. If it is, give the drum's name alone."
            )
        if _STORE.search(name) and not values.get("location"):
            values["location"] = name
    else:
        values["position"] = positions.setdefault(name.replace(" ", "").casefold(), name)


def offer_tags(report: Report, accepted: bool) -> None:
    """From the certificate number; else from the kind, and the row's place among those that have neither."""
    untagged = [row for row in report.rows if not row.values.get("tag") and not row.problems]
    stems = [row.values.get("certificate") or (row.values.get("kind") or "item").upper() for row in untagged]
    totals, counts = Counter(stems), Counter[str]()
    taken = {fold(row.values["tag"]) for row in report.rows if row.values.get("tag")}
    for row, stem in zip(untagged, stems, strict=True):
        tag = stem[: TAG.longest - 8] if totals[stem] == 1 and row.values.get("certificate") else ""
        while not tag or fold(tag) in taken:
            counts[stem] += 1
            tag = f"{stem[: TAG.longest - 8]}-{counts[stem]}"
        taken.add(fold(tag))
        row.values["tag"] = tag
        row.warnings.append(f"It has no tag, and is given “{tag}”. Mark the item so.")
    if untagged and not accepted:
        first = untagged[0]
        report.questions["tags"] = (
            f"No tag in {counted(len(untagged), 'row')}. Row {first.number} is offered “{first.values['tag']}”."
        )
