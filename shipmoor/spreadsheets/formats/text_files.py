"""CSV and tab-separated text, however it was saved."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import StringIO
from itertools import islice

from shipmoor.errors import Ambiguous, Refused
from shipmoor.spreadsheets.formats.sheets import HEADING_ROWS, Sheet, check_size

WESTERN = "cp1252"
ENCODINGS = {
    "utf-8": "UTF-8", "utf-16": "UTF-16", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic",
    "cp1253": "Greek", "cp1254": "Turkish", "cp1257": "Baltic", "cp1258": "Vietnamese", "cp932": "Japanese",
    "cp936": "Chinese, simplified", "cp950": "Chinese, traditional", "cp949": "Korean", "cp866": "Cyrillic, DOS",
    "koi8_r": "Cyrillic, KOI8",
}  # fmt: skip
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_FOREIGN_WORD = re.compile(r"(?<![^ \t\r\n,;])[^ \t\r\n,;]*?[^\x00-\x7f][^ \t\r\n,;]*")
# A sign counts only beside plain text, and as a quotation mark also beside an accent.
_WESTERN_SIGN = re.compile(
    r"(?<![^ -~])[“‘«¿¡]?[°ºªØøµ×±²³¼½¾€£§®©™·•–—…´\xa0][”’»]?(?![^ -~])|^[“‘«„]|[”’»“](?![^ -~])|’"
)
_WESTERN_WORD = re.compile(r"(?i)(?=.*[a-z].*[a-z])(?!.*[^a-z]{3})[a-zß-öø-ÿœšž]+|[öåä][lr]|[a-z][åàáéóù]")
_SEPARATORS = ",;\t|"
_NOT_A_TABLE = "It is not a spreadsheet or a text table. Save it as xlsx, xls, ods or CSV."
# How spreadsheets, and shipmoor's own exports, keep text from being read as a number or a formula.
_SHIELDED = re.compile(r"""^(?:="([^"]*)"|'('*[=+\-@].*|'*[0-9]+))$""", re.DOTALL)


def _marked_encoding(content: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if marked is None and max(even, odd) > len(content[:400]) // 5 > 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return marked


def _is_binary(text: str) -> bool:
    return bool(re.search(r"[\x00-\x08\x0e-\x1f]", text[:4000]) or re.match(r"\s*(%PDF|<[?!a-zA-Z]|\{\\rtf)", text))


def _looks_western(text: str) -> bool:
    """Western text has single accents and signs among plain letters. Other scripts give runs of them."""
    words = {_WESTERN_SIGN.sub(" ", word) for word in set(_FOREIGN_WORD.findall(text))}
    parts = {part for word in words for part in re.split(r"[ -@\[-`{-~]", word) if not part.isascii()}
    accented = {
        part for part in parts if _WESTERN_WORD.fullmatch(part) and part[1:] in (part[1:].lower(), part.upper()[1:])
    }
    return all(accented and len(part) == 1 and part.isalpha() for part in parts - accented)


def code_pages_for(content: bytes) -> dict[str, str]:
    """Return the code pages that can read the file, each with some of its words as that page reads them.

    A register has too few foreign words for a detector to be trusted, but whoever wrote them knows them on sight.
    """
    readings = {}
    for name in sorted(list(ENCODINGS)[2:], key=lambda name: not name.startswith(("cp1251", "cp9"))):
        with suppress(UnicodeError):
            words = dict.fromkeys(_FOREIGN_WORD.findall(content.decode(name)[:200_000]))
            readings[name] = f"“{' '.join(words)[:30]}” ({ENCODINGS[name]})"
    return readings


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    chosen = _marked_encoding(content) or encoding
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise Refused(f"“{encoding}” is not an encoding. Use one such as {', '.join(ENCODINGS)}.") from None
    except UnicodeError as error:
        # Letters that are plainly UTF-8 show a damaged file, which Western would garble.
        if (
            chosen
            or len(_UTF8_LETTER.findall(content[:200_000]))
            > 2 * content[:200_000].decode(errors="replace").count("\ufffd")
            > 0
        ):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise Refused(
                f"Line {line} is not valid {chosen or 'UTF-8'} text. Choose the encoding that it was saved in."
            ) from None
        text = content.decode(WESTERN, errors="replace").rstrip("\x1a\x00")
        if not _is_binary(text) and not _looks_western(text):
            notes.append("It is not UTF-8, and does not read as Western text.")
            readings = "; ".join(f"{name}: {reading}" for name, reading in code_pages_for(content).items())
            raise Ambiguous({"encoding": f"Which of these shows the file's words correctly? {readings}."}) from None
        word = _FOREIGN_WORD.search(text)
        notes.append(
            f"It is not UTF-8, so it was read as Western text. If “{word and word[0][:30]}” looks "
            "wrong, choose another encoding."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _is_binary(text):
        raise Refused(_NOT_A_TABLE)
    return text


def _rows(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    reader = csv.reader(StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            yield row
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is far too long" if "limit" in str(error) else "a quotation mark is misplaced or never closed"
        raise Refused(f"From line {line} it cannot be read: {cause}.") from None


def _separator(text: str, is_heading: Callable[[str], bool]) -> str:
    """The one that shows most known headings; failing that, the most even rows."""

    def merit(separator: str) -> tuple[int, int]:
        rows = list(islice(_rows(text[:100_000], separator, strict=False), HEADING_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        known = max((sum(map(is_heading, row[:100])) for row in rows if len(row) > 1), default=0)
        return known, max((count * min(width, 4) for width, count in widths.items()), default=0)

    return max(_SEPARATORS, key=merit)


def read_text(content: bytes, encoding: str | None, is_heading: Callable[[str], bool], notes: list[str]) -> Sheet:
    text = decode(content, encoding, notes)
    if declared := re.match(r'(?i)"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', text):
        separator, text = (
            declared[1],
            text[declared.end() :],
        )  # its line stays, as a blank row, so rows keep their numbers
    else:
        separator = _separator(text, is_heading)
    rows, filled = [], 0
    for row in _rows(text, separator, strict=not re.search(r'" +(?:[,;\t|]|\r|\n|$)', text)):
        while row and not row[-1].strip():
            row.pop()
        rows.append([(found[1] or found[2] or "") if (found := _SHIELDED.match(cell)) else cell for cell in row])
        filled += bool(row)
        check_size(max(filled, len(rows) // 12), len(row) * (len(row) > 100))
    return Sheet("", rows, is_text=True)
