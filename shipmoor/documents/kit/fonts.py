"""Fonts for PDFs. ReportLab prints a missing glyph as a blank, so each letter is checked here first."""

import hashlib
import threading
import unicodedata
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

import font_source_sans_pro
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from shipmoor.errors import Refused

REGULAR, BOLD = "SourceSansPro", "SourceSansPro-Bold"
_registering = threading.Lock()


def _letters(name: str, path: Path) -> frozenset[int]:
    with _registering:
        if name not in pdfmetrics.getRegisteredFontNames():
            pdfmetrics.registerFont(TTFont(name, str(path)))
    return frozenset(code for code, glyph in pdfmetrics.getFont(name).face.charToGlyph.items() if glyph)


def load_extra_font(path: str) -> tuple[str, frozenset[int]]:
    name = "Extra-" + hashlib.sha256(path.encode()).hexdigest()[:8]
    try:
        if not Path(path).is_file():
            raise FileNotFoundError(path)
        return name, _letters(name, Path(path))
    except Exception as error:  # ReportLab raises many kinds for a file that is no font
        raise Refused(f"{path} is not a TrueType font that can be read.", "font_path") from error


class Fonts:
    """Source Sans Pro has Latin, Greek, Cyrillic and Vietnamese letters. Any other comes from the extra font."""

    def __init__(self, extra_path: str | None = None) -> None:
        folder = Path(font_source_sans_pro.__file__).parent / "files"
        self._own = _letters(REGULAR, folder / "SourceSansPro-Regular.ttf") & _letters(
            BOLD, folder / "SourceSansPro-Bold.ttf"
        )
        self._extra, self._extra_letters = "", frozenset[int]()
        self.missing: set[str] = set()
        if extra_path:
            with suppress(Refused):  # after a move to another PC; its letters are then shown as missing
                self._extra, self._extra_letters = load_extra_font(extra_path)

    def runs(self, text: str) -> list[tuple[str | None, str]]:
        """Pieces of text, each with the extra font's name or None. A letter that no font has becomes its code."""
        pieces: list[tuple[str | None, str]] = []
        for letter in unicodedata.normalize("NFC", text):
            if ord(letter) in self._own or letter in "\n\t":
                pieces.append((None, letter))
            elif ord(letter) in self._extra_letters:
                pieces.append((self._extra, letter))
            else:
                self.missing.add(letter)
                pieces.append((None, f"[U+{ord(letter):04X}]"))
        return [(font, "".join(each for _, each in group)) for font, group in groupby(pieces, key=lambda each: each[0])]

    def is_plain(self, text: str) -> bool:
        return text.isascii() or all(ord(letter) in self._own for letter in text)

    def markup(self, text: str) -> str:
        """Users' text as a `Paragraph` needs it, so that it stays text."""
        runs = [(None, text)] if self.is_plain(text) else self.runs(text)
        pieces = (f'<font name="{font}">{escape(run)}</font>' if font else escape(run) for font, run in runs)
        return "".join(pieces).replace("\n", "<br/>")

    def width(self, text: str, font: str, size: float) -> float:
        runs = [(None, text)] if self.is_plain(text) else self.runs(text)
        return float(sum(pdfmetrics.stringWidth(run, extra or font, size) for extra, run in runs))
