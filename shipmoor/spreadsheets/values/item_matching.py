"""Which item a row is about: a known one, one that it only resembles, or a new one with a tag that is free."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

from shipmoor.ship.items import ITEM_FIELDS, TAG, Item
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.layout import UNUSED
from shipmoor.spreadsheets.model.rows import JOINED, Question, Report, Row
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn, standing_of
from shipmoor.units import counted, fold, name_key

_BROUGHT_FORWARD = ("opening_hours", "hours_as_of")
_CHANGING = frozenset({"location", "remarks", *_BROUGHT_FORWARD})
_LASTING = tuple(each for each in ITEM_FIELDS if each.name not in _CHANGING)
_LATEST_COUNTS = ("running_hours", "last_inspected", "last_detailed", "turned", "abrasion")
_MOST_OFFERED = 8
_LATIN = str.maketrans("авекмнорстх", "abekmhopctx")  # Cyrillic letters whose capitals look the same


def likeness(name: str) -> tuple[str, ...]:
    """The same for HL2, hl-2 and HL 02, but not for R1-1 and R11."""
    words = re.findall(r"[^\W\d_]+|[0-9]+", name_key(name).translate(_LATIN))
    return tuple(each.lstrip("0") for each in words if each not in ("no", "nr", "old", "new")) or (name,)


def _differs(values: Mapping[str, Any], item: Item, name: str) -> bool:
    ours, theirs = values.get(name), item.particulars.get(name)
    return None not in (ours, theirs) and (
        fold(ours) != fold(theirs or "") if isinstance(ours, str) else ours != theirs
    )


def is_another_item(ship: Ship, values: Mapping[str, Any], known: Item) -> bool:
    """Return whether a row with a known item's tag may be the item that replaced it."""
    other_dates = any(_differs(values, known, name) for name in ("received", "in_service", "certificate_date"))
    return _differs(values, known, "certificate") and (other_dates or known not in ship.usable)


