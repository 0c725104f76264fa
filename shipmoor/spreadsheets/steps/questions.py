"""Ask the questions that apply to a whole table, once its rows have been read."""

from collections.abc import Callable, Mapping

from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import ROPES
from shipmoor.ship.records import RESULTS, Event
from shipmoor.ship.ship import Ship
from shipmoor.spreadsheets.detect.column_guessing import headings_mapped_to
from shipmoor.spreadsheets.detect.layout import ZONED_COLUMNS, Layout, column_letter
from shipmoor.spreadsheets.formats.sheets import CARD, Sheet, cell_at, text_of
from shipmoor.spreadsheets.model.options import ROW_CHOICES, Options
from shipmoor.spreadsheets.model.rows import Question, Row
from shipmoor.spreadsheets.steps.table_reading import TableReader
from shipmoor.spreadsheets.values.unused_columns import UNUSED_COLUMN_CHOICES, cells_suggesting_withdrawal
from shipmoor.spreadsheets.values.withdrawal import answered_meaning, fitness_of_row, is_withdrawn, worse_result
from shipmoor.spreadsheets.words.columns import FITNESS_COLUMNS, TABLES
from shipmoor.spreadsheets.words.heading_words import split_heading
from shipmoor.spreadsheets.words.headings import EXACT, VAGUE, Heading, is_critical
from shipmoor.spreadsheets.words.vocabulary import DEFECT, may_be_withdrawn
from shipmoor.units import lower_first, name_key, show_count

# The remarks on these events describe the rope that was replaced, or the damage that was fixed.
_REMEDIAL_EVENTS = (Event.FIT, Event.CROP, Event.SPLICE, Event.REPAIR)


def _on_sheet(reader: TableReader) -> str:
    """Return " on" and the sheet's name if a question needs to name the sheet, and otherwise ""."""
    sheet = reader.layout.sheet
    return f" on {sheet.in_words}" if sheet.part != CARD and (reader.report.several_sheets or sheet.part) else ""


def _column_question(
    sheet: Sheet, heading: Heading, text: str, choices: Mapping[str, str], scope: str = ""
) -> Question:
    """Return a question about a column. `text` has {} where the column is named.

    A heading of a reshaped sheet may read differently in the file, so the column's letter is given too.
    """
    place = sheet.origin(heading.place)
    letter = "" if sheet.origins is None or place is None else f" {column_letter(place)},"
    named = f"column{letter} “{heading.text}”" + (f" on {sheet.in_words}" if sheet.name else "")
    return Question("mapping", scope + heading.text, text.replace("{}", named, 1), choices, sheet.name)


def _are_many(refused: list[Row], rows: list[Row]) -> bool:
    return len(refused) > max(2, len(rows) / 2) or len(refused) >= max(10, len(rows) / 5)


def contradiction_in(table: str, layout: Layout, rows: list[Row], options: Options, is_named: bool) -> Question | None:
    """Return the question that replaces a guess which many rows contradict. `is_named`: the user named the table."""
    sheet = layout.sheet
    has_guessed_column = any(heading.certainty < EXACT for heading, _ in layout.used)
    has_guess = has_guessed_column or sheet.origins is not None or (table == "log" and not layout.has("event"))
    misfits = [row for row in rows if row.problems and not row.unreadable]  # refused, though every cell was read
    if has_guess and _are_many(misfits, rows) and not is_named and options.row_type(sheet) is None:
        text = f"{len(misfits)} of {len(rows)} rows of {sheet.in_words} do not fit. {misfits[0].problems[0]}"
        return Question("tables", sheet.label, f"{text} What is one row?", ROW_CHOICES, sheet.name)
    for heading, column in layout.used:
        if heading.certainty > EXACT or heading.text == column.name:  # the user's choice, or our own heading
            continue
        names_items = column.name in ("tag", "lines") and heading.certainty < EXACT
        refused = misfits if names_items else [row for row in rows if heading.text in row.unreadable]
        if _are_many(refused, rows):
            label = lower_first(column.field.label)
            text = f"Is the {{}} the “{label}”? {len(refused)} of {len(rows)} rows do not fit. {refused[0].problems[0]}"
            choices = {column.name: f"Yes: {label}", "-": "No: leave it out"}
            return _column_question(sheet, heading, text, choices, f"{sheet.label}: " if sheet.label else "")
    return None


def _is_already_worst(row: Row) -> bool:
    """Return whether nothing that another column says could make the item look worse."""
    event = row.values.get("event")
    return (
        is_withdrawn(row)
        or event in (Event.CONDEMN, Event.DISPOSE, Event.DEFECT)
        or row.values.get("result") == "unfit"
    )


def _ask_if_withdrawn(reader: TableReader, heading: Heading, rows: list[Row]) -> bool:
    """Ask about an unused column that may mark usable items as withdrawn. Return whether a question was asked."""
    texts = [text_of(cell_at(source.cells, heading.place)) for source in reader.sources]
    marked = {}
    for index in cells_suggesting_withdrawal(reader.table, heading, texts):
        row = rows[index]
        known = reader.ship.item_with_tag(row.values.get("tag") or "")
        if not _is_already_worst(row) and (not known or known in reader.ship.usable):
            marked[row.values.get("tag") or f"row {row.number}"] = texts[index]
    key = name_key(heading.text)
    dismissed = reader.options.dismissed.get(key)
    # A remembered answer does not cover items that the column has marked since.
    newly_marked = [tag for tag in marked if tag not in (dismissed or ())]
    if heading.certainty > EXACT and (dismissed is None or not newly_marked):
        reader.report.dismissed.setdefault(key, []).extend(marked)
        return False
    if not marked:
        return False
    tag = (newly_marked or list(marked))[0]
    example = f"for {tag} it has “{marked[tag][:60]}”"
    text = f"The {{}} may say that an item is withdrawn or damaged: {example}. What does it mean?"
    reader.report.ask(_column_question(reader.layout.sheet, heading, text, UNUSED_COLUMN_CHOICES[reader.table]))
    return True


