"""Recognising uploaded files by their content, and showing photos upright at a size that a phone can fetch."""

import warnings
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


def upright(path: Path, longest: int) -> "Image | None":
    """On white, and at most that many pixels long. None if it cannot be shown."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=_SHOWN) as image:
            image.thumbnail((longest, longest))
            turned = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError):
        return None
    return Image.alpha_composite(Image.new("RGBA", turned.size, "white"), turned).convert("RGB")


def preview(folder: Path, sha256: str, size: str) -> Path | None:
    """An upright JPEG, made when first asked for. The original is never altered. None if it cannot be shown."""
    path = folder / "previews" / f"{sha256}-{size}.jpg"
    if not is_sha256(sha256):
        return None
    if path.exists():
        return path
    if (image := upright(folder / attachment_name(sha256), PREVIEW_SIZES[size])) is None:
        return None
    make_folder(path.parent)
    with replacing(path) as file:
        image.save(file, "JPEG")
    return path
