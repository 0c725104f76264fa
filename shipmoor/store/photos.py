"""Recognising uploaded files by their content, and showing photos upright at a size that a phone can fetch."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

from shipmoor.errors import Refused
from shipmoor.store.files import attachment_name, is_sha256, make_folder, replacing

if TYPE_CHECKING:
    from PIL.Image import Image

GREATEST_PIXELS = 80_000_000
PREVIEW_SIZES = {"thumbnail": 320, "large": 1600}
OPAQUE = "application/octet-stream"
_SHOWN = ("JPEG", "PNG", "WEBP", "GIF", "BMP", "TIFF")
_ONE_AT_A_TIME = ThreadPoolExecutor(1, "pictures")  # one thread, so that each picture reuses the last one's memory


def media_type_of(content: bytes, name: str) -> str:
    """Never taken from the name or the browser. What is neither a photo nor a PDF is kept, for download only."""
    from PIL import Image

    if content.startswith(b"%PDF-"):
        return "application/pdf"
    too_large = Refused(
        f"“{name}” has over {GREATEST_PIXELS // 10**6} million pixels. Send a smaller picture.", "files"
    )
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(BytesIO(content), formats=_SHOWN) as image:
            pixels, media_type = image.width * image.height, image.get_format_mimetype()
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        return OPAQUE
    if pixels > GREATEST_PIXELS:
        raise too_large
    return "image/jpeg" if media_type == "image/mpo" else media_type or OPAQUE


def _in_eight_bits(strip: "Image") -> "Image":
    if strip.mode.startswith("I"):  # a 16-bit scan, which a plain conversion would cut off to white
        strip = strip.convert("I").point(lambda value: value / 257)
    return strip.convert("RGBA")


def _upright(path: Path, longest: int) -> "Image | None":
    from PIL import ExifTags, Image, ImageOps

    try:
        with Image.open(path, formats=_SHOWN) as image:
            image.draft(None, (longest, longest))
            image.load()
            # In strips, so that a very large picture is held only once.
            factor = max(1, max(image.size) // (2 * longest), round((image.width * image.height / 16e6) ** 0.5))
            small = Image.new("RGBA", (-(-image.width // factor), -(-image.height // factor)))
            for top in range(0, image.height, 64 * factor):
                strip = image.crop((0, top, image.width, min(top + 64 * factor, image.height)))
                small.paste(_in_eight_bits(strip).reduce(factor), (0, top // factor))
            small.getexif()[ExifTags.Base.Orientation] = image.getexif().get(ExifTags.Base.Orientation, 1)
        small.thumbnail((longest, longest))
        turned = ImageOps.exif_transpose(small)
    except (OSError, ValueError, SyntaxError):
        return None
    return Image.alpha_composite(Image.new("RGBA", turned.size, "white"), turned).convert("RGB")


def upright(path: Path, longest: int) -> "Image | None":
    """On white, and at most that many pixels long. None if it cannot be shown."""
    return _ONE_AT_A_TIME.submit(_upright, path, longest).result()


def _make_preview(original: Path, path: Path, longest: int) -> None:
    if not path.exists() and (image := _upright(original, longest)):
        make_folder(path.parent)
        with replacing(path) as file:
            image.save(file, "JPEG")


def preview(folder: Path, sha256: str, size: str) -> Path | None:
    """An upright JPEG, made when first asked for. The original is never altered. None if it cannot be shown."""
    path = folder / "previews" / f"{sha256}-{size}.jpg"
    if not is_sha256(sha256):
        return None
    if not path.exists():
        _ONE_AT_A_TIME.submit(_make_preview, folder / attachment_name(sha256), path, PREVIEW_SIZES[size]).result()
    return path if path.exists() else None
