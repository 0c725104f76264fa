"""Renders the yard's drawing: one sheet of it, and the deck cropped from that sheet with the bow to the right."""

import math
import threading
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from shipmoor.errors import Refused
from shipmoor.store import photos

if TYPE_CHECKING:
    from PIL.Image import Image

SHEET_PIXELS, DECK_PIXELS = 4000, 3600
_RENDER_LOCK = threading.Lock()  # PDFium is not thread-safe, and one sheet at a time bounds the memory


def _to_jpeg(image: "Image") -> bytes:
    output = BytesIO()
    image.save(output, "JPEG", quality=82)
    return output.getvalue()


def _render_pdf_page(path: Path, number: int) -> "Image":
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(path) as document:
            if not 1 <= number <= len(document):
                raise Refused(f"That PDF has no page {number}. Its last page is {len(document)}.", "page")
            page = document[number - 1]
            picture: Image = page.render(scale=SHEET_PIXELS / max(*page.get_size(), 1)).to_pil().convert("RGB")
            return picture
    except (pypdfium2.PdfiumError, ValueError):
        raise Refused("That PDF cannot be read. It may be damaged, or have a password.", "files") from None


def render_sheet(path: Path, media_type: str, page: int = 1) -> bytes:
    """Return one page of a PDF, or a photo, as a JPEG."""
    with _RENDER_LOCK:
        image = (
            _render_pdf_page(path, page) if media_type == "application/pdf" else photos.load_upright(path, SHEET_PIXELS)
        )
        if image is None:
            raise Refused("That file is neither a PDF nor a photo that can be shown.", "files")
        return _to_jpeg(image)


def crop_deck(
    sheet: bytes, bow: tuple[float, float], stern: tuple[float, float], length: float, breadth: float
) -> bytes:
    """Return a JPEG of the deck, cropped from `sheet` and rotated so that the bow is to the right.

    `bow` and `stern` are fractions of the sheet's width and height. `length` and `breadth` give the size of the crop,
    as fractions of the distance between those two marks.
    """
    from PIL import Image

    with _RENDER_LOCK, Image.open(BytesIO(sheet)) as image:
        (bow_x, bow_y), (stern_x, stern_y) = ((x * image.width, y * image.height) for x, y in (bow, stern))
        distance = math.hypot(bow_x - stern_x, bow_y - stern_y)
        if distance < max(image.size) / 10:
            raise Refused("The bow and the stern are marked too near each other. Mark the two ends of her deck.")
        width = min(DECK_PIXELS, round(distance * length))
        height = max(1, round(width * breadth / length))
        # The rotation, scaled to sheet pixels per output pixel.
        cos, sin = (delta * length / width for delta in (bow_x - stern_x, bow_y - stern_y))
        left = (bow_x + stern_x - cos * width + sin * height) / 2
        top = (bow_y + stern_y - sin * width - cos * height) / 2
        affine = (cos, -sin, left, sin, cos, top)
        return _to_jpeg(
            image.transform(
                (width, height), Image.Transform.AFFINE, affine, Image.Resampling.BICUBIC, fillcolor="white"
            )
        )
