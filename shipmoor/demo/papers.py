"""Made-up files for the demo to attach."""

from collections.abc import Iterable, Mapping
from io import BytesIO
from typing import Any

from shipmoor.logbook.records import Upload
from shipmoor.ship.items import Item


def placeholder_pdf(title: str) -> Upload:
    """Return a one-page placeholder PDF with this title."""
    from reportlab.pdfgen.canvas import Canvas

    output = BytesIO()
    canvas = Canvas(output)
    canvas.drawString(72, 760, title)
    canvas.drawString(72, 735, "Made up for the shipmoor demo. It certifies nothing.")
    canvas.save()
    return Upload(f"{title}.pdf", output.getvalue())


def arrangement(hull: Mapping[str, Any], fixed: Iterable[Item]) -> tuple[Upload, dict[str, float]]:
    """Return a yard's drawing, and the positions of the bow and stern on it as percentages of the sheet."""
    from reportlab.pdfgen.canvas import Canvas

    output = BytesIO()
    width, height = 1190, 560  # points
    scale = 5.8  # points per metre
    half_length, half_breadth = hull["length_m"] / 2, hull["breadth_m"] / 2
    canvas = Canvas(output, (width, height), invariant=True)
    canvas.rect(20, 20, width - 40, height - 40)
    canvas.drawString(40, 60, "MOORING ARRANGEMENT, UPPER DECK")
    canvas.drawString(40, 40, "Made up for the shipmoor demo. No yard drew it.")
    canvas.translate(width / 2, height / 2)
    canvas.scale(scale, scale)
    canvas.setLineWidth(0.25)
    for side in (1, -1):
        breadth, shoulder, quarter = side * half_breadth, half_length - 27, 14 - half_length
        canvas.lines([(-half_length, 0, -half_length, 0.78 * breadth), (quarter, breadth, shoulder, breadth)])
        canvas.bezier(-half_length, 0.78 * breadth, quarter - 9, breadth, quarter - 4, breadth, quarter, breadth)
        canvas.bezier(shoulder, breadth, half_length - 11, breadth, half_length - 2, 0.5 * breadth, half_length, 0)
    canvas.setLineWidth(0.1)
    canvas.setStrokeGray(0.45)
    canvas.rect(-72, -12.5, 19, 25)  # the deckhouse
    canvas.lines([(-52, y, 58, y) for y in (-2.6, 2.6)] + [(x, -11.5, x, 11.5) for x in range(-3, 8, 2)])  # the pipes
    canvas.line(73, -15, 73, 15)
    for item in fixed:
        half_x_m, half_y_m = (1.9, 2.2) if item.kind == "winch" else (0.8, 0.8)
        x_m, y_m = item.particulars["x_m"], item.particulars["y_m"]
        canvas.rect(x_m - half_x_m, y_m - half_y_m, 2 * half_x_m, 2 * half_y_m)
    canvas.save()
    half_length_percent = 100 * scale * half_length / width
    marks = {"bow_x": 50 + half_length_percent, "bow_y": 50, "stern_x": 50 - half_length_percent, "stern_y": 50}
    return Upload("Mooring arrangement.pdf", output.getvalue()), marks


def photo() -> Upload:
    from PIL import Image, ImageDraw

    image = Image.new("RGB", (640, 400), "#4d5a52")
    pen = ImageDraw.Draw(image)
    for x in range(-60, 700, 44):
        pen.line((x, 250, x + 70, 150), "#6b4a2a" if 260 < x < 360 else "#e6dcc3", 30)
    pen.text((20, 350), "Made-up photo", "white", font_size=28)
    output = BytesIO()
    image.save(output, "JPEG")
    return Upload("made-up-photo.jpg", output.getvalue())
