"""Find signs of a withdrawn rope in a column that was not recognised. They call for a question, not just a note."""

import re
from collections.abc import Sequence

from shipmoor.fields import NO
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in, is_yes_or_no, mostly
from shipmoor.spreadsheets.detect.matrices import is_period
from shipmoor.spreadsheets.values.withdrawal import is_blank_or_placeholder
from shipmoor.spreadsheets.words.heading_words import split_heading
from shipmoor.spreadsheets.words.headings import NEAR, Heading
from shipmoor.spreadsheets.words.vocabulary import WITHDRAWN, fitness_in, may_be_withdrawn

# For each table, the columns that the user may choose for such a heading, with the wording of each choice.
UNUSED_COLUMN_CHOICES = {
    "equipment": {
        "condemned": "Where it is filled in or says yes, the item is withdrawn",
        "landed": "Where it is filled in or says yes, the item has left the ship",
        "fit_for_use": "Where it says no, the item is withdrawn",
        "status": "It gives the item's status in words",
        "valid": "Where it says no, the row was entered in error",
        "open_defect": "Where it is filled in or says yes, the item is damaged: open a defect",
        "-": "It says nothing of that: leave it out",
    },
    "log": {
        "result": "It gives the result",
        "fit_for_use": "Where it says no, the item was found unfit",
        "condemned": "Where it is filled in or says yes, the item was withdrawn",
        "void": "Where it says yes, the row is no record",
        "valid": "Where it says no, the row is no record",
        "open_defect": "Where it is filled in or says yes, the item is damaged: open a defect",
        "-": "It says nothing of that: leave it out",
    },
}
_WITHDRAWAL_HEADING = re.compile(
    r"condemn|retir|discard|scrap|withdr|dispos|\bland|reject|remov|replaced|decomm|obsol|inactive|damage|defect|unfit|"
    r"quarant|archiv|\b(out|off|ended|expired|closed|gone|lost|reason|cause)\b|"
    r"end of|supersed|draft|error"
)
_IN_USE_HEADING = re.compile(
    r"\b(status|state|condition|active|enabled|use|service|fit|ok|usable|current|board|available|pass)\b"
)
_UNRELATED_HEADING = re.compile(
    r"\b(due|next|plan\w*|expect\w*|criteria|limit|max|hours|hrs|tag\w*|mark\w*|cert\w*|chafe|guard|eye|splice\w*|"
    r"crop\w*|cut|order\w*|purchas\w*|made|manufactur\w*|expiry|creat\w*|modif\w*|updat\w*|test\w*|inspect\w*|"
    r"check\w*|tails?|shackles?|lubric\w*|greas\w*|turn\w*|end (for|to) end|uninstalled|unrigged|outer|outboard|"
    r"float\w*|approv\w*|class|cover\w*|photo|sync\w*|type|life)\b"
)


_HARMLESS_STATUS = re.compile(
    r"(?i)a|completed?|done|closed|final|approved|signed|submitted|synced|valid|open|no (damage|defects?)\b.*"
)


def _says_withdrawn(text: str) -> bool:
    return may_be_withdrawn(text) or fitness_in(text) in (*WITHDRAWN, "repair")


def _suspect_flags(filled: dict[int, str], heading_words: str, is_register: bool, row_count: int) -> list[int]:
    """Return the indexes of the cells in a yes/no column that may mean withdrawn."""
    noes = [index for index, text in filled.items() if text.casefold() in NO]
    yeses = [index for index, text in filled.items() if text.casefold() not in NO]
    if _WITHDRAWAL_HEADING.search(heading_words):
        return yeses
    if _IN_USE_HEADING.search(heading_words):
        return noes
    if not is_register or len(yeses) == row_count:
        return []
    # The heading gives no hint, so the noes are suspect if they are the rarer answer, and otherwise the yeses.
    return noes if 0 < len(noes) < len(yeses) else yeses


def cells_suggesting_withdrawal(table: str, heading: Heading, texts: Sequence[str]) -> list[int]:
    """Return the indexes of those of a column's cells that may mean that the item is withdrawn."""
    filled = {index: text for index, text in enumerate(texts) if text and not is_blank_or_placeholder(text)}
    words = " ".join(split_heading(heading.text))
    is_register = table == "equipment"
    is_weather = re.search("weather|visibility|sea state", words)
    if not filled or is_weather or is_period(heading.text) or heading.certainty == NEAR:
        return []
    if by_value := [index for index, text in filled.items() if _says_withdrawn(text)]:
        return by_value
    if _UNRELATED_HEADING.search(words):
        return []
    values = list(filled.values())
    if mostly(values, is_yes_or_no):
        return _suspect_flags(filled, words, is_register, len(texts))
    if (is_register and _WITHDRAWAL_HEADING.search(words)) or re.search("status|state|condition|damage|defect", words):
        return [
            index
            for index, text in filled.items()
            if fitness_in(text) != "good" and not _HARMLESS_STATUS.fullmatch(text)
        ]
    if is_register and len(filled) < len(texts) and mostly(values, earliest_day_in):
        return list(filled)  # a date that only some items have may be that of their withdrawal
    return []
