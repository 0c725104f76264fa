"""A column that was not recognised may still say that a rope is withdrawn. That is a question, not a note."""

import re
from collections import Counter
from collections.abc import Sequence

from shipmoor.fields import NO
from shipmoor.spreadsheets.detect.column_guessing import earliest_day_in, is_yes_or_no, mostly
from shipmoor.spreadsheets.detect.matrices import is_period
from shipmoor.spreadsheets.values.withdrawal import says_nothing
from shipmoor.spreadsheets.words.heading_words import spelt_words
from shipmoor.spreadsheets.words.headings import NEAR, Heading
from shipmoor.spreadsheets.words.vocabulary import WITHDRAWN, may_be_withdrawn, standing_in

MEANINGS = {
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
_OF_AN_END = re.compile(
    r"condemn|retir|discard|scrap|withdr|dispos|\bland|reject|remov|replaced|decomm|obsol|inactive|damage|defect|unfit|"
    r"quarant|archiv|\b(out|off|ended|expired|closed|gone|lost|reason|cause)\b|"
    r"end of|supersed|draft|error"
)
_OF_USE = re.compile(
    r"\b(status|state|condition|active|enabled|use|service|fit|ok|usable|current|board|available|pass)\b"
)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(due|next|plan\w*|expect\w*|criteria|limit|max|hours|hrs|tag\w*|mark\w*|cert\w*|chafe|guard|eye|splice\w*|"
    r"crop\w*|cut|order\w*|purchas\w*|made|manufactur\w*|expiry|creat\w*|modif\w*|updat\w*|test\w*|inspect\w*|"
    r"check\w*|tails?|shackles?|lubric\w*|greas\w*|turn\w*|end (for|to) end|uninstalled|unrigged|outer|outboard|"
    r"float\w*|approv\w*|class|cover\w*|photo|sync\w*|type|life)\b"
)


_DONE = re.compile(
    r"(?i)a|completed?|done|closed|final|approved|signed|submitted|synced|valid|open|no (damage|defects?)\b.*"
)


def _says_withdrawn(text: str) -> bool:
    return may_be_withdrawn(text) or standing_in(text) in (*WITHDRAWN, "repair")


def doubted(table: str, heading: Heading, texts: Sequence[str]) -> list[int]:
    """The places of those among a column's cells that may mean withdrawn."""
    filled = {place: text for place, text in enumerate(texts) if text and not says_nothing(text)}
    words, of_register = " ".join(spelt_words(heading.text)), table == "equipment"
    if (
        not filled
        or re.search("weather|visibility|sea state", words)
        or is_period(heading.text)
        or heading.certainty == NEAR
    ):
        return []
    if by_value := [place for place, text in filled.items() if _says_withdrawn(text)]:
        return by_value
    if _OF_SOMETHING_ELSE.search(words):
        return []
    values = list(filled.values())
    if mostly(values, is_yes_or_no):
        denials = {place: text.casefold() in NO for place, text in filled.items()}
        counts = Counter(denials.values())
        if _OF_AN_END.search(words) or _OF_USE.search(words):
            return [place for place, denied in denials.items() if denied != bool(_OF_AN_END.search(words))]
        if not of_register:
            return []
        rarer = counts[True] < counts[False] and counts[True] > 0
        return [place for place, denied in denials.items() if denied == rarer] if counts[False] < len(texts) else []
    if (of_register and _OF_AN_END.search(words)) or re.search("status|state|condition|damage|defect", words):
        return [place for place, text in filled.items() if standing_in(text) != "good" and not _DONE.fullmatch(text)]
    return list(filled) if of_register and len(filled) < len(texts) and mostly(values, earliest_day_in) else []