class Tags:
    """`same` is the user's choice of item, by what was asked. `in_file` holds the `name_key` of the file's own tags."""

    def __init__(self, ship: Ship, report: Report, same: Mapping[str, str], in_file: Collection[str] = ()) -> None:
        self.ship, self.report, self.in_file = ship, report, in_file
        self.same = {name_key(subject): tag for subject, tag in same.items()}

    @cached_property
    def _alike(self) -> dict[tuple[str, ...], list[tuple[Item, str]]]:
        alike: dict[tuple[str, ...], list[tuple[Item, str]]] = {}
        for item in self.ship.items.values():
            alike.setdefault(likeness(item.tag), []).append((item, "whose tag is nearly the same"))
        for tag, item_id in self.ship.earlier_tags.items():
            item = self.ship.items[item_id]
            kept = self.ship.item_known_as(item.tag) or item
            why = f"which used to be tagged {tag}" if kept is item else f"into which {tag} was merged"
            alike.setdefault(likeness(tag), []).append((kept, why))
        return alike

    @cached_property
    def certified(self) -> dict[tuple[str, str], list[Item]]:
        items: dict[tuple[str, str], list[Item]] = {}
        for item in self.ship.items.values():
            if item.certificate and not self.ship.history(item).voided:
                items.setdefault((item.kind, fold(item.certificate)), []).append(item)
        return items

    def ask(self, row: Row, subject: str, text: str, candidates: Iterable[tuple[Item, str]]) -> str | None:
        """The known item's tag; or None for another item, and while the answer is awaited."""
        answer = self.same.get(name_key(subject))
        if answer is None:
            choices = {item.tag: f"It is {item.tag}, {why}" for item, why in list(candidates)[:_MOST_OFFERED]}
            self.report.ask(Question("same", subject, text, choices | {"-": "It is another item"}))
            row.waiting = True
        elif item := self.ship.tagged(answer):
            return item.tag
        elif answer.casefold() not in UNUSED:
            row.problems.append(f"“{subject}” is said to be “{answer}”, which is not in the register.")
        return None

    def meant(self, row: Row, tag: str, also: Iterable[tuple[Item, str]] = ()) -> str:
        if self.ship.tagged(tag):
            return tag
        candidates = [*self._alike.get(likeness(tag), ()), *also]
        if not candidates and name_key(tag) not in self.same:
            return tag
        return self.ask(row, tag, f"“{tag}” is not in the register, but looks like a known item.", candidates) or tag

    def settle(self, rows: list[Row]) -> None:
        """For the tagged rows of one register. A tag is often given again to the rope that replaces one."""
        live = {name_key(row.values["tag"]): row for row in rows if row.values.get("tag") and not is_withdrawn(row)}
        own = {name_key(row.values["tag"]) for row in rows if row.values.get("tag")}
        for row in (each for each in rows if each.values.get("tag")):
            values, tag, certificate = row.values, row.values["tag"], row.values.get("certificate")
            known, apart = self.ship.tagged(tag), f"{tag} ({certificate})"[: TAG.longest]
            successor = live.get(name_key(tag)) if is_withdrawn(row) else None
            successors = (
                successor.values.get("certificate") if successor else known and known.id < 0 and known.certificate
            )
            other_paper = bool(known and _differs(values, known, "certificate"))
            if certificate and self.ship.tagged(apart):
                values["tag"] = apart
            elif (
                is_withdrawn(row)
                and certificate
                and successors
                and successors != certificate
                and (not known or other_paper)
            ):
                values["tag"] = apart
                row.warnings.append(f"Its tag is now another item's, so it comes in as “{apart}”.")
            elif known and other_paper and (known.id < 0 or is_another_item(self.ship, values, known)):
                text = f"{tag} has the certificate {known.certificate}, and {self.report.at(row)} gives {certificate}."
                values["tag"] = self.ask(row, apart, text, [(known, "whose particulars are corrected")]) or apart
            elif not known:
                sharing = self.certified.get((values.get("kind") or "", fold(certificate or "")), ())
                unnamed = [
                    (each, "which has the same certificate")
                    for each in sharing
                    if name_key(each.tag) not in self.in_file
                ]
                beside = all(name_key(item.tag) in own for item, _ in self._alike.get(likeness(tag), ()))
                if unnamed or not beside or name_key(tag) in self.same:
                    values["tag"] = self.meant(row, tag, unnamed)


def _is_offered(tag: str, stem: str) -> bool:
    return bool(re.fullmatch(rf"{re.escape(stem)}(-[0-9]+)?", tag, re.IGNORECASE))


def _stem(values: Mapping[str, Any]) -> str:
    return str(values.get("certificate") or (values.get("kind") or "item").upper())[: TAG.longest - 8]


def _is_this_row(ship: Ship, item: Item, row: Row) -> bool:
    """Whether an earlier import of this untagged row made the item. With no certificate, all must agree."""
    values = row.values
    if not any(
        _is_offered(tag, _stem(values))
        for tag in (item.tag, *(t for t, i in ship.earlier_tags.items() if i == item.id))
    ):
        return False
    if values.get("certificate"):
        return not any(_differs(values, item, name) for name in ("ldbf_n", "mbl_n", "swl_n", "diameter_mm", "received"))
    places = {name_key(ship.positions[stint.position_id].name) for stint in ship.stints(item)}
    stated = (each.name for each in _LASTING if each.name in values and each.suits(item.kind))
    return (
        item.id > 0
        and all(values[name] == item.particulars.get(name) for name in stated)
        and (not values.get("position") or name_key(values["position"]) in places)
    )


