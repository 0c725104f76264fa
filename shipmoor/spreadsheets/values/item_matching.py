"""Decide which item a row is about: a known one, one that it only resembles, or a new one with an unused tag."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from shipmoor.logbook._look_alikes import visual_key
from shipmoor.ship.items import ITEM_FIELDS, TAG, Item
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.layout import LEAVE_OUT_ANSWERS
from shipmoor.spreadsheets.model.rows import JOINED, Question, Report, Row
from shipmoor.spreadsheets.values.withdrawal import fitness_of_row, is_withdrawn
from shipmoor.units import name_key, normalize_for_matching, show_count

_BROUGHT_FORWARD = ("opening_hours", "hours_as_of")
_CHANGING_FIELDS = frozenset({"location", "remarks", *_BROUGHT_FORWARD})
_LASTING_FIELDS = tuple(field for field in ITEM_FIELDS if field.name not in _CHANGING_FIELDS)
_HIGHEST_WINS = ("running_hours", "last_inspected", "last_detailed", "turned", "abrasion")
_MAX_CHOICES = 8


def similarity_key(name: str) -> tuple[str, ...]:
    """Return a key that is the same for HL2, hl-2 and HL 02, but differs for R1-1 and R11."""
    words = re.findall(r"[^\W\d_]+|[0-9]+", visual_key(name))
    return tuple(word.lstrip("0") for word in words if word not in ("no", "nr", "old", "new")) or (name,)


def _differs(values: Mapping[str, Any], item: Item, name: str) -> bool:
    """Return whether a row and an item both give this particular, and disagree."""
    in_row, stored = values.get(name), item.particulars.get(name)
    if in_row is None or stored is None:
        return False
    if isinstance(in_row, str):
        return normalize_for_matching(in_row) != normalize_for_matching(stored or "")
    return bool(in_row != stored)


def is_another_item(ship: Ship, values: Mapping[str, Any], known: Item) -> bool:
    """Return whether a row with a known item's tag may be the item that replaced it."""
    other_dates = any(_differs(values, known, name) for name in ("received", "in_service", "certificate_date"))
    return _differs(values, known, "certificate") and (other_dates or known not in ship.usable)


