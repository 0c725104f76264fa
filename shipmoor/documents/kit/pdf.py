"""A4 documents with a running head and "page x of y"."""

import threading
from collections.abc import Iterable, Sequence
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    CondPageBreak,
    Flowable,
    KeepInFrame,
    PageBreak,
    Paragraph,
    SimpleDocTemplate,
    Spacer,
    Table,
)

from shipmoor.documents.kit import table as tables
from shipmoor.documents.kit.fonts import BOLD, REGULAR, Fonts
from shipmoor.ship.ship import Ship
from shipmoor.units import show_day

NAVY, RULE, SHADE = colors.HexColor("#12304f"), colors.HexColor("#aab4bf"), colors.HexColor("#e9eef3")
MARGIN = 16 * mm
RENDERING = threading.RLock()  # ReportLab's fonts keep state that two documents must not share at once
_CELL_SIZE, _PADDING, _ROWS_A_TABLE = 8, 3, 200


def _style(size: float, font: str = REGULAR, before: float = 0, after: float = 0, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=size * 1.28, spaceBefore=before, spaceAfter=after, **more
    )


_STYLES = {
    "title": _style(19, BOLD, after=6, textColor=NAVY),
    "heading": _style(13, BOLD, 12, 4, textColor=NAVY),
    "subheading": _style(10.5, BOLD, 8, 3),
    "text": _style(9.5, after=5),
    "strong": _style(9.5, BOLD, after=5),
    "note": _style(8, after=4, textColor=colors.HexColor("#44505c")),
    "verdict": _style(13, BOLD, after=8),
    "card": _style(12),
    "cell": _style(_CELL_SIZE),
    "head": _style(_CELL_SIZE, BOLD),
}


def write(canvas: Canvas, fonts: Fonts, x: float, y: float, text: str, size: float, font: str = REGULAR) -> None:
    for extra, run in fonts.runs(text):
        canvas.setFont(extra or font, size)
        canvas.drawString(x, y, run)
        x += canvas.stringWidth(run)


def fitted_size(fonts: Fonts, text: str, font: str, size: float, width: float) -> float:
    return min(size, size * width / max(1, fonts.width(text, font, size)))


class _ContentsLine(Flowable):
    def __init__(self, fonts: Fonts, section: int, heading: str, width: float) -> None:
        super().__init__()
        self.fonts, self.number, self.heading, self.width, self.height = fonts, section, heading, width, 13

    def draw(self) -> None:
        write(self.canv, self.fonts, 0, 3, self.heading, 9.5)
        self.canv.linkRect("", f"section{self.number}", (0, 0, self.width, self.height), relative=1, thickness=0)
        self.canv.translate(self.width * 0.7, 3)
        self.canv.doForm(f"page{self.number}")