def _recognise(untagged: list[Row], tagged: set[str], tags: Tags) -> None:
    ship = tags.ship
    free: dict[tuple[str, str], list[Item]] = {}
    for item in ship.items.values():
        if name_key(item.tag) not in tagged:
            free.setdefault((item.kind, fold(item.certificate or "")), []).append(item)
    pools = [
        free.get((row.values.get("kind") or "", fold(row.values.get("certificate") or "")), []) for row in untagged
    ]
    for row, pool in zip(untagged, pools, strict=True):
        if made := next((each for each in pool if _is_this_row(ship, each, row)), None):
            pool.remove(made)
            row.values["tag"] = made.tag
            row.warnings.append(f"It has no tag, and is taken for {made.tag}, which came from a row like it.")
    for row, pool in zip(untagged, pools, strict=True):
        pool[:] = [each for each in pool if not ship.history(each).voided]
        if pool and not row.values.get("tag") and (certificate := row.values.get("certificate")):
            text = f"{tags.report.at(row)} has no tag, and its certificate {certificate} is that of a known item."
            row.values["tag"] = tags.ask(
                row, certificate, text, [(each, "which has that certificate") for each in pool]
            )


def offer_tags(
    report: Report, accepted: bool, rows: list[Row] | None = None, tags: Tags | None = None, in_use: Iterable[str] = ()
) -> None:
    """From the certificate number, else from the kind; and never one that an item has or had."""
    rows = report.rows if rows is None else rows
    taken = {likeness(row.values["tag"]) for row in (*report.rows, *rows) if row.values.get("tag")}
    untagged = [row for row in rows if not row.values.get("tag") and not row.problems]
    if tags and untagged:
        _recognise(untagged, {name_key(row.values["tag"]) for row in rows if row.values.get("tag")}, tags)
        untagged = [row for row in untagged if not row.values.get("tag")]
        in_use = (*(item.tag for item in tags.ship.items.values()), *tags.ship.earlier_tags, *tags.in_file)
    taken |= set(map(likeness, in_use))
    stems = [_stem(row.values) for row in untagged]
    totals, counts = Counter(stems), Counter[str]()
    for row, stem in zip(untagged, stems, strict=True):
        tag = stem if totals[stem] == 1 and row.values.get("certificate") else ""
        while not tag or likeness(tag) in taken:
            counts[stem] += 1
            tag = f"{stem}-{counts[stem]}"
        taken.add(likeness(tag))
        row.values["tag"] = tag
        row.warnings.append(f"It has no tag, and is given “{tag}”. Mark the item so.")
    if untagged and not accepted:
        first = untagged[0]
        offered = f"No tag in {counted(len(untagged), 'row')}. {report.at(first)} is offered “{first.values['tag']}”."
        report.questions.setdefault("tags", offered)


def join_repeats(rows: Iterable[Row], unit: str) -> None:
    """An item that stands on several sheets is one item, and they must agree about it."""
    leaders: dict[str, Row] = {}
    for row in (each for each in rows if each.values.get("tag") and not each.problems):
        first = leaders.setdefault(name_key(row.values["tag"]), row)
        if (first.sheet, first.part) == (row.sheet, row.part):
            continue
        for name in ("kind", "position", *(each.name for each in _LASTING)):
            ours, theirs = row.values.get(name), first.values.get(name)
            if None not in (ours, theirs) and fold(str(ours)) != fold(str(theirs)):
                field = next((each for each in _LASTING if each.name == name), None)
                shown = (field.show(each, unit) if field else each for each in (ours, theirs))
                row.problems.append(
                    "{} is {} here, and {} in {}.".format(
                        field.label if field else name.capitalize(), *shown, first.seen_from(row)
                    )
                )
        if row.problems:
            continue
        if "standing" in row.values:
            standing_of(first).absorb(standing_of(row))
        if row.values.get("running_hours") is not None or first.values.get("running_hours") is not None:
            for each in (first, row):  # hours to date already hold what was brought forward
                if each.values.get("running_hours") is None:
                    each.values = {name: value for name, value in each.values.items() if name not in _BROUGHT_FORWARD}
        for name, value in row.values.items():
            if first.values.get(name) is None or (name in _LATEST_COUNTS and value and value > first.values[name]):
                first.values[name] = value
        first.waiting |= row.waiting
        row.joins, row.outcome = first, JOINED
