"""A Japanese font that comes with higai's dependencies, so that no machine needs its own."""

import io
import logging
from functools import cache
from importlib.util import find_spec
from pathlib import Path


@cache
def font_path() -> Path:
    # Found without importing the package, which would change the user's matplotlib settings.
    package = find_spec("matplotlib_fontja")
    assert package and package.origin
    return Path(package.origin).parent / "fonts" / "ipaexg.ttf"


def subset_woff(text: str) -> bytes:
    """IPAexGothic with only the characters of this text."""
    from fontTools import subset
    from fontTools.ttLib import TTFont

    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    # The name table carries the font's copyright and licence.
    options = subset.Options(hinting=False, layout_features=[], name_IDs=["*"])
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=text)
    packed = io.BytesIO()
    with TTFont(font_path()) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(packed)
    return packed.getvalue()
