"""Decodes users' photos and PDFs with native libraries. The server calls these functions through `run_in_child`."""

import math
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from shipmoor.errors import Refused

if TYPE_CHECKING:
    from PIL.Image import Image

IMAGE_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "BMP", "TIFF")


def to_jpeg(image: "Image", quality: int = 82) -> bytes:
    output = BytesIO()
    image.save(output, "JPEG", quality=quality)
    return output.getvalue()


def _check_page(page: int, last_page: int) -> None:
    if not 1 <= page <= last_page:
        raise Refused(f"That file has no page {page}. Its last page is {last_page}.", "page")


def _reduced_to_rgba(strip: "Image", factor: int) -> "Image":
    if strip.mode.startswith("I"):  # a 16-bit scan, which a plain conversion would cut off to white
        strip = strip.convert("I").point(lambda value: value / 257)
    is_grey = strip.mode in ("1", "L") and not strip.has_transparency_data  # then it is reduced much faster
    return strip.convert("L" if is_grey else "RGBA").reduce(factor).convert("RGBA")


def decode_upright(file: Path | BytesIO, longest: int, page: int = 1) -> "Image | None":
    """Return a photo upright, on white and at most `longest` pixels long, or None if it cannot be shown."""
    from PIL import ExifTags, Image, ImageOps

    try:
        with Image.open(file, formats=IMAGE_FORMATS) as image:
            if page != 1:  # the further frames of other formats are not pages
                _check_page(page, getattr(image, "n_frames", 1) if image.format == "TIFF" else 1)
                image.seek(page - 1)
            image.draft(None, (longest, longest))
            image.load()
            factor_for_length = max(image.size) // (2 * longest)
            factor_for_area = round((image.width * image.height / 16e6) ** 0.5)
            factor = max(1, factor_for_length, factor_for_area)
            small = Image.new("RGBA", (math.ceil(image.width / factor), math.ceil(image.height / factor)))
            # Reduce in strips, so that a very large picture is in memory only once.
            for top in range(0, image.height, 64 * factor):
                strip = image.crop((0, top, image.width, min(top + 64 * factor, image.height)))
                small.paste(_reduced_to_rgba(strip, factor), (0, top // factor))
            small.getexif()[ExifTags.Base.Orientation] = image.getexif().get(ExifTags.Base.Orientation, 1)
        small.thumbnail((longest, longest))
        rotated = ImageOps.exif_transpose(small)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    return Image.alpha_composite(Image.new("RGBA", rotated.size, "white"), rotated).convert("RGB")


def photo_as_jpeg(content: bytes, longest: int, page: int, quality: int = 82) -> bytes:
    """Return a photo, or one page of a TIFF, as an upright JPEG that is at most `longest` pixels long."""
    image = decode_upright(BytesIO(content), longest, page)
    if image is None:
        raise Refused("That file is neither a PDF nor a photo that can be shown.", "files")
    return to_jpeg(image, quality)


def pdf_as_jpeg(content: bytes, longest: int, page: int) -> bytes:
    """Return one page of a PDF as a JPEG that is `longest` pixels long."""
    import pypdfium2

    try:
        with pypdfium2.PdfDocument(content) as document:
            _check_page(page, len(document))
            sheet = document[page - 1]
            return to_jpeg(sheet.render(scale=longest / max(*sheet.get_size(), 1)).to_pil().convert("RGB"))
    except (pypdfium2.PdfiumError, ValueError):
        raise Refused("That PDF cannot be read. It may be damaged, or have a password.", "files") from None
