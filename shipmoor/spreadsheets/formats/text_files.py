"""Read CSV and tab-separated text, whatever its encoding and separator."""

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
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_FOREIGN_WORD = re.compile(r"(?<![^ \t\r\n,;])[^ \t\r\n,;]*?[^\x00-\x7f][^ \t\r\n,;]*")
# A symbol counts as Western only next to ASCII text. A quotation mark also counts next to an accented letter.
_WESTERN_SIGN = re.compile(
    r"(?<![^ -~])[“‘«¿¡]?[°ºªØøµ×±²³¼½¾€£§®©™·•–—…´\xa0][”’»]?(?![^ -~])|^[“‘«„]|[”’»“](?![^ -~])|’"
)
_WESTERN_WORD = re.compile(r"(?i)(?=.*[a-z].*[a-z])(?!.*[^a-z]{3})[a-zß-öø-ÿœšž]+|[öåä][lr]|[a-z][åàáéóù]")
_SEPARATORS = ",;\t|"
_NOT_A_TABLE = "It is not a spreadsheet or a text table. Save it as xlsx, xls, ods or CSV."
# How spreadsheets, and shipmoor's own exports, keep text from being read as a number or a formula.
_ESCAPED_TEXT = re.compile(r"""^(?:="([^"]*)"|'('*[=+\-@].*|'*[0-9]+))$""", re.DOTALL)


def _marked_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte order mark shows, or that the zero bytes of unmarked UTF-16 show."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(start) // 5 > 2 * min(even_zeros, odd_zeros):
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _is_binary(text: str) -> bool:
    """Return whether the text has control characters, or begins as PDF, markup or RTF does."""
    return bool(re.search(r"[\x00-\x08\x0e-\x1f]", text[:4000]) or re.match(r"\s*(%PDF|<[?!a-zA-Z]|\{\\rtf)", text))


def _looks_western(text: str) -> bool:
    """Return whether accents and symbols occur singly among plain letters. Other scripts give runs of them."""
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


def _is_damaged_utf8(content: bytes) -> bool:
    """Return whether valid UTF-8 letters far outnumber the invalid bytes. The Western code page would garble them."""
    start = content[:200_000]
    invalid_count = start.decode(errors="replace").count("\ufffd")
    return invalid_count > 0 and len(_UTF8_LETTER.findall(start)) > 2 * invalid_count


def _decode_as_western(content: bytes, notes: list[str]) -> str:
    """Return the content as Western text. Raise Ambiguous, to ask for the code page, if it looks like other text."""
    text = content.decode(WESTERN, errors="replace").rstrip("\x1a\x00")
    if not _is_binary(text) and not _looks_western(text):
        notes.append("It is not UTF-8, and does not read as Western text.")
        readings = "; ".join(f"{name}: {reading}" for name, reading in code_pages_for(content).items())
        raise Ambiguous({"encoding": f"Which of these shows the file's words correctly? {readings}."}) from None
    word = _FOREIGN_WORD.search(text)
    example = word[0][:30] if word else None
    notes.append(
        f"It is not UTF-8, so it was read as Western text. If “{example}” looks wrong, choose another encoding."
    )
    return text


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the file's text. The encoding is the one that the file marks, else `encoding`, else UTF-8 or Western."""
    chosen = _marked_encoding(content) or encoding
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise Refused(f"“{encoding}” is not an encoding. Use one such as {', '.join(ENCODINGS)}.") from None
    except UnicodeError as error:
        if chosen or _is_damaged_utf8(content):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise Refused(
                f"Line {line} is not valid {chosen or 'UTF-8'} text. Choose the encoding that it was saved in."
            ) from None
        text = _decode_as_western(content, notes)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _is_binary(text):
        raise Refused(_NOT_A_TABLE)
    return text


def _parse_rows(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    reader = csv.reader(StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for row in reader:
            yield row
            line = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is far too long" if "limit" in str(error) else "a quotation mark is misplaced or never closed"
        raise Refused(f"From line {line} it cannot be read: {cause}.") from None


def _guess_separator(text: str, is_heading: Callable[[str], bool]) -> str:
    """Return the separator that reveals the most known headings or, in a tie, gives the most rows of equal width."""

    def score(separator: str) -> tuple[int, int]:
        rows = list(islice(_parse_rows(text[:100_000], separator, strict=False), HEADING_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        heading_count = max((sum(map(is_heading, row[:100])) for row in rows if len(row) > 1), default=0)
        evenness = max((count * min(width, 4) for width, count in widths.items()), default=0)
        return heading_count, evenness

    return max(_SEPARATORS, key=score)


def _unescape(cell: str) -> str:
    escaped = _ESCAPED_TEXT.match(cell)
    if not escaped:
        return cell
    return escaped[1] or escaped[2] or ""


def read_text(content: bytes, encoding: str | None, is_heading: Callable[[str], bool], notes: list[str]) -> Sheet:
    """Return a text file as one unnamed sheet. `is_heading` helps to find the separator."""
    text = decode(content, encoding, notes)
    if declared := re.match(r'(?i)"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', text):
        separator = declared[1]
        text = text[declared.end() :]  # the line remains as a blank row, so that rows keep their numbers
    else:
        separator = _guess_separator(text, is_heading)
    has_space_after_quote = re.search(r'" +(?:[,;\t|]|\r|\n|$)', text)
    rows, filled_rows = [], 0
    for row in _parse_rows(text, separator, strict=not has_space_after_quote):
        while row and not row[-1].strip():
            row.pop()
        rows.append([_unescape(cell) for cell in row])
        if row:
            filled_rows += 1
        # Blank rows count for little, and the width counts only in a very wide row.
        check_size(max(filled_rows, len(rows) // 12), len(row) if len(row) > 100 else 0)
    return Sheet("", rows, is_text=True)
