"""Reads the export's ropes and loose gear as rows of the equipment table."""

from collections import Counter
from collections.abc import Iterator, Mapping

from shipmoor.ship.items import MATERIALS, TAG, Item
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.digimoor._earlier import Earlier
from shipmoor.spreadsheets.digimoor._export import ROPES, Export, Source
from shipmoor.spreadsheets.model.rows import Row
from shipmoor.spreadsheets.values.item_matching import is_another_item
from shipmoor.spreadsheets.values.withdrawal import fitness_of_row, is_blank_or_placeholder, is_withdrawn
from shipmoor.spreadsheets.words.vocabulary import material_in, may_be_withdrawn
from shipmoor.units import NEWTONS, name_key, normalize_for_matching

# By LooseETypeId: the sheet that holds such gear, and its type.
GEAR = {
    "1": ("JoiningShackle", None),
    "2": ("RopeTail", "Rope tail"),
    "3": ("RopeTail", "Messenger"),
    "4": ("RopeTail", "Rope stopper"),
    "5": ("ChainStopper", "Chain stopper"),
    "6": ("RopeTail", "Fire wire"),
    "7": ("ChafeGuard", "Chafe guard"),
    "8": ("WinchBreakTestKit", "Brake test kit"),
}
_MATERIALS = {"steelwire": "wire", "polyster": "polyester", "polythylene": "other", "polyethylene": "other"}
# WLL is 0 or repeats the MBL, so it is not read.
_ITEM_COLUMNS = {
    "tag": "UniqueId IdentificationNumber", "certificate": "CertificateNumber", "diameter_mm": "Diameter", "mbl": "MBL",
    "length_m": "Length", "manufacturer": "ManufactureName ManufacturerName", "remarks": "Remarks",
    "received": "ReceivedDate DateReceived", "in_service": "InstalledDate DateInstalled",
    "max_months": "MaxMonthsAllowed MaxYearServiceMonth",
}  # fmt: skip
_ROPE_COLUMNS = _ITEM_COLUMNS | {
    "construction": "RopeConstruction", "ldbf": "LDBF", "max_hours": "MaxRunningHours",
    "opening_hours": "CurrentRunningHours StartCounterHours",
}  # fmt: skip


def _note_withdrawal(source: Source, row: Row) -> None:
    """Note on the row that the item is out of service, or that its remarks suggest so."""
    reason = " ".join(filter(None, map(source.text, ("ReasonOutofService", "OtherReason"))))
    if not (is_blank_or_placeholder(source.text("OutofServiceDate")) and is_blank_or_placeholder(reason)):
        fitness_of_row(row).end("condemned", source.day("OutofServiceDate"), f"Out of service. {reason}".strip())
    elif may_be_withdrawn(remarks := source.text("Remarks")):
        fitness = fitness_of_row(row)
        fitness.result = "repair"  # this opens a defect for the master
        fitness.said = [remarks]


def rope_row(source: Source) -> Row:
    row = source.as_row("equipment", _ROPE_COLUMNS, kind="tail" if source.flag("RopeTail") else "line")
    if source.text("CurrentRunningHours") == "0":
        row.values["opening_hours"] = 0.0
    _note_withdrawal(source, row)
    return row


def _gear_type(source: Source, usual_type: str | None) -> str | None:
    """Return the type that the row's LooseETypeId gives, if that type belongs on the row's sheet."""
    type_sheet, type_name = GEAR.get(source.text("LooseETypeId"), ("", None))
    if type_sheet == source.sheet:
        return type_name
    return "Rope" if source.sheet == "RopeTail" else usual_type


def gear_rows(export: Export) -> Iterator[tuple[Source, Row]]:
    first_type_by_sheet = dict(reversed(GEAR.values()))
    for sheet, usual_type in first_type_by_sheet.items():
        for source in export.rows(sheet):
            if sheet == "JoiningShackle":
                row = source.as_row("equipment", _ITEM_COLUMNS | {"type": "Type"}, kind="shackle")
            else:
                row = source.as_row("equipment", _ITEM_COLUMNS, kind="gear")
                row.values["type"] = _gear_type(source, usual_type)
            if row.values.get("mbl_n") == round(NEWTONS["t"]):
                del row.values["mbl_n"]
                row.warnings.append("Its MBL of 1 is a stand-in, and is left out.")
            _note_withdrawal(source, row)
            yield source, row


def material_of(name: str, answers: Mapping[str, str]) -> str | None:
    """Return the material of one of Digimoor's rope types. Some, such as Braided, name no one fibre."""
    answer = next(
        (meaning for word, meaning in answers.items() if normalize_for_matching(word) == normalize_for_matching(name)),
        None,
    )
    if answer:
        return answer if answer in MATERIALS else material_in(answer)
    return _MATERIALS.get(normalize_for_matching(name)) or material_in(name)


def match_items(ship: Ship, earlier: Earlier, rows: list[Row]) -> dict[str, Item]:
    """Return the known item that each row is, by the row's key. No item is matched twice."""
    certificate_counts = Counter(normalize_for_matching(row.values.get("certificate") or "") for row in rows)
    tags_in_file = {name_key(row.values["tag"]) for row in rows if row.values.get("tag")}
    items_by_certificate: dict[str, list[Item]] = {}
    for known in ship.items.values():
        if known.certificate_number and not ship.history(known).voided and name_key(known.tag) not in tags_in_file:
            items_by_certificate.setdefault(normalize_for_matching(known.certificate_number), []).append(known)

    def by_tag(row: Row) -> Item | None:
        item = ship.item_with_tag(row.values.get("tag") or "")
        return None if item is None or is_another_item(ship, row.values, item) else item

    def by_tag_and_certificate(row: Row) -> Item | None:
        item = by_tag(row)
        return (
            item
            if item
            and normalize_for_matching(item.certificate or "")
            == normalize_for_matching(row.values.get("certificate") or "")
            else None
        )

    def by_certificate(row: Row) -> Item | None:
        certificate = normalize_for_matching(row.values.get("certificate") or "")
        items = items_by_certificate.get(certificate, [])
        return items[0] if len(items) == certificate_counts[certificate] == 1 else None

    matched = {row.key: item for row in rows if (item := earlier.item(row.key))}
    matched_ids = {item.id for item in matched.values()}
    for find in (by_tag_and_certificate, by_tag, by_certificate):
        unmatched = [row for row in rows if row.key not in matched]
        for row in sorted(unmatched, key=is_withdrawn):  # a rope in use has the first claim
            item = find(row)
            if item and item.kind == row.values["kind"] and item.id not in matched_ids:
                matched[row.key] = item
                matched_ids.add(item.id)
    return matched


def make_tags_unique(ship: Ship, new_rows: list[Row]) -> None:
    """Change each new row's tag that is already taken, by adding its certificate or its key.

    A ship often gives a withdrawn rope's tag to the rope that replaces it, but each item needs a tag of its own.
    """
    used_keys = {name_key(item.tag) for item in ship.items.values()}
    for row in sorted((row for row in new_rows if row.values.get("tag")), key=is_withdrawn):
        tag = row.values["tag"]
        suffixes = (row.values.get("certificate"), row.key.replace(ROPES, "rope"))
        names = (tag, *(f"{tag[: TAG.max_characters // 2]} ({suffix[:36]})" for suffix in suffixes if suffix))
        row.values["tag"] = next((name for name in names if name_key(name) not in used_keys), tag)
        used_keys.add(name_key(row.values["tag"]))
        if row.values["tag"] != tag:
            row.warnings.append(f"Another item is tagged {tag}, so this one comes in as “{row.values['tag']}”.")
