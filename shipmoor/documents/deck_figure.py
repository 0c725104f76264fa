"""The deck drawing in a PDF."""

from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable

from shipmoor.documents.deck import Deck, Shape
from shipmoor.documents.fonts import BOLD, REGULAR
from shipmoor.documents.pdf import Document, write

INK = "#16202b"
TONES = {"fail": "#a3140f", "warn": "#8a5a00", "unknown": "#4d3a94", "clear": "#14602e"}
_FILLS = {"hull": "#fff6d9", "winch": "#dfe6ee", "fitting": "#ffffff"}
_TEXTS = {"tag": (13, BOLD), "word": (11, BOLD), "small": (11, REGULAR), "tiny": (9.5, REGULAR), "zone": (13, BOLD)}


class DeckFigure(Flowable):
    def __init__(self, document: Document, deck: Deck, share: float = 1) -> None:
        super().__init__()
        self.fonts, self.deck, self.scale = document.fonts, deck, share * document.width / deck.width
        self.width, self.height = share * document.width, deck.height * self.scale

    def draw(self) -> None:
        self.canv.scale(self.scale, self.scale)
        for group in self.deck.groups:
            for shape in group.shapes:
                self._draw_shape(shape, TONES.get(group.state, INK))

    def _draw_shape(self, shape: Shape, tone: str) -> None:
        canvas, points = self.canv, [(x, self.deck.height - y) for x, y in shape.points]
        if shape.kind == "text":
            size, font = _TEXTS[shape.style]
            shift = self.fonts.width(shape.text, font, size) * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
            canvas.setFillColor(HexColor(tone if font == BOLD else INK))
            write(canvas, self.fonts, points[0][0] - shift, points[0][1], shape.text, size, font)
            return
        canvas.setStrokeColor(HexColor(tone))
        canvas.setFillColor(HexColor(_FILLS.get(shape.style, INK)))
        canvas.setLineWidth(2.2 if shape.style == "rope" else 1.2)
        canvas.setDash([4, 4] if shape.style == "absent" else [])
        if shape.kind == "circle":
            canvas.circle(*points[0], 4.5, fill=1)
            return
        path = canvas.beginPath()
        path.moveTo(*points[0])
        for point in points[1:]:
            path.lineTo(*point)
        if shape.kind == "polygon":
            path.close()
        canvas.drawPath(path, fill=int(shape.kind == "polygon"))