def _ask_if_row_numbers_are_tags(reader: TableReader, rows: list[Row]) -> None:
    """Ask before a log's row numbers are used as tags, because small numbers match another sheet's keys by chance."""
    sheet = reader.layout.sheet
    for heading in headings_mapped_to(reader.layout.headings, "tag"):
        counts_rows = heading.values == [str(number + 1) for number in range(len(heading.values))]
        is_vague = heading.certainty <= EXACT and set(split_heading(heading.text)) <= {"item", "no"}
        if heading.certainty < VAGUE or (counts_rows and is_vague and len(rows) > 1):
            text = "The {} numbers the rows. Are those numbers the tags of the items?"
            choices = {"tag": "Yes: they are tags", "-": "No: leave it out"}
            reader.report.ask(_column_question(sheet, heading, text, choices, f"{sheet.label}: "))


def ask_about_columns(reader: TableReader, rows: list[Row]) -> None:
    """Note the unused columns and their near matches. If one could change a verdict, ask, so that the import waits."""
    report, sheet = reader.report, reader.layout.sheet
    if reader.table == "log" and report.several_sheets:
        _ask_if_row_numbers_are_tags(reader, rows)
    unused = []
    for heading in reader.layout.headings:
        if heading.column:
            continue
        if reader.table in UNUSED_COLUMN_CHOICES and _ask_if_withdrawn(reader, heading, rows):
            continue
        near = heading.proposed
        wants_tag = near and near.name == "tag" and (reader.layout.has("tag") or not reader.options.offer_tags)
        if near and (is_critical(near) or wants_tag) and rows:
            label = lower_first(near.field.label)
            caveat = ", and not only a plan" if near.name in FITNESS_COLUMNS else ""
            text = f"Is the {{}} the “{label}”{caveat}? It has “{heading.example[:40]}”."
            report.ask(_column_question(sheet, heading, text, {near.name: f"Yes: {label}", "-": "No: leave it out"}))
        elif heading.text != "kind":  # that column is not in the file: it was added to a group of columns
            unused.append(f"“{heading.text}”" + (f" (perhaps {near.name})" if near else ""))
    if unused:
        report.notes.append(f"Columns not used: {', '.join(unused)}.")


def _is_new_rope(row: Row, ship: Ship) -> bool:
    return row.values.get("kind") in ROPES and not ship.item_with_tag(row.values.get("tag") or "")


def _needs_result(row: Row) -> bool:
    """Return whether a log row's event requires a result, and the row has no measurement in its place."""
    if not row.values.get("event"):
        return False
    fields = EVENTS[Event(row.values["event"])].fields
    is_measured = any(row.values.get(name) is not None for name in ZONED_COLUMNS["log"])
    return not is_measured and any(field.name == "result" and field.required for field in fields)


def ask_about_remarks(reader: TableReader, rows: list[Row]) -> None:
    """Apply, or ask about, a remark in an item's latest log row that may say that the item is withdrawn."""
    latest: dict[str, Row] = {}
    for row in rows:
        tag, day = row.values.get("tag"), row.values.get("date")
        if tag and day and (tag not in latest or day >= latest[tag].values["date"]):
            latest[tag] = row
    for tag, row in latest.items():
        text, item = row.values.get("remarks"), reader.ship.item_with_tag(tag)
        if (
            not (text and item and may_be_withdrawn(text))
            or _is_already_worst(row)
            or row.values.get("event") in _REMEDIAL_EVENTS
        ):
            continue
        history = reader.ship.history(item)
        is_news = item in reader.ship.usable and str(history.last_handled or "") < row.values["date"]
        meaning = answered_meaning(text, None, reader.settled)
        if meaning in ("condemned", "landed"):
            fitness_of_row(row).end("condemned", None, text)
        elif meaning == DEFECT:
            row.values["damage_said"] = text
        elif meaning in RESULTS:
            row.values["result"] = worse_result(row.values.get("result"), meaning if meaning != "good" else None)
        elif is_news and (row.values.get("event") != Event.REMOVE or item.id < 0 or reader.ship.position_of(item)):
            reader.ask_word(row, "status", text)


def ask_for_missing(reader: TableReader, rows: list[Row]) -> None:
    """Ask once for a needed value that no column gives, instead of refusing each row."""
    needed_when: dict[str, Callable[[Row], bool]] = {}
    if reader.table == "equipment":
        needed_when = {"material": lambda row: _is_new_rope(row, reader.ship)}
    elif reader.table == "log":
        needed_when = {"date": lambda _: True, "event": lambda _: True, "result": _needs_result}
    sheet, headings = reader.layout.sheet, reader.layout.headings
    for name, is_needed in needed_when.items():
        if name in reader.given or any(heading.values for heading in headings_mapped_to(headings, name)):
            continue
        lacking = [row for row in rows if is_needed(row) and not row.problems]
        if not lacking:
            continue
        field = TABLES[reader.table][name].field
        scope = f"{sheet.label}: " if _on_sheet(reader) else ""
        text = f"No column{_on_sheet(reader)} gives the {name}, for {show_count(len(lacking), 'row')}."
        if unused := [f"“{heading.text}”" for heading in headings if heading.values and not heading.column]:
            text += f" If one of {', '.join(unused[:6])} does, choose that column instead."
        choices = {
            key: label for key, label in field.choices.items() if key not in ("annual", "intermediate", "renewal")
        }
        reader.report.ask(Question("given", scope + name, text, choices, sheet.name))
        for row in lacking:
            row.waiting = True
