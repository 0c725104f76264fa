"""The deck drawing in a PDF."""

from pathlib import Path

from reportlab.lib.colors import HexColor
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable

from shipmoor.documents.kit.fonts import BOLD, REGULAR
from shipmoor.documents.kit.pdf import Document, write
from shipmoor.documents.kit.shapes import TEXT_STYLES, Deck, Group, Shape
from shipmoor.store.files import attachment_name

INK = "#16202b"
TONES = {"fail": "#a3140f", "warn": "#8a5a00", "unknown": "#4d3a94", "clear": "#14602e"}
_ROPE, _SOFT = "#0b4f9e", "#6b7785"
_FILLS = {"hull": "#fff6d9", "winch": "#dfe6ee", "fitting": "#ffffff", "quay": "#eef1f4"}
_WIDTHS = {"rope": 2.2, "leader": 0.7, "plate": 0.8}
_DASHES = {"absent": [4, 4], "leader": [2, 2]}


def picture_of(folder: Path | None, sha256: str) -> ImageReader | None:
    """None if its file is lost. Verifying the records names that."""
    try:
        return ImageReader(str(folder / attachment_name(sha256))) if folder else None
    except OSError:
        return None


def sheet_figure(document: Document, sha256: str, height: float) -> "DeckFigure | None":
    """A whole picture, as large as the page allows."""
    if (picture := picture_of(document.folder, sha256)) is None:
        return None
    across, up = picture.getSize()
    deck = Deck(across, up, [Group([Shape("picture", "level", [(0, 0), (across, up)], sha256)])])
    return figure_within(document, deck, height)


def figure_within(document: Document, deck: Deck, height: float) -> "DeckFigure":
    return DeckFigure(document, deck, min(1, height * deck.width / deck.height / document.width))


class DeckFigure(Flowable):
    def __init__(self, document: Document, deck: Deck, share: float = 1) -> None:
        super().__init__()
        self.fonts, self.deck, self.scale = document.fonts, deck, share * document.width / deck.width
        self.width, self.height = share * document.width, deck.height * self.scale
        self.folder, self.hAlign = document.folder, "CENTER"

    def draw(self) -> None:
        self.canv.scale(self.scale, self.scale)
        frame = self.canv.beginPath()
        frame.rect(0, 0, self.deck.width, self.deck.height)
        self.canv.clipPath(frame, stroke=0)
        shapes = ((shape, group.state) for group in self.deck.groups for shape in group.shapes)
        for shape, state in sorted(shapes, key=lambda each: each[0].kind == "text"):  # no rope runs over a label
            self._draw_shape(shape, TONES.get(state, _ROPE if shape.style == "rope" else INK))

    def _draw_shape(self, shape: Shape, tone: str) -> None:
        canvas, points = self.canv, [(x, self.deck.height - y) for x, y in shape.points]
        if shape.kind == "picture":
            (left, top), (right, bottom) = points
            if picture := picture_of(self.folder, shape.text):
                canvas.drawImage(picture, left, bottom, right - left, top - bottom)
            return
        if shape.kind == "text":
            size, bold = TEXT_STYLES[shape.style]
            font = BOLD if bold else REGULAR
            width = self.fonts.width(shape.text, font, size)
            shift = width * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
            if shape.style == "tiny":
                canvas.setFillColor(HexColor("#ffffff"))
                canvas.rect(points[0][0] - shift, points[0][1] - 1, width, 0.85 * size, stroke=0, fill=1)
            canvas.setFillColor(HexColor(tone if bold else INK))
            write(canvas, self.fonts, points[0][0] - shift, points[0][1], shape.text, size, font)
            return
        canvas.setStrokeColor(HexColor(_SOFT if shape.style in ("leader", "plate", "quay") else tone))
        canvas.setFillColor(HexColor(_FILLS.get(shape.style, INK)))
        canvas.setLineWidth(_WIDTHS.get(shape.style, 1.2))
        canvas.setDash(_DASHES.get(shape.style, []))
        if shape.kind == "circle":
            canvas.circle(*points[0], 3.5, fill=1)
            return
        path = canvas.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        if shape.kind == "polygon":
            path.close()
        canvas.drawPath(path, fill=int(shape.style in _FILLS), stroke=int(shape.style != "quay"))
