"""What is asked once about a table, when its rows have been read."""

from collections.abc import Callable, Mapping

from shipmoor.ship.events import EVENTS
from shipmoor.ship.items import ROPES
from shipmoor.ship.records import RESULTS, Event
from shipmoor.spreadsheets.detect.column_guessing import taken
from shipmoor.spreadsheets.detect.layout import BY_ZONE, Layout, column_letter
from shipmoor.spreadsheets.formats.sheets import CARD, Sheet, cell_at, text_of
from shipmoor.spreadsheets.model.options import ROW_CHOICES, Options
from shipmoor.spreadsheets.model.rows import Question, Row
from shipmoor.spreadsheets.steps.table_reading import TableReader
from shipmoor.spreadsheets.values.unused_columns import MEANINGS, doubted
from shipmoor.spreadsheets.values.withdrawal import is_withdrawn, settled_meaning, standing_of, worse
from shipmoor.spreadsheets.words.columns import STANDING_COLUMNS, TABLES
from shipmoor.spreadsheets.words.heading_words import spelt_words
from shipmoor.spreadsheets.words.headings import EXACT, VAGUE, Heading, is_critical
from shipmoor.spreadsheets.words.vocabulary import DEFECT, may_be_withdrawn
from shipmoor.units import counted, lowered, name_key

# Their remarks tell of the rope that was replaced, or of what was put right.
_OF_ANOTHER = (Event.FIT, Event.CROP, Event.SPLICE, Event.REPAIR)


def _on_sheet(reader: TableReader) -> str:
    sheet = reader.layout.sheet
    return f" on {sheet.in_words}" if sheet.part != CARD and (reader.report.several_sheets or sheet.part) else ""


def _ask_column(sheet: Sheet, heading: Heading, text: str, choices: Mapping[str, str], scope: str = "") -> Question:
    """`text` has {} where the column is named. A heading of a reshaped sheet may read otherwise in the file."""
    place = sheet.origin(heading.place)
    letter = "" if sheet.origins is None or place is None else f" {column_letter(place)},"
    named = f"column{letter} “{heading.text}”" + (f" on {sheet.in_words}" if sheet.name else "")
    return Question("mapping", scope + heading.text, text.replace("{}", named, 1), choices, sheet.name)


def _are_many(refused: list[Row], rows: list[Row]) -> bool:
    return len(refused) > max(2, len(rows) / 2) or len(refused) >= max(10, len(rows) / 5)


def contradiction_in(table: str, layout: Layout, rows: list[Row], options: Options, is_named: bool) -> Question | None:
    """Return the question that replaces a guess which many rows contradict. `is_named`: the user named the table."""
    sheet, guessed = layout.sheet, [(each, column) for each, column in layout.used if each.certainty < EXACT]
    readable = [row for row in rows if row.problems and not row.unreadable]
    has_guess = guessed or sheet.origins is not None or (table == "log" and not layout.has("event"))
    if has_guess and _are_many(readable, rows) and not is_named and options.row_type(sheet) is None:
        text = f"{len(readable)} of {len(rows)} rows of {sheet.in_words} do not fit. {readable[0].problems[0]}"
        return Question("tables", sheet.label, f"{text} What is one row?", ROW_CHOICES, sheet.name)
    for heading, column in layout.used:
        if heading.certainty > EXACT or heading.text == column.name:  # the user's choice, or our own heading
            continue
        names_items = column.name in ("tag", "lines") and heading.certainty < EXACT
        refused = readable if names_items else [row for row in rows if heading.text in row.unreadable]
        if _are_many(refused, rows):
            label = lowered(column.field.label)
            text = f"Is the {{}} the “{label}”? {len(refused)} of {len(rows)} rows do not fit. {refused[0].problems[0]}"
            choices = {column.name: f"Yes: {label}", "-": "No: leave it out"}
            return _ask_column(sheet, heading, text, choices, f"{sheet.label}: " if sheet.label else "")
    return None


def _is_settled(row: Row) -> bool:
    """Whether nothing that another column says could make the item look worse."""
    event = row.values.get("event")
    return (
        is_withdrawn(row)
        or event in (Event.CONDEMN, Event.DISPOSE, Event.DEFECT)
        or row.values.get("result") == "unfit"
    )


def _ask_if_withdrawn(reader: TableReader, heading: Heading, rows: list[Row]) -> bool:
    texts = [text_of(cell_at(source.cells, heading.place)) for source in reader.sources]
    ship = reader.ship
    marked = {
        rows[place].values.get("tag") or f"row {rows[place].number}": texts[place]
        for place in doubted(reader.table, heading, texts)
        if not _is_settled(rows[place])
        and not ((known := ship.tagged(rows[place].values.get("tag") or "")) and known not in ship.usable)
    }
    key = name_key(heading.text)
    earlier = reader.options.dismissed.get(key)
    if heading.certainty > EXACT and (earlier is None or marked.keys() <= set(earlier)):
        reader.report.dismissed.setdefault(key, []).extend(marked)
        return False
    if marked:  # an answer that was remembered does not cover items that the column has marked since
        tag = next(each for each in marked if each not in (earlier or ()))
        example = f"for {tag} it has “{marked[tag][:60]}”"
        text = f"The {{}} may say that an item is withdrawn or damaged: {example}. What does it mean?"
        reader.report.ask(_ask_column(reader.layout.sheet, heading, text, MEANINGS[reader.table]))
    return bool(marked)


