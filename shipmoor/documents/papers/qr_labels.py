"""Sheets of labels, 2 by 6 on A4: the tag in large type, and a QR code that opens the item."""

from collections.abc import Sequence
from io import BytesIO

import segno
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from shipmoor.documents.kit.fonts import BOLD, REGULAR, Fonts
from shipmoor.documents.kit.pdf import RENDERING, RULE, fitted_size, write
from shipmoor.ship.items import Item
from shipmoor.ship.ship import Ship

_ACROSS, _DOWN, _WIDTH, _HEIGHT, _CODE = 2, 6, 95 * mm, 45 * mm, 33 * mm


def _draw_code(canvas: Canvas, address: str, x: float, y: float) -> None:
    matrix = segno.make(address, error="q", micro=False).matrix  # phones do not read Micro QR
    step, path = _CODE / len(matrix), canvas.beginPath()
    for down, row in enumerate(matrix, 1):
        for across in (place for place, dark in enumerate(row) if dark):
            path.rect(x + across * step, y + _CODE - down * step, step, step)
    canvas.drawPath(path, stroke=0, fill=1)


def _tag_lines(tag: str) -> list[str]:
    spaces = [place for place, letter in enumerate(tag) if letter == " "]
    if len(tag) <= 10 or (not spaces and len(tag) <= 20):
        return [tag]
    cut = min(spaces, key=lambda place: abs(place - len(tag) / 2), default=len(tag) // 2)
    return [tag[:cut], tag[cut:].strip()]


def label_sheet(ship: Ship, labels: Sequence[tuple[Item, str]]) -> bytes:
    output, fonts = BytesIO(), Fonts(ship.settings.font_path)
    room = _WIDTH - _CODE - 14 * mm
    with RENDERING:
        canvas = Canvas(output, A4, initialFontName=REGULAR)
        canvas.setTitle("Labels")
        for count, (item, address) in enumerate(labels):
            if count and count % (_ACROSS * _DOWN) == 0:
                canvas.showPage()
            down, across = divmod(count % (_ACROSS * _DOWN), _ACROSS)
            x, y = 10 * mm + across * _WIDTH, A4[1] - 13 * mm - (down + 1) * _HEIGHT
            canvas.setStrokeColor(RULE)
            canvas.rect(x, y, _WIDTH, _HEIGHT)
            _draw_code(canvas, address, x + 5 * mm, y + 6 * mm)
            left, lines = x + _CODE + 10 * mm, _tag_lines(item.tag)
            size = min(fitted_size(fonts, line, BOLD, 54 / len(lines), room) for line in lines)
            for number, line in enumerate(reversed(lines)):
                write(canvas, fonts, left, y + 20 * mm + number * size * 1.1, line, size, BOLD)
            for text, height in (
                (item.what_it_is, 12 * mm),
                (ship.particulars.name, 7 * mm),
            ):
                write(canvas, fonts, left, y + height, text, fitted_size(fonts, text, REGULAR, 9, room))
        canvas.save()
    return output.getvalue()