class TagMatcher:
    """Matches the tags in a file to the ship's items, and asks the user about doubtful ones.

    `same` is the user's choice of item, by the subject of the question. `in_file` holds the `name_key` of each of the
    file's own tags. An item with a negative id comes from an earlier sheet of this file, and is not stored yet.
    """

    def __init__(self, ship: Ship, report: Report, same: Mapping[str, str], in_file: Collection[str] = ()) -> None:
        self.ship, self.report, self.in_file = ship, report, in_file
        self.same = {name_key(subject): tag for subject, tag in same.items()}

    @cached_property
    def _items_by_likeness(self) -> dict[tuple[str, ...], list[tuple[Item, str]]]:
        """Return the items by the likeness of their present and earlier tags, each with the reason to offer it."""
        alike: dict[tuple[str, ...], list[tuple[Item, str]]] = {}
        for item in self.ship.items.values():
            alike.setdefault(similarity_key(item.tag), []).append((item, "whose tag is nearly the same"))
        for tag, item_id in self.ship.earlier_tags.items():
            item = self.ship.items[item_id]
            kept = self.ship.item_known_as(item.tag) or item
            why = f"which used to be tagged {tag}" if kept is item else f"into which {tag} was merged"
            alike.setdefault(similarity_key(tag), []).append((kept, why))
        return alike

    @cached_property
    def items_by_certificate(self) -> dict[tuple[str, str], list[Item]]:
        """Return the items that are not voided, by their kind and their folded certificate number."""
        items: dict[tuple[str, str], list[Item]] = {}
        for item in self.ship.items.values():
            if item.certificate and not self.ship.history(item).voided:
                items.setdefault((item.kind, normalize_for_matching(item.certificate)), []).append(item)
        return items

    def ask(self, row: Row, subject: str, text: str, candidates: Iterable[tuple[Item, str]]) -> str | None:
        """Return the tag of the known item that the user chose, and ask if there is no answer yet.

        Return None for another item, and while the answer is awaited.
        """
        answer = self.same.get(name_key(subject))
        if answer is None:
            choices = {item.tag: f"It is {item.tag}, {why}" for item, why in list(candidates)[:_MAX_CHOICES]}
            self.report.ask(Question("same", subject, text, choices | {"-": "It is another item"}))
            row.waiting = True
        elif item := self.ship.item_with_tag(answer):
            return item.tag
        elif answer.casefold() not in LEAVE_OUT_ANSWERS:
            row.problems.append(f"“{subject}” is said to be “{answer}”, which is not in the register.")
        return None

    def intended_tag(self, row: Row, tag: str, also: Iterable[tuple[Item, str]] = ()) -> str:
        """Return the tag that a row means, and ask if it only resembles a known one. `also` adds candidates."""
        if self.ship.item_with_tag(tag):
            return tag
        candidates = [*self._items_by_likeness.get(similarity_key(tag), ()), *also]
        if not candidates and name_key(tag) not in self.same:
            return tag
        return self.ask(row, tag, f"“{tag}” is not in the register, but looks like a known item.", candidates) or tag

    def settle(self, rows: list[Row]) -> None:
        """Decide which item each tagged row of one register is. A tag is often reused for a replacement rope."""
        tagged = [row for row in rows if row.values.get("tag")]
        rows_in_use = {name_key(row.values["tag"]): row for row in tagged if not is_withdrawn(row)}
        register_tags = {name_key(row.values["tag"]) for row in tagged}
        for row in tagged:
            row.values["tag"] = self._resolve_tag(row, rows_in_use, register_tags)

    def _resolve_tag(self, row: Row, rows_in_use: Mapping[str, Row], register_tags: set[str]) -> str:
        tag: str = row.values["tag"]
        certificate = row.values.get("certificate")
        qualified_tag = f"{tag} ({certificate})"[: TAG.max_characters]
        if certificate and self.ship.item_with_tag(qualified_tag):
            return qualified_tag
        known = self.ship.item_with_tag(tag)
        if known and not _differs(row.values, known, "certificate"):
            return tag

        if is_withdrawn(row) and certificate:
            successor_certificate = None
            if successor := rows_in_use.get(name_key(tag)):
                successor_certificate = successor.values.get("certificate")
            elif known and known.id < 0:
                successor_certificate = known.certificate
            if successor_certificate and successor_certificate != certificate:
                row.warnings.append(f"Its tag is now another item's, so it comes in as “{qualified_tag}”.")
                return qualified_tag

        if not known:
            return self._resolve_unknown_tag(row, tag, register_tags)
        if known.id < 0 or is_another_item(self.ship, row.values, known):
            text = f"{tag} has the certificate {known.certificate}, and {self.report.at(row)} gives {certificate}."
            return self.ask(row, qualified_tag, text, [(known, "whose particulars are corrected")]) or qualified_tag
        return tag

    def _resolve_unknown_tag(self, row: Row, tag: str, register_tags: set[str]) -> str:
        """Return the tag for a row that names no known item. An item with a row of its own is no reason to ask."""
        same_certificate = [
            (item, "which has the same certificate")
            for item in self.items_by_certificate.get(_kind_and_certificate(row), ())
            if name_key(item.tag) not in self.in_file
        ]
        similar = self._items_by_likeness.get(similarity_key(tag), ())
        resembles_unlisted_item = any(name_key(item.tag) not in register_tags for item, _ in similar)
        if same_certificate or resembles_unlisted_item or name_key(tag) in self.same:
            return self.intended_tag(row, tag, same_certificate)
        return tag


def _kind_and_certificate(row: Row) -> tuple[str, str]:
    return row.values.get("kind") or "", normalize_for_matching(row.values.get("certificate") or "")


def _is_generated_tag(tag: str, stem: str) -> bool:
    return bool(re.fullmatch(rf"{re.escape(stem)}(-[0-9]+)?", tag, re.IGNORECASE))


def _tag_stem(values: Mapping[str, Any]) -> str:
    """Return how a generated tag begins: with the certificate number, or else with the kind."""
    return str(values.get("certificate") or (values.get("kind") or "item").upper())[: TAG.max_characters - 8]


def _was_imported_from(ship: Ship, item: Item, row: Row) -> bool:
    """Return whether an earlier import of this untagged row made the item. With no certificate, all must agree."""
    values = row.values
    earlier_tags = (tag for tag, item_id in ship.earlier_tags.items() if item_id == item.id)
    if not any(_is_generated_tag(tag, _tag_stem(values)) for tag in (item.tag, *earlier_tags)):
        return False
    if values.get("certificate"):
        return not any(_differs(values, item, name) for name in ("ldbf_n", "mbl_n", "swl_n", "diameter_mm", "received"))
    position_names = {name_key(ship.positions[stint.position_id].name) for stint in ship.stints(item)}
    stated = (field.name for field in _LASTING_FIELDS if field.name in values and field.applies_to_kind(item.kind))
    return (
        item.id > 0
        and all(values[name] == item.particulars.get(name) for name in stated)
        and (not values.get("position") or name_key(values["position"]) in position_names)
    )


