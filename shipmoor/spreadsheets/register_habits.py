"""The habits of registers: a kind told by a section or a yes/no column, a store given as a position, a missing tag."""

import re
from collections import Counter

from shipmoor.rules.items import TAG
from shipmoor.rules.ship import Ship
from shipmoor.spreadsheets.rows import Report, Row
from shipmoor.spreadsheets.vocabulary import construction_in, means_unknown
from shipmoor.units import counted, fold

_NOT_RIGGED = re.compile(r"(?i)\b(spares?|stock|reserve|unused|not (in use|used|fitted|rigged))\b")
_STORE = re.compile(r"(?i)\b(stores?|locker|room|stowed|storage)\b")
_OUT_OF_USE = re.compile(r"(?i)\b(condemned|retired|scrap(ped)?|discarded|landed|disposed)\b")


def settle_row(row: Row, material_text: str, section_kind: str | None, positions: dict[str, str], ship: Ship) -> None:
    """`positions` gives each known name by its form without spaces."""
    values, known = row.values, ship.tagged(row.values.get("tag") or "")
    if values.get("kind") in (None, "line") and "is_tail" in values:
        values["kind"] = "tail" if values["is_tail"] else values.get("kind") or (known.kind.value if known else "line")
    values["kind"] = values.get("kind") or (known.kind.value if known else section_kind)
    if (
        "construction" not in values
        and not (known and known.construction)
        and (found := construction_in(material_text))
    ):
        values["construction"] = found
    name = values.get("position")
    if name is None or ship.position_named(name):
        return
    if _OUT_OF_USE.search(name):
        row.problems.append(f"“{name}” is not a position. Blank it, and log the condemnation once the item is in.")
    elif _STORE.search(name) or _NOT_RIGGED.search(name) or means_unknown(name) or name == "0":
        values["position"] = None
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
