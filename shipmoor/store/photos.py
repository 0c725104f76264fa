"""Recognises uploaded files by their content, and shows photos upright at a size that a phone can fetch."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from shipmoor.errors import Refused
from shipmoor.store.files import atomic_write, attachment_name, is_sha256, make_folder

if TYPE_CHECKING:
    from PIL.Image import Image

GREATEST_PIXELS = 80_000_000
PREVIEW_SIZES = {"thumbnail": 320, "large": 1600}
BINARY_MEDIA_TYPE = "application/octet-stream"
_IMAGE_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "BMP", "TIFF")
_IMAGE_WORKER = ThreadPoolExecutor(1, "pictures")  # one thread, so that each picture reuses the last one's memory


def media_type_of(content: bytes, name: str) -> str:
    """Return a file's media type, judged by its content and never by its name or the browser.

    A file that is neither a photo nor a PDF gets the generic binary type: it is kept, for download only.
    """
    from PIL import Image

    if content.startswith(b"%PDF-"):
        return "application/pdf"
    too_large = Refused(
        f"“{name}” has over {GREATEST_PIXELS // 10**6} million pixels. Send a smaller picture.", "files"
    )
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(BytesIO(content), formats=_IMAGE_FORMATS) as image:
            pixels, media_type = image.width * image.height, image.get_format_mimetype()
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        return BINARY_MEDIA_TYPE
    if pixels > GREATEST_PIXELS:
        raise too_large
    if media_type == "image/mpo":  # a JPEG with extra frames, as some cameras write
        return "image/jpeg"
    return media_type or BINARY_MEDIA_TYPE


def _to_8_bit_rgba(strip: "Image") -> "Image":
    if strip.mode.startswith("I"):  # a 16-bit scan, which a plain conversion would cut off to white
        strip = strip.convert("I").point(lambda value: value / 257)
    return strip.convert("RGBA")


def _decode_upright(path: Path, longest: int) -> "Image | None":
    from PIL import ExifTags, Image, ImageOps

    try:
        with Image.open(path, formats=_IMAGE_FORMATS) as image:
            image.draft(None, (longest, longest))
            image.load()
            factor_for_length = max(image.size) // (2 * longest)
            factor_for_area = round((image.width * image.height / 16e6) ** 0.5)
            factor = max(1, factor_for_length, factor_for_area)
            small = Image.new("RGBA", (math.ceil(image.width / factor), math.ceil(image.height / factor)))
            # Reduce in strips, so that a very large picture is in memory only once.
            for top in range(0, image.height, 64 * factor):
                strip = image.crop((0, top, image.width, min(top + 64 * factor, image.height)))
                small.paste(_to_8_bit_rgba(strip).reduce(factor), (0, top // factor))
            small.getexif()[ExifTags.Base.Orientation] = image.getexif().get(ExifTags.Base.Orientation, 1)
        small.thumbnail((longest, longest))
        rotated = ImageOps.exif_transpose(small)
    except (OSError, ValueError, SyntaxError):
        return None
    return Image.alpha_composite(Image.new("RGBA", rotated.size, "white"), rotated).convert("RGB")


def load_upright(path: Path, longest: int) -> "Image | None":
    """Return a photo upright, on white and at most `longest` pixels long, or None if it cannot be shown."""
    return _IMAGE_WORKER.submit(_decode_upright, path, longest).result()


def _make_preview(original: Path, path: Path, longest: int) -> None:
    if not path.exists() and (image := _decode_upright(original, longest)):
        make_folder(path.parent)
        with atomic_write(path) as file:
            image.save(file, "JPEG")


def preview(folder: Path, sha256: str, size: str) -> Path | None:
    """Return the path of an upright JPEG preview, or None if the attachment cannot be shown.

    The preview is made on first request. The original is never altered.
    """
    path = folder / "previews" / f"{sha256}-{size}.jpg"
    if not is_sha256(sha256):
        return None
    if not path.exists():
        _IMAGE_WORKER.submit(_make_preview, folder / attachment_name(sha256), path, PREVIEW_SIZES[size]).result()
    return path if path.exists() else None