def _match_untagged_rows(untagged: list[Row], tagged: set[str], tags: TagMatcher) -> None:
    """Give each untagged row the tag of the item that was imported from it, or ask if its certificate is known."""
    ship = tags.ship
    unclaimed: dict[tuple[str, str], list[Item]] = {}
    for item in ship.items.values():
        if name_key(item.tag) not in tagged:
            unclaimed.setdefault((item.kind, normalize_for_matching(item.certificate or "")), []).append(item)
    # Rows of one kind and certificate share a pool, so that each item is claimed only once.
    pools = [unclaimed.get(_kind_and_certificate(row), []) for row in untagged]
    for row, pool in zip(untagged, pools, strict=True):
        if imported := next((item for item in pool if _was_imported_from(ship, item, row)), None):
            pool.remove(imported)
            row.values["tag"] = imported.tag
            row.warnings.append(f"It has no tag, and is taken for {imported.tag}, which came from a row like it.")
    for row, pool in zip(untagged, pools, strict=True):
        pool[:] = [item for item in pool if not ship.history(item).voided]
        certificate = row.values.get("certificate")
        if pool and certificate and not row.values.get("tag"):
            text = f"{tags.report.at(row)} has no tag, and its certificate {certificate} is that of a known item."
            candidates = [(item, "which has that certificate") for item in pool]
            row.values["tag"] = tags.ask(row, certificate, text, candidates)


def offer_tags(
    report: Report,
    accepted: bool,
    rows: list[Row] | None = None,
    tags: TagMatcher | None = None,
    in_use: Iterable[str] = (),
) -> None:
    """Give each untagged row a tag, made from its certificate number or else its kind.

    A tag that an item has or had is never used. Unless the user has `accepted` generated tags, the report asks first.
    """
    rows = report.rows if rows is None else rows
    reserved = {similarity_key(row.values["tag"]) for row in (*report.rows, *rows) if row.values.get("tag")}
    untagged = [row for row in rows if not row.values.get("tag") and not row.problems]
    if tags and untagged:
        _match_untagged_rows(untagged, {name_key(row.values["tag"]) for row in rows if row.values.get("tag")}, tags)
        untagged = [row for row in untagged if not row.values.get("tag")]
        in_use = (*(item.tag for item in tags.ship.items.values()), *tags.ship.earlier_tags, *tags.in_file)
    reserved |= set(map(similarity_key, in_use))
    stems = [_tag_stem(row.values) for row in untagged]
    totals, counts = Counter(stems), Counter[str]()
    for row, stem in zip(untagged, stems, strict=True):
        tag = stem if totals[stem] == 1 and row.values.get("certificate") else ""
        while not tag or similarity_key(tag) in reserved:
            counts[stem] += 1
            tag = f"{stem}-{counts[stem]}"
        reserved.add(similarity_key(tag))
        row.values["tag"] = tag
        row.warnings.append(f"It has no tag, and is given “{tag}”. Mark the item so.")
    if untagged and not accepted:
        first = untagged[0]
        offered = (
            f"No tag in {show_count(len(untagged), 'row')}. {report.at(first)} is offered “{first.values['tag']}”."
        )
        report.questions.setdefault("tags", offered)


def _disagreements(first: Row, row: Row, unit: str) -> Iterator[str]:
    """Yield a problem for each lasting particular that two rows about one item give differently."""
    fields = {field.name: field for field in _LASTING_FIELDS}
    for name in ("kind", "position", *fields):
        here, there = row.values.get(name), first.values.get(name)
        if here is None or there is None or normalize_for_matching(str(here)) == normalize_for_matching(str(there)):
            continue
        label = name.capitalize()
        if field := fields.get(name):
            label, here, there = field.label, field.show(here, unit), field.show(there, unit)
        yield f"{label} is {here} here, and {there} in {first.name_relative_to(row)}."


def _merge_into(first: Row, row: Row) -> None:
    if "standing" in row.values:
        fitness_of_row(first).absorb(fitness_of_row(row))
    without_hours = [part for part in (first, row) if part.values.get("running_hours") is None]
    if len(without_hours) == 1:  # the other row's hours to date already include those brought forward
        for name in _BROUGHT_FORWARD:
            without_hours[0].values.pop(name, None)
    grades = [grade for part in (first, row) for grade in (part.values.get("abrasion"), *part.values.get("grades", ()))]
    if len(set(grades) - {None}) > 1:  # which is the worst depends on the rope's own scale
        first.values["grades"] = grades
    for name, value in row.values.items():
        if first.values.get(name) is None or (name in _HIGHEST_WINS and value and value > first.values[name]):
            first.values[name] = value
    first.waiting = first.waiting or row.waiting
    row.joins, row.outcome = first, JOINED


def merge_repeated_items(rows: Iterable[Row], unit: str) -> None:
    """Merge the rows that different sheets have for one item into the first of them. They must agree about it."""
    first_rows: dict[str, Row] = {}
    for row in rows:
        if not row.values.get("tag") or row.problems:
            continue
        first = first_rows.setdefault(name_key(row.values["tag"]), row)
        if (first.sheet, first.part) == (row.sheet, row.part):
            continue
        row.problems.extend(_disagreements(first, row, unit))
        if not row.problems:
            _merge_into(first, row)
