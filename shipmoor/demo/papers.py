"""Made-up files for the demo to attach."""

from io import BytesIO

from shipmoor.logbook.records import Upload


def paper(title: str) -> Upload:
    from reportlab.pdfgen.canvas import Canvas

    output = BytesIO()
    canvas = Canvas(output)
    canvas.drawString(72, 760, title)
    canvas.drawString(72, 735, "Made up for the shipmoor demo. It certifies nothing.")
    canvas.save()
    return Upload(f"{title}.pdf", output.getvalue())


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