def ask_about_columns(reader: TableReader, rows: list[Row]) -> None:
    """A near match is proposed. Where it could change a verdict, the import waits for the answer."""
    unused, report, sheet = [], reader.report, reader.layout.sheet
    for heading in taken(reader.layout.headings, "tag") if reader.table == "log" and report.several_sheets else ():
        counts_rows = heading.values == [str(number + 1) for number in range(len(heading.values))]
        is_vague = heading.certainty <= EXACT and set(spelt_words(heading.text)) <= {"item", "no"}
        if heading.certainty < VAGUE or (
            counts_rows and is_vague and len(rows) > 1
        ):  # small numbers match the keys of another sheet by chance
            text = "The {} numbers the rows. Are those numbers the tags of the items?"
            choices = {"tag": "Yes: they are tags", "-": "No: leave it out"}
            report.ask(_ask_column(sheet, heading, text, choices, f"{sheet.label}: "))
    for heading in (each for each in reader.layout.headings if not each.column):
        near = heading.proposed
        if reader.table in MEANINGS and _ask_if_withdrawn(reader, heading, rows):
            continue
        wants_tag = near and near.name == "tag" and (reader.layout.has("tag") or not reader.options.offer_tags)
        if near and (is_critical(near) or wants_tag) and rows:
            label = lowered(near.field.label)
            also = ", and not only a plan" if near.name in STANDING_COLUMNS else ""
            text = f"Is the {{}} the “{label}”{also}? It has “{heading.example[:40]}”."
            report.ask(_ask_column(sheet, heading, text, {near.name: f"Yes: {label}", "-": "No: leave it out"}))
        elif heading.text != "kind":  # which a group of columns was given
            unused.append(f"“{heading.text}”" + (f" (perhaps {near.name})" if near else ""))
    if unused:
        report.notes.append(f"Columns not used: {', '.join(unused)}.")


def _lacks_material(reader: TableReader) -> Callable[[Row], bool]:
    return lambda row: row.values.get("kind") in ROPES and not reader.ship.tagged(row.values.get("tag") or "")


def _needs(name: str) -> Callable[[Row], bool]:
    def lacks(row: Row) -> bool:
        form = EVENTS[Event(row.values["event"])] if row.values.get("event") else None
        measured = any(row.values.get(each) is not None for each in BY_ZONE["log"])
        return bool(form and not measured and any(each.name == name and each.required for each in form.fields))

    return lacks


def ask_about_remarks(reader: TableReader, rows: list[Row]) -> None:
    """The last word on an item may stand in a log's remarks."""
    latest: dict[str, Row] = {}
    for row in (each for each in rows if each.values.get("tag") and each.values.get("date")):
        if row.values["date"] >= latest.setdefault(row.values["tag"], row).values["date"]:
            latest[row.values["tag"]] = row
    for tag, row in latest.items():
        text, item = row.values.get("remarks"), reader.ship.tagged(tag)
        if not (text and item and may_be_withdrawn(text)) or _is_settled(row) or row.values.get("event") in _OF_ANOTHER:
            continue
        history = reader.ship.history(item)
        is_news = item in reader.ship.usable and str(history.last_handled or "") < row.values["date"]
        meaning = settled_meaning(text, None, reader.settled)
        if meaning in ("condemned", "landed"):
            standing_of(row).end("condemned", None, text)
        elif meaning == DEFECT:
            row.values["damage_said"] = text
        elif meaning in RESULTS:
            row.values["result"] = worse(row.values.get("result"), meaning if meaning != "good" else None)
        elif is_news and (row.values.get("event") != Event.REMOVE or item.id < 0 or reader.ship.position_of(item)):
            reader.ask_word(row, "status", text)


def ask_for_missing(reader: TableReader, rows: list[Row]) -> None:
    """What no row gives is asked once, and not refused in each."""
    wanted: dict[str, Callable[[Row], bool]] = {}
    if reader.table == "equipment":
        wanted = {"material": _lacks_material(reader)}
    elif reader.table == "log":
        wanted = {"date": lambda _: True, "event": lambda _: True, "result": _needs("result")}
    sheet = reader.layout.sheet
    for name, lacks in wanted.items():
        has_column = any(each.values for each in taken(reader.layout.headings, name))
        lacking = [] if has_column or name in reader.given else [row for row in rows if lacks(row) and not row.problems]
        if lacking:
            field = TABLES[reader.table][name].field
            scope = f"{sheet.label}: " if _on_sheet(reader) else ""
            text = f"No column{_on_sheet(reader)} gives the {name}, for {counted(len(lacking), 'row')}."
            if unused := [f"“{each.text}”" for each in reader.layout.headings if each.values and not each.column]:
                text += f" If one of {', '.join(unused[:6])} does, choose that column instead."
            choices = {
                key: label for key, label in field.choices.items() if key not in ("annual", "intermediate", "renewal")
            }
            reader.report.ask(Question("given", scope + name, text, choices, sheet.name))
            for row in lacking:
                row.waiting = True