class Document:
    def __init__(
        self, ship: Ship, title: str, day: date, footer: str = "", draft: bool = False, wide: bool = False
    ) -> None:
        self.fonts, self.title, self.draft = Fonts(ship.settings.font_path), title, draft
        self.head = f"{ship.particulars.name} · {title}"
        self.footer = " · ".join(filter(None, (footer, f"Printed {show_day(day)} by shipmoor")))
        self.size = landscape(A4) if wide else A4
        self.width = self.size[0] - 2 * MARGIN - 12  # the frame has a padding of its own
        self.story: list[Any] = []
        self.headings: list[str] = []
        self._contents_at: tuple[list[Any], int] | None = None
        self.folder: Path | None = None  # the data folder, if the document shows pictures from it

    def add(self, text: str, style: str = "text", room_mm: float = 30) -> None:
        """A heading begins a new page unless that much of this one is left."""
        if style in ("heading", "subheading") and room_mm:
            self.story.append(CondPageBreak(room_mm * mm))
        paragraph = Paragraph(self.fonts.markup(text), _STYLES[style])
        if style == "heading":
            paragraph.section = len(self.headings)
            self.headings.append(text)
        self.story.append(paragraph)

    def mark_contents(self) -> None:
        """The headings and their pages will be listed here."""
        self.add("Contents", "subheading", room_mm=0)
        self._contents_at = self.story, len(self.story)

    def new_page(self) -> None:
        self.story.append(PageBreak())

    def cards(self, cards: Sequence[tuple[str, str]], across: int, empty: str) -> None:
        """Each has a heading and its text, with lines to cut along."""
        cells = [
            [
                Paragraph(self.fonts.markup(text), _STYLES[style])
                for text, style in zip(card, ("title", "card"), strict=True)
            ]
            for card in cards
        ]
        rows = [(cells[start : start + across] + [[]] * across)[:across] for start in range(0, len(cells), across)]
        style = [("GRID", (0, 0), (-1, -1), 0.6, RULE), ("VALIGN", (0, 0), (-1, -1), "TOP")]
        padding = [(f"{side}PADDING", (0, 0), (-1, -1), 14) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
        if rows:
            self.story.append(Table(rows, [self.width / across] * across, style=style + padding))
        else:
            self.add(empty)

    def fit_on_one_page(self) -> None:
        """All that has been added so far."""
        self.story = [KeepInFrame(0, 0, self.story, mode="shrink")]

    def facts(self, pairs: Iterable[tuple[str, str]]) -> None:
        self.table(None, [list(pair) for pair in pairs], (2, 4))

    def table(
        self, head: Sequence[str] | None, rows: Sequence[Sequence[Any]], shares: Sequence[float],
        empty: str = "None.", padding: float = _PADDING,
    ) -> None:  # fmt: skip
        if not rows:
            if empty:
                self.add(empty)
            return
        widths = [self.width * share / sum(shares) for share in shares]
        style = [
            ("FONT", (0, 0), (-1, -1), REGULAR, _CELL_SIZE),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("GRID", (0, 0), (-1, -1), 0.4, RULE),
            ("BACKGROUND", (0, 0), (-1, 0) if head else (0, -1), SHADE),
            *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING) for side in ("LEFT", "RIGHT")),
            *((f"{side}PADDING", (0, 0), (-1, -1), padding) for side in ("TOP", "BOTTOM")),
        ]
        # ReportLab lays the rest of a table out again for each page, so a long one goes in pieces.
        for start in range(0, len(rows), _ROWS_A_TABLE):
            cells = [list(map(self._cell, row, widths)) for row in rows[start : start + _ROWS_A_TABLE]]
            tall = any(
                len(self.fonts.markup(str(each))) > 600 or str(each).count("\n") > 30
                for row in rows[start : start + _ROWS_A_TABLE]
                for each in row
            )
            top = [[Paragraph(self.fonts.markup(each), _STYLES["head"]) for each in head]] if head else []
            self.story.append(Table(top + cells, widths, style=style, repeatRows=len(top), splitInRow=int(tall)))
        self.story.append(Spacer(0, 6))

    def add_table(self, table: tables.Table, style: str = "heading", padding: float = _PADDING) -> None:
        self.add(table.title, style)
        if table.note:
            self.add(table.note, "note")
        self.table(table.head, table.rows, table.shares, "" if table.note else "None.", padding)

    def _cell(self, value: Any, width: float) -> Any:
        text = "" if value is None else str(value)
        fits = "\n" not in text and self.fonts.width(text, REGULAR, _CELL_SIZE) <= width - 2 * _PADDING
        return text if fits and self.fonts.is_plain(text) else Paragraph(self.fonts.markup(text), _STYLES["cell"])

    def render(self) -> bytes:
        if self._contents_at is not None:
            lines = [_ContentsLine(self.fonts, *each, self.width) for each in enumerate(self.headings)]
            story, place = self._contents_at
            story[place:place] = lines
        self.fonts.runs(self.head + self.footer)
        if self.fonts.missing:
            self.add(
                "A code such as [U+4E2D] stands for a letter that the font lacks. Another font "
                "can be set under Settings.",
                "note",
            )
        output, document, pages = BytesIO(), self, dict[int, int]()

        class Template(SimpleDocTemplate):
            def afterFlowable(self, flowable: Any) -> None:
                if hasattr(flowable, "section"):
                    pages[flowable.section] = self.page
                    self.canv.bookmarkPage(f"section{flowable.section}")
                    self.canv.addOutlineEntry(document.headings[flowable.section], f"section{flowable.section}")

        class Numbered(Canvas):
            """Figures that are known only at the end are drawn as forms, which pages refer to beforehand."""

            def save(self) -> None:
                figures = {
                    "pages": self.getPageNumber() - 1,
                    **{f"page{key}": page for key, page in pages.items()},
                }
                for name, figure in figures.items():
                    self.beginForm(name, -2, -4, 60, 14)
                    write(self, document.fonts, 0, 0, str(figure), 7.5 if name == "pages" else 9.5)
                    self.endForm()
                super().save()

        margins = {"leftMargin": MARGIN, "rightMargin": MARGIN, "topMargin": 19 * mm, "bottomMargin": 17 * mm}
        with RENDERING:
            template = Template(
                output,
                pagesize=self.size,
                title=self.head,
                author="shipmoor",
                initialFontName=REGULAR,
                **margins,
            )
            template.build(self.story, self._decorate, self._decorate, canvasmaker=Numbered)
        return output.getvalue()

    def _decorate(self, canvas: Canvas, _: Any) -> None:
        width, height = self.size
        left, right = MARGIN + 6, width - MARGIN - 6
        canvas.saveState()
        canvas.setStrokeColor(RULE)
        canvas.line(left, height - 15 * mm, right, height - 15 * mm)
        head = self.head + " · DRAFT" * self.draft
        write(
            canvas,
            self.fonts,
            left,
            height - 13 * mm,
            head,
            fitted_size(self.fonts, head, BOLD, 8.5, self.width),
            BOLD,
        )
        write(
            canvas,
            self.fonts,
            left,
            10 * mm,
            self.footer,
            fitted_size(self.fonts, self.footer, REGULAR, 7.5, self.width - 70),
        )
        number = f"Page {canvas.getPageNumber()} of "
        write(canvas, self.fonts, right - 12 - self.fonts.width(number, REGULAR, 7.5), 10 * mm, number, 7.5)
        canvas.translate(right - 12, 10 * mm)
        canvas.doForm("pages")
        canvas.restoreState()
        if self.draft:
            canvas.saveState()
            canvas.setFillColor(colors.HexColor("#f3dada"))
            canvas.translate(width / 2, height / 2)
            canvas.rotate(40)
            write(canvas, self.fonts, -190, -40, "DRAFT", 120, BOLD)
            canvas.restoreState()
