"""The font files that site.css names, for the site and for the office's pages."""

from pathlib import Path

import font_source_sans_pro

_FOLDER = Path(font_source_sans_pro.__file__).parent / "files"
PAGE_FONTS = {name: _FOLDER / name for name in ("SourceSansPro-Regular.otf", "SourceSansPro-Semibold.otf")}
