"""Renders the yard's drawing: one sheet of it, and the deck cropped from that sheet with the bow to the right."""

import hashlib
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path

from shipmoor.errors import Refused
from shipmoor.store._child import Stopped, run_in_child
from shipmoor.store._decoding import pdf_as_jpeg, photo_as_jpeg, to_jpeg
from shipmoor.store.files import atomic_write, make_folder

SHEET_PIXELS, DECK_PIXELS = 4000, 3600
_RENDER_SECONDS = 60
_RENDER_LOCK = threading.Lock()  # one sheet at a time bounds the memory
_RENDER_QUEUE = threading.Semaphore(2)  # each request that waits takes one of the server's few threads from the crew


@contextmanager
def _turn_to_render() -> Iterator[None]:
    if not _RENDER_QUEUE.acquire(blocking=False):
        raise Refused("Another drawing is being read. Try again in a minute.")
    try:
        with _RENDER_LOCK:
            yield
    finally:
        _RENDER_QUEUE.release()


def _render(content: bytes, media_type: str, page: int) -> bytes:
    decode = pdf_as_jpeg if media_type == "application/pdf" else photo_as_jpeg
    try:
        return run_in_child(decode, content, SHEET_PIXELS, page, seconds=_RENDER_SECONDS)
    except Stopped as cause:
        raise Refused(
            f"That drawing is too complex to show: {cause}. Upload a scan, a photo or a screenshot of the sheet.",
            "files",
        ) from None


def render_sheet(path: Path, media_type: str, page: int = 1) -> bytes:
    """Return one page of a PDF or a TIFF, or a photo, as a JPEG. It is rendered in a child process."""
    with _turn_to_render():
        return _render(path.read_bytes(), media_type, page)


def cached_sheet(folder: Path, content: bytes, media_type: str, page: int) -> bytes:
    """Return a sheet as `render_sheet` does. It is rendered once, and kept among the data folder's previews."""
    path = folder / "previews" / f"{hashlib.sha256(content).hexdigest()}-page-{page}.jpg"
    with suppress(OSError):
        return path.read_bytes()
    with _turn_to_render():
        with suppress(OSError):  # the request before this one may have rendered it
            return path.read_bytes()
        sheet = _render(content, media_type, page)
        make_folder(path.parent)
        with atomic_write(path) as file:
            file.write(sheet)
        return sheet


def crop_deck(
    sheet: bytes, bow: tuple[float, float], stern: tuple[float, float], length: float, breadth: float
) -> bytes:
    """Return a JPEG of the deck, cropped from `sheet` and rotated so that the bow is to the right.

    `bow` and `stern` are fractions of the sheet's width and height. `length` and `breadth` give the size of the crop,
    as fractions of the distance between those two marks. `sheet` must be our own rendering, and not a user's file.
    """
    from PIL import Image

    with Image.open(BytesIO(sheet)) as image:
        (bow_x, bow_y), (stern_x, stern_y) = ((x * image.width, y * image.height) for x, y in (bow, stern))
        distance = math.hypot(bow_x - stern_x, bow_y - stern_y)
        if distance < max(image.size) / 10:
            raise Refused("The bow and the stern are marked too near each other. Mark the two ends of the deck.")
        width = min(DECK_PIXELS, round(distance * length))
        height = max(1, round(width * breadth / length))
        # The rotation, scaled to sheet pixels per output pixel.
        cos, sin = (delta * length / width for delta in (bow_x - stern_x, bow_y - stern_y))
        left = (bow_x + stern_x - cos * width + sin * height) / 2
        top = (bow_y + stern_y - sin * width - cos * height) / 2
        affine = (cos, -sin, left, sin, cos, top)
        return to_jpeg(
            image.transform(
                (width, height), Image.Transform.AFFINE, affine, Image.Resampling.BICUBIC, fillcolor="white"
            )
        )
