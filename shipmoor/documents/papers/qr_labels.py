"""Prints sheets of labels, 2 by 6 on A4: the tag in large type, and a QR code that opens the item."""

from collections.abc import Sequence
from io import BytesIO

import segno
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from shipmoor.documents.kit.fonts import BOLD, REGULAR, Fonts
from shipmoor.documents.kit.pdf import GRID_COLOUR, RENDERING_LOCK, draw_text, fitted_size
from shipmoor.ship.items import Item
from shipmoor.ship.ship import Ship

_ACROSS, _DOWN = 2, 6
_WIDTH, _HEIGHT = 95 * mm, 45 * mm  # of one label
_CODE_SIZE = 33 * mm
_TEXT_WIDTH = _WIDTH - _CODE_SIZE - 14 * mm


def _draw_code(canvas: Canvas, address: str, x: float, y: float) -> None:
    matrix = segno.make(address, error="q", micro=False).matrix  # phones do not read Micro QR
    step, path = _CODE_SIZE / len(matrix), canvas.beginPath()
    for row_number, row in enumerate(matrix, 1):
        for column, is_dark in enumerate(row):
            if is_dark:
                path.rect(x + column * step, y + _CODE_SIZE - row_number * step, step, step)
    canvas.drawPath(path, stroke=0, fill=1)


def _tag_lines(tag: str) -> list[str]:
    """Return a short tag whole, and a long one in two lines, cut at the space nearest to its middle."""
    spaces = [index for index, letter in enumerate(tag) if letter == " "]
    if len(tag) <= 10 or (not spaces and len(tag) <= 20):
        return [tag]
    cut = min(spaces, key=lambda index: abs(index - len(tag) / 2), default=len(tag) // 2)
    return [tag[:cut], tag[cut:].strip()]


def _draw_label(canvas: Canvas, fonts: Fonts, ship: Ship, item: Item, address: str, x: float, y: float) -> None:
    """Draw one label with its bottom left corner at (x, y)."""
    canvas.setStrokeColor(GRID_COLOUR)
    canvas.rect(x, y, _WIDTH, _HEIGHT)
    _draw_code(canvas, address, x + 5 * mm, y + 6 * mm)
    left, lines = x + _CODE_SIZE + 10 * mm, _tag_lines(item.tag)
    size = min(fitted_size(fonts, line, BOLD, 54 / len(lines), _TEXT_WIDTH) for line in lines)
    for index, line in enumerate(reversed(lines)):
        draw_text(canvas, fonts, left, y + 20 * mm + index * size * 1.1, line, size, BOLD)
    for text, height in ((item.kind_and_description, 12 * mm), (ship.particulars.name, 7 * mm)):
        draw_text(canvas, fonts, left, y + height, text, fitted_size(fonts, text, REGULAR, 9, _TEXT_WIDTH))


def label_sheet(ship: Ship, labels: Sequence[tuple[Item, str]]) -> bytes:
    """Return a PDF of labels. Each is given as an item and the web address for its QR code."""
    output, fonts = BytesIO(), Fonts(ship.settings.font_path)
    with RENDERING_LOCK:
        canvas = Canvas(output, A4, initialFontName=REGULAR)
        canvas.setTitle("Labels")
        for index, (item, address) in enumerate(labels):
            index_on_page = index % (_ACROSS * _DOWN)
            if index > 0 and index_on_page == 0:
                canvas.showPage()
            row, column = divmod(index_on_page, _ACROSS)
            x, y = 10 * mm + column * _WIDTH, A4[1] - 13 * mm - (row + 1) * _HEIGHT
            _draw_label(canvas, fonts, ship, item, address, x, y)
        canvas.save()
    return output.getvalue()
